"""Runs unstable decks in WarpX, with and without each of the first three options of `advise`.

    WARPX_BIN=folder python benchmarks/advice.py [CASE ...]
    WARPX_BIN=folder python benchmarks/advice.py --deck inputs [KEY=VALUE ...]

docs/advice-in-warpx.md gives the method. The exit status is 1 if WarpX complains of an option, if
an option grows by more than was promised, or if a deck does not grow without one.
"""

import argparse
import math
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from advice_decks import CASES, REAL, light
from growth_fit import fastest_mode
from warpx_runs import LIGHT, Refused, ncikit, warpx

# An option runs for this many times its exposure, so that a fraction of an e-folding shows.
STRETCH = 5
# One that seems to grow too fast runs this much longer still. A power law then fades, and an
# exponential does not.
LONGER = 4
# What the fit may add to a promise: a share of it, and e-foldings.
SHARE, FLOOR = 0.1, 0.1

# The starts of the keys that make up a scheme.
SCHEME = (
    *("algo.", "psatd.", "interpolation.", "particles.use_fdtd_nci_corr"),
    *("warpx.grid_type", "warpx.use_filter", "warpx.filter_", "warpx.do_div"),
    *("warpx.do_current_centering", "warpx.current_centering", "warpx.field_centering"),
)


@dataclass
class Outcome:
    """E-foldings over the exposure, and what WarpX had to say."""

    promised: float
    measured: float
    complaints: set[str]

    def is_kept(self) -> bool:
        return self.measured <= self.promised * (1 + SHARE) + FLOOR


def uniform_twin(check: Any, skin_depth: float, steps: int) -> str:
    """A periodic box of a boosted deck's worst plasma, with the same cells, step and scheme."""
    setup = check["setup"]
    gamma, dims = setup["gamma"], setup["dims"]
    u = -math.sqrt(gamma**2 - 1)
    given = {s["key"]: s["value"] for s in setup["settings"] if not s["default"]}
    scheme = {key: value for key, value in given.items() if key.startswith(SCHEME)}
    for kind in ["galilean", "comoving"]:
        if scheme.pop(f"psatd.use_default_v_{kind}", "0") != "0":
            scheme[f"psatd.v_{kind}"] = f"0 0 {u / gamma}"
    # Each axis gets the number of cells that puts a mode nearest to the fastest wave.
    along, *across = check["peak"]["k"] or [0.0] * dims
    sizes = range(18, 42 if dims == 2 else 26, 2)
    cells = [
        min(sizes, key=lambda n: abs(round(k * n) / n - k)) for k in [*across, along]
    ]
    return light(
        cells,
        gamma,
        steps,
        *(f"{key} = {value}" for key, value in scheme.items()),
        f"warpx.const_dt = {setup['dt']}\namr.blocking_factor = 2",
        f"electron.uz_m = {u}\npositron.uz_m = {u}",
        cell=(setup["cell"][1], setup["cell"][0]),
        skin_depth=skin_depth / math.sqrt(gamma),
    )


def measure(deck: Path, overrides: list[str], depth: float, stretch: int) -> Outcome:
    """`depth` is c/ωp of the worst plasma in the lab, which an open deck's twin needs."""
    check, _ = ncikit("check", deck, *overrides)
    worst = max(
        filter(None, [check, check["full_crossing"]]), key=lambda c: c["efolds"]
    )
    exposure = worst["exposure"]["steps"]
    # The deck itself, with no stretch, runs for 12 e-foldings, which is short of saturation.
    steps = round(exposure * (stretch or min(12 / worst["efolds"], STRETCH)))
    brief = [] if stretch else ["max_step=5"]
    if not check["exposure"]["estimate"]:
        run = warpx(deck, [*overrides, f"max_step={steps}"])
        return Outcome(worst["efolds"], fastest_mode(run) * exposure, run.complaints)

    # An open box cannot be stretched, since its plasma leaves.
    complaints = warpx(deck, overrides + brief, dumps=1).complaints
    with tempfile.TemporaryDirectory() as folder:
        twin = Path(folder, "twin")
        twin.write_text(uniform_twin(check, depth, steps))
        peak = ncikit("check", twin)[0]["peak"]["growth_per_step"] * exposure
        if abs(peak - worst["efolds"]) > 0.02 * max(worst["efolds"], 1):
            complaints.add(f"the periodic twin has {peak} e-foldings, and is no twin")
        measured = fastest_mode(warpx(twin, [])) * exposure
    return Outcome(worst["efolds"], measured, complaints)


def lab_skin_depth(deck: Path, overrides: list[str]) -> float:
    """Of the densest plasma that a boosted deck ever meets."""
    check, _ = ncikit("check", deck, *overrides)
    if check["full_crossing"]:
        steps = f"max_step={check['full_crossing']['steps']}"
        check, _ = ncikit("check", deck, *overrides, steps)
    setup = check["setup"]
    return math.sqrt(setup["gamma"]) * LIGHT / float(setup["plasma_frequency"])


def compare(name: str, deck: Path, overrides: list[str]) -> list[str]:
    """Prints one line, and returns what is wrong."""
    advice, seconds = ncikit("advise", deck, *overrides)
    checks = seconds / min(ncikit("check", deck, *overrides)[1] for _ in range(2))
    depth = lab_skin_depth(deck, overrides)
    plain = measure(deck, overrides, depth, 0)
    line = (
        f"{name:22} {checks:3.0f} checks  {plain.promised:5.2f} {plain.measured:5.2f}"
    )
    faults = []
    if not plain.measured > advice["goal"]:
        faults.append(f"the deck itself does not grow: {plain}")
    if not advice["reached"] or not advice["options"]:
        faults.append("no option reaches the goal")
    for option in advice["options"][:3]:
        edits = [f"{key}={value}" for key, value in option["edits"].items()]
        try:
            run = measure(deck, overrides + edits, depth, STRETCH)
            if not run.is_kept():
                run = measure(deck, overrides + edits, depth, STRETCH * LONGER)
        except Refused as refusal:
            faults.append(str(refusal))
            continue
        line += f" | {run.promised:4.2f} {run.measured:4.2f}"
        if not run.is_kept():
            faults.append(f"{edits} grows by more than was promised")
        faults += [f"{edits}: {text}" for text in run.complaints - plain.complaints]
    print(line, *faults, sep="\n    ", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description="Tests the advice in WarpX.")
    parser.add_argument("words", nargs="*", help="cases, or with --deck its overrides")
    parser.add_argument("--deck", type=Path, help="your own deck: periodic, or boosted")
    arguments = parser.parse_args()
    print("Promised and measured e-foldings: of the deck | of each option")
    if deck := arguments.deck:
        sys.exit(bool(compare(deck.name, deck.absolute(), arguments.words)))
    faults, known = [], [*CASES, *REAL]
    for name in arguments.words or known:
        if name not in known:
            parser.error(f"there is no case {name}: use {', '.join(known)}")
        with tempfile.TemporaryDirectory() as folder:
            deck, overrides = REAL.get(name, (Path(folder, name), []))
            if name in CASES:
                deck.write_text(CASES[name])
            faults += compare(name, deck, overrides)
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
