"""Holds the growth that `check` gives for PSATD in several boxes against runs of WarpX.

    python benchmarks/boxes.py [CASE ...]      # a row for each case
    python benchmarks/boxes.py --advice CASE   # and for each of the options of `advise`

See warpx_runs.py for the variables that it needs.
"""

import argparse
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from advice_decks import plasma
from growth_fit import amplitudes, fastest_mode
from warpx_runs import ncikit, warpx

# The two agree within this share, or if both are under this growth per step.
TOLERANCE, NONE = 0.15, 1e-4
# A run lasts for so many of the predicted e-foldings. From its seed it saturates after about 25.
EFOLDS = 20
MOST_STEPS = 6000
# A mode with this share of the greatest amplitude is strong.
STRONG = 0.3
# White noise in E, in V/m. The particles' own noise is filtered, and would hide the shortest waves.
SEED = [
    "warpx.E_ext_grid_init_style=parse_E_ext_grid_function",
    *(
        f"warpx.E{axis}_external_grid_function(x,y,z)=sin(1e4*sin({n}+1.3e7*x+0.7e7*z))"
        for n, axis in enumerate("xyz")
    ),
    *(f"{name}.u{axis}_th=1e-13" for name in ["electron", "positron"] for axis in "xy"),
]


@dataclass
class Case:
    """A pair plasma in a periodic grid. Pairs are (x, z), and lengths are in cells along z."""

    order: int
    # WarpX's default, if there are none.
    guards: tuple[int, int] | None = None
    cells: tuple[int, int] = (32, 32)
    box: int = 16
    # ωpΔt/√γ.
    frequency: float = 0.6
    gamma: float = 10
    step: float = 0.67
    width: float = 1
    # The grid's velocity over the plasma's.
    galilean: float = 1
    corrects: bool = True
    shape: int = 1
    filters: bool = False
    grid: str = "collocated"
    per_cell: int = 2
    more: tuple[str, ...] = ()

    def deck(self) -> str:
        velocity = self.galilean * math.sqrt(1 - self.gamma**-2)
        lines = [
            "algo.maxwell_solver = psatd",
            "algo.current_deposition = direct",
            f"amr.max_grid_size = {self.box}",
            "amr.blocking_factor = 4",
            f"warpx.const_dt = {self.step}e-6/clight",
            f"warpx.grid_type = {self.grid}",
            f"warpx.use_filter = {int(self.filters)}",
            f"algo.particle_shape = {self.shape}",
            f"psatd.v_galilean = 0 0 {velocity!r}",
            f"psatd.current_correction = {int(self.corrects)}",
            *(f"psatd.no{axis} = {self.order}" for axis in "xz"),
            *(f"psatd.n{a}_guard = {n}" for a, n in zip("xz", self.guards or [])),
            *(
                f"{name}.num_particles_per_cell_each_dim = {self.per_cell} 2"
                for name in ["electron", "positron"]
            ),
            *self.more,
        ]
        depth = 1e-6 * self.step / (self.frequency * math.sqrt(self.gamma))
        cell = (self.width * 1e-6, 1e-6)
        cells = list(self.cells)
        return plasma(cells, self.gamma, 1000, *lines, cell=cell, skin_depth=depth)


