"""The advice and the open-box estimate, run in WarpX: samples of the benchmarks."""

import os
import subprocess
import sys

import pytest
from conftest import REPOSITORY


@pytest.fixture
def benchmark(ncikit, warpx_bin):
    def last_line(script, case):
        done = subprocess.run(
            [sys.executable, REPOSITORY / "benchmarks" / script, case],
            env=os.environ | {"NCIKIT": str(ncikit.path), "WARPX_BIN": str(warpx_bin)},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.splitlines()[-1]

    return last_line


@pytest.mark.parametrize("case", ["ckc", "boosted-ckc"])
def test_the_deck_grows_in_warpx_and_its_options_do_not(benchmark, case):
    assert benchmark("advice.py", case).count("|") == 3


def test_a_fed_box_grows_as_estimated_and_far_past_one_transit(benchmark):
    *_, estimate, measured, _ = benchmark("open_box.py", "fed-marginal").split()
    # One transit gives 2.7 e-foldings.
    assert float(measured) == pytest.approx(float(estimate), rel=0.2)
    assert float(measured) > 10
