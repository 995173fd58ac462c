"""What FBPIC, PICMI and Smilei scripts may say besides their scheme and their profiles."""

import json

import pytest
from conftest import FAULTS, same

SMILEI = """
Main(geometry="2Dcartesian", cell_length=[0.1, 0.1], number_of_cells=[32, 16],
     timestep=0.0625, simulation_time=100, {main})
def pair(name, charge, **more):
    given = dict(number_density=0.5, particles_per_cell=4, mean_velocity=[0.9998, 0, 0])
    Species(name=name, mass=1, charge=charge, position_initialization="regular",
            momentum_initialization="cold", **{{**given, **more}})
"""
OPEN = 'EM_boundary_conditions=[["silver-muller"], ["periodic"]]'
LEAVING = 'boundary_conditions=[["remove"], ["periodic"]]'


def smilei(rest, main=""):
    return SMILEI.format(main=main) + rest + "\n"


def test_an_injection_plane_changes_nothing(script):
    text = (FAULTS / "fbpic-injection-plane.py").read_text()
    # A plasma that drifts, so that there is growth to compare.
    text = text.replace("p_zmin=0.,", "uz_m=-10.,")
    answer = script("check", text)
    assert answer["efolds"] > 0
    assert same(answer, script("check", text.replace(", z_injection_plane=0.", "")))


@pytest.mark.parametrize(
    ("main", "species", "steps"),
    [
        ("", "pair('e', -1); pair('p', 1)", 1600),
        ("", "pair('e', -1, time_frozen=90); pair('p', 1, time_frozen=90)", 160),
        ("time_fields_frozen=95", "pair('e', -1, time_frozen=90)", 80),
        ("", "pair('e', -1); pair('p', 1, time_frozen=90, mean_velocity=[0])", 1600),
        ("", "pair('e', -1, time_frozen=90); pair('p', 1, mean_velocity=[0])", 160),
    ],
)
def test_frozen_species_and_fields_do_not_grow(script, main, species, steps):
    answer = script("check", smilei(species, main))
    assert answer["growth_per_step"] > 0
    assert answer["exposure"]["steps"] == steps


def test_a_drift_that_is_frozen_to_the_end_gets_a_warning(script):
    answer = script("check", smilei("pair('e', -1, time_frozen=100)"))
    assert answer["efolds"] == 0
    assert "A longer run" in str(answer["warnings"])


def test_an_injector_feeds_the_growth_while_its_envelope_lasts(script):
    def check(envelope):
        injector = (
            f"name='e', species='e', number_density=0.5, time_envelope={envelope}"
        )
        rest = (
            f"pair('e', -1, number_density=0, {LEAVING})\nParticleInjector({injector})"
        )
        return script("check", smilei(rest, OPEN))

    always, late = check(1), check("tconstant(start=99)")
    assert 0 < late["exposure"]["steps"] <= 17 < always["exposure"]["steps"]
    assert 0 < check("ttrapezoidal(plateau=10)")["efolds"] < always["efolds"]
    doubled = check("lambda t: 2.0")["setup"]["species"]
    assert [species["density"] for species in doubled] == [1.0]


def test_a_namelist_may_look_up_defaults_and_have_under_one_particle_a_cell(script):
    rest = "every = Main.print_every or Checkpoints.dump_step\n"
    sparse = script("check", smilei(rest + "pair('e', -1, particles_per_cell=0.5)"))
    assert sparse["growth_per_step"] > 0
    assert same(sparse, script("check", smilei("pair('e', -1)")))


def test_a_ninth_drift_is_refused_at_the_line_that_made_it(script):
    loop = "for n in range(1, 10):\n    "
    fbpic = (FAULTS / "fbpic-injection-plane.py").read_text().split("sim.add_new")[0]
    fbpic += loop + "sim.add_new_species(-e, m_e, 1e23, None, 1, 1, 1, uz_m=n)\n"
    namelist = smilei(loop + "pair(f's{n}', -1, mean_velocity=[n / 10, 0, 0])")
    for text, key, call in [
        (fbpic + "sim.step(9)", "ptcl[8].uz", "add_new_species"),
        (namelist, "Species.s9.mean_velocity", "Species("),
    ]:
        error = json.loads(
            script("check", text, "--model=cold", "--json", status=2).stdout
        )
        assert (error["file"], error["key"]) == ("deck.py", key)
        assert call in text.splitlines()[error["line"] - 1]


def test_a_long_list_of_particles_is_read_by_its_moments(script, warpx_bin):
    text = """
import numpy
from pywarpx import picmi
grid = picmi.Cartesian2DGrid(
    number_of_cells=[16, 16], lower_bound=[0, 0], upper_bound=[1e-5, 1e-5],
    lower_boundary_conditions=["periodic"] * 2, upper_boundary_conditions=["periodic"] * 2)
solver = picmi.ElectromagneticSolver(grid=grid, method="Yee", cfl=0.9)
sim = picmi.Simulation(solver=solver, max_steps=10, particle_shape="linear")
uz = (picmi.constants.c * numpy.linspace(500, 1, COUNT)).tolist()
bunch = picmi.ParticleListDistribution(uz=uz, weight=1.0)
sim.add_species(picmi.Species(particle_type="electron", name="b", initial_distribution=bunch), None)
sim.step()
"""
    one, many = (
        script("check", text.replace("COUNT", count), python=warpx_bin / "python")
        for count in ["1", "1_000_000"]
    )
    assert "Cherenkov radiation" in str(one["warnings"])
    [bunch] = many["radiation"]
    assert (bunch["particles"], round(bunch["gamma"])) == (1_000_000, 251)
