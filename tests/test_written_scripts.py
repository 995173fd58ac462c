"""`advise --write` on decks that are Python: what is sure is written, and the rest is spelled out."""

import os
import pickle
import re
import subprocess
from pathlib import Path

import ncikit as package
import pytest
from conftest import FAULTS, same

DECKS = Path(__file__).absolute().parent / "python_decks"
PAIRS = (DECKS / "smilei_pairs.py").read_text()
STEPPED = PAIRS.replace("timestep_over_CFL=0.95", "timestep=0.13")
#: Any deck meets this goal, so the overrides alone are written.
AS_IT_IS = "--efolds=1e9"
FBPIC = """\
from fbpic.main import Simulation  # the only import
from scipy.constants import c, e, m_e

Nz, Nr = 32, 8  # cells
sim = Simulation( Nz, 16e-6, Nr, 8e-6, 1, 1.5e-15,
    particle_shape='linear' )
sim.add_new_species(q=-e, m=m_e, n=1e24, uz_m=20.0, p_nz=1, p_nr=1, p_nt=1)
sim.step(int(3e-12 / sim.dt))
"""


@pytest.fixture
def write(script, tmp_path):
    """The new script, or with `status=2` the message."""

    def call(deck, *words, status=0, **options):
        words = [*words, "--write=new.py"]
        done = script("advise", deck, *words, status=status, **options)
        new = tmp_path / "new.py"
        assert new.exists() == (status == 0)
        return done.stderr if status else new.read_bytes().decode()

    return call


def by_hand(text, message):
    """Does what a message says, from the last line up."""
    lines = text.splitlines()
    steps = re.findall(
        r"deck\.py:(\d+): (replace|add after).*\n((?: +[-+] .*\n)+)", message
    )
    assert steps
    for number, verb, body in reversed(steps):
        old, new = (re.findall(rf"^ +\{s} (.*)", body, re.MULTILINE) for s in "-+")
        at = int(number) - (verb == "replace")
        assert lines[at : at + len(old)] == old
        lines[at : at + len(old)] = new
    return "\n".join(lines) + "\n"


def test_a_cured_namelist_is_stable(script, write):
    short = PAIRS.replace("300.0", "60.0")
    assert script("check", short)["verdict"] == "unstable"
    keep = "--keep=Main.cell_length,Main.number_of_cells,CurrentFilter.passes"
    assert script("check", write(short, keep))["verdict"] == "stable"


@pytest.mark.parametrize(
    ("mark", "newline", "encoding"),
    [("", "\n", "utf-8"), ("\ufeff", "\r\n", "utf-8"), ("", "\r\n", "latin-1")],
)
def test_all_else_stays_as_it_was_saved(script, tmp_path, mark, newline, encoding):
    def saved(text):
        text = text.replace("γ", "é").replace("    ", "\t").replace("\n", newline)
        return (mark + text).encode(encoding)

    old = PAIRS.replace("300.0,", "300.0  # durée (1/w)")
    new = old.replace("timestep_over_CFL=0.95", "timestep=0.1").replace(
        "300.0  # durée (1/w)\n)\n",
        '300.0,  # durée (1/w)\n    maxwell_solver="M4"\n)\n'
        'CurrentFilter(model="customFIR", passes=[1, 1], kernelFIR=[0.2, 0.6, 0.2])\n',
    )
    (tmp_path / "old.py").write_bytes(saved(old))
    edits = [
        "Main.timestep=0.1",
        "Main.maxwell_solver=M4",
        "CurrentFilter.model=customFIR",
    ]
    edits += ["CurrentFilter.passes=1", "CurrentFilter.kernelFIR=0.2,0.6,0.2"]
    script("advise", Path("old.py"), AS_IT_IS, *edits, "--write=new.py")
    assert (tmp_path / "new.py").read_bytes() == saved(new)


