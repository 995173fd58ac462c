"""However a run ends, each file under a dump's name is whole."""

import json
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

SMALL = ["run", "table1", "--cells", "32,16"]


def whole_dumps(folder):
    """The steps of the dumps in a folder, each read to its last particle."""
    steps = []
    for path in sorted(folder.glob("*.h5")):
        with h5py.File(path) as dump:
            ((step, iteration),) = dump["data"].items()
            assert np.isfinite(iteration["fields/E/y"][()]).all()
            (species,) = iteration["particles"].values()
            assert species["momentum/z"][-1] != 0
            steps.append(int(step))
    return steps


def started(ncikit, folder, *arguments):
    """A run without end, once it has written three dumps."""
    command = [
        ncikit.path,
        *SMALL,
        "--steps",
        str(10**9),
        "-o",
        folder,
        "--json",
        *arguments,
    ]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    deadline = time.monotonic() + 120
    while len(list(folder.glob("*.h5"))) < 3:
        if process.poll() is not None or time.monotonic() > deadline:
            process.kill()
            pytest.fail("the run wrote no three dumps")
        time.sleep(0.005)
    return process


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_writes_its_results(ncikit, tmp_path, request_to_stop):
    process = started(ncikit, tmp_path, "--dump-every", "20")
    try:
        process.send_signal(request_to_stop)
        result = json.loads(process.communicate(timeout=120)[0])
    finally:
        process.kill()
    assert process.returncode == -request_to_stop and result["interrupted"]
    assert whole_dumps(tmp_path)[-1] == result["steps"]
    assert sorted(map(str, tmp_path.iterdir())) == sorted(
        [*result["dumps"], *result["files"], result["checkpoint"]]
    )


def test_a_kill_in_the_middle_of_a_dump_leaves_no_half_under_its_name(ncikit, tmp_path):
    for attempt in range(50):
        folder = tmp_path / str(attempt)
        process = started(ncikit, folder, "--dump-every", "1")
        time.sleep(0.0007 * attempt)
        process.kill()
        process.communicate()
        steps = whole_dumps(folder)
        assert steps == list(range(len(steps)))
        if list(folder.glob("data_*.partial")):
            return
    pytest.fail("no kill fell within a dump")


def test_a_full_disk_ends_the_run_with_a_message(ncikit, tmp_path):
    """A limit on the size of files, lowered while the run goes on, stands for the disk filling."""
    command = [
        ncikit.path,
        *SMALL,
        "--steps",
        str(10**9),
        "-o",
        tmp_path,
        "--dump-every",
        "20",
    ]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    try:
        while process.poll() is None and len(list(tmp_path.glob("*.h5"))) < 2:
            time.sleep(0.005)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (50_000, 50_000))
        message = process.communicate(timeout=120)[1]
    finally:
        process.kill()
    steps = whole_dumps(tmp_path)
    assert process.returncode == 2 and len(steps) >= 2
    assert f"data_{steps[-1] + 20:08}.h5: File too large" in message
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".h5"] == [
        "history.csv"
    ]


def test_fields_that_overflow_end_the_run_and_keep_the_earlier_dumps(ncikit, tmp_path):
    done = ncikit.run(
        *SMALL, "courant=1.5", "-o", tmp_path, "--dump-every", 10, status=2
    )
    assert "stopped being finite" in done.stderr and "50% above" in done.stderr
    assert whole_dumps(tmp_path)[:2] == [0, 10]
    assert (tmp_path / "history.png").is_file()


def test_a_run_too_large_is_refused_before_it_allocates(ncikit, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    for cells in ["4000,2000", "1000000,1000000", f"{2**63},{2**63}"]:
        arguments = ["--cells", cells, "--threads", 1, "-o", tmp_path / "out"]
        done = ncikit.run("run", "table1", *arguments, status=2, preexec_fn=limit)
        assert "GB of memory" in done.stderr and "--cells" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_second_run_is_kept_out_of_a_live_runs_folder(ncikit, tmp_path):
    process = started(ncikit, tmp_path, "--dump-every", "20")
    try:
        again = ["run", "table1", "--steps", 1, "-o", tmp_path, "--force"]
        assert "still writing" in ncikit.run(*again, status=2).stderr
    finally:
        process.kill()
        process.wait()
