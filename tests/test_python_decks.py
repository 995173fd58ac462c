"""Decks that are Python, through the command line: PICMI, FBPIC and Smilei."""

import math
import os
import select
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from conftest import running, same

DECKS = Path(__file__).absolute().parent / "python_decks"
PAIRS = DECKS / "smilei_pairs.py"


@pytest.mark.parametrize("name", ["smilei_pairs", "fbpic_boosted", "picmi_boosted"])
def test_without_the_flag_nothing_runs(ncikit, tmp_path, name):
    deck = tmp_path / "namelist"
    deck.write_text("open('ran', 'w')\n" + (DECKS / f"{name}.py").read_text())
    assert "--run-python" in ncikit.run("check", deck, status=2, cwd=tmp_path).stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("case", ["yee", "galilean", "periodic"])
def test_a_picmi_script_and_the_deck_that_warpx_writes_agree(
    ncikit, script, warpx_bin, tmp_path, case
):
    deck, conda = DECKS / "picmi_boosted.py", warpx_bin / "python"
    found = [
        script(
            "check", deck, f"--python-arg={name}", f"--python-arg={case}", python=python
        )
        for name, python in [("warpx", conda), ("standard", sys.executable)]
    ]
    assert list(tmp_path.iterdir()) == [], "the script's own deck must not be written"
    subprocess.run([conda, deck, "warpx", case, "write"], cwd=tmp_path, check=True)
    written = ncikit("check", tmp_path / "inputs")
    assert written["growth_per_step"] > 0
    for answer in found:
        assert same(answer, written)
        assert answer["setup"]["dt"] == written["setup"]["dt"]
    assert ["names no code" in str(answer["warnings"]) for answer in found] == [
        False,
        True,
    ]


def test_a_picmi_keyword_without_a_model_is_refused_by_name(script):
    text = (DECKS / "picmi_boosted.py").read_text()
    text = text.replace("n_pass=[1, 2]", "n_pass=[1, 2], stride=[1, 2]")
    words = ["--python-arg=standard", "--python-arg=yee"]
    # Python's own complaint of a keyword would hold the bare word too.
    assert "a filter's stride" in script("check", text, *words, status=2).stderr


def test_fbpic_is_boosted_as_fbpic_does_it_and_writes_nothing(script, tmp_path):
    answer = script("check", DECKS / "fbpic_boosted.py", "Nr=48")
    setup, stretch = answer["setup"], 8 + math.sqrt(63)
    assert setup["cell"] == pytest.approx([0.2e-6 * stretch, 2.5e-6])
    assert setup["dt"] * 299792458 == pytest.approx(0.2e-6 * stretch)
    assert (setup["steps"], setup["gamma"]) == (40, pytest.approx(8))
    # In 40 steps the window gains 2 mm of the lab's plasma, and has only just met the denser half.
    assert [s["density"] for s in setup["species"]] == pytest.approx([8 * 4e24] * 2)
    crossing = (
        (4e-3 / 8 + 40e-6 * stretch) / (1 + math.sqrt(63) / 8) / (0.2e-6 * stretch)
    )
    assert answer["full_crossing"]["steps"] == pytest.approx(crossing, rel=0.03)
    assert answer["laser"]["wavelength"] == pytest.approx(0.8e-6 * stretch)
    assert "Cartesian estimate" in str(answer["notes"])
    assert "cΔt is 1.275 times Δr" in str(answer["warnings"])
    assert list(tmp_path.iterdir()) == []


def test_each_of_fbpics_ranks_transforms_its_own_part_of_z(script):
    def boxes(*words):
        deck = DECKS / "fbpic_boosted.py"
        return script("show", deck, "n_order=8", "Nz=200", *words)["boxes"]

    assert boxes() is None
    split = boxes("ranks=4", "n_guard=20")
    assert (split["count"], split["guard_cells"]) == ([4, 1], [20, 0])


def test_a_bunch_that_outruns_a_slow_window_is_no_plasma(script):
    text = (DECKS / "fbpic_boosted.py").read_text().replace("v=c)", "v=0.7 * c)")
    answer = script("check", text)
    assert [bunch["species"] for bunch in answer["radiation"]] == ["ptcl[2]"]
    assert "ptcl[2]" not in str(answer["setup"]["species"])


def test_a_step_in_a_loop_is_not_taken_for_the_length_of_the_run(script):
    text = (DECKS / "fbpic_boosted.py").read_text()
    answer = script(
        "check", text.replace("sim.step(40)", "for _ in range(9): sim.step(4)")
    )
    assert answer["setup"]["steps"] is None
    assert "more than once" in str(answer["warnings"])
    assert "times Δr" not in str(answer["warnings"])


