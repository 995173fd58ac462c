"""Runs unstable decks in WarpX, with and without each of the first three options of `advise`.

    WARPX_BIN=folder python benchmarks/advice.py [CASE ...]
    WARPX_BIN=folder python benchmarks/advice.py --deck inputs [KEY=VALUE ...]

docs/accuracy.md gives the method. The exit status is 1 if WarpX complains of an option, if
an option grows by more than was promised or simulates another time, or if a deck does not grow without one.
"""

import argparse
import math
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from advice_decks import CASES, REAL, SCRIPTS, light, plasma
from growth_fit import fastest_mode
from warpx_runs import LIGHT, Log, Refused, ncikit, ncikit_text, picmi, warpx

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
FILTER = "warpx.use_filter"


@dataclass
class Outcome:
    """E-foldings over the exposure."""

    promised: float
    measured: float

    def is_kept(self) -> bool:
        return self.measured <= self.promised * (1 + SHARE) + FLOOR


def uniform_twin(check: Any, skin_depth: float, steps: int) -> str:
    """A periodic box of a boosted deck's worst plasma, with the same cells, step and scheme."""
    setup = check["setup"]
    gamma, dims = setup["gamma"], setup["dims"]
    u = -math.sqrt(gamma**2 - 1)
    given = {s["key"]: s["value"] for s in setup["settings"] if not s["default"]}
    scheme = {key: value for key, value in given.items() if key.startswith(SCHEME)}
    # The twin's own default differs.
    scheme |= {s["key"]: s["value"] for s in setup["settings"] if s["key"] == FILTER}
    for kind in ["galilean", "comoving"]:
        if scheme.pop(f"psatd.use_default_v_{kind}", "0") != "0":
            scheme[f"psatd.v_{kind}"] = f"0 0 {u / gamma}"
    # Each axis gets the number of cells that puts a mode nearest to the fastest wave.
    along, *across = check["peak"]["k"] or [0.0] * dims
    sizes = range(18, 42 if dims == 2 else 26, 2)
    cells = [
        min(sizes, key=lambda n: abs(round(k * n) / n - k)) for k in [*across, along]
    ]
    modes = setup["azimuthal_modes"] or 0
    if modes and setup["vacuum_limit"] is None:
        scheme["boundary.field_hi"] = "none periodic"
        # WarpX would halve a larger size, and so cut the twin into boxes that are too narrow.
        scheme["amr.max_grid_size"] = cells[-1]
    return (plasma if modes else light)(
        cells,
        gamma,
        steps,
        *(f"{key} = {value}" for key, value in scheme.items()),
        f"warpx.const_dt = {setup['dt']}\namr.blocking_factor = 2",
        f"electron.uz_m = {u}\npositron.uz_m = {u}",
        cell=(setup["cell"][1], setup["cell"][0]),
        skin_depth=skin_depth / math.sqrt(gamma),
        modes=modes,
    )


def measure(deck: Path, depth: float, stretch: int) -> Outcome:
    """`depth` is c/ωp of the worst plasma in the lab, which an open deck's twin needs."""
    check, _ = ncikit("check", deck)
    worst = max(
        filter(None, [check, check["full_crossing"]]), key=lambda c: c["efolds"]
    )
    exposure = worst["exposure"]["steps"]
    # The deck itself, with no stretch, runs for 12 e-foldings, which is short of saturation.
    steps = round(exposure * (stretch or min(12 / worst["efolds"], STRETCH)))
    if not check["exposure"]["estimate"]:
        run = warpx(deck, [f"max_step={steps}"])
        return Outcome(worst["efolds"], fastest_mode(run) * exposure)

    # An open box cannot be stretched, since its plasma leaves.
    twin = deck.with_name("twin")
    twin.write_text(uniform_twin(check, depth, steps))
    peak = ncikit("check", twin)[0]["peak"]["growth_per_step"] * exposure
    if abs(peak - worst["efolds"]) > 0.02 * max(worst["efolds"], 1):
        raise Refused(f"the periodic twin has {peak} e-foldings, and is no twin")
    return Outcome(worst["efolds"], fastest_mode(warpx(twin, [])) * exposure)


