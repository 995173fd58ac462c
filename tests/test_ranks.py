"""Under mpirun, on this machine alone. The binary must be built with `--features mpi`."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import MPIRUN
from json_schema import assert_released

PEAK_OF_A_COMMAND = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""

PLASMA = """
[time]
courant = 0.8
steps = 12
[scheme]
shape = 2
[[species]]
gamma = 3.0
spread = 0.5
"""


def on_ranks(ncikit, ranks, *arguments, status=0):
    # After an error, mpirun would wait for two seconds.
    command = [*MPIRUN, "--mca", "odls_base_sigkill_timeout", 0]
    command += ["-n", ranks, ncikit.path, *arguments, "--json"]
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == status, done.stderr
    return done.stderr if status else json.loads(done.stdout)


def deck(folder, cells):
    path = folder / "deck.toml"
    path.write_text(f"[grid]\ncell = {[0.3] * len(cells)}\ncells = {cells}\n{PLASMA}")
    return path


def contents(path):
    """The fields of a dump, and its particles in the order of one component."""
    with h5py.File(path) as dump:
        (iteration,) = dump["data"].values()
        (species,) = iteration["particles"].values()
        arrays = [iteration[f"fields/{f}/{c}"][()] for f in "EBJ" for c in "xyz"]
        columns = [*species["position"].values(), *species["momentum"].values()]
        order = np.argsort(columns[-1])
        return [*arrays, iteration["fields/rho"][()], *(c[()][order] for c in columns)]


def assert_same_to_round_off(found, expected):
    for ours, theirs in zip(contents(found), contents(expected), strict=True):
        assert np.abs(ours - theirs).max() < 1e-12 * np.abs(theirs).max()


GALILEAN = ["solver=psatd", "galilean=1"]
LOCAL = [*GALILEAN, "current_correction=true", "box_cells=6", "guard_cells=4"]


@pytest.mark.parametrize(
    ("cells", "solver"),
    [
        *itertools.product([[45, 34], [18, 9, 10]], [["solver=ckc"], GALILEAN]),
        ([6, 9, 10], LOCAL),
    ],
)
def test_one_two_and_four_ranks_agree_to_round_off(ncikit, tmp_path, cells, solver):
    run = ["run", deck(tmp_path, cells), *solver, "passes=1", "--dump-current", "-o"]
    (expected,) = ncikit(*run, tmp_path / "1")["dumps"]
    for ranks in [2, 4]:
        result = on_ranks(ncikit, ranks, *run, tmp_path / str(ranks))
        assert_released("run.Ranks", result["ranks"])
        assert np.prod(result["ranks"]["blocks"]) == ranks
        assert_same_to_round_off(result["dumps"][0], expected)


def children(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


def test_sigterm_to_one_rank_saves_all_and_any_number_resumes(ncikit, tmp_path):
    run = ["run", deck(tmp_path, [24, 20]), "solver=psatd", "density=0.01"]
    run += ["--dump-current", "-o"]
    command = [*MPIRUN, "-n", "2", ncikit.path, *run, tmp_path / "a", "--json"]
    command += ["--steps", "1000000", "--dump-every", "1000000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(tmp_path.glob("a/*.h5")):
            time.sleep(0.001)
        os.kill(children(process)[-1], signal.SIGTERM)
        output = process.communicate(timeout=120)[0]
    steps = ["--steps", json.JSONDecoder().raw_decode(output)[0]["steps"] + 10]
    (unbroken,) = on_ranks(ncikit, 2, *run, tmp_path / "b", *steps)["dumps"]
    resume = ["run", "--resume", tmp_path / "a", *steps, "-o"]
    (same,) = on_ranks(ncikit, 2, *resume, tmp_path / "2")["dumps"]
    assert Path(same).read_bytes() == Path(unbroken).read_bytes()
    (other,) = on_ranks(ncikit, 3, *resume, tmp_path / "3")["dumps"]
    assert_same_to_round_off(other, unbroken)


def test_an_error_on_one_rank_ends_them_all(ncikit, tmp_path):
    """The second rank alone cannot find its deck."""
    first = ["run", deck(tmp_path, [24, 20])]
    second = ["-n", 1, ncikit.path, "run", tmp_path / "missing"]
    message = on_ranks(ncikit, 1, *first, ":", *second, status=2)
    assert "on rank 1" in message and "missing" in message
    message = on_ranks(ncikit, 3, "run", "table1", "--cells", "2,2", status=2)
    assert message.count("too few cells") == 1


def test_no_rank_holds_the_whole_box(ncikit, tmp_path):
    """The peak memory of each process, while it runs, dumps and saves."""

    def peak(ranks, cells):
        folder = tmp_path / f"{ranks}-{cells}"
        run = ["run", deck(tmp_path, [cells] * 3), "per_cell=1", "--steps", "1"]
        run += ["--threads", "1", "--checkpoint-every", "1", "-o", folder]
        command = [*MPIRUN, "-n", str(ranks), ncikit.path, *run]
        # A child starts with its parent's peak, so a small process stands between.
        between = [sys.executable, "-S", "-c", PEAK_OF_A_COMMAND]
        return int(subprocess.check_output([*between, *command]))

    idle = peak(4, 4)
    assert peak(4, 96) - idle < 0.45 * (peak(1, 96) - idle)


def test_a_scan_and_a_map_share_their_points(ncikit, tmp_path):
    scan = ["scan", "table1", "--model", "closed", "--vary", "dt_over_dx=0.3:0.6:5"]
    assert on_ranks(ncikit, 3, *scan) == ncikit(*scan)
    alone, shared = tmp_path / "alone.npy", tmp_path / "shared.npy"
    summary = ncikit("map", "table1", "--points", 40, "-o", alone)
    assert on_ranks(ncikit, 3, "map", "table1", "--points", 40, "-o", shared) == summary
    assert np.load(alone).max() > 0
    assert np.load(shared) == pytest.approx(np.load(alone), rel=1e-9, abs=1e-12)


def test_ranks_that_read_different_decks_stop(ncikit, tmp_path):
    path = deck(tmp_path, [16, 8])
    first, second = ([ncikit.path, "run", path, f"gamma={gamma}"] for gamma in (3, 4))
    command = [*MPIRUN, "-n", "1", *first, ":", "-n", "1", *second]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == 2 and "different set-ups" in done.stderr


STARTS_MPI = """
import random
from mpi4py import MPI
print(MPI.COMM_WORLD.size, file=open({log!r}, "a"), flush=True)
Main.timestep = random.uniform(0.05, 0.1)
"""


def test_the_first_rank_alone_runs_a_script_which_may_start_mpi_itself(
    ncikit, tmp_path, monkeypatch
):
    script, log = tmp_path / "namelist.py", tmp_path / "log"
    namelist = Path(__file__).parent / "python_decks/smilei_pairs.py"
    script.write_text(namelist.read_text() + STARTS_MPI.format(log=str(log)))
    monkeypatch.setenv("NCIKIT_PYTHON", sys.executable)
    run = ["run", script, "--run-python", "--steps", 2]
    assert on_ranks(ncikit, 3, *run)["ranks"]["count"] == 3
    assert log.read_text() == "1\n"
    script.write_text("import math\n1 / 0\n")
    assert on_ranks(ncikit, 3, *run, status=2).count("ZeroDivisionError") == 1


def test_each_different_check_is_answered_once(ncikit):
    check = ["check", "table1", "--model", "closed"]
    other = ["-n", "1", ncikit.path, *check, "gamma=5"]
    command = [*MPIRUN, "-n", "2", ncikit.path, *check, ":", *other]
    output = subprocess.check_output(command, text=True, timeout=120)
    assert output.count("ncikit advise table1") == 2