PICMI = """
import picmistandard as picmi
periodic = ["periodic"] * 2
grid = picmi.PICMI_Cartesian2DGrid(
    number_of_cells=[16, 16], lower_bound=[0, 0], upper_bound=[1e-5, 1e-5],
    lower_boundary_conditions=periodic, upper_boundary_conditions=periodic)
solver = picmi.PICMI_ElectromagneticSolver(grid=grid, method="Yee", cfl=0.9)
sim = picmi.PICMI_Simulation(solver=solver, max_steps={limit})
def advance(n):
    sim.step(n)
"""


@pytest.mark.parametrize(
    ("limit", "calls", "steps"),
    [
        (None, "advance(10)", 10),
        (None, "if grid:\n    advance(10)\nelse:\n    advance(20)", 10),
        (None, "advance(10); advance(990)", None),
        (None, "go = advance; go(10); go(990)", None),
        (None, "list(map(advance, [10, 990]))", None),
        (None, "advance(5000); advance(1)", 5000),
        (10, "advance(None)", 10),
        (10, "for _ in range(100): advance(10)", None),
        (10, "while True: advance(None)", None),
        (1000, "advance(1); advance(999)", 1000),
    ],
)
def test_the_length_is_known_only_if_the_script_steps_once(script, limit, calls, steps):
    shown = script("show", PICMI.format(limit=limit) + calls + "\n")
    assert shown["steps"] == steps
    assert ("more than once" in str(shown)) == (steps != 10)


def test_a_galilean_grid_is_the_same_for_plasmas_that_lie_apart(script):
    text = PAIRS.read_text() + (
        "for s in Species: s.number_density = lambda x, y: 0.5 * (x < 10)\n"
        "Species(name='back', mass=1, charge=-1, particles_per_cell=4, mean_velocity=[-0.99, 0, 0],\n"
        "  number_density=lambda x, y: 0.4 * (x > 15), boundary_conditions=[['periodic']],\n"
        "  position_initialization='regular', momentum_initialization='cold')\n"
    )
    spectral = ["native.solver=psatd", "native.deposit=direct", "--aliases=1"]
    by_share, by_velocity = (
        script("check", text, *spectral, grid)["efolds"]
        for grid in [
            "native.galilean=1",
            f"native.grid_velocity={math.sqrt(399) / 20},0,0",
        ]
    )
    assert by_share == pytest.approx(by_velocity, rel=1e-6) and by_share > 5


@pytest.mark.parametrize(
    ("profile", "field"),
    [("constant(3.0)", 3), ("lambda x, y: x", 0), ("lambda x, y: x[0, 1]", 0)],
)
def test_an_external_field_counts_if_it_is_uniform(script, profile, field):
    text = f"{PAIRS.read_text()}ExternalField(field='Bz', profile={profile})\n"
    native = tomllib.loads(script("show", text, "--toml", status=0).stdout)
    assert native.get("background", {}).get("b", [0] * 3)[2] == field


NATIVE = """
[grid]
cell = [0.2, 0.2]
cells = [128, 64]
[time]
dt = 0.1
steps = 3000
[scheme]
shape = 2
[[species]]
gamma = 20.0
"""
KERNEL = "CurrentFilter(model='customFIR', passes=[2, 1], kernelFIR=[0.25, 0.5, 0.25])"


@pytest.mark.parametrize(
    ("more", "native"),
    [
        ("", []),
        (
            "Main.interpolation_order = 4; Main.maxwell_solver = 'M4'",
            ["shape=4", "solver=m4"],
        ),
        (
            "Main.interpolator = 'WT'; Main.timestep = 0.08",
            ["gather=wt", "dt=0.08", "steps=3750"],
        ),
        (KERNEL, ["passes=2,1"]),
        ("FieldFilter(theta=0.2)", ["friedman=0.2", "friedman_as_smilei=true"]),
    ],
)
def test_a_namelist_gives_the_answer_of_its_native_file(
    ncikit, script, tmp_path, more, native
):
    (tmp_path / "native.toml").write_text(NATIVE)
    answer = script("check", f"{PAIRS.read_text()}Main.timestep = 0.1\n{more}\n")
    assert answer["growth_per_step"] > 0
    assert same(answer, ncikit("check", tmp_path / "native.toml", *native))