def test_a_variable_with_one_use_is_changed_where_it_is_set(write):
    text = "dt = 0.13  # mine\n" + STEPPED.replace("=0.13", "=dt")
    assert write(text, AS_IT_IS, "Main.timestep=0.1") == text.replace("0.13", "0.1")


@pytest.mark.parametrize(
    ("text", "edit", "reason"),
    [
        (
            "dt = 0.13\n"
            + STEPPED.replace("=0.13", "=dt").replace("Main.timestep", "dt"),
            "Main.timestep=0.1",
            "deck.py:1: dt is also used in line 25",
        ),
        (
            STEPPED.replace("=0.13", "=0.26 / 2"),
            "Main.timestep=0.1",
            "deck.py:10: timestep is computed",
        ),
        (
            "dt = 0.26\ndt /= 2\n" + STEPPED.replace("=0.13", "=dt"),
            "Main.timestep=0.1",
            "not set by one plain assignment",
        ),
        (
            "dt = 0.13\n" + STEPPED.replace("=0.13", "=dt").replace("0.5,", "dt * 4,"),
            "Main.timestep=0.1",
            "timestep comes from the variable dt",
        ),
        (STEPPED, "Species.electron.pusher=vay", "in a loop"),
        (STEPPED + "Main.timestep = 0.12\n", "Main.timestep=0.1", "do not follow"),
    ],
    ids=["shared", "computed", "set twice", "sets the plasma", "loop", "set later"],
)
def test_what_is_not_sure_is_spelled_out(script, write, text, edit, reason):
    message = write(text, AS_IT_IS, edit, status=2)
    assert reason in message and "gave the set-up" in message
    assert same(script("check", by_hand(text, message)), script("check", text, edit))


def test_a_block_in_another_file_is_left_alone(script, write, tmp_path):
    (tmp_path / "blocks.py").write_text(STEPPED)
    text = "exec(compile(open('blocks.py').read(), 'blocks.py', 'exec'))\n"
    message = write(text, AS_IT_IS, "Main.timestep=0.1", status=2)
    assert "blocks.py:5" in message
    assert script("show", by_hand(text, message))["dt"] == 0.1


def test_edits_that_do_not_take_are_not_written(write):
    text = STEPPED + "def preprocess():\n    Main.timestep = 0.12\n"
    message = write(text, AS_IT_IS, "Main.timestep=0.1", status=2)
    assert "the script gave another step" in message


def test_fbpic_gets_its_keywords_and_keeps_its_own_count_of_steps(write):
    edits = ["Nz=64", "dt=7.5e-16", "step.N=4000", "particle_shape=cubic"]
    edits += ["v_comoving=2.99e8", "smoother.n_passes={'z': 2, 'r': 1}"]
    assert write(FBPIC, AS_IT_IS, *edits) == (
        FBPIC.replace("32, 8", "64, 8")
        .replace("1.5e-15", "7.5e-16")
        .replace(
            "import\n", "import\nfrom fbpic.fields.smoothing import BinomialSmoother\n"
        )
        .replace(
            "'linear'",
            "'cubic',\n    v_comoving=299000000.0,\n"
            "    smoother=BinomialSmoother(n_passes={'z': 2, 'r': 1})",
        )
    )


def test_a_call_in_an_imported_module_is_named(write, tmp_path):
    (tmp_path / "stage.py").write_text(FBPIC.rpartition("sim.step")[0])
    text = "from stage import sim\nsim.step(100)\n"
    message = write(text, AS_IT_IS, "v_comoving=2.99e8", status=2)
    assert "stage.py:5: give this Simulation v_comoving=299000000.0" in message


