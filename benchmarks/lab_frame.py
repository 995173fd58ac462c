"""Holds the lab-frame side effects of `advise` against WarpX: a plane laser in a uniform plasma.

    WARPX_BIN=folder python benchmarks/lab_frame.py [CASE ...]

Back-transformed snapshots give how fast the pulse falls behind light, and the wake's amplitude. The
lag is over that of the continuum, and the wake over that of the first case. The exit status is 1 if
a prediction is off by more than LAG or WAKE.
"""

import math
import sys
import tempfile
from pathlib import Path

import h5py  # type: ignore[import-untyped]
import numpy as np
from warpx_runs import LIGHT, ncikit, start_warpx

# The plasma's frequency over the laser's, and the two times in the lab, as the distance that light goes.
SLOWING = 0.05
FIRST, SECOND = 0.4e-3, 1.2e-3
# What a prediction may be off by, as a share of it.
LAG, WAKE = 0.05, 0.05

DECK = f"""
geometry.dims = 1  amr.max_level = 0  amr.n_cell = 1024  amr.max_grid_size = 4096
amr.blocking_factor = 4  geometry.prob_lo = -50.2e-6  geometry.prob_hi = 1e-6
boundary.field_lo = pec  boundary.field_hi = pec
warpx.gamma_boost = 8  warpx.boost_direction = z  warpx.verbose = 0
warpx.do_moving_window = 1  warpx.moving_window_dir = z  warpx.moving_window_v = 1
warpx.compute_max_step_from_btd = 1  max_step = 1
algo.particle_pusher = vay  algo.particle_shape = 3  warpx.cfl = 0.999
particles.species_names = electrons ions
electrons.species_type = electron  ions.species_type = proton
lasers.names = laser  laser.profile = Gaussian  laser.position = 0 0 -0.1e-6
laser.direction = 0 0 1  laser.polarization = 0 1 0  laser.a0 = 0.15
laser.profile_waist = 1  laser.profile_duration = 17e-15  laser.profile_t_peak = 50e-15
laser.profile_focal_distance = 0  laser.wavelength = 0.8e-6
diagnostics.diags_names = lab  lab.diag_type = BackTransformed  lab.intervals = 1:3:2
lab.dt_snapshots_lab = {FIRST / LIGHT}  lab.format = openpmd  lab.openpmd_backend = h5
lab.fields_to_plot = Ex Ey Ez  lab.write_species = 0
""" + "".join(
    f"""
{name}.injection_style = NUniformPerCell  {name}.num_particles_per_cell_each_dim = 2
{name}.momentum_distribution_type = at_rest  {name}.zmin = 0  {name}.do_continuous_injection = 1
{name}.profile = parse_density_function  {name}.density_function(x,y,z) =
    "epsilon0*m_e*({SLOWING}*2*pi*clight/0.8e-6/q_e)**2*min(1,z/1e-4)"
""".replace("=\n    ", "= ")
    for name in ["electrons", "ions"]
)
PLANE = [
    *("geometry.dims=2", "amr.n_cell=8 1024"),
    *("geometry.prob_lo=-2e-5 -50.2e-6", "geometry.prob_hi=2e-5 1e-6"),
    *("boundary.field_lo=periodic pec", "boundary.field_hi=periodic pec"),
    *(f"{name}.num_particles_per_cell_each_dim=1 1" for name in ["electrons", "ions"]),
]
CORRECTOR = [*PLANE, "algo.maxwell_solver=ckc", "particles.use_fdtd_nci_corr=1"]
SPECTRAL = [
    *(*PLANE, "algo.maxwell_solver=psatd", "warpx.grid_type=collocated"),
    *("psatd.nox=2", "psatd.nx_guard=6", "psatd.update_with_rho=1"),
    *("boundary.field_lo=periodic damped", "boundary.field_hi=periodic damped"),
]
CASES = {
    "plain": [],
    "shape-4": ["algo.particle_shape=4"],
    "4-passes": ["warpx.filter_npass_each_dir=4"],
    "step-0.7": ["warpx.cfl=0.7"],
    "boost-16": ["warpx.gamma_boost=16", "warpx.cfl=0.9"],
    "boost-5": ["warpx.gamma_boost=5", "warpx.cfl=0.9"],
    "finer": ["amr.n_cell=1536", "warpx.cfl=0.8"],
    "galilean": [*SPECTRAL, "psatd.use_default_v_galilean=1"],
    "averaged": [
        *SPECTRAL,
        "psatd.use_default_v_galilean=1",
        "psatd.do_time_averaging=1",
    ],
    "comoving": [*SPECTRAL, "psatd.use_default_v_comoving=1"],
    "comoving-reversed": [*SPECTRAL, f"psatd.v_comoving=0 0 {math.sqrt(63) / 8}"],
    "corrector-across": CORRECTOR,
    "corrector-in-plane": [*CORRECTOR, "laser.polarization=1 0 0"],
}


