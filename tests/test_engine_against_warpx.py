"""The engine's growth rates, against those measured in WarpX on the same decks."""

import json

import pytest
from conftest import SHARED

CASES = json.loads((SHARED / "reference/measured.json").read_text())
CASES = [case for case in CASES if not case["cure"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["deck"])
def test_each_mode_grows_as_in_warpx(ncikit, shared, case):
    modes = [word for mode in case["modes"] for word in ("--k", ",".join(mode["k"]))]
    result = ncikit("verify", shared / "reference" / case["deck"], *modes)
    measured = [mode["measured_per_step"] for mode in result["modes"]]
    if case["modes"]:
        expected = [mode["measured_per_step"] for mode in case["modes"]]
        assert measured == pytest.approx(expected, rel=0.04)
    else:
        assert result["agrees"] and max(measured) < 1e-3
