"""The installed Python package, against the command line. docs/reference/python.md says how to install it."""

import copy
import doctest
import json
import multiprocessing
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
import tomllib
from pathlib import Path

import h5py
import nbclient
import nbformat
import ncikit as package
import numpy as np
import pytest
from conftest import MPIRUN, REFERENCE, REPOSITORY

DECKS = REPOSITORY / "tests/python_decks"
SMALL = ["cells=32,16", "steps=300"]


@pytest.fixture(scope="module")
def small():
    return package.load("table1", *SMALL)


@pytest.mark.parametrize(
    ("job", "keywords", "words"),
    [
        ("show", {}, []),
        ("check", {"exposure": 50, "aliases": 2}, ["--exposure=50", "--aliases=2"]),
        ("growth", {"k": np.array([0.4805, 0.3672])}, ["--k=0.4805,0.3672"]),
        ("scan", {"shape": np.arange(1, 3)}, ["--vary=shape=1,2"]),
        ("modes", {"points": 17}, ["--points=17"]),
        (
            "light",
            {"wavelength": 1, "angles": [0, 30]},
            ["--wavelength=1", "--angles=0,30"],
        ),
        ("run", {"steps": 5, "precision": "f32"}, ["--steps=5", "--precision=f32"]),
    ],
)
def test_a_result_is_the_commands_json(ncikit, small, job, keywords, words):
    result = getattr(package, job)(small, **keywords)
    expected = ncikit(job, "table1", *SMALL, *words)
    assert set(result.keys()) == set(expected)
    assert set(type(result).__annotations__) <= set(expected)
    for key in expected.keys() - {"seconds", "total_seconds"}:
        assert getattr(result, key) == expected[key], key


def test_arrays_go_in_and_out_with_the_drift_first(ncikit, small, tmp_path):
    ncikit.run("map", "table1", "--points=33", "-o", tmp_path / "map.npy")
    found = package.growth_map(small, 33)
    assert np.array_equal(found, np.load(tmp_path / "map.npy"))
    k = np.stack(
        np.meshgrid(found.wavenumbers, found.wavenumbers[:20], indexing="ij"), axis=-1
    )
    many = package.growth(small, k).growth_per_step
    assert many.max() > 1e-3
    assert many == pytest.approx(found.values[:, :20], abs=1e-9)
    scan = package.scan(small, {"shape": [1, 2, 3]}, gamma=np.array([10.0, 50.0]))
    assert scan.array("gamma").tolist() == [[10, 50]] * 3
    assert scan.array("efolds")[0, 1] == package.check(small).efolds
    run = package.run(small, steps=4, history_every=2, spectra=True)
    assert run.array("field_energy").shape == (3, 6)
    assert run.spectra().electric.shape == (3, 17, 9)


def test_a_custom_stencil_with_a_known_solvers_weights_is_that_solver(small):
    def rate(setup):
        return package.check(setup).peak.growth_rate

    base = small.replace(dt=0.04)
    weights = np.array([[9 / 8, -1 / 24]] * 2)
    custom = rate(base.replace(solver="custom", faraday=weights, ampere=weights))
    assert custom == pytest.approx(rate(base.replace(solver="greenwood")), rel=1e-9)
    assert custom != pytest.approx(rate(base), rel=0.01)


def test_replace_takes_a_decks_own_keys_and_the_native_names():
    deck = package.load(REFERENCE / "warpx/yee-uniform-1.inputs")
    own = deck.replace({"algo.particle_shape": 3, "warpx.use_filter": True})
    native = deck.replace(shape=3, passes=1)
    before, one, other = (tomllib.loads(s.to_toml()) for s in [deck, own, native])
    assert before != one == other
    assert deck.replace(dt_over_dx=0.25).dt_over_dx == pytest.approx(0.25)
    assert package.check(native, steps=300).setup.steps == 300
    with pytest.raises(package.InvalidInput, match="before the native names"):
        native.replace({"algo.particle_shape": 1})
    assert package.loads(own.to_toml()).dt_over_dx == pytest.approx(own.dt_over_dx)


