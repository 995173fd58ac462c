"""Small WarpX decks that are unstable, for the benchmarks of `advise` and of open boxes."""

import math
from pathlib import Path
from typing import Any

# WarpX's own examples, which are kept beside the repository.
EXAMPLES = Path(__file__).absolute().parents[2] / "shared/decks/warpx"
LASER = EXAMPLES / "laser_acceleration/inputs_test_2d_laser_acceleration_boosted"
BEAM = EXAMPLES / "plasma_acceleration/inputs_test_2d_plasma_acceleration_boosted"

CKC = "algo.maxwell_solver = ckc"
PSATD = "algo.maxwell_solver = psatd\npsatd.nox = 8\npsatd.noy = 8\npsatd.noz = 8"
COLLOCATED = f"{PSATD}\nwarpx.grid_type = collocated"
CENTERED = "algo.field_gathering = momentum-conserving"
JRHOM = "psatd.JRhom = LL2\npsatd.update_with_rho = 1"
SMOOTH = "algo.particle_shape = 2\nwarpx.use_filter = 1"


def plasma(
    cells: list[int],
    gamma: float,
    steps: int,
    *lines: str,
    boosted: bool = False,
    cell: tuple[float, float] = (1e-6, 1e-6),
    skin_depth: float = 1e-6,
) -> str:
    """A pair plasma. `cell`, across and along z, and c/ωp are as the simulation sees them."""

    def axes(across: object, along: object) -> str:
        return " ".join(map(str, [across] * (len(cells) - 1) + [along]))

    u = math.sqrt(gamma**2 - 1)
    length = cells[-1] * cell[1] / (gamma + u if boosted else 1)
    text = f"""
max_step = {steps}
amr.n_cell = {" ".join(map(str, cells))}
amr.max_level = 0
geometry.dims = {len(cells)}
geometry.prob_lo = {axes(0, 0)}
geometry.prob_hi = {axes(cells[0] * cell[0], length)}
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
{name}.density = {0.5 / (gamma if boosted else 1)}*epsilon0*m_e*(clight/{skin_depth}/q_e)**2
{name}.momentum_distribution_type = gaussian
{name}.uz_m = {0 if boosted else u}
{name}.ux_th = 1e-9
{name}.uy_th = 1e-9
{name}.do_continuous_injection = {int(boosted)}
"""
    return text + "\n".join(lines) + "\n"


def light(cells: list[int], *arguments: Any, **options: Any) -> str:
    """The same plasma with one heavy ion in each cell for the positrons, which runs faster."""
    options["skin_depth"] = options.get("skin_depth", 1e-6) / math.sqrt(2)
    ones = "1 " * len(cells)
    ions = f"positron.species_type = proton\npositron.num_particles_per_cell_each_dim = {ones}"
    return plasma(cells, *arguments, **options) + ions + "\n"


FLAT, CUBE, LONG = [16, 32], [16, 16, 16], [16, 192]
CASES = {
    "yee": light(FLAT, 30, 200),
    "yee-slow": light(FLAT, 5, 200),
    "yee-fast": light(FLAT, 200, 300),
    "yee-smooth": light(FLAT, 10, 400, SMOOTH),
    "yee-centered": light(FLAT, 30, 200, CENTERED),
    "yee-fixed-step": light(FLAT, 30, 300, "warpx.const_dt = 1.3e-15"),
    "ckc": light(FLAT, 30, 150, CKC),
    "ckc-smooth": light(FLAT, 20, 300, CKC, SMOOTH),
    "ckc-centered": light(FLAT, 50, 150, CKC, CENTERED),
    "psatd": light(FLAT, 30, 150, PSATD),
    "psatd-collocated": light(FLAT, 10, 150, COLLOCATED),
    "psatd-smooth": light(FLAT, 20, 300, COLLOCATED, SMOOTH),
    "psatd-lagging": light(FLAT, 10, 200, COLLOCATED, "psatd.v_galilean = 0 0 0.5"),
    "psatd-vay": light(FLAT, 30, 150, COLLOCATED, "algo.current_deposition = vay"),
    "psatd-jrhom": light(FLAT, 30, 150, COLLOCATED, JRHOM),
    "ckc-small-boxes": light([32, 32], 30, 100, CKC, "amr.max_grid_size = 8"),
    "yee-3d": light(CUBE, 10, 120),
    "ckc-3d": light(CUBE, 30, 100, CKC),
    "psatd-3d": light(CUBE, 10, 100, COLLOCATED),
    "boosted-yee": light(LONG, 10, 120, boosted=True),
    "boosted-ckc": light(LONG, 30, 90, CKC, boosted=True),
    "boosted-ckc-centered": light(LONG, 60, 90, CKC, CENTERED, boosted=True),
    "boosted-psatd": light(
        LONG,
        10,
        90,
        COLLOCATED,
        "boundary.field_lo = periodic damped\nboundary.field_hi = periodic damped",
        boosted=True,
    ),
}

# Each with its overrides.
REAL = {
    "laser-60": (LASER, ["warpx.gamma_boost=60"]),
    "beam": (BEAM, ["max_step=100"]),
}
