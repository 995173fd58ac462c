"""Runs unstable decks in WarpX, with and without each of the first three options of `advise`.

    WARPX_BIN=folder python benchmarks/advice.py [CASE ...]
    WARPX_BIN=folder python benchmarks/advice.py --deck inputs [KEY=VALUE ...]

NCIKIT is the path of the binary (default: target/release/ncikit). The growth is that of the whole
field's amplitude over the second half of the run. The exit status is 1 if WarpX complains of an
option, if an option grows by more than was promised, or if a deck does not grow without one.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

NCIKIT = Path(
    os.environ.get("NCIKIT", Path(__file__).parent.parent / "target/release/ncikit")
).absolute()

# Without any instability, the noise of a quiet start grows as a power of time, up to the square.
# The two windows that are compared are centred at 0.45 and 0.95 of the run.
ALLOWANCE = 2 * math.log(0.95 / 0.45)

CKC = "algo.maxwell_solver = ckc"
PSATD = "algo.maxwell_solver = psatd\npsatd.nox = 8\npsatd.noy = 8\npsatd.noz = 8"
COLLOCATED = f"{PSATD}\nwarpx.grid_type = collocated"
CENTERED = "algo.field_gathering = momentum-conserving"
SMOOTH = "algo.particle_shape = 2\nwarpx.use_filter = 1"


def plasma(
    cells: list[int], gamma: float, steps: int, *lines: str, boosted: bool = False
) -> str:
    """A pair plasma with c/ωp = 1 µm, on cells of 1 µm, both as the simulation sees them."""

    def axes(across: object, along: object) -> str:
        return " ".join(map(str, [across] * (len(cells) - 1) + [along]))

    u = math.sqrt(gamma**2 - 1)
    length = cells[-1] * 1e-6 / (gamma + u if boosted else 1)
    text = f"""
max_step = {steps}
amr.n_cell = {" ".join(map(str, cells))}
amr.max_level = 0
geometry.dims = {len(cells)}
geometry.prob_lo = {axes(0, 0)}
geometry.prob_hi = {axes(cells[0] * 1e-6, length)}
boundary.field_lo = {axes("periodic", "pec" if boosted else "periodic")}
boundary.field_hi = {axes("periodic", "pec" if boosted else "periodic")}
warpx.cfl = 0.95
warpx.use_filter = 0
algo.particle_shape = 1
particles.species_names = electron positron
"""
    if boosted:
        text += f"""
warpx.gamma_boost = {gamma}
warpx.boost_direction = z
warpx.do_moving_window = 1
warpx.moving_window_dir = z
warpx.moving_window_v = 1
"""
    for name in ["electron", "positron"]:
        text += f"""
{name}.species_type = {name}
{name}.injection_style = NUniformPerCell
{name}.num_particles_per_cell_each_dim = {axes(2 if len(cells) == 2 else 1, 2)}
{name}.profile = constant
{name}.density = {0.5 / (gamma if boosted else 1)}*epsilon0*m_e*(clight*1e6/q_e)**2
{name}.momentum_distribution_type = gaussian
{name}.uz_m = {0 if boosted else u}
{name}.ux_th = 1e-9
{name}.do_continuous_injection = {int(boosted)}
"""
    return text + "\n".join(lines) + "\n"


FLAT, CUBE, LONG = [16, 32], [16, 16, 16], [16, 256]
CASES = {
    "yee": plasma(FLAT, 30, 200),
    "yee-slow": plasma(FLAT, 5, 200),
    "yee-fast": plasma(FLAT, 200, 300),
    "yee-smooth": plasma(FLAT, 10, 400, SMOOTH),
    "yee-centered": plasma(FLAT, 30, 200, CENTERED),
    "yee-fixed-step": plasma(FLAT, 30, 300, "warpx.const_dt = 1.3e-15"),
    "ckc": plasma(FLAT, 30, 150, CKC),
    "ckc-smooth": plasma(FLAT, 20, 300, CKC, SMOOTH),
    "ckc-centered": plasma(FLAT, 50, 150, CKC, CENTERED),
    "psatd": plasma(FLAT, 30, 150, PSATD),
    "psatd-collocated": plasma(FLAT, 10, 150, COLLOCATED),
    "psatd-smooth": plasma(FLAT, 20, 300, COLLOCATED, SMOOTH),
    "psatd-lagging": plasma(FLAT, 10, 200, COLLOCATED, "psatd.v_galilean = 0 0 0.5"),
    "yee-3d": plasma(CUBE, 10, 120),
    "ckc-3d": plasma(CUBE, 30, 100, CKC),
    "psatd-3d": plasma(CUBE, 10, 100, COLLOCATED),
    "boosted-yee": plasma(LONG, 10, 120, boosted=True),
    "boosted-ckc": plasma(LONG, 30, 90, CKC, boosted=True),
    "boosted-ckc-centered": plasma(LONG, 60, 90, CKC, CENTERED, boosted=True),
    "boosted-psatd": plasma(
        LONG,
        10,
        90,
        COLLOCATED,
        "boundary.field_lo = periodic damped\nboundary.field_hi = periodic damped",
        boosted=True,
    ),
}


@dataclass
class Run:
    """E-foldings over the second half of a run, and what WarpX had to say."""

    promised: float
    measured: float
    complaints: set[str]


def ncikit(*arguments: object) -> tuple[Any, float]:
    """A command's JSON, and its CPU time on one thread."""
    before = os.times()
    command = [str(NCIKIT), *map(str, arguments), "--json", "--threads=1"]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout), sum(os.times()[2:4]) - sum(before[2:4])