class Subject:
    """A deck with its overrides, to which options are applied as its user would apply them."""

    def __init__(self, deck: Path, overrides: list[str], folder: Path) -> None:
        self.deck, self.folder = deck, folder
        self.is_script = deck.suffix == ".py"
        self.words = [deck, *overrides, *["--run-python"] * self.is_script]

    def options(self, advice: Any) -> list[list[str]]:
        """Each as overrides, or for a script as the lines that `advise` prints."""
        if not self.is_script:
            edits = [option["edits"].items() for option in advice["options"]]
            return [[f"{key}={value}" for key, value in one] for one in edits]
        text = ncikit_text("advise", *self.words)
        blocks = re.split(r"\nOption \d+  ", text)[1 : 1 + len(advice["options"])]
        line = r"^ +((?:import |sim\.|pywarpx\.).*#.*)$"
        return [re.findall(line, block, re.MULTILINE) for block in blocks]

    def write(self, option: list[str]) -> Path:
        """The WarpX deck: by `--write`, or by the edited script."""
        inputs = self.folder / "inputs"
        if self.is_script:
            picmi(self.script(option, "sim.write_input_file()"))
        else:
            met = ["--efolds=1e9", "--write", inputs, "--force"]
            ncikit("advise", *self.words, *option, *met)
        return inputs

    def run(self, option: list[str], steps: int | None = None) -> Log:
        """To its own end, or for so many steps."""
        if self.is_script:
            step = f"sim.verbose = pywarpx.warpx.verbose = 1\nsim.step({steps})"
            return picmi(self.script(option, f"import pywarpx\n{step}"))
        brief = [f"max_step={steps}"] if steps else []
        return warpx(self.write(option), brief, dumps=1).log

    def script(self, option: list[str], ending: str) -> Path:
        """With the option's lines and `ending` in place of its last line, which starts the run."""
        *lines, _ = self.deck.read_text().splitlines()
        edited = self.folder / "edited.py"
        edited.write_text("\n".join([*lines, *option, ending, ""]))
        return edited


def lab_skin_depth(deck: Path) -> float:
    """Of the densest plasma that a boosted deck ever meets."""
    check, _ = ncikit("check", deck)
    if check["full_crossing"]:
        check, _ = ncikit("check", deck, f"max_step={check['full_crossing']['steps']}")
    setup = check["setup"]
    return math.sqrt(setup["gamma"]) * LIGHT / float(setup["plasma_frequency"])


def steps_off(before: Any, after: Any, time: float) -> float:
    """By how many steps a run that ends at `time` misses the deck's own. A new boost shortens the
    time by γ(1 + β), and rounds the steps twice."""

    def stretch(shown: Any) -> float:
        return float(shown["gamma"] + math.sqrt(shown["gamma"] ** 2 - 1))

    steps = [shown["dt"] * stretch(shown) for shown in [before, after]]
    slip = abs(time * stretch(after) - before["steps"] * steps[0])
    is_boosted = not math.isclose(before["gamma"], after["gamma"])
    return float(slip / (sum(steps) if is_boosted else max(steps)))


def compare(name: str, subject: Subject) -> list[str]:
    """Prints one line, and returns what is wrong."""
    advice, seconds = ncikit("advise", *subject.words)
    checks = seconds / min(ncikit("check", *subject.words)[1] for _ in range(2))
    own_warnings = subject.run([], steps=5).warnings
    deck = subject.write([])
    before, depth = ncikit("show", deck)[0], lab_skin_depth(deck)
    plain = measure(deck, depth, 0)
    line = (
        f"{name:22} {checks:3.0f} checks  {plain.promised:5.2f} {plain.measured:5.2f}"
    )
    faults = []
    if not plain.measured > advice["goal"]:
        faults.append(f"the deck itself does not grow: {plain}")
    if not advice["reached"] or not advice["options"]:
        faults.append("no option reaches the goal")
    for promise, option in zip(advice["options"], subject.options(advice), strict=True):
        try:
            log, deck = subject.run(option), subject.write(option)
            run = measure(deck, depth, STRETCH)
            if not run.is_kept():
                run = measure(deck, depth, STRETCH * LONGER)
        except Refused as refusal:
            faults.append(f"{promise['summary']}: {refusal}")
            continue
        line += f" | {run.promised:4.2f} {run.measured:4.2f}"
        wrong = [f"{key} is unused" for key in log.unused_keys & set(promise["edits"])]
        if not any("WarpX will warn" in text for text in promise["side_effects"]):
            wrong += log.warnings - own_warnings
        promised = max(promise["efolds"], promise["efolds_full_crossing"] or 0)
        if not math.isclose(run.promised, promised, rel_tol=1e-6):
            wrong.append(f"the written deck has {run.promised} e-foldings")
        if not run.is_kept():
            wrong.append("it grows by more than was promised")
        if (slip := steps_off(before, ncikit("show", deck)[0], log.time)) > 1:
            wrong.append(f"it misses the simulated time by {slip} steps")
        faults += [f"{promise['summary']}: {text}" for text in wrong]
    print(line, *faults, sep="\n    ", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description="Tests the advice in WarpX.")
    parser.add_argument("words", nargs="*", help="cases, or with --deck its overrides")
    parser.add_argument("--deck", type=Path, help="your own deck: periodic, or boosted")
    arguments = parser.parse_args()
    print("Promised and measured e-foldings: of the deck | of each option")
    known = [*CASES, *SCRIPTS, *REAL]
    with tempfile.TemporaryDirectory() as name_of_folder:
        folder, faults = Path(name_of_folder), []
        if deck := arguments.deck:
            own = Subject(deck.absolute(), arguments.words, folder)
            sys.exit(bool(compare(deck.name, own)))
        for name in arguments.words or known:
            if name not in known:
                parser.error(f"there is no case {name}: use {', '.join(known)}")
            path = folder / (f"{name}.py" if name in SCRIPTS else name)
            deck, overrides = REAL.get(name, (path, []))
            if name not in REAL:
                deck.write_text((CASES | SCRIPTS)[name])
            faults += compare(name, Subject(deck, overrides, folder))
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