def snapshot(path: Path) -> tuple[float, float]:
    """How far the pulse's centroid is behind a ray that left z = 0 at t = 0, and the wake's amplitude."""
    with h5py.File(path) as file:
        [data] = file["data"].values()
        mesh = data["fields/E"]
        ex, ey, ez = (mesh[name][()] for name in "xyz")
        start, cell = mesh.attrs["gridGlobalOffset"][0], mesh.attrs["gridSpacing"][0]
        z = start + cell * np.arange(len(ez))
        behind = LIGHT * data.attrs["time"] - z
    ex, ey, ez = (field.reshape(len(z), -1).mean(axis=1) for field in [ex, ey, ez])
    energy = (ex**2 + ey**2) * ((behind > 4e-6) & (behind < 28e-6))
    centroid = np.average(behind, weights=energy)
    # One period of the plasma wave, clear of the pulse.
    period = 0.8e-6 / SLOWING
    wake = (behind > centroid + 10e-6) & (behind < centroid + 10e-6 + period)
    wave = np.exp(2j * np.pi * z[wake] / period)
    return float(centroid), 2 * float(abs(np.mean(ez[wake] * wave)))


def measure(deck: Path, overrides: list[str]) -> tuple[float, float]:
    """The lag over the continuum's, and the wake in V/m."""
    with tempfile.TemporaryDirectory() as folder:
        kind = "2d" if "geometry.dims=2" in overrides else "1d"
        start_warpx(kind, deck, overrides, folder)
        first, second = map(snapshot, sorted(Path(folder).glob("diags/lab/*.h5")))
    lag = (second[0] - first[0]) / (SECOND - FIRST)
    return lag / (1 - math.sqrt(1 - SLOWING**2)), first[1]


def predict(deck: Path, overrides: list[str]) -> tuple[float, float]:
    """Likewise, with the wake over the continuum's."""
    lab = ncikit("advise", deck, *overrides, "max_step=3000", "--efolds=1e9")[0]["lab"]
    return lab["laser_lag"] / lab["true_laser_lag"], lab["wake"]


def main() -> None:
    names = ["plain", *(sys.argv[1:] or list(CASES)[1:])]
    print(f"{'':20} lag: ncikit  WarpX    wake: ncikit  WarpX")
    is_off = False
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "inputs")
        deck.write_text(DECK)
        for name in names:
            lag, wake = predict(deck, CASES[name])
            real_lag, real_wake = measure(deck, CASES[name])
            if name == "plain":
                units = wake, real_wake
            wake, real_wake = wake / units[0], real_wake / units[1]
            print(
                f"{name:20} {lag:11.3f} {real_lag:6.3f} {wake:15.3f} {real_wake:6.3f}",
                flush=True,
            )
            is_off |= abs(real_lag / lag - 1) > LAG or abs(real_wake / wake - 1) > WAKE
    sys.exit(is_off)


if __name__ == "__main__":
    main()