def warpx(deck: Path, overrides: list[str], growth_per_step: float) -> Run:
    shown, _ = ncikit("show", deck, *overrides)
    text = " ".join([deck.read_text(), *overrides])
    kind = "rz" if re.search(r"geometry.dims\s*=\s*RZ", text) else f"{shown['dims']}d"
    binary = Path(os.environ["WARPX_BIN"]).absolute() / f"warpx.{kind}"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [str(binary), deck.name]
            + overrides
            + ["warpx.reduced_diags_names=energy", "energy.type=FieldEnergy"]
            + ["energy.intervals=1", "diagnostics.enable=0", "warpx.verbose=1"],
            cwd=folder,
            env=os.environ
            | {"OMP_NUM_THREADS": "1", "AMREX_INPUTS_FILE_PREFIX": str(deck.parent)},
            check=False,
            capture_output=True,
            text=True,
        )
        if done.returncode != 0:
            return Run(math.nan, math.nan, {done.stderr})
        rows = Path(folder, "diags/reducedfiles/energy.txt").read_text().splitlines()
    energy = [float(row.split()[2]) for row in rows[1:]]
    half, tenth = len(energy) // 2, max(len(energy) // 10, 1)
    middle = statistics.fmean(energy[-half - tenth : -half])
    measured = math.log(statistics.fmean(energy[-tenth:]) / middle) / 2
    complaints = re.findall(r"--> \[.*\n.*", done.stdout)
    keys = [given.split("=")[0] for given in overrides]
    complaints += [f"{k} is unused" for k in keys if f"[TOP]::{k}(" in done.stdout]
    return Run(growth_per_step * half, measured, set(complaints))


def compare(deck: Path, overrides: list[str]) -> list[str]:
    """Prints one line, and returns what is wrong."""
    advice, seconds = ncikit("advise", deck, *overrides)
    checks = seconds / statistics.fmean(
        ncikit("check", deck, *overrides)[1] for _ in range(3)
    )
    plain = warpx(deck, overrides, advice["growth_per_step"])
    line = f"{deck.name:22} {checks:3.0f} checks  {plain.promised:5.2f} {plain.measured:5.2f}"
    faults = []
    if not plain.measured > 0.5 + ALLOWANCE:
        faults.append(f"the deck itself does not grow: {plain}")
    if not advice["reached"] or not advice["options"]:
        faults.append("no option reaches the goal")
    for option in advice["options"][:3]:
        edits = [f"{key}={value}" for key, value in option["edits"].items()]
        run = warpx(deck, overrides + edits, option["growth_per_step"])
        line += f" | {run.promised:4.2f} {run.measured:5.2f}"
        if not run.measured <= run.promised + ALLOWANCE:
            faults.append(f"{edits} grows by more than was promised")
        faults += [f"{edits}: {text}" for text in run.complaints - plain.complaints]
    print(line, *faults, sep="\n    ", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description="Tests the advice in WarpX.")
    parser.add_argument("words", nargs="*", help="cases, or with --deck its overrides")
    parser.add_argument("--deck", type=Path, help="your own deck, not the cases")
    arguments = parser.parse_args()
    print("Promised and measured e-foldings: of the deck | of each option")
    if arguments.deck:
        sys.exit(bool(compare(arguments.deck.absolute(), arguments.words)))
    faults = []
    for name in arguments.words or CASES:
        if name not in CASES:
            parser.error(f"there is no case {name}: use {', '.join(CASES)}")
        with tempfile.TemporaryDirectory() as folder:
            deck = Path(folder, name)
            deck.write_text(CASES[name])
            faults += compare(deck, [])
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
