"""The advice, the RZ step limits and the open-box estimate, run in WarpX: samples of the benchmarks."""

import os
import subprocess
import sys

import pytest
from conftest import FAULTS, REPOSITORY


@pytest.fixture
def benchmark(ncikit, warpx_bin):
    def table(script, *cases):
        done = subprocess.run(
            [sys.executable, REPOSITORY / "benchmarks" / script, *cases],
            env=os.environ | {"NCIKIT": str(ncikit.path), "WARPX_BIN": str(warpx_bin)},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return table


@pytest.mark.parametrize(
    "case, options", [("boosted-ckc", 3), ("rz-1-mode", 2), ("picmi-psatd", 3)]
)
def test_the_deck_grows_in_warpx_and_its_options_do_not(benchmark, case, options):
    assert benchmark("advice.py", case).splitlines()[-1].count("|") >= options


@pytest.mark.parametrize("case", ["2-modes-0.5", "dense-1-mode"])
def test_an_rz_run_blows_up_just_past_the_limit(benchmark, case):
    _, _, limit, measured, *_ = benchmark("rz_limit.py", case).splitlines()[-1].split()
    assert float(limit) == pytest.approx(float(measured), rel=1e-3)


def test_the_lines_for_a_picmi_script_run_in_warpx(ncikit, warpx_bin, tmp_path):
    script = FAULTS / "picmi-boundary-advice.py"
    python = warpx_bin / "python"
    environment = os.environ | {"NCIKIT_PYTHON": str(python), "OMP_NUM_THREADS": "1"}
    goal = "--efolds=0.05"
    text = ncikit.run("advise", script, "--run-python", goal, env=environment).stdout
    damped = 'pywarpx.boundary.field_lo = ["periodic", "damped"]'
    option = next(block for block in text.split("\nOption ") if damped in block)
    lines = [line.strip() for line in option.splitlines() if "  # " in line]
    ending = "\n".join([*lines, "sim.step(2)"])
    edited = script.read_text().replace("sim.step(2000)", ending)
    subprocess.run([python, "-c", edited], cwd=tmp_path, env=environment, check=True)
    assert "damped" in (tmp_path / "warpx_used_inputs").read_text()


def test_an_open_box_gains_what_warpx_does_and_far_less_than_an_endless_one(benchmark):
    # A slow window between absorbing ends, and one between mirrors, which oscillates.
    rows = [
        row.split() for row in benchmark("open_box.py", "36", "22").splitlines()[1:3]
    ]
    assert {row[3] for row in rows} == {"transit", "feedback"}
    for *_, endless, calculated, measured in rows:
        assert float(calculated) == pytest.approx(float(measured), rel=0.2)
        assert float(endless) > 1.8 * float(measured)


def test_the_laser_and_its_wake_change_in_the_lab_as_promised(benchmark):
    rows = benchmark("lab_frame.py", "4-passes", "boost-16").splitlines()[1:]
    (lag, wake), (filtered_lag, filtered_wake) = (
        [float(row.split()[column]) for column in [2, 4]] for row in rows[:2]
    )
    assert filtered_lag > 1.08 * lag and filtered_wake < 0.9 * wake
