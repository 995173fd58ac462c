"""Holds the cost model of `advise` and `boost` against WarpX's CPU time, on pairs of runs.

    WARPX_BIN=folder python benchmarks/cost_pairs.py [PAIR ...]

A run's time is that on one thread, without diagnostics, less that of a run of one step. No figure in
the model comes from these runs. The exit status is 1 if a ratio is off by more than 30%.
"""

import functools
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from warpx_runs import REPOSITORY, cpu_seconds, ncikit, start_warpx

TOLERANCE = 0.3
STAGE = REPOSITORY / "tests/reference/warpx/stage-2d.inputs"

# Smaller stages, each as overrides of the whole one.
SHORT = ("amr.n_cell=32 512", "my_constants.L=4e-3")
NARROW = (
    *SHORT,
    *(
        f"{name}.{key}"
        for name in ["electrons", "ions"]
        for key in ["xmin=-24e-6", "xmax=24e-6", "num_particles_per_cell_each_dim=2 3"]
    ),
)
PLAIN = (
    *("amr.n_cell=32 256", "my_constants.L=16e-3", "algo.maxwell_solver=yee"),
    *("algo.particle_shape=1", "warpx.cfl=0.9"),
)
GALILEAN = (
    *("amr.n_cell=32 256", "my_constants.L=6e-3", "algo.maxwell_solver=psatd"),
    *("warpx.grid_type=collocated", "psatd.use_default_v_galilean=1"),
    *("boundary.field_lo=periodic damped", "boundary.field_hi=periodic damped"),
)
SOLID = (
    *("geometry.dims=3", "amr.n_cell=16 16 128", "amr.blocking_factor=16"),
    *("geometry.prob_lo=-96e-6 -96e-6 -50.2e-6", "geometry.prob_hi=96e-6 96e-6 1e-6"),
    "boundary.field_lo=periodic periodic pec",
    "boundary.field_hi=periodic periodic pec",
    *(f"{n}.num_particles_per_cell_each_dim=1 1 1" for n in ["electrons", "ions"]),
    *("my_constants.L=4e-3", "algo.particle_shape=2"),
)
# A deck and two boosts, or a deck and the start of the summary of one of its options.
PAIRS: dict[str, tuple[tuple[str, ...], tuple[int, int] | str]] = {
    "stage-10-30": ((), (10, 30)),
    "short-5-10": (SHORT, (5, 10)),
    "short-10-30": (SHORT, (10, 30)),
    "narrow-8-20": (NARROW, (8, 20)),
    "plain-8-16": (PLAIN, (8, 16)),
    "plain-16-40": (PLAIN, (16, 40)),
    "galilean-8-25": (GALILEAN, (8, 25)),
    "3d-6-15": (SOLID, (6, 15)),
    "3d-10-25": ((*SOLID, "algo.particle_shape=3", "my_constants.L=9e-3"), (10, 25)),
    "smooth-6-18": ((*SHORT, "warpx.filter_npass_each_dir=4 4"), (6, 18)),
    "lab-frame-1-4": ((*PLAIN, "my_constants.L=0.3e-3"), (1, 4)),
    "stage-to-galilean": ((), "Galilean PSATD"),
    "stage-to-corrector": ((), "Godfrey-Vay corrector"),
}


def as_overrides(edits: dict[str, str]) -> tuple[str, ...]:
    return tuple(f"{key}={value}" for key, value in edits.items())


@functools.cache
def seconds(deck: Path, overrides: tuple[str, ...]) -> float:
    def run(*more: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            before = cpu_seconds()
            kind = "3d" if "geometry.dims=3" in overrides else "2d"
            start_warpx(kind, deck, [*overrides, *more], folder)
            return cpu_seconds() - before

    return run() - run("stop_time=1e-30")


def compare(deck: Path, name: str) -> tuple[float, float]:
    """The first run's cost over the second's: by ncikit, and in WarpX."""
    own, change = PAIRS[name]
    if isinstance(change, str):
        advice, _ = ncikit("advise", deck, *own)
        options = filter(None, [*advice["options"], advice["free_edit"]])
        first = next(one for one in options if one["summary"].startswith(change))
        second: dict[str, Any] = {"cost": 1.0, "edits": {}}
    else:
        boosts = f"--boosts={change[0]},{change[1]}"
        points = ncikit("boost", deck, *own, boosts)[0]["points"]
        first, second = (next(p for p in points if p["gamma"] == g) for g in change)
    times = [seconds(deck, own + as_overrides(one["edits"])) for one in [first, second]]
    return first["cost"] / second["cost"], times[0] / times[1]


def main() -> None:
    print(f"{'':20} ncikit  WarpX")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "inputs")
        deck.write_text(re.sub(r"(?m)^(diagnostics|d)\..*\n", "", STAGE.read_text()))
        for name in sys.argv[1:] or PAIRS:
            predicted, measured = compare(deck, name)
            error = predicted / measured - 1
            print(
                f"{name:20} {predicted:6.2f} {measured:6.2f} {error:+5.0%}", flush=True
            )
            worst = max(worst, abs(error))
    sys.exit(worst > TOLERANCE)


if __name__ == "__main__":
    main()
