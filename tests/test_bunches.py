"""Bunches in scripts, and their radiation against runs of WarpX."""

import math
import os
import subprocess
import sys

import pytest
import warpx_runs
from conftest import FAULTS, REPOSITORY

SMILEI = (FAULTS / "no-radiation-warning.py").read_text()
PICMI = """
import numpy, picmistandard as standard
grid = standard.PICMI_Cartesian3DGrid(number_of_cells=[32, 32, 64], lower_bound=[-16e-6, -16e-6, -48e-6],
    upper_bound=[16e-6, 16e-6, 16e-6], lower_boundary_conditions=["dirichlet"] * 3,
    upper_boundary_conditions=["dirichlet"] * 3, moving_window_velocity=[0, 0, 299792458.0])
solver = standard.PICMI_ElectromagneticSolver(grid=grid, method="Yee", cfl=0.95)
sim = standard.PICMI_Simulation(solver=solver, max_steps=400, particle_shape="linear")
source, layout = {source}, standard.PICMI_PseudoRandomLayout(n_macroparticles=20000)
sim.add_species(standard.PICMI_Species(particle_type="electron", name="b", initial_distribution=source), layout)
sim.step(400)
"""


def test_smileis_bunch_is_warned_of_as_its_twin_in_warpx_is(script, ncikit):
    answer = script("check", SMILEI)
    assert "numerical Cherenkov radiation" in str(answer["warnings"])
    # The twin has the same cell, step, density and sizes.
    twin = ncikit("check", FAULTS / "bunch-as-plasma.inputs")
    assert answer["efolds"] == pytest.approx(twin["efolds"], rel=0.02)
    [own], [other] = answer["radiation"], twin["radiation"]
    assert own["particles"] == pytest.approx(4 * other["particles"], rel=0.02)
    assert own["starts_with_own_field"]


def test_arrays_of_particles_are_the_bunch_that_they_were_drawn_from(script):
    start, _ = SMILEI.split("Species(")
    count, number = 12000, 0.5 * math.tau * 0.3 * 0.5
    arrays = f"""import numpy
draw = numpy.random.default_rng(1)
where = numpy.array([draw.normal(18, 0.3, {count}), draw.normal(6.4, 0.5, {count}), numpy.full({count}, {number / count})])
Species(name="beam", position_initialization=where, momentum_initialization="cold", mass=1., charge=-1.,
    mean_velocity=[math.sqrt(1 - 1 / g**2), 0, 0], boundary_conditions=[["remove"], ["remove"]])
"""
    [drawn] = script("check", start + arrays)["radiation"]
    [loaded] = script("check", SMILEI.replace('"regular"', '"random"'))["radiation"]
    assert drawn["particles"] == pytest.approx(count)
    assert drawn["loss"] == pytest.approx(loaded["loss"], rel=0.2)
    assert drawn["starts_with_own_field"] is False


def test_a_picmi_bunch_is_the_same_as_a_gaussian_and_as_a_list(script):
    gaussian = (
        "standard.PICMI_GaussianBunchDistribution(n_physical_particles=1e6,"
        " rms_bunch_size=[2e-6] * 3, centroid_velocity=[0, 0, 3e10])"
    )
    normal = "numpy.random.default_rng({}).normal(0, 2e-6, 20000)".format
    listed = (
        f"standard.PICMI_ParticleListDistribution(x={normal(1)}, y={normal(2)}, z={normal(3)},"
        " uz=3e10, weight=50.0)"
    )
    [one], [other] = (
        script("check", PICMI.format(source=s))["radiation"] for s in (gaussian, listed)
    )
    assert one["loss"] > 0
    assert other["loss"] == pytest.approx(one["loss"], rel=0.1)
    assert other["particles"] == one["particles"] == 20000


def test_the_loss_and_the_emittance_are_warpxs(ncikit, warpx_bin):
    # A Yee plane and a cylinder.
    done = subprocess.run(
        [sys.executable, REPOSITORY / "benchmarks/bunches.py", "radiation", "4", "12"],
        env=os.environ | {"NCIKIT": str(ncikit.path), "WARPX_BIN": str(warpx_bin)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_diagnose_finds_the_cone_as_strong_as_predicted(ncikit, warpx_bin, tmp_path):
    keys, _ = warpx_runs.LOOK_ALIKES["bunch"]
    run = tmp_path / "run"
    warpx_runs.run(warpx_bin, run, keys)
    found = ncikit("diagnose", run / "diags/out", "--deck", run / "inputs")
    assert (found["nci"], found["cause"]) == ("no", "radiation")
    cone = found["radiation"]
    assert cone["share_on_cone"] > 0.8
    assert cone["measured_field"] == pytest.approx(cone["predicted_field"], rel=0.4)
    # A deck whose bunch is far weaker cannot account for those fields.
    weak = ncikit(
        "diagnose", run / "diags/out", "--deck", run / "inputs", "bunch.q_tot=-1e-18"
    )
    assert "lies on the cone" in str(weak["notes"])


def test_two_bunches_in_one_array_get_a_warning(script):
    start, _ = SMILEI.split("Species(")
    arrays = """import numpy
draw = numpy.random.default_rng(1)
along = draw.normal(18, 0.3, 4000) - APART * (numpy.arange(4000) % 2)
where = numpy.array([along, draw.normal(6.4, 0.5, 4000), numpy.full(4000, 1e-5)])
Species(name="beam", position_initialization=where, momentum_initialization="cold", mass=1., charge=-1.,
    mean_velocity=[math.sqrt(1 - 1 / g**2), 0, 0], boundary_conditions=[["remove"], ["remove"]])
"""
    for apart, is_warned in [("0", False), ("5", True)]:
        answer = script("check", start + arrays.replace("APART", apart))
        assert ("is not Gaussian along" in str(answer["warnings"])) == is_warned