def test_advice_can_be_applied_and_written(tmp_path):
    setup = package.Setup(cell=[0.5], cells=[64], gamma=2, steps=2000)
    advice = package.advise(setup)
    assert advice.efolds > 5
    assert package.check(setup.replace(advice.options[0].edits)).verdict == "stable"
    advice.write(tmp_path / "cured.toml")
    assert package.check(tmp_path / "cured.toml").verdict == "stable"


def test_verify_and_diagnose_find_the_predicted_growth(tmp_path):
    setup = package.Setup(cells=[32, 16], steps=1200)
    assert package.verify(setup, cells=[32, 16]).agrees
    dumps = {"dump_every": 100, "fields_only": True, "dump_current": True}
    with h5py.File(
        package.run(setup, output=tmp_path / "out", **dumps).dumps[0]
    ) as dump:
        assert "J" in dump["data/0/fields"]
    assert package.diagnose(tmp_path / "out", setup).nci == "yes"


def test_faults_are_exceptions_of_their_kind(small, tmp_path):
    (tmp_path / "taken.png").touch()
    for kind, message, call in [
        (FileNotFoundError, "absent", lambda: package.check(tmp_path / "absent")),
        (ValueError, "did you mean `gamma`", lambda: small.replace(gama=3)),
        (ValueError, "points cannot be -1", lambda: package.growth_map(small, -1)),
        (
            ValueError,
            "run_python=True",
            lambda: package.check(DECKS / "smilei_pairs.py"),
        ),
        (ValueError, "output=DIR", lambda: package.run(small, checkpoint_every=1)),
        (OSError, "checkpoint_every=N", lambda: package.resume(tmp_path)),
        (TypeError, "'gamma'", lambda: package.check(small, gamma=3)),
        (TypeError, "not int", lambda: package.check(3)),
        (MemoryError, "map", lambda: package.growth_map(small, 10**7)),
        (
            OSError,
            "overwrite=True",
            lambda: package.light(small).save(tmp_path / "taken.png"),
        ),
    ]:
        with pytest.raises(kind, match=message):
            call()


@pytest.mark.parametrize("job", ["run", "scan"])
def test_ctrl_c_from_another_thread_ends_an_endless_job(small, job):
    """That thread can only run if the job has let go of the GIL."""
    endless = {
        "run": {"steps": 10**12, "history_every": 10**11},
        "scan": {"gamma": range(2, 10**5)},
    }
    started = threading.Event()

    def interrupt():
        started.wait()
        time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(package, job)(small, **endless[job], progress=lambda *_: started.set())

    def is_busy():
        before = time.process_time()
        time.sleep(0.5)
        return time.process_time() - before > 0.01

    assert not all(is_busy() for _ in range(60)), "the job's threads went on"


TERMINATED = """
import ncikit, os, signal, sys
def terminate(*_):
    os.kill(os.getpid(), signal.SIGTERM)
ncikit.run("table1", cells=[32, 16], steps=10**9, history_every=10**8, output=sys.argv[1], progress=terminate)
"""


def test_a_run_that_gets_sigterm_is_saved_and_resumes_bit_for_bit(tmp_path):
    command = [sys.executable, "-c", TERMINATED, tmp_path / "a"]
    assert subprocess.call(command, timeout=120) == -signal.SIGTERM
    (saved,) = tmp_path.glob("a/checkpoint_*")
    step = int(saved.name[-8:])
    resumed = package.resume(tmp_path / "a", steps=step + 5)
    unbroken = package.run(
        "table1",
        cells=[32, 16],
        steps=step + 5,
        output=tmp_path / "b",
        checkpoint_every=10**6,
    )
    assert resumed.resumed_from == step > 0
    assert Path(resumed.dumps[-1]).read_bytes() == Path(unbroken.dumps[-1]).read_bytes()
    assert Path(unbroken.checkpoint).is_dir()
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_set_ups_and_results_cross_a_fork(small):
    here = package.check(small)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there = pool.apply_async(package.check, [small]).get(timeout=120)
    assert there == here
    assert str(pickle.loads(pickle.dumps(here))) == str(here)


