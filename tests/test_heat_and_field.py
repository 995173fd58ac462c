"""The distribution and the field of Python decks, and of the package's `Setup`."""

import pytest
from conftest import FAULTS

SMILEI = """
Main(geometry="2Dcartesian", cell_length=[0.1, 0.1], number_of_cells=[32, 16],
     timestep=0.0625, simulation_time=100)
Species(name="e", mass=4, charge=-1, position_initialization="regular", number_density=1,
        particles_per_cell=4, mean_velocity=[0.6, 0, 0], {momenta})
"""
FBPIC = """
import math
from scipy.constants import c, e, m_e
from fbpic.lpa_utils.external_fields import ExternalField
from fbpic.main import Simulation

sim = Simulation(32, 32e-6, 8, 32e-6, 1, 1e-6 / c, gamma_boost=1.25, verbose_level=0)
sim.add_new_species(-e, m_e, n=1e24, p_nz=2, p_nr=2, p_nt=4, uz_th=0.04, ux_th=0.02)
def even(F, x, y, z, t, amplitude, length):
    return F + amplitude
def wavy(F, x, y, z, t, amplitude, length):
    return F + amplitude * math.cos(z / length)
sim.external_fields = [
    ExternalField(even, "Bx", 4.0, 0.0, gamma_boost=1.25),
    ExternalField(wavy, "Bz", 1.0, 1e-5),
]
sim.step(10)
"""
PICMI = """
import picmistandard as picmi

grid = picmi.PICMI_Cartesian2DGrid(
    number_of_cells=[32, 32], lower_bound=[0, 0], upper_bound=[32e-6, 32e-6],
    lower_boundary_conditions=["periodic"] * 2, upper_boundary_conditions=["periodic"] * 2)
solver = picmi.PICMI_ElectromagneticSolver(grid=grid, method="Yee", cfl=0.9)
sim = picmi.PICMI_Simulation(solver=solver, max_steps=10, gamma_boost=1.25)
warm = picmi.PICMI_UniformDistribution(density=1e24, rms_velocity=[2997924.58] * 3)
sim.add_species(
    picmi.PICMI_Species(particle_type="electron", method="Vay", initial_distribution=warm),
    picmi.PICMI_GriddedLayout(n_macroparticle_per_cell=[2, 2], grid=grid))
sim.add_applied_field(picmi.PICMI_AnalyticAppliedField(Bx_expression="2*half", half=2))
"""


@pytest.mark.parametrize(
    ("kind", "temperature", "distribution", "key", "value"),
    [
        ("mj", [2], "juttner", "temperature", 0.5),
        ("mj", [4e-4, 16e-4, 0], "rest-gaussian", "rest_spread", [0.01, 0.02, 0]),
        ("rectangular", [4e-4], "waterbag", "half_width", [0.0125, 0.01, 0.01]),
        ("cold", [2], "gaussian", "spread", [0, 0, 0]),
    ],
)
def test_smilei_draws_in_the_drifts_frame(
    script, kind, temperature, distribution, key, value
):
    momenta = f"momentum_initialization={kind!r}, temperature={temperature}"
    (species,) = script("show", SMILEI.format(momenta=momenta))["species"]
    assert species["distribution"] == distribution
    assert species[key] == pytest.approx(value, rel=1e-3)


def test_smilei_adds_its_initial_and_prescribed_fields(script):
    fields = """
ExternalField(field="Bz", profile=2)
ExternalField(field="Bz_m", profile=2)
PrescribedField(field="Bz_m", profile=lambda x, y, t: 0.5)
PrescribedField(field="Ey", profile=lambda x, y, t: t)
"""
    cold = SMILEI.format(momenta="momentum_initialization='cold'")
    shown = script("show", cold + fields)
    assert (shown["background"]["e"], shown["background"]["b"]) == (
        [0] * 3,
        [0, 0, 2.5],
    )
    assert "PrescribedField Ey is not known" in str(shown["notes"])


def test_fbpic_has_a_gaussian_and_the_fields_of_the_simulations_frame(script):
    shown = script("show", FBPIC)
    (species,) = shown["species"]
    assert species["distribution"] == "gaussian"
    assert species["spread"] == pytest.approx([0.05, 0.02, 0])
    assert shown["background"]["b"] == pytest.approx([0, 5, 0])
    assert shown["background"]["motional"]
    assert "external_fields[1] is not known" in str(shown["notes"])
    assert "not Gaussian" not in str(shown["notes"])
    bag = "p = sim.ptcl[0]; p.uy[::2] = 0.1; p.uy[1::2] = -0.1\nsim.step"
    assert "not Gaussian" in str(
        script("show", FBPIC.replace("sim.step", bag))["notes"]
    )


def test_picmi_gives_its_plasma_and_its_field_in_the_lab(script):
    shown = script("show", PICMI)
    assert shown["species"][0]["rest_spread"] == pytest.approx([0.01] * 3)
    assert shown["background"]["b"] == pytest.approx([0, 5, 0])
    assert shown["background"]["motional"] and shown["pusher"] == "vay"


def test_a_setup_takes_and_shows_all_of_it():
    ncikit = pytest.importorskip("ncikit")
    numpy = pytest.importorskip("numpy")
    warm = ncikit.Setup(gamma=1.25, temperature=0.1, background={"sigma": 0.2})
    assert warm.species[0].temperature == 0.1
    assert warm.background.b == pytest.approx([0, 0, 0.5])
    assert warm.background.e == pytest.approx([0, 0.3, 0])
    assert warm.replace(angle=0).background.b == pytest.approx([0.5, 0, 0])
    table = warm.replace(
        table=numpy.ones((3, 2)), table_low=[-3, -1], table_high=[3, 1]
    )
    assert table.species[0].spread[:2] == pytest.approx([3**0.5, 3**-0.5], rel=0.01)
    assert ncikit.loads(table.to_toml()).to_toml() == table.to_toml()
    with pytest.raises(ncikit.InvalidInput, match="only one of"):
        ncikit.Setup(spread=0.1, temperature=0.1)

    shock = ncikit.load(FAULTS / "wall-shock.cfg", gamma=15, sigma=0.1, field_angle=60)
    assert (shock.background.sigma, shock.background.angle) == pytest.approx((0.1, 60))
    assert shock.replace(temperature=2).species[1].temperature == 2