def test_btis3_is_modelled_only_where_smilei_has_the_published_one(script):
    switch = "Main.use_BTIS3_interpolation = True\n"
    text = PAIRS.read_text() + switch + "for s in Species: s.pusher = 'borisBTIS3'\n"
    assert "running mean" in script("check", text, status=2).stderr
    cylinder = text.replace("2Dcartesian", "AMcylindrical")
    assert "B-TIS3 gather" in " ".join(
        script("check", cylinder, status=0).stdout.split()
    )
    assert "must be a B-TIS3 pusher" in str(script("show", PAIRS.read_text() + switch))


def test_a_namelist_as_windows_saves_it_reads_the_same_in_a_python_without_numpy(
    script, tmp_path
):
    saved = tmp_path / "windows.py"
    saved.write_bytes(PAIRS.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    bare = Path(sys.base_prefix) / "bin/python3"
    shown = script("show", saved, python=bare)
    assert shown["dt"] == pytest.approx(0.95 * 0.2 / math.sqrt(2))
    assert shown["steps"] == 2232
    lines = {s["key"]: s["source"] for s in shown["settings"]}
    assert lines["Main.simulation_time"].endswith("windows.py:11")


@pytest.mark.parametrize(
    ("profile", "peak"),
    [
        ("trapezoidal(3.0, xvacuum=5.0, xplateau=0.3, xslope1=2.0, yvacuum=9.0)", 3.0),
        ("gaussian(2.0, xfwhm=1.0, yfwhm=0.5, xcenter=20.0, ycenter=3.3)", 2.0),
        ("cosine(1.0, xamplitude=0.5, yamplitude=0.0)", 1.5),
        ("polygonal([1.0, 2.0, 4.0], [0.0, 7.0, 0.0])", 7.0),
        ("polynomial(x0=10.0, y0=5.0, order0=[4.0], order2=[-0.01, 0.0, -0.02])", 4.0),
        ("lambda x, y: (x > 3).astype(float) * 0.7", 0.7),
    ],
)
def test_a_profile_is_judged_where_it_is_densest(script, profile, peak):
    shown = script(
        "show",
        PAIRS.read_text().replace("number_density=0.5", f"number_density={profile}"),
    )
    assert shown["species"][0]["density"] == pytest.approx(peak, rel=2e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("simulation_time", "maxwel_solver='M4', simulation_time", "`maxwell_solver`"),
        ("gamma = 20.0", "gamma = 20.0 +", "deck.py:3: SyntaxError"),
        ("gamma = 20.0", "import no_such_module", "NCIKIT_PYTHON"),
        ("math.sqrt(1 - 1 / gamma**2)", "gamma", "electron.mean_velocity is v/c"),
        ("0.5,", "lambda x, y: undefined,", "deck.py:21: NameError"),
        ("0.5,", "'profile.h5/n',", "Species.electron.number_density"),
        ("gamma = 20.0", "import os; os._exit(3)", "before the first step"),
        ("gamma = 20.0", "input()", "EOFError"),
    ],
)
def test_a_fault_in_the_script_is_named(script, old, new, message):
    assert (
        message in script("check", PAIRS.read_text().replace(old, new), status=2).stderr
    )


def test_a_script_that_never_steps_is_stopped(script):
    text = "import time\ntime.sleep(600)\n"
    assert (
        "was stopped" in script("check", text, "--python-timeout=0.3", status=2).stderr
    )


def test_the_script_ends_when_ncikit_is_killed(ncikit, tmp_path):
    """The script holds a named pipe open, which gives an end of file once it has gone."""
    os.mkfifo(tmp_path / "alive")
    deck = tmp_path / "deck.py"
    deck.write_text("import time\nalive = open('alive', 'w')\ntime.sleep(100)\n")
    command = [ncikit.path, "check", deck, "--run-python"]
    with (
        subprocess.Popen(command, cwd=tmp_path, **running(sys.executable)) as process,
        open(tmp_path / "alive") as alive,
    ):
        assert not select.select([alive], [], [], 0.1)[0]
        process.kill()
        assert select.select([alive], [], [], 60)[0]


def test_advice_for_a_namelist_is_in_its_keywords(script):
    short = "Main.simulation_time=60"
    keep = "--keep=Main.cell_length,Main.number_of_cells,CurrentFilter.passes"
    advice = script("advise", PAIRS, short, keep)
    assert advice["needs_change"] and advice["reached"]
    edits = [f"{key}={value}" for key, value in advice["options"][0]["edits"].items()]
    assert script("check", PAIRS, short, *edits)["verdict"] == "stable"
