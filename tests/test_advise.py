"""The advice, run in WarpX: a sample of benchmarks/advice.py."""

import os
import subprocess
import sys

import pytest
from conftest import REPOSITORY


@pytest.mark.parametrize("case", ["ckc", "boosted-ckc"])
def test_the_deck_grows_in_warpx_and_its_options_do_not(ncikit, warpx_bin, case):
    done = subprocess.run(
        [sys.executable, REPOSITORY / "benchmarks/advice.py", case],
        env=os.environ | {"NCIKIT": str(ncikit.path), "WARPX_BIN": str(warpx_bin)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines()[-1].count("|") == 3
