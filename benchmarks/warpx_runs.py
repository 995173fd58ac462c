"""Runs ncikit and WarpX on one deck, for the benchmarks that hold the one against the other.

NCIKIT is the path of the binary (default: target/release/ncikit), and WARPX_BIN the folder that
holds warpx.2d.
"""

import json
import os
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

REPOSITORY = Path(__file__).absolute().parent.parent
NCIKIT = Path(os.environ.get("NCIKIT", REPOSITORY / "target/release/ncikit")).absolute()
LIGHT = 299792458.0

Floats = NDArray[np.float64]


@dataclass
class Run:
    steps: Floats
    # E and cB by dump and component, then by cell with z first. In RZ, the azimuthal modes are
    # further components.
    fields: Floats
    # WarpX's warnings, and the overrides that it did not read.
    complaints: set[str]


class Refused(Exception):
    """WarpX stopped."""


def cpu_seconds() -> float:
    """Of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ncikit(*arguments: object) -> tuple[Any, float]:
    """A command's JSON, and its CPU time on one thread."""
    before = cpu_seconds()
    command = [str(NCIKIT), *map(str, arguments), "--json", "--threads=1"]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout), cpu_seconds() - before


def warpx(deck: Path, overrides: list[str], dumps: int = 32) -> Run:
    """Runs a deck with its own diagnostics, and one more that dumps the fields."""
    shown, _ = ncikit("show", deck, *overrides)
    text = "\n".join(path.read_text() for path in with_includes(deck))
    kind = "rz" if re.search(r"geometry.dims\s*=\s*RZ", text) else f"{shown['dims']}d"
    own = re.findall(r"^diagnostics.diags_names\s*=([^#\n]*)", text, re.MULTILINE)[-1:]
    names = "Er Ez Bt" if kind == "rz" else "Ex Ey Ez Bx By Bz"
    probe = [
        f"diagnostics.diags_names=probe {''.join(own)}",
        "probe.diag_type=Full",
        "probe.format=openpmd",
        "probe.openpmd_backend=h5",
        "probe.openpmd_encoding=g",
        "probe.write_species=0",
        "probe.dump_last_timestep=0",
        f"probe.fields_to_plot={names}",
        f"probe.intervals={max(shown['steps'] // dumps, 1)}",
        "warpx.verbose=1",
    ]
    binary = Path(os.environ["WARPX_BIN"]).absolute() / f"warpx.{kind}"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [str(binary), deck.name, *overrides, *probe],
            cwd=folder,
            env=os.environ
            | {"OMP_NUM_THREADS": "1", "AMREX_INPUTS_FILE_PREFIX": str(deck.parent)},
            check=False,
            capture_output=True,
            text=True,
        )
        if done.returncode != 0:
            raise Refused(f"{overrides}: {done.stderr[:1000]}")
        steps, fields = read_dumps(next(Path(folder, "diags/probe").glob("*.h5")))
    complaints = re.findall(r"--> \[.*\n.*", done.stdout)
    keys = [given.split("=")[0] for given in overrides]
    complaints += [f"{k} is unused" for k in keys if f"[TOP]::{k}(" in done.stdout]
    return Run(steps, fields, set(complaints))


def with_includes(deck: Path) -> list[Path]:
    names = re.findall(r"^FILE\s*=\s*(\S+)", deck.read_text(), re.MULTILINE)
    return [deck.parent / name for name in names] + [deck]


def read_dumps(path: Path) -> tuple[Floats, Floats]:
    with h5py.File(path) as file:
        steps = sorted(map(int, file["data"]))
        fields = [
            [
                component[()] * scale
                for name, scale in [("E", 1.0), ("B", LIGHT)]
                for component in file[f"data/{step}/fields/{name}"].values()
            ]
            for step in steps
        ]
    return np.array(steps, dtype=float), np.array(fields)
