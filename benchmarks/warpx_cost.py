"""Times the parts of a WarpX step, for the cost model of `ncikit advise`.

    WARPX_BIN=folder python benchmarks/warpx_cost.py

Each figure is the fastest of four steps on one thread, in nanoseconds, or a difference of two such.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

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


def step(dims: int, per_cell: int, overrides: list[str]) -> float:
    """Nanoseconds for one cell and one step."""

    def each(value: object) -> str:
        return " ".join([str(value)] * dims)

    deck = f"""
        max_step = 4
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
        done = subprocess.run(
            [Path(os.environ["WARPX_BIN"]).absolute() / f"warpx.{dims}d", "inputs"],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            check=True,
            capture_output=True,
            text=True,
        )
    seconds = min(map(float, re.findall(r"This step = (\S+) s", done.stdout)))
    return 1e9 * seconds / int(SIDE[dims] ** dims)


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
            "filter tap": (step(dims, 0, passes) - yee) / 5**dims,
        }
        print(f"{dims}D, per cell:", {key: round(ns, 1) for key, ns in cell.items()})
        for name, scheme, fields in [("Esirkepov", [], yee), ("PSATD", PSATD, psatd)]:
            shapes = ([*scheme, f"algo.particle_shape={n}"] for n in range(1, 5))
            times = [(step(dims, PER_CELL, s) - fields) / PER_CELL for s in shapes]
            print(f"{dims}D, per particle, {name}:", [round(ns) for ns in times])


if __name__ == "__main__":
    main()