AVERAGED = ("psatd.do_time_averaging = 1",)
JRHOM = ("psatd.JRhom = LL2", "psatd.update_with_rho = 1")
ESIRKEPOV = ("algo.current_deposition = esirkepov",)
COMOVING = ("psatd.v_comoving = 0 0 -0.99",)
CASES = {
    "corrected": Case(8),
    "corrected-5-particles": Case(8, per_cell=5),
    "corrected-one-box": Case(8, cells=(16, 32), box=32, step=0.95),
    "corrected-wide": Case(16, cells=(64, 32), box=32),
    "corrected-thin": Case(8, cells=(64, 16), frequency=0.1, gamma=30),
    "corrected-quadratic": Case(12, cells=(48, 32), shape=2, step=0.9),
    "corrected-filtered": Case(8, shape=3, filters=True, frequency=0.3),
    "corrected-few-guards": Case(16, (7, 7), (48, 48), shape=3, filters=True),
    "uncorrected-few-guards": Case(32, (6, 6), (24, 72), 24, 0.2, corrects=False),
    "uncorrected-narrow-cells": Case(
        8, cells=(48, 24), box=12, step=1, width=0.4, corrects=False, filters=True
    ),
    "averaged": Case(
        16, (10, 10), step=1, width=0.5, corrects=False, filters=True, more=AVERAGED
    ),
    "hybrid": Case(
        16, (10, 10), frequency=0.2, corrects=False, filters=True, grid="hybrid"
    ),
    "staggered": Case(
        32, (7, 7), (32, 80), frequency=0.05, shape=2, filters=True, grid="staggered"
    ),
    "fixed": Case(8, frequency=0.2, galilean=0, shape=2),
    "fixed-few-guards": Case(
        24, (6, 6), frequency=0.02, galilean=0, shape=3, filters=True
    ),
    "fixed-uncorrected": Case(
        32, (5, 5), (48, 48), 24, 0.02, galilean=0, corrects=False, shape=2
    ),
    "fixed-jrhom": Case(
        16, (7, 7), frequency=0.02, galilean=0, corrects=False, shape=3, more=JRHOM
    ),
    "fixed-esirkepov": Case(
        16, frequency=0.2, galilean=0, corrects=False, grid="staggered", more=ESIRKEPOV
    ),
    "wide-boxes": Case(12, cells=(128, 16), box=64, frequency=0.3, gamma=20, step=0.8),
    "unequal-boxes": Case(10, cells=(40, 24), box=24, frequency=0.45, gamma=5),
    "lagging": Case(20, (8, 8), (40, 40), 20, 0.05, galilean=0.98, shape=2),
    "filtered-linear": Case(24, (9, 9), (32, 64), 32, 0.4, step=0.9, filters=True),
    "comoving": Case(
        28, (7, 7), frequency=0.03, galilean=0, shape=3, filters=True, more=COMOVING
    ),
    "corrected-many-boxes": Case(8, cells=(64, 64)),
}


def measure(deck: Path, overrides: list[str], predicted: float) -> float:
    """The growth per step of the fastest of the strong Fourier modes, in the run's last quarter.

    If none has taken over by then, it is what no power of time explains.
    """
    steps = round(min(EFOLDS / max(predicted, 1e-9), MOST_STEPS))
    # The seed has a divergence, which drives long plasma waves. They would hide slow growth.
    seed = SEED if steps < MOST_STEPS else []
    run = warpx(deck, [*overrides, *seed, f"max_step={steps}"], dumps=60)
    late = run.steps >= 0.75 * run.steps[-1]
    sizes = amplitudes(run)
    if sizes[-1].max() < math.exp(EFOLDS / 4) * sizes[1].max():
        return fastest_mode(run)
    strong = sizes[late][:, sizes[-1] > STRONG * sizes[-1].max()]
    return float(np.polyfit(run.steps[late], np.log(strong), 1)[0].max())


def compare(name: str, deck: Path, overrides: list[str]) -> bool:
    check, seconds = ncikit("check", deck, *overrides)
    whole, without = ncikit("check", deck, *overrides, "native.box_cells=none")
    predicted = check["growth_per_step"]
    measured = measure(deck, overrides, predicted)
    agrees = max(predicted, measured) < NONE or math.isclose(
        predicted, measured, rel_tol=0, abs_tol=TOLERANCE * measured
    )
    print(
        f"{name:26} {whole['growth_per_step']:13.5f} {predicted:9.5f} {measured:9.5f}"
        f" {check['cause'] or '':6} {seconds:5.2f} {without:5.2f} {'' if agrees else 'MISS'}",
        flush=True,
    )
    return bool(agrees)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--advice", action="store_true")
    arguments = parser.parse_args()
    print(f"{'':26} one transform     boxes     WarpX cause  check (s), and with one")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "inputs")
        for name in arguments.cases or CASES:
            deck.write_text(CASES[name].deck())
            results.append(compare(name, deck, []))
            options = ncikit("advise", deck)[0]["options"] if arguments.advice else []
            for option in options:
                print(f"  {option['summary']}: {option['edits']}")
                edits = [f"{key}={value}" for key, value in option["edits"].items()]
                compare("  with those", deck, edits)
    print(f"{sum(results)} of {len(results)} agree")


if __name__ == "__main__":
    main()
