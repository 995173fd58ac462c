"""What `check` says of each of the other codes' own decks.

The figures are ncikit's own, recorded to three digits: they show that an answer has moved, and not
that it is right. The rates behind them are held against WarpX and against the linearised step in
test_reference_growth.py, and the grids and steps against each code's rules in test_warpx_decks.py
and test_stock_decks.py. A comment marks each figure that has evidence of its own. Change one only
with the reason why the new one is better.
"""

from typing import NamedTuple

import pytest

TOLERANCE = 0.02


class Answer(NamedTuple):
    verdict: str
    cause: str | None
    efolds: float
    #: The e-foldings of the full crossing, if the run stops before it.
    crossing: float | None = None
    #: The kind and the e-foldings of the growth that is not NCI.
    other: tuple[str, float] | None = None


NOTHING_GROWS = Answer("stable", None, 0)

# fmt: off
WARPX = {
    # Nothing drifts, so there is no NCI. The step is the vacuum's limit, which a plasma lowers.
    "langmuir/inputs_base_2d": Answer("unstable", "step", 0, other=("plasma_limit", 3.82)),
    "langmuir/inputs_test_2d_langmuir_multi": Answer("unstable", "step", 0, other=("plasma_limit", 2.22)),
    # The gains of open boxes are held against WarpX by benchmarks/open_box.py.
    "laser_acceleration/inputs_test_2d_laser_acceleration_boosted": Answer("marginal", "nci", 1.27, crossing=1.27),
    "nci_fdtd_stability/inputs_base_2d": Answer("marginal", "nci", 3.10),
    "nci_fdtd_stability/inputs_test_2d_nci_corrector": Answer("marginal", "nci", 3.10),
    # Its spread is round in the simulation's frame, so in its own it has Weibel's instability.
    # Its guard cells cut the stencil short, so light gains 1e-4 per step, as in the two RZ decks.
    "nci_psatd_stability/inputs_base_2d": Answer("stable", "boxes", 0.0412, other=("physical", 5.45e-4)),
    "nci_psatd_stability/inputs_base_2d_averaged": Answer("unstable", "nci", 8.71),
    "nci_psatd_stability/inputs_base_3d": Answer("unstable", "nci", 19.4),
    "nci_psatd_stability/inputs_base_rz": Answer("stable", "boxes", 0.0412),
    # In WarpX this mode grows by 0.0220 per step, which is 8.8 e-foldings in the 400 steps.
    "nci_psatd_stability/inputs_test_2d_averaged_galilean_psatd": Answer("unstable", "nci", 8.71),
    "nci_psatd_stability/inputs_test_2d_comoving_psatd_hybrid": Answer("marginal", "nci", 4.85, crossing=4.85),
    "nci_psatd_stability/inputs_test_2d_galilean_psatd_hybrid": Answer("marginal", "nci", 2.25, crossing=2.25),
    "nci_psatd_stability/inputs_test_3d_uniform_plasma_psatd_JRhom_CC1": Answer("unstable", "nci", 5.55),
    # WarpX's own tests hold the field energy of these three under 1e-8 of that on a fixed grid.
    "nci_psatd_stability/inputs_test_2d_galilean_psatd": Answer("stable", "nci", 0.0823),
    "nci_psatd_stability/inputs_test_3d_galilean_psatd": Answer("stable", "nci", 0.584),
    "nci_psatd_stability/inputs_test_rz_galilean_psatd": Answer("stable", "boxes", 0.0412),
    "plasma_acceleration/inputs_test_2d_plasma_acceleration_boosted": Answer("stable", "nci", 0.0283, crossing=2.31),
}

OTHER_CODES = {
    "entity/bell.toml": Answer("unstable", "nci", 5.54, other=("physical", 5.55)),
    # It does not heat in the engine. The cold model gives 597 e-foldings.
    "entity/shock.toml": NOTHING_GROWS,
    # Its streams run out of the plane, and are there to filament.
    "entity/weibel.toml": Answer("stable", None, 0, other=("physical", 26.5)),
    # Its 8 periodic cells across have none of the k⊥ that grow.
    "epoch/bremsstrahlung.deck": Answer("stable", "nci", 0),
    # Nothing drifts.
    "epoch/custom_stencil_optimized.deck": NOTHING_GROWS,
    "epoch/filter.deck": Answer("stable", None, 0, other=("physical", 10.1)),
    "osiris/inject-stdin": NOTHING_GROWS,
    "osiris/os-stdin-custom-solver": Answer("stable", "nci", 0.483),
    # Nothing drifts.
    "osiris/raw-ref-box.3d": NOTHING_GROWS,
    "tristan/rad_shock.cfg": Answer("unstable", "nci", 10.6),
    # These two with --gamma 5.
    "tristan/full.cfg": Answer("marginal", "nci", 1.72),
    "tristan/twostream.cfg": Answer("stable", "nci", 0.397),
}
# fmt: on


def assert_answer(check, expected):
    def near(efolds):
        return pytest.approx(efolds, rel=TOLERANCE)

    assert (check["verdict"], check["cause"]) == (expected.verdict, expected.cause)
    assert check["efolds"] == near(expected.efolds)
    crossing = check["full_crossing"] and check["full_crossing"]["efolds"]
    assert crossing == (expected.crossing and near(expected.crossing))
    others = [(other["kind"], near(other["efolds"])) for other in check["other"]]
    assert others == ([expected.other] if expected.other else [])

    assert check["growth_per_step"] <= check["peak"]["growth_per_step"] * 1.001
    assert check["efolds"] == pytest.approx(
        check["growth_per_step"] * check["exposure"]["steps"]
    )
