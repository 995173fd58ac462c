"""Runs designs in the real OSIRIS and EPOCH, each beside the deck that it was made from.

    OSIRIS=osiris-2D.e EPOCH=epoch2d python benchmarks/design_real.py [--designs FOLDER] [CASE ...]

Each deck's plasma is put in a small periodic box. docs/accuracy.md gives the method. The exit status is 1
if a design gains more than was promised, or if the deck as it is does not grow.
"""

import argparse
import math
import os
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from warpx_runs import ncikit

DECKS = Path(__file__).parent / "design_decks"
CELLS = (64, 54)
SAMPLES = 100
# A run ends at the deck's own end, or where so many e-foldings are promised.
EFOLDS = 10
# What a fit may add to a promise: a share of it, and e-foldings.
SHARE, FLOOR = 0.15, 0.5

Energies = NDArray[np.float64]


def with_values(text: str, **values: object) -> str:
    for key, value in values.items():
        text = re.sub(rf"(?m)\b({key}(\(1:2\))? = )[^\n}}]*", rf"\g<1>{value}", text)
    return text


def osiris_box(text: str, cell: list[float]) -> str:
    lengths = ", ".join(str(n * size) for n, size in zip(CELLS, cell, strict=True))
    text = re.sub(r"(?s)\nzpulse\n\{.*?\}", "", text)
    return with_values(
        text,
        nx_p="{}, {}, ".format(*CELLS),
        xmax=f"{lengths},",
        if_periodic=".true., .true.,",
        if_move=".false., .false.,",
        num_par_max="30000,",
    )


def run_osiris(text: str, folder: Path, dt: float, steps: int) -> Energies:
    text = with_values(text, tmax=f"{dt * steps}, ", ndump=f"{steps // SAMPLES},")
    energy = "diag_emf { ndump_fac_ene_int = 1, }\n\nparticles\n"
    (folder / "os-stdin").write_text(text.replace("particles\n", energy))
    subprocess.run([os.environ["OSIRIS"]], cwd=folder, check=True, capture_output=True)
    lines = (folder / "HIST/fld_ene").read_text().splitlines()
    rows = [line.split() for line in lines if line.split()[0].isdigit()]
    return np.array([sum(map(float, row[2:])) for row in rows])


def epoch_box(text: str, _: list[float]) -> str:
    return with_values(text, nx=CELLS[0], ny=CELLS[1])


def sdf_constant(path: Path, name: bytes) -> float:
    """A block starts with two offsets and its name, and a constant's value follows its header."""
    data = path.read_bytes()
    (header,) = struct.unpack_from("i", data, 72)
    (value,) = struct.unpack_from("d", data, data.index(name) - 16 + header)
    return float(value)


def run_epoch(text: str, folder: Path, dt: float, steps: int) -> Energies:
    output = f"nstep_snapshot = {steps // SAMPLES}\n total_energy_sum = always"
    text = with_values(text, t_end=dt * steps)
    (folder / "input.deck").write_text(f"{text}\nbegin:output\n {output}\nend:output\n")
    subprocess.run(
        [os.environ["EPOCH"]], cwd=folder, input=b".\n", check=True, capture_output=True
    )
    dumps = sorted(folder.glob("*.sdf"))[: SAMPLES + 1]
    return np.array([sdf_constant(dump, b"total_field_energy") for dump in dumps])


Box = Callable[[str, list[float]], str]
Run = Callable[[str, Path, float, int], Energies]
CASES: dict[str, tuple[Box, Run]] = {
    "osiris-pair-upstream.os": (osiris_box, run_osiris),
    "osiris-wakefield.os": (osiris_box, run_osiris),
    "epoch-pair-upstream.deck": (epoch_box, run_epoch),
}


def trial(deck: Path, box: Box, run: Run) -> tuple[float, float, float]:
    """The e-foldings of amplitude that are promised, and the same from the slope of the field's energy
    over the run's last third. Then how far that energy rose in all, from a tenth of the way."""
    with tempfile.TemporaryDirectory() as scratch:
        small = Path(scratch) / deck.name
        small.write_text(box(deck.read_text(), ncikit("show", deck)[0]["cell"]))
        check, _ = ncikit("check", small)
        setup, growth = check["setup"], check["growth_per_step"]
        steps = int(min(max(setup["steps"], 12_000), EFOLDS / max(growth, 1e-9)))
        steps = max(steps // SAMPLES, 1) * SAMPLES
        energy = run(small.read_text(), Path(scratch), setup["dt"], steps)
    late = np.log(energy[2 * SAMPLES // 3 :]) / 2
    slope = np.polyfit(np.arange(len(late)), late, 1)[0]
    rise = math.log(energy[-1] / energy[SAMPLES // 10]) / 2
    return growth * steps, float(slope) * SAMPLES, rise


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--designs", type=Path, help="decks that `design` has written")
    arguments = parser.parse_args()
    holds = True
    for name in arguments.cases:
        with tempfile.TemporaryDirectory() as scratch:
            designed = (arguments.designs or Path(scratch)) / name
            if not designed.exists():
                ncikit("design", DECKS / name, "--write", designed)
            for label, deck in [("deck", DECKS / name), ("design", designed)]:
                promised, measured, rise = trial(deck, *CASES[name])
                figures = f"promised {promised:.2f}, by the last slope {measured:.2f}"
                print(f"{name} {label}: {figures}, rise {rise:.2f}", flush=True)
                if label == "deck":
                    holds &= rise > 2
                else:
                    holds &= measured <= promised * (1 + SHARE) + FLOOR
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
