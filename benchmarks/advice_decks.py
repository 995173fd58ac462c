"""Small WarpX decks that are unstable, for the benchmark of `advise`."""

import math
import os
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).absolute().parents[1]
# The other codes' own decks are not in the repository.
STOCK_DECKS = os.environ.get("NCIKIT_DECKS") or REPOSITORY.parent / "shared/decks"
EXAMPLES = Path(STOCK_DECKS).absolute() / "warpx"
LASER = EXAMPLES / "laser_acceleration/inputs_test_2d_laser_acceleration_boosted"
BEAM = EXAMPLES / "plasma_acceleration/inputs_test_2d_plasma_acceleration_boosted"
FAULTS = REPOSITORY / "tests/faults"

CKC = "algo.maxwell_solver = ckc"
PSATD = "algo.maxwell_solver = psatd\npsatd.nox = 8\npsatd.noy = 8\npsatd.noz = 8"
COLLOCATED = f"{PSATD}\nwarpx.grid_type = collocated"
CENTERED = "algo.field_gathering = momentum-conserving"
JRHOM = "psatd.JRhom = LL2\npsatd.update_with_rho = 1"
RZ_PSATD = "algo.maxwell_solver = psatd\nboundary.field_hi = none periodic"
PML = "boundary.field_lo = periodic pml\nboundary.field_hi = periodic pml"
HYBRID = "warpx.grid_type = hybrid"
HYBRID_CKC = f"{HYBRID}\n{CKC}\nwarpx.do_current_centering = 0"
SMOOTH = "algo.particle_shape = 2\nwarpx.use_filter = 1"


def plasma(
    cells: list[int],
    gamma: float,
    steps: int,
    *lines: str,
    boosted: bool = False,
    cell: tuple[float, float] = (1e-6, 1e-6),
    skin_depth: float = 1e-6,
    modes: int = 0,
) -> str:
    """A pair plasma. `cell`, across and along z, and c/ωp are as the simulation sees them.

    With azimuthal `modes`, it fills a conducting pipe in RZ.
    """

    def axes(across: object, along: object) -> str:
        return " ".join(map(str, [across] * (len(cells) - 1) + [along]))

    u = math.sqrt(gamma**2 - 1)
    length = cells[-1] * cell[1] / (gamma + u if boosted else 1)
    ends = "pec" if boosted else "periodic"
    # With one particle in a radial cell, Galilean PSATD has a slow growth that more particles lack.
    per_cell = f"3 {2 * modes} 2" if modes else axes(2 if len(cells) == 2 else 1, 2)
    text = f"""
max_step = {steps}
amr.n_cell = {" ".join(map(str, cells))}
amr.max_level = 0
geometry.dims = {"RZ" if modes else len(cells)}
geometry.prob_lo = {axes(0, 0)}
geometry.prob_hi = {axes(cells[0] * cell[0], length)}
boundary.field_lo = {axes("none" if modes else "periodic", ends)}
boundary.field_hi = {axes("pec" if modes else "periodic", ends)}
warpx.cfl = 0.95
warpx.use_filter = 0
algo.particle_shape = 1
particles.species_names = electron positron
"""
    if modes:
        text += f"warpx.n_rz_azimuthal_modes = {modes}\n"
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
{name}.num_particles_per_cell_each_dim = {per_cell}
{name}.profile = constant
{name}.density = {0.5 / (gamma if boosted else 1)}*epsilon0*m_e*(clight/{skin_depth}/q_e)**2
{name}.momentum_distribution_type = gaussian
{name}.uz_m = {0 if boosted else u}
{name}.ux_th = 1e-9
{name}.uy_th = 1e-9
{name}.do_continuous_injection = {int(boosted)}
"""
        # Random angles would be loud noise in the higher modes.
        text += f"{name}.random_theta = 0\n" if modes else ""
    return text + "\n".join(lines) + "\n"


def light(cells: list[int], *arguments: Any, **options: Any) -> str:
    """The same plasma with one heavy ion in each cell for the positrons, which runs faster."""
    options["skin_depth"] = options.get("skin_depth", 1e-6) / math.sqrt(2)
    ones = "1 " * len(cells)
    ions = f"positron.species_type = proton\npositron.num_particles_per_cell_each_dim = {ones}"
    return plasma(cells, *arguments, **options) + ions + "\n"


FLAT, CUBE, LONG, PIPE = [16, 32], [16, 16, 16], [16, 192], [24, 32]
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
    "rz-1-mode": plasma(PIPE, 30, 200, modes=1),
    "rz-2-modes": plasma(PIPE, 10, 150, modes=2),
    "rz-3-modes": plasma(PIPE, 30, 150, modes=3, cell=(3e-6, 1e-6)),
    "rz-psatd": plasma(PIPE, 30, 100, RZ_PSATD, modes=2),
    "rz-boosted": plasma([24, 96], 10, 80, modes=3, cell=(3e-6, 1e-6), boosted=True),
    "pml-yee": light(
        LONG, 10, 120, PML, "warpx.do_pml_dive_cleaning = 0", boosted=True
    ),
    "hybrid": plasma(FLAT, 30, 150, HYBRID, PSATD),
    "hybrid-boosted": light(LONG, 30, 90, HYBRID_CKC, boosted=True),
}


def script(grid: str, solver: str, steps: int, per_cell: list[int]) -> str:
    """A PICMI script of a periodic pair plasma at γ = 30, in cells of 1 µm and with c/ωp = 1 µm."""
    return f"""
from pywarpx import picmi
grid = picmi.{grid}
solver = picmi.ElectromagneticSolver(grid=grid, cfl=0.95, {solver})
sim = picmi.Simulation(solver=solver, max_steps={steps}, warpx_use_filter=False, verbose=1)
c = picmi.constants.c
plasma = picmi.UniformDistribution(1.412e25, directed_velocity=[0, 0, 29.98 * c], rms_velocity=[1e-9 * c] * 3)
for kind in ["electron", "positron"]:
    species = picmi.Species(kind, name=kind, initial_distribution=plasma, particle_shape="linear", warpx_random_theta=False)
    sim.add_species(species, picmi.GriddedLayout({per_cell}, grid))
sim.step()
"""


# Each has keywords that a new shape, solver or number of cells would clash with.
PLANE = """Cartesian2DGrid(nx=24, ny=32, xmin=0, xmax=24e-6, ymin=0, ymax=32e-6,
    bc_xmin="periodic", bc_xmax="periodic", bc_ymin="periodic", bc_ymax="periodic")"""
CYLINDER = """CylindricalGrid(number_of_cells=[24, 32], lower_bound=[0, 0], upper_bound=[24e-6, 32e-6],
    lower_boundary_conditions=["none", "periodic"], upper_boundary_conditions=["dirichlet", "periodic"],
    lower_boundary_conditions_particles=["none", "periodic"],
    upper_boundary_conditions_particles=["absorbing", "periodic"], n_azimuthal_modes=2)"""
SCRIPTS = {
    "picmi-psatd": script(
        PLANE, 'method="PSATD", warpx_current_correction=True', 150, [1, 2]
    ),
    "picmi-rz": script(CYLINDER, 'method="Yee", stencil_order=[4, 4]', 200, [1, 4, 2]),
}

# Each with its overrides.
REAL = {
    "laser-60": (LASER, ["warpx.gamma_boost=60"]),
    "beam": (BEAM, ["max_step=100"]),
    "pml-cleaning": (FAULTS / "pml-cleaning-advice.inputs", ["max_step=300"]),
    "picmi-boosted": (FAULTS / "picmi-boundary-advice.py", []),
}