def test_a_pickled_set_up_holds_its_deck(tmp_path):
    deck, part, script = (tmp_path / name for name in ["inputs", "part", "pairs.py"])
    shutil.copy(REFERENCE / "warpx/yee-uniform-1.inputs", part)
    shutil.copy(DECKS / "smilei_pairs.py", script)
    deck.write_text(f"FILE = {part}\nmax_step = 7\n")
    setups = [package.load(path, run_python=True) for path in [part, script, deck]]
    pickled = [pickle.dumps(setup) for setup in setups]
    assert [pickle.loads(one) for one in pickled] == setups
    assert len(set(setups)) == 3
    script.unlink()
    part.write_text(part.read_text() + "warpx.cfl = 0.1\n")
    *whole, including = map(pickle.loads, pickled)
    assert [one.dt for one in whole] == [one.dt for one in setups[:2]]
    with pytest.raises(package.InvalidInput, match="has changed"):
        package.check(including)


def test_what_would_be_lost_from_a_set_up_is_refused(small):
    with pytest.raises(AttributeError, match="replace"):
        small.dt = 0.01
    for message, make in [
        ("only one of dt and courant", lambda: package.Setup(dt=0.05, courant=0.5)),
        ("each of the 1 species", lambda: small.replace(species=[])),
        (
            "give gamma, or u",
            lambda: package.Setup(species=[{"gamma": 9}, {"mass": 9}]),
        ),
    ]:
        with pytest.raises(package.InvalidInput, match=message):
            make()
    moving = small.replace(solver="psatd", deposit="direct", galilean=1)
    assert moving.replace(solver=None, deposit=None, galilean=None) == small
    pair = package.Setup(species=[{}, {"charge": 1}], gamma=9)
    changed = pair.replace(species=[{}, {"density": 2}])
    assert [one.density for one in changed.species] == [1, 2]


def test_results_can_be_copied_and_dumped(small):
    many = package.growth(small, [[0.4, 0.3]] * 2)
    assert json.loads(json.dumps(many.to_dict()))["k"] == [[0.4, 0.3]] * 2
    light = package.light(small, wavelength=1, angles=0)
    assert copy.deepcopy(light).figure().svg() == light.figure().svg()


def test_the_suggested_calls_run():
    names = {"ncikit": package, "setup": package.Setup(cells=[32, 16], courant=1.1)}
    calls = re.findall(r"ncikit\.check\(.*", str(package.check(names["setup"])))
    assert calls
    assert not eval(calls[0], names).other


def test_the_wheel_installs_the_command(ncikit):
    command = Path(sysconfig.get_path("scripts")) / "ncikit"
    words = ["check", "table1", *SMALL, "--json", "--fail-on=marginal"]
    done = subprocess.run([command, *words], capture_output=True, check=False)
    assert done.returncode == 1
    assert json.loads(done.stdout) == ncikit(*words[:-2])


LIVE_FBPIC = """
import runpy, sys, ncikit
sim = runpy.run_path(sys.argv[1])["sim"]
galilean = ncikit.load(sim).replace(v_comoving=-299792458 * 63**0.5 / 8)
print(*(ncikit.check(one, steps=200).efolds for one in [sim, galilean]))
"""
LIVE_SLAB = """
import ncikit
from fbpic.main import Simulation
from scipy.constants import c, e, m_e
sim = Simulation(256, 64e-6, 16, 16e-6, 1, 0.25e-6 / c, n_order=8, verbose_level=0)
sim.add_new_species(q=-e, m=m_e, n=1e25, uz_m=20, p_zmin=40e-6, p_nz=1, p_nr=1, p_nt=1)
if sim.comm.rank == 0:
    print(sim.comm.size, ncikit.check(sim, steps=1000).efolds)
"""


def numbers(*command):
    """FBPIC starts MPI, so it stays out of the tests' own process."""
    last = subprocess.check_output(command, timeout=200).splitlines()[-1]
    return list(map(float, last.split()))


def test_a_live_fbpic_simulation_is_cured_by_its_galilean_scheme():
    unstable, galilean = numbers(
        sys.executable, "-c", LIVE_FBPIC, DECKS / "fbpic_boosted.py"
    )
    assert galilean < unstable / 10


