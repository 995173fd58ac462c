"""Holds the gain that `check` calculates for open boxes against WarpX.

    WARPX_BIN=folder python benchmarks/open_box.py [SEED ...]

docs/accuracy.md gives the method. The exit status is 1 if more than one case in ten is off by over
20% and one e-folding, or if such a case has too mild a verdict.
"""

import math
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from open_box_cases import SEEDS, case
from warpx_runs import Floats, ncikit, warpx

SLABS = 16
DUMPS = 50
SHARE, EFOLDS, MISSES = 0.2, 1.0, 0.1
VERDICTS = [1, 5]
# The twin is followed for so many e-foldings, and grows at its known rate from there.
TWIN_EFOLDS = 9
# The place of By among the dumped fields. WarpX writes it as it is, and no laser has any.
BY = 4


def energies(field: Floats) -> Floats:
    """By dump and slab. The second difference along z leaves the short waves, which the NCI's are."""
    short = np.pad(np.diff(field[1:], 2, axis=1), [(0, 0), (1, 1), (0, 0)], "edge")
    return np.asarray((short**2).reshape(len(short), SLABS, -1).mean(axis=2))


def compare(seed: int) -> tuple[float, float]:
    """Prints one line, and gives the calculated gain and the measured one."""
    name, drawn = case(seed)
    with tempfile.TemporaryDirectory() as folder:
        deck, twin = Path(folder, name), Path(folder, "twin")
        deck.write_text(drawn.deck())
        twin.write_text(drawn.twin().deck())
        endless, _ = ncikit("check", twin)
        rate, peak = endless["growth_per_step"], endless["peak"]["growth_per_step"]
        steps = drawn.steps(peak, endless["setup"]["dt_over_dx"])
        length = [f"max_step={steps}"]
        check, _ = ncikit("check", deck, *length)
        field = warpx(deck, length, DUMPS).fields[:, BY]
        if drawn.is_stage:
            # What the laser and its wake make is the same without the noise.
            field -= warpx(deck, [*length, "electron.ux_th=0"], DUMPS).fields[:, BY]
        periodic = warpx(
            twin, [f"max_step={int(min(steps, TWIN_EFOLDS / peak))}"], DUMPS
        )
    # Noise comes only from that part of the box's width which has plasma.
    reached = math.log(energies(field).max() / drawn.fill) / 2
    levels = np.log(energies(periodic.fields[:, BY]).mean(axis=1)) / 2
    levels = np.maximum.accumulate(levels)
    measured = rate * float(np.interp(reached, levels, periodic.steps[1:]))
    measured += max(0.0, reached - float(levels[-1]))
    print(
        f"{name:12} {drawn.window or 0:4} {drawn.ends[:9]:9} {check['exposure']['basis']:9}"
        f" {check['efolds_whole_run']:6.1f} {check['efolds']:6.1f} {measured:6.1f}",
        flush=True,
    )
    return check["efolds"], measured


def verdict(efolds: float) -> int:
    return sum(efolds > bound for bound in VERDICTS)


def main() -> None:
    seeds = [int(seed) for seed in sys.argv[1:]] or SEEDS
    print(
        "The window, the ends, the basis, and the e-foldings: if endless, calculated, in WarpX"
    )
    with ThreadPoolExecutor(2) as pool:
        pairs = list(pool.map(compare, seeds))
    misses = [(a, b) for a, b in pairs if abs(a - b) > max(SHARE * b, EFOLDS)]
    low = sum(verdict(a) < verdict(b) for a, b in misses)
    print(
        f"{len(pairs) - len(misses)} of {len(pairs)} agree, and {low} have too mild a verdict"
    )
    sys.exit(len(misses) > MISSES * len(pairs) or low > 0)


if __name__ == "__main__":
    main()
