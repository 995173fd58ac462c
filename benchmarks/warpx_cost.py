"""Times the parts of a WarpX step, for the cost model of `ncikit advise`.

    WARPX_BIN=folder python benchmarks/warpx_cost.py

Each figure is the CPU time of a step on one thread, in nanoseconds, or a difference of two such.
A step's time is that of a run of about half a second, less that of a run of one step.
"""

import os
import subprocess
import tempfile
from pathlib import Path

from warpx_runs import cpu_seconds

SIDE = {2: 64, 3: 16}
PER_CELL = 4
DIRECT = ["algo.current_deposition=direct"]
PSATD = [
    *DIRECT,
    "algo.maxwell_solver=psatd",
    "warpx.grid_type=collocated",
    "psatd.periodic_single_box_fft=1",
    "psatd.v_galilean=0 0 0.99",
    *(f"psatd.no{axis}=4" for axis in "xyz"),
]


FIXED = [*PSATD, "psatd.v_galilean=0 0 0", "psatd.current_correction=0"]
FIXED += ["psatd.update_with_rho=1"]
# It deposits 20 scalars in a step, where plain PSATD deposits 5.
JRHOM = [*FIXED, "psatd.JRhom=LL4"]
CLEANING = [*FIXED, "warpx.do_dive_cleaning=1", "warpx.do_divb_cleaning=1"]
# Vay's deposit does not go with a single FFT, so it is held against PSATD in guarded boxes.
GUARDED = [*FIXED, "psatd.periodic_single_box_fft=0", "psatd.update_with_rho=0"]
VAY = [*GUARDED, "algo.current_deposition=vay"]


def step(dims: int, per_cell: int, overrides: list[str]) -> float:
    """Nanoseconds for one cell and one step."""
    start = run(dims, per_cell, overrides, 1)
    steps, seconds = 30, run(dims, per_cell, overrides, 31) - start
    if seconds < 0.35:
        steps = round(steps * 0.5 / max(seconds, 0.02))
        seconds = run(dims, per_cell, overrides, steps + 1) - start
    return 1e9 * seconds / steps / int(SIDE[dims] ** dims)


def run(dims: int, per_cell: int, overrides: list[str], steps: int) -> float:
    """Seconds of CPU time."""

    def each(value: object) -> str:
        return " ".join([str(value)] * dims)

    deck = f"""
        max_step = {steps}
        warpx.verbose = 0
        amr.n_cell = {each(SIDE[dims])}
        amr.max_level = 0
        geometry.dims = {dims}
        geometry.prob_lo = {each(0)}
        geometry.prob_hi = {each(6.4e-6)}
        boundary.field_lo = {each("periodic")}
        boundary.field_hi = {each("periodic")}
        warpx.cfl = 0.5
        warpx.use_filter = 0
        algo.particle_shape = 1
        particles.species_names = e
        e.species_type = electron
        e.injection_style = NUniformPerCell
        e.num_particles_per_cell_each_dim = {max(per_cell, 1)}{" 1" * (dims - 1)}
        e.profile = constant
        e.density = 1e24
        e.density_min = {0 if per_cell else 1e30}
        e.momentum_distribution_type = constant
        e.uz = 30
    """
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "inputs").write_text(deck + "\n".join(overrides) + "\n")
        before = cpu_seconds()
        subprocess.run(
            [Path(os.environ["WARPX_BIN"]).absolute() / f"warpx.{dims}d", "inputs"],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            check=True,
            capture_output=True,
            text=True,
        )
    return cpu_seconds() - before


def window(dims: int) -> float:
    """Nanoseconds for one cell, in a step in which the window moves the fields by a cell."""
    ends = " ".join(["periodic"] * (dims - 1) + ["pec"])
    fixed = [f"boundary.field_{end}={ends}" for end in ["lo", "hi"]]
    fixed += ["algo.maxwell_solver=ckc", "warpx.cfl=0.999"]
    moving = ["warpx.do_moving_window=1", "warpx.moving_window_dir=z"]
    moving += ["warpx.moving_window_v=1"]
    return step(dims, 0, fixed + moving) - step(dims, 0, fixed)


def main() -> None:
    for dims in SIDE:
        yee, psatd = step(dims, 0, []), step(dims, 0, PSATD)
        passes = ["warpx.use_filter=1", "warpx.filter_npass_each_dir=4 4 4"]
        hybrid = ["warpx.grid_type=hybrid"]
        corrector = ["particles.use_fdtd_nci_corr=1"]
        cell = {
            "yee": yee,
            "ckc": step(dims, 0, ["algo.maxwell_solver=ckc"]),
            "psatd": psatd,
            "averaging": step(dims, 0, [*PSATD, "psatd.do_time_averaging=1"]) - psatd,
            "centering": step(dims, 0, PSATD + hybrid) - psatd,
            "corrector": step(dims, 1, corrector) - step(dims, 1, []),
            "window": window(dims),
            "filter tap": (step(dims, 0, passes) - yee) / 5**dims,
        }
        fixed, jrhom = step(dims, 0, FIXED), step(dims, 0, JRHOM)
        guarded, vay = step(dims, 0, GUARDED), step(dims, 0, VAY)
        cell["JRhom, for each further scalar"] = (jrhom - fixed) / 15
        cell["cleaning"] = step(dims, 0, CLEANING) - fixed
        cell["Vay over direct, in percent"] = 100 * vay / guarded
        print(f"{dims}D, per cell:", {key: round(ns, 1) for key, ns in cell.items()})
        for name, scheme, fields in [("Esirkepov", [], yee), ("PSATD", PSATD, psatd)]:
            shapes = ([*scheme, f"algo.particle_shape={n}"] for n in range(1, 5))
            times = [(step(dims, PER_CELL, s) - fields) / PER_CELL for s in shapes]
            print(f"{dims}D, per particle, {name}:", [round(ns) for ns in times])
        plain, sub_stepped, direct, conserving = (
            step(dims, PER_CELL, [*scheme, "algo.particle_shape=3"]) - fields
            for scheme, fields in [
                (FIXED, fixed),
                (JRHOM, jrhom),
                (GUARDED, guarded),
                (VAY, vay),
            ]
        )
        share = (sub_stepped / plain - 1) / 15
        print(
            f"{dims}D, per particle, JRhom's share for each further scalar: {share:.3f}"
        )
        print(
            f"{dims}D, per particle, Vay over direct: {conserving / direct:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