def test_one_rank_of_fbpic_sees_the_plasma_of_the_other():
    script = [sys.executable, "-c", LIVE_SLAB]
    _, alone = numbers(*script)
    assert alone > 1
    assert numbers(*MPIRUN, "-n", "2", *script) == [2, pytest.approx(alone, rel=1e-6)]


LIVE_WARPX = """
import runpy, sys, ncikit
sys.argv = ["", "warpx", "galilean"]
names = runpy.run_path({deck!r})
sim, picmi = names["sim"], names["picmi"]
if {looks}:
    print(ncikit.check(sim).growth_per_step)
late = picmi.Species(particle_type="positron", name="late", initial_distribution=names["plasma"])
sim.add_species(late, names["layout"])
sim.write_input_file("inputs-{looks}")
"""


def test_a_look_at_a_live_warpx_simulation_leaves_its_deck_as_it_was(
    ncikit, warpx_bin, tmp_path
):
    # The one wheel also serves WarpX's own, newer Python.
    shutil.copytree(Path(package.__file__).parent, tmp_path / "ncikit")
    deck, python = DECKS / "picmi_boosted.py", warpx_bin / "python"
    printed = [
        subprocess.check_output(
            [python, "-c", LIVE_WARPX.format(deck=str(deck), looks=looks)], cwd=tmp_path
        )
        for looks in [True, False]
    ]
    written = (tmp_path / "inputs-True").read_text()
    assert "late" in written
    assert written == (tmp_path / "inputs-False").read_text()
    before = ncikit(
        "check", tmp_path / "inputs-True", "particles.species_names=electron proton"
    )
    assert float(printed[0]) == pytest.approx(before["growth_per_step"])


def test_the_examples_in_the_docstrings():
    for module in [package, package._setup]:
        failed, tried = doctest.testmod(module)
        assert tried and not failed


def test_the_readmes_first_python_example(tmp_path, monkeypatch, capsys):
    example = re.search(
        r"```python\n(.*?)```", (REPOSITORY / "README.md").read_text(), re.DOTALL
    )
    monkeypatch.chdir(tmp_path)
    exec(example[1], {})  # noqa: S102
    promised = re.findall(r"(?m)^print.*# (.*)$", example[1])
    assert promised
    assert capsys.readouterr().out.splitlines() == promised


def test_the_tutorial_runs_in_jupyter_and_shows_pictures(tmp_path):
    notebook = nbformat.read(REPOSITORY / "docs/tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    shown = [
        out.get("data", {})
        for cell in notebook.cells
        for out in cell.get("outputs", [])
    ]
    assert sum("image/png" in data for data in shown) >= 3


@pytest.mark.parametrize(
    ("share", "scheme", "grows"),
    [
        (0, "galilean", True),
        (1, "galilean", False),
        (1, "comoving", False),
        (-1, "comoving", True),
    ],
)
def test_fbpic_itself_grows_as_the_cartesian_estimate_says(share, scheme, grows):
    command = [sys.executable, DECKS / "fbpic_periodic.py", str(share), scheme]
    predicted, measured = numbers(*command)
    if grows:
        assert measured == pytest.approx(predicted, rel=0.05) and predicted > 0.01
    else:
        # Noise rises as a power of time. This is t³, from step 500 to 600.
        assert predicted < 1e-3 and measured < 3 * np.log(1.2) / 100


def test_the_best_boost_is_the_commands_and_its_edits_give_it(ncikit, tmp_path):
    stage = REFERENCE / "warpx/stage-2d.inputs"
    boosts = package.boost(stage, efolds=15, boosts=np.array([10, 20]))
    expected = ncikit("boost", stage, "--efolds=15", "--boosts=10,20")
    assert set(type(boosts).__annotations__) <= set(expected)
    assert [point.cost for point in boosts.points] == [
        point["cost"] for point in expected["points"]
    ]
    assert boosts.best.gamma == 10
    best = package.load(stage).replace(boosts.best.edits)
    assert package.check(best).efolds == boosts.best.efolds
    boosts.save(tmp_path / "boosts.csv")
    assert "Harm" in boosts.figure().svg()
