"""A run that is killed, stopped or damaged goes on from its checkpoints."""

import json
import random
import shutil
import signal
import subprocess
import time
import zlib
from pathlib import Path

import pytest
from conftest import REFERENCE

RESULTS = ["history.csv", "spectra.csv", "frequency.csv"]
SMALL = ["--cells", "40,18", "--noise", "0.1", "--threads", "1"]
SCHEMES = [
    ["friedman=0.1", "courant=0.8"],
    ["solver=psatd", "averaging=true", "--precision", "f32"],
]


def results(folder, steps):
    names = [*RESULTS, f"data_{steps:08}.h5"]
    return {name: (folder / name).read_bytes() for name in names}


def checkpoints(folder):
    return sorted(folder.glob("checkpoint_*[0-9]"))


def latest_step(folder):
    return max((int(path.name[-8:]) for path in checkpoints(folder)), default=-1)


def wait_for_step(process, folder, step):
    deadline = time.monotonic() + 120
    while latest_step(folder) < step:
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.001)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_ten_runs_killed_at_random_moments_end_bit_for_bit(ncikit, tmp_path, scheme):
    run = ["run", "table1", *scheme, *SMALL, "--steps", "120", "--history-every", "7"]
    ncikit.run(*run, "-o", tmp_path / "unbroken")
    expected = results(tmp_path / "unbroken", 120)
    chance, resumed_from = random.Random(1), set()
    for attempt in range(10):
        folder = tmp_path / str(attempt)
        saving = ["-o", folder, "--checkpoint-every", "5", "--dump-every", "30"]
        with subprocess.Popen([ncikit.path, *run, *saving]) as process:
            wait_for_step(process, folder, chance.randrange(100))
            time.sleep(chance.uniform(0, 0.01))
            process.kill()
        assert process.returncode == -signal.SIGKILL
        resumed = ncikit("run", "--resume", folder, "--threads", 2)
        resumed_from.add(resumed["resumed_from"])
        assert results(folder, 120) == expected
        assert resumed["dumps"] == sorted(map(str, folder.rglob("*.h5")))
        assert len(resumed["dumps"]) == 5 and not list(folder.glob("*.partial"))
        assert len(checkpoints(folder)) <= 3
    assert len(resumed_from) > 3


def test_sigterm_writes_a_checkpoint_unasked(ncikit, tmp_path):
    deck = REFERENCE / "warpx/corrector-yee-1.inputs"
    run = ["run", deck, *SMALL, "--history-every", "3", "-o"]
    command = [ncikit.path, *run, tmp_path / "a", "--dump-every", "100000"]
    command += ["--steps", "100000", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        while process.poll() is None and not list(tmp_path.glob("a/*.h5")):
            time.sleep(0.001)
        while process.poll() is None:
            process.terminate()
            time.sleep(0.001)
        output, remarks = process.communicate(timeout=120)
    stopped = json.loads(output)
    assert f"stopping: wrote {stopped['checkpoint']}" in remarks
    assert process.returncode == -signal.SIGTERM
    steps = stopped["steps"] + 10
    resumed = ncikit("run", "--resume", tmp_path / "a", "--steps", steps)
    assert resumed["resumed_from"] == stopped["steps"]
    ncikit.run(*run, tmp_path / "b", "--steps", steps)
    assert results(tmp_path / "a", steps) == results(tmp_path / "b", steps)


def test_local_transforms_and_the_current_in_dumps_are_resumed(ncikit, tmp_path):
    scheme = (
        "solver=psatd current_correction=true averaging=true box_cells=16 guard_cells=6"
    )
    saving = ["-o", tmp_path, "--checkpoint-every", 3, "--dump-current"]
    ncikit.run("run", "table1", *scheme.split(), *SMALL, "--steps", 6, *saving)
    unbroken = results(tmp_path, 6)
    shutil.rmtree(checkpoints(tmp_path)[-1])
    (tmp_path / "data_00000006.h5").unlink()
    assert ncikit("run", "--resume", tmp_path)["resumed_from"] == 3
    assert results(tmp_path, 6) == unbroken


def flip_a_bit(path):
    contents = bytearray(path.read_bytes())
    contents[len(contents) // 2] ^= 1
    path.write_bytes(contents)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-1])


@pytest.fixture(scope="module")
def finished(ncikit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    saving = ["-o", folder, "--checkpoint-every", 10]
    ncikit.run("run", "table1", *SMALL, "--steps", 30, *saving)
    return folder


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("part_00000", flip_a_bit),
        ("part_00000", cut_short),
        ("part_00000", Path.unlink),
        ("manifest", flip_a_bit),
    ],
)
def test_a_damaged_checkpoint_is_named_and_the_one_before_is_used(
    ncikit, finished, tmp_path, name, damage
):
    folder = shutil.copytree(finished, tmp_path / "run")
    damage(folder / "checkpoint_00000030" / name)
    done = ncikit.run("run", "--resume", folder, "--json")
    assert "checkpoint_00000030 is damaged" in done.stderr and name in done.stderr
    assert json.loads(done.stdout)["resumed_from"] == 20
    assert results(folder, 30) == results(finished, 30)


def test_what_cannot_be_resumed_is_refused_with_the_reason(ncikit, finished, tmp_path):
    def refusal(*arguments):
        return ncikit.run("run", "--resume", *arguments, status=2).stderr

    assert "no checkpoint" in refusal(tmp_path)
    assert "at step 30" in refusal(finished, "--steps", 5)
    assert "--cells" in refusal(finished, "--cells", "8,8")
    assert "the run's folder" in refusal(checkpoints(finished)[0])
    folder = shutil.copytree(finished, tmp_path / "run")
    older, newer = (path / "manifest" for path in checkpoints(folder))
    text = newer.read_bytes()[:-15].replace(b"format 1", b"format 2")
    newer.write_bytes(text + b"crc32 %08x\n" % zlib.crc32(text))
    assert "later release" in refusal(folder)
    for manifest in (older, newer):
        cut_short(manifest)
    assert refusal(folder).count("is damaged") == 2


def test_a_checkpoint_of_format_1_still_opens(ncikit, tmp_path):
    """It is from two ranks, of `examples/table1.toml` with PSATD on 4 × 4 cells."""
    folder = shutil.copytree(
        Path(__file__).parent / "checkpoint-format-1", tmp_path / "a"
    )
    resumed = ncikit("run", "--resume", folder, "--steps", 6)
    scheme = ["solver=psatd", "per_cell=1", "--cells", "4,4", "--noise", "0.1"]
    unbroken = ncikit("run", "table1", *scheme, "--steps", 6)
    assert resumed["resumed_from"] == 3
    assert resumed["history"][-1]["field_energy"] == pytest.approx(
        unbroken["history"][-1]["field_energy"], rel=1e-10, abs=0
    )
