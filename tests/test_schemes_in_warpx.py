"""The schemes that WarpX has and the reference decks lack: single modes, measured in WarpX itself."""

import subprocess

import h5py
import numpy as np
import pytest

# A cold pair plasma at γ = 10, with ωp = c/µm and cells of 0.3 µm. WarpX's 2D axes are x and z.
# A lattice of n particles per cell couples the aliases ν and ν ± n, most of all at Nyquist.
DECK = """
amr.n_cell = 16 32  amr.max_level = 0  amr.blocking_factor = 8  geometry.dims = 2
geometry.prob_lo = 0 0  geometry.prob_hi = 4.8e-6 9.6e-6
boundary.field_lo = periodic periodic  boundary.field_hi = periodic periodic
warpx.verbose = 0  warpx.use_filter = 0  algo.particle_shape = 2
particles.species_names = e p  e.species_type = electron  p.species_type = positron
diagnostics.diags_names = d  d.diag_type = Full  d.format = openpmd  d.openpmd_backend = h5
d.fields_to_plot = Ex Ez  d.write_species = 0
""" + "".join(
    f"""
{s}.injection_style = NUniformPerCell  {s}.num_particles_per_cell_each_dim = 7 2
{s}.profile = constant  {s}.density = 0.5*epsilon0*m_e*(clight*1e6/q_e)**2
{s}.momentum_distribution_type = gaussian  {s}.uz_m = sqrt(99)
{s}.ux_th = 1e-11  {s}.uz_th = 1e-11
"""
    for s in "ep"
)
PSATD = "algo.maxwell_solver=psatd psatd.nox=8 psatd.noz=8 warpx.cfl=0.9 "
GLOBAL = PSATD + "psatd.periodic_single_box_fft=1 psatd.update_with_rho=1 "
NODAL = "warpx.grid_type=collocated "
CLEAN = "warpx.do_dive_cleaning=1 warpx.do_divb_cleaning=1 "
FIRST = "psatd.solution_type=first-order "
DIRECT = "algo.current_deposition=direct warpx.cfl=0.9 "
SCHEMES = {
    "jrhom-cc1-cleaned": GLOBAL + NODAL + CLEAN + "psatd.JRhom=CC1",
    "jrhom-qq2-cleaned": GLOBAL + NODAL + CLEAN + "psatd.JRhom=QQ2",
    "jrhom-lc2": GLOBAL + NODAL + "psatd.JRhom=LC2",
    "jrhom-cl3-esirkepov": GLOBAL + "psatd.JRhom=CL3 algo.current_deposition=esirkepov",
    "jrhom-ll2-averaged": GLOBAL
    + NODAL
    + CLEAN
    + "psatd.JRhom=LL2 psatd.do_time_averaging=1",
    "jrhom-ll1-first-order": GLOBAL + NODAL + FIRST + "psatd.JRhom=LL1",
    "psatd-cleaned": GLOBAL + CLEAN,
    "vay-collocated": PSATD + NODAL + "algo.current_deposition=vay",
    "vay-staggered": PSATD + "algo.current_deposition=vay",
    "yee-cleaned": DIRECT + CLEAN,
    "ckc-cleaned": DIRECT + CLEAN + "algo.maxwell_solver=ckc",
    "collocated-differences": DIRECT + NODAL,
}
# Of the fastest mode: the run, and the part of it that is fitted. It saturates after about 20.
EFOLDS, FITTED = 14, 5


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_fastest_mode_grows_as_predicted(ncikit, warpx_bin, tmp_path, scheme):
    deck = tmp_path / "inputs"
    deck.write_text(DECK + "\n".join(SCHEMES[scheme].split()) + "\n")
    check = ncikit("check", deck, "max_step=1000")
    predicted, (along, across) = check["growth_per_step"], check["k"]
    interval = round(0.25 / predicted)
    steps = 4 * EFOLDS * interval
    subprocess.run(
        [
            warpx_bin / "warpx.2d",
            deck,
            f"max_step={steps}",
            f"d.intervals={steps - 4 * FITTED * interval}::{interval}",
        ],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    times, amplitudes = [], []
    for path in sorted(tmp_path.glob("diags/d/*.h5")):
        with h5py.File(path) as dump:
            [(step, data)] = dump["data"].items()
            spectra = np.fft.fft2([data[f"fields/E/{c}"][()] for c in "xz"])
        mode = spectra[:, round(32 * along), [round(16 * across), -round(16 * across)]]
        times.append(int(step))
        amplitudes.append(np.linalg.norm(mode))
    measured = np.polyfit(times, np.log(amplitudes), 1)[0]
    print(
        f"{scheme}: k = {check['k']}, predicted {predicted:.5f}, WarpX {measured:.5f}"
    )
    assert measured == pytest.approx(predicted, rel=0.05)
