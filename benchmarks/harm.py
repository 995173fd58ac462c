"""Holds the harm that `check` foresees against runs.

    WARPX_BIN=folder python benchmarks/harm.py [fields] [doubling]

`fields` is the fields' share of the energy in WarpX, and `doubling` the step at which the
temperature doubles in the engine. The exit status is 1 if one is out of its tolerance.
"""

import math
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from warpx_runs import REPOSITORY, ncikit, start_warpx

FIELD_FACTOR, DOUBLING_SHARE = 10, 0.15
DECKS = REPOSITORY / "tests/reference/warpx"
ENERGIES = [
    "warpx.reduced_diags_names=field kinetic",
    "field.type=FieldEnergy",
    "kinetic.type=ParticleEnergy",
    "field.intervals=50",
    "kinetic.intervals=50",
]
SMALL = "table1 cell=[0.3,0.3] cells=[128,32] shape=2 gamma=20 spread=1e-3"
DOUBLINGS = [
    "",
    "cell=[0.1,0.1] gamma=50 shape=1 spread=1e-4",
    "gamma=5 spread=1e-2",
    "gamma=10 spread=5e-2",
    "passes=4 spread=3e-3",
    "gather=galerkin solver=ckc shape=3",
    "dt_over_dx=0.5",
]


def drawn(seed: int) -> tuple[Path, list[str]]:
    """One of the three reference decks, with another plasma and scheme."""
    draw = random.Random(seed)
    name = ["periodic", "window", "slow-window"][seed % 3]
    u, spread = 10 ** draw.uniform(0.7, 1.8), 10 ** draw.uniform(-4, -1.7)
    loading = draw.choice(["NUniformPerCell", "NUniformPerCell", "NRandomPerCell"])
    overrides = [
        f"max_step={draw.choice([300, 600, 900])}",
        f"algo.particle_shape={draw.choice([1, 2, 3])}",
        f"algo.maxwell_solver={draw.choice(['yee', 'ckc'])}",
        f"interpolation.galerkin_scheme={draw.choice([0, 1])}",
        f"warpx.use_filter={draw.choice([0, 1])}",
        "warpx.filter_npass_each_dir={0} {0}".format(draw.choice([1, 2, 4])),
    ]
    for species in ["electrons", "positrons"]:
        overrides += [f"{species}.u{axis}_th={spread}" for axis in "xyz"]
        overrides += [f"{species}.uz_m={-u}", f"{species}.injection_style={loading}"]
        if loading == "NRandomPerCell":
            overrides.append(f"{species}.num_particles_per_cell=4")
    if "warpx.use_filter=0" in overrides:
        overrides = [one for one in overrides if "npass" not in one]
    return DECKS / f"harm-{name}.inputs", overrides


def field_ratio(seed: int) -> float:
    deck, overrides = drawn(seed)
    check, _ = ncikit("check", deck, *overrides)
    with tempfile.TemporaryDirectory() as folder:
        start_warpx("2d", deck, overrides + ENERGIES, folder)
        field, kinetic = (
            np.loadtxt(Path(folder, f"diags/reducedfiles/{name}.txt"))[-1, 2]
            for name in ["field", "kinetic"]
        )
    harm = check["harm"]
    is_random = any("NRandom" in one for one in overrides)
    print(
        f"{seed:2} {deck.stem:17} {'random' if is_random else 'regular':8}"
        f" {check['efolds']:5.1f} {harm['level']:8}"
        f" {harm['field_fraction']:8.1e} {field / kinetic:8.1e}",
        flush=True,
    )
    return float(harm["field_fraction"] * kinetic / field)


def fields() -> bool:
    print("The e-foldings, the level, and the fields' share: foreseen, in WarpX")
    with ThreadPoolExecutor(2) as pool:
        errors = [abs(math.log(ratio)) for ratio in pool.map(field_ratio, range(24))]
    print(
        f"median factor {math.exp(np.median(errors)):.1f}, largest {math.exp(max(errors)):.1f}"
    )
    return max(errors) < math.log(FIELD_FACTOR)


def doubling_ratio(case: tuple[str, int]) -> float:
    deck = f"{SMALL} {case[0]} per_cell=[{case[1]},{case[1]}]".split()
    foreseen = ncikit("check", *deck, "steps=1000")[0]["harm"]["doubling_steps"]
    run, _ = ncikit("run", *deck, f"steps={int(1.4 * foreseen)}", "--history-every=4")
    temperatures = [one["species"][0]["temperature"] for one in run["history"]]
    steps = [one["step"] for one in run["history"]]
    measured = np.interp(
        2 * temperatures[0], np.maximum.accumulate(temperatures), steps
    )
    print(f"{case[0]:45} {case[1] ** 2:3} {foreseen:6} {measured:6.0f}", flush=True)
    return float(foreseen / measured)


def doubling() -> bool:
    print("The particles per cell, and the doubling step: foreseen, in the engine")
    cases = [(overrides, side) for overrides in DOUBLINGS for side in (2, 4, 8)]
    with ThreadPoolExecutor(2) as pool:
        errors = [abs(ratio - 1) for ratio in pool.map(doubling_ratio, cases)]
    print(f"median error {np.median(errors):.1%}, largest {max(errors):.1%}")
    return max(errors) < DOUBLING_SHARE


def main() -> None:
    parts = {"fields": fields, "doubling": doubling}
    held = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