def test_a_cured_picmi_script_runs_in_warpx(ncikit, write, warpx_bin, tmp_path):
    python = warpx_bin / "python"
    edits = ["--efolds=0.05", "electron.num_particles_per_cell_each_dim=1 2"]
    text = write(FAULTS / "picmi-boundary-advice.py", *edits, python=python)
    assert 'method="PSATD"' in text
    short = re.sub(r"sim\.step\(\d+\)", "sim.step(2)", text)
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run([python, "-c", short], cwd=tmp_path, env=environment, check=True)
    ran = ncikit("check", tmp_path / "warpx_used_inputs")
    assert ran["efolds"] < 0.05
    used = (tmp_path / "warpx_used_inputs").read_text()
    assert (
        re.findall(r"electron.num_particles_per_cell_each_dim = (\d \d)", used)[-1]
        == "1 2"
    )


def test_a_count_of_steps_that_the_run_does_not_reach_is_not_forgotten(
    write, warpx_bin
):
    text = (FAULTS / "picmi-boundary-advice.py").read_text()
    text = text.replace("sim.step(2000)", "sim.initialize_warpx()\nsim.step(2000)")
    new = write(text, AS_IT_IS, "max_step=3000", python=warpx_bin / "python")
    assert new == text.replace("2000", "3000")


def test_a_picmi_script_gets_its_lines_before_it_writes_its_deck(write, warpx_bin):
    deck = DECKS / "picmi_boosted.py"
    words = ["--python-arg=warpx", "--python-arg=yee", AS_IT_IS, "warpx.cfl=0.5"]
    lines = (
        "import pywarpx\n    sim.initialize_inputs()\n    pywarpx.warpx.cfl = 0.5\n    "
    )
    expected = deck.read_text().replace("sim.write_", lines + "sim.write_")
    assert write(deck, *words, python=warpx_bin / "python") == expected


def bare_script():
    text = (FAULTS / "picmi-boundary-advice.py").read_text()
    text = text.replace("from pywarpx import picmi", "import picmistandard")
    text = text.replace("picmi.constants.c", "299792458.0").replace(
        "picmi.", "picmistandard.PICMI_"
    )
    return text.replace(", warpx_max_grid_size=128", "").replace(
        "shape=1", 'shape="linear"'
    )


def test_the_bare_standard_is_edited_by_its_keywords(write):
    text = bare_script()
    edits = ["algo.particle_shape=3", "algo.maxwell_solver=ckc", "max_step=50"]
    expected = (
        text.replace("linear", "cubic").replace("Yee", "CKC").replace("2000", "50")
    )
    assert write(text, AS_IT_IS, *edits) == expected


def test_the_bare_standard_gets_a_smoother_and_a_galilean_grid(write):
    edits = ["warpx.use_filter=1", "warpx.filter_npass_each_dir=1 2"]
    edits += ["algo.maxwell_solver=psatd", "psatd.v_galilean=0 0 -0.5", "psatd.nox=8"]
    new = write(bare_script(), AS_IT_IS, *edits)
    assert "source_smoother=picmistandard.PICMI_BinomialSmoother(n_pass=[1, 2])" in new
    assert "galilean_velocity=[0.0, -149896229.0], stencil_order=[8, 16]" in new
    assert "warpx_" not in new


def test_what_the_bare_standard_lacks_is_named(write):
    edits = ["particles.use_fdtd_nci_corr=1", "warpx.cfl=0.5"]
    message = write(bare_script(), AS_IT_IS, *edits, status=2)
    assert "standard cannot say particles.use_fdtd_nci_corr = 1" in message
    assert "cfl=0.5" in message and "warpx_" not in message


def test_the_package_writes_a_loaded_script_and_lists_the_edits_of_a_pickled_one(
    tmp_path,
):
    (tmp_path / "old.py").write_text(STEPPED)
    setup = package.load(tmp_path / "old.py", {"Main.timestep": 0.1}, run_python=True)
    package.advise(setup, efolds=1e9).write(tmp_path / "new.py")
    assert (tmp_path / "new.py").read_text() == STEPPED.replace("0.13", "0.1")
    advice = package.advise(pickle.loads(pickle.dumps(setup)), efolds=1e9)
    with pytest.raises(package.InvalidInput, match=r"Main\(timestep=0.1\)"):
        advice.write(tmp_path / "other.py")
