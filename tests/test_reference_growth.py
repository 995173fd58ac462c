"""`ncikit growth` against the eigenvalues of the linearised step, and against runs of WarpX."""

import json

import pytest
from conftest import SHARED

REFERENCE = SHARED / "reference"
EXACT = json.loads((REFERENCE / "exact.json").read_text())
MEASURED = [
    case
    for case in json.loads((REFERENCE / "measured.json").read_text())
    if "jrhom" not in case["deck"]  # which has no model
]


def growth(ncikit, deck, k, *options):
    return ncikit("growth", deck, "--k", ",".join(map(str, k)), *options)[
        "growth_per_step"
    ]


@pytest.mark.parametrize("index", range(len(EXACT)))
def test_every_mode_of_the_linearised_step(ncikit, tmp_path, index):
    deck = tmp_path / "setup.toml"
    deck.write_text(EXACT[index]["setup"])
    for mode in EXACT[index]["modes"]:
        expected = mode["growth_per_step"]
        found = growth(ncikit, deck, mode["k"], "--aliases", 4)
        # The tolerance is the eigenvalue method's round-off.
        assert abs(found - expected) <= 1e-4 * expected + 1e-6, mode


@pytest.mark.parametrize("case", MEASURED, ids=lambda case: case["deck"])
def test_every_mode_measured_in_warpx(ncikit, case):
    deck = REFERENCE / case["deck"]
    # The reference's own tolerances. The corrector's coefficients are themselves a fit.
    relative, absolute = (0.05 if case["cure"] else 0.04), 0.0
    if "corrector" in case["deck"]:
        relative, absolute = 0.1, 2e-4
    for mode in case["modes"]:
        assert growth(ncikit, deck, mode["k"]) == pytest.approx(
            mode["measured_per_step"], rel=relative, abs=absolute
        )

    check = ncikit("check", deck)
    if case["modes"]:
        fastest = max(mode["measured_per_step"] for mode in case["modes"])
        assert check["growth_per_step"] >= min((1 - relative) * fastest, fastest - absolute)
    else:
        assert check["verdict"] == "stable"
