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
# Makes the diagnostic `probe` write what `read_dumps` reads.
DUMP_FIELDS = [
    "probe.diag_type=Full",
    "probe.format=openpmd",
    "probe.openpmd_backend=h5",
    "probe.openpmd_encoding=g",
    "probe.write_species=0",
    "probe.dump_last_timestep=0",
]

Floats = NDArray[np.float64]


@dataclass
class Run:
    steps: Floats
    # E and cB by dump and component, then by cell with z first. In RZ, the azimuthal modes come
    # before the cells.
    fields: Floats
    is_rz: bool
    log: "Log"


class Log:
    """What WarpX printed."""

    def __init__(self, printed: str) -> None:
        self.warnings = set(re.findall(r"--> \[.*\n.*", printed))
        self.unused_keys = set(re.findall(r"\[TOP\]::(\S+)\(", printed))
        # In seconds, at the last step.
        self.time = float(["0", *re.findall(r"ends. TIME = (\S+)", printed)][-1])


class Refused(Exception):
    """WarpX stopped."""


def cpu_seconds() -> float:
    """Of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ncikit(*arguments: object) -> tuple[Any, float]:
    """A command's JSON, and its CPU time on one thread."""
    before = cpu_seconds()
    return json.loads(ncikit_text(*arguments, "--json")), cpu_seconds() - before


def ncikit_text(*arguments: object) -> str:
    """A script is run by WarpX's own Python, if there is one."""
    has_warpx = "WARPX_BIN" in os.environ
    python = {"NCIKIT_PYTHON": beside_warpx("python")} if has_warpx else {}
    done = subprocess.run(
        [str(NCIKIT), *map(str, arguments), "--threads=1"],
        env=os.environ | python,
        check=False,
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout


def beside_warpx(name: str) -> str:
    return str(Path(os.environ["WARPX_BIN"]).absolute() / name)


def start_warpx(kind: str, deck: Path, overrides: list[str], folder: str) -> str:
    """Runs the executable of a kind, such as `2d`, in a folder. Gives what it prints."""
    binary = beside_warpx(f"warpx.{kind}")
    # The prefix leads to the deck, and to those includes that it names from its own folder.
    prefix = {"AMREX_INPUTS_FILE_PREFIX": str(deck.parent)}
    return run_on_one_thread([binary, deck.name, *overrides], folder, prefix)


def picmi(script: Path) -> Log:
    """Runs a script through WarpX's Python, in the script's folder."""
    command = [beside_warpx("python"), script.name]
    return Log(run_on_one_thread(command, str(script.parent), {}))


def run_on_one_thread(
    command: list[str], folder: str, variables: dict[str, str]
) -> str:
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": "1"} | variables,
        check=False,
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        raise Refused(f"{command[1:]}: {done.stderr[:1000]}")
    return done.stdout


def warpx(deck: Path, overrides: list[str], dumps: int = 32) -> Run:
    """Runs a deck with its own diagnostics, and one more that dumps the fields."""
    shown, _ = ncikit("show", deck, *overrides)
    text = "\n".join(path.read_text() for path in with_includes(deck))
    kind = "rz" if shown["geometry"] == "rz" else f"{shown['dims']}d"
    own = re.findall(r"^diagnostics.diags_names\s*=([^#\n]*)", text, re.MULTILINE)[-1:]
    names = "Er Ez Bt" if kind == "rz" else "Ex Ey Ez Bx By Bz"
    probe = [
        f"diagnostics.diags_names=probe {''.join(own)}".strip(),
        *DUMP_FIELDS,
        f"probe.fields_to_plot={names}",
        f"probe.intervals={max(shown['steps'] // dumps, 1)}",
        "warpx.verbose=1",
    ]
    with tempfile.TemporaryDirectory() as folder:
        printed = start_warpx(kind, deck, overrides + probe, folder)
        steps, fields = read_dumps(next(Path(folder, "diags/probe").glob("*.h5")))
    return Run(steps, fields, kind == "rz", Log(printed))


def with_includes(deck: Path) -> list[Path]:
    names = re.findall(r"^FILE\s*=\s*(\S+)", deck.read_text(), re.MULTILINE)
    return [deck.parent / name.strip('"') for name in names] + [deck]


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
