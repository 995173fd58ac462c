"""Every JSON key of release 0.1.0 is still there, with its type.

`paper` takes too long to run again, and `ranks` needs MPI: test_paper.py and test_ranks.py hold them.
"""

import json

import pytest
from conftest import REFERENCE
from json_schema import OBJECTS, assert_released

SMALL = "table1 cells=16,8 steps=1000"

# Between them they fill every key. They run in one folder, in this order.
COMMANDS = [
    ("show.Summary", f"show {SMALL} --toml"),
    ("show.Summary", "show stage.inputs algo.evolve_scheme=theta_implicit_em"),
    ("show.Summary", "show stage.inputs --temperature 1e-6"),
    ("check.Check", f"check {SMALL} --plot check.svg --report check.html"),
    ("check.Check", "check line.inputs"),
    ("check.Check", "check stage.inputs warpx.cfl=1.1 --aliases 1"),
    ("advise.Advice", "advise line.inputs --write cured.inputs"),
    ("growth.Growth", "growth table1 --k 7/16,0.25 --model paper"),
    ("map.Summary", "map table1 --points 17 --model paper -o map.npy"),
    ("scan.Scan", "scan line.inputs --vary warpx.cfl=-0.1:1.1:5 --vary shape=1,3"),
    (
        "scan.Scan",
        "scan table1 cell=[0.5] cells=32 passes=0 gamma=2 --vary courant=0.1:0.9:9",
    ),
    ("modes.Modes", "modes table1 --points 9 --model paper"),
    ("light.Light", "light stage.inputs --angles 0,30"),
    ("verify.Verification", "verify line.inputs --cells 16 --steps 50"),
    ("run.Run", f"run {SMALL} -o out --dump-every 50 --checkpoint-every 950"),
    ("run.Run", "run --resume out"),
    ("run.Run", "run line.inputs --cells 16 --steps 2"),
    ("diagnose.Diagnosis", "diagnose out --deck table1 cells=16,8"),
    ("diagnose.Diagnosis", "diagnose out --deck line.inputs"),
]

# A plasma on a ramp that a window has only begun to cross. In 1D, advice is quick.
LINE = """
max_step = 3000
geometry.dims = 1
amr.n_cell = 2048
amr.max_level = 0
geometry.prob_lo = -500e-6
geometry.prob_hi = 0
boundary.field_lo = pec
boundary.field_hi = pec
warpx.cfl = 0.9
warpx.use_filter = 0
warpx.gamma_boost = 2
warpx.boost_direction = z
warpx.do_moving_window = 1
warpx.moving_window_dir = z
warpx.moving_window_v = 1
algo.particle_shape = 1
particles.species_names = e
e.species_type = electron
e.injection_style = NUniformPerCell
e.num_particles_per_cell_each_dim = 4
e.do_continuous_injection = 1
e.zmin = 0
e.zmax = 0.02
e.profile = parse_density_function
e.density_function(x,y,z) = 4e24*(1+z/0.02)
e.momentum_distribution_type = at_rest
"""


@pytest.fixture(scope="module")
def results(ncikit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    (folder / "line.inputs").write_text(LINE)
    stage = (REFERENCE / "warpx/stage-2d.inputs").read_text()
    (folder / "stage.inputs").write_text(stage)
    found = {}
    for kind, command in COMMANDS:
        if kind == "diagnose.Diagnosis":
            (folder / "out/empty.h5").touch()
        found[command] = ncikit(*command.split(), cwd=folder)
    return found


@pytest.mark.parametrize(("kind", "command"), COMMANDS, ids=[c for _, c in COMMANDS])
def test_no_key_has_gone_or_changed_its_type(results, kind, command):
    assert assert_released(kind, results[command])


def test_those_commands_fill_every_key(results):
    seen = set().union(*(assert_released(k, results[c]) for k, c in COMMANDS))
    released = {
        f"{kind}.{key}"
        for kind, keys in OBJECTS.items()
        for key in keys
        if not kind.startswith(("paper.", "run.Ranks"))
    }
    assert released - seen == {"run.Run.ranks"}


def test_the_keys_that_depend_on_the_command(results):
    assert "[grid]" in results[f"show {SMALL} --toml"]["toml"]
    scan = next(results[command] for kind, command in COMMANDS if kind == "scan.Scan")
    assert scan["varied"] == ["warpx.cfl", "shape"]
    for point in [*scan["points"], scan["minimum"]]:
        assert (type(point["warpx.cfl"]), type(point["shape"])) == (float, int)


@pytest.mark.parametrize(
    "beam", ['{"mu": 0}', '{"mu": 0, "nu": 1.0}', '{"mu": 0, "nu": null}', "[0, 1]"]
)
def test_a_change_would_be_noticed(beam):
    with pytest.raises(AssertionError):
        assert_released("check.Beam", json.loads(beam))
