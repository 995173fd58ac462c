"""`diagnose` on real WarpX output: the NCI, its look-alikes, and series with little to go on."""

import re

import pytest
import warpx_runs
from warpx_runs import BOOSTED, LOOK_ALIKES, UNSTABLE, box, pairs

OTHERS = {
    "boosted": BOOSTED,
    "saturated": box([16, 32], 0.3, 0.63, 1200, 40) | pairs(2, 50, 1e-4),
    "refined": box([16, 32], 0.3, 0.3, 300, 30)
    | pairs(2, 20, 1e-7)
    | {
        "amr.max_level": 1,
        "warpx.fine_tag_lo": "1.2e-6 2.4e-6",
        "warpx.fine_tag_hi": "3.6e-6 7.2e-6",
    },
    "cylindrical": warpx_runs.CYLINDRICAL,
    "axis_limit": warpx_runs.above_the_axis_limit(),
    "lone_mode": warpx_runs.long_steps(9.6, 260) | warpx_runs.PARTICLES,
    "faint_mode": warpx_runs.long_steps(9.4, 170),
    "no_mode": warpx_runs.long_steps(10.4, 150),
    "overflowed": box([32, 32], 0.1, 0.8, 900, 300)
    | warpx_runs.OPEN
    | warpx_runs.laser(0.5, 1.6, 1),
    "coarsened": UNSTABLE["psatd_2d"] | {"out.coarsening_ratio": "2 2", "max_step": 60},
}
DECKS = UNSTABLE | {name: keys for name, (keys, _) in LOOK_ALIKES.items()} | OTHERS


@pytest.fixture(scope="module")
def runs(warpx_bin, tmp_path_factory):
    """`runs(name)` is the folder of a run, which is made once."""
    root = tmp_path_factory.mktemp("warpx")

    def folder(name):
        if not (root / name).exists():
            warpx_runs.run(warpx_bin, root / name, DECKS[name])
        return root / name

    return folder


def dumps(run):
    return sorted(run.glob("diags/out/*.h5"))


def linked(files, folder):
    for file in files:
        (folder / file.name).symlink_to(file)
    return folder


def with_and_without(run):
    return [("--deck", run / "inputs"), ()]


def assert_rates_are_the_decks(ncikit, run, modes):
    assert modes
    for mode in modes:
        k = ",".join(map(str, mode["k"]))
        predicted = ncikit("growth", run / "inputs", "--k", k)["growth_per_step"]
        assert mode["measured_per_step"] == pytest.approx(predicted, rel=0.05)


@pytest.mark.parametrize("name", UNSTABLE)
def test_the_nci_is_found_at_its_rate(ncikit, runs, name):
    run = runs(name)
    fastest = ncikit("check", run / "inputs")["growth_per_step"]
    for deck in with_and_without(run):
        found = ncikit("diagnose", run, *deck)
        assert (found["nci"], found["axes"][0]) == ("yes", "z")
        assert bool(found["missing"]) != bool(deck)
        assert found["modes"][0]["measured_per_step"] > 0.8 * fastest
        assert_rates_are_the_decks(ncikit, run, found["modes"])

        single = ncikit("diagnose", dumps(run)[-1], *deck)
        assert single["nci"] == "yes" and "pattern alone" in single["reason"]
        assert single["modes"][0]["measured_per_step"] is None


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_a_look_alike_is_not_taken_for_it(ncikit, runs, name):
    run, cause = runs(name), LOOK_ALIKES[name][1]
    for deck in with_and_without(run):
        found = ncikit("diagnose", run, *deck)
        assert found["nci"] == "no"
        assert found["cause"] == cause or name == "bunch"
        for dump in dumps(run)[len(dumps(run)) // 2], dumps(run)[-1]:
            assert ncikit("diagnose", dump, *deck)["nci"] == "no"


def test_one_mode_that_grows_modestly_in_loud_noise_is_found(ncikit, runs):
    """The faint one barely passes the noise of the first dumps, and needs the deck."""
    lone, faint, control = runs("lone_mode"), runs("faint_mode"), runs("no_mode")
    cases = [(lone, deck) for deck in with_and_without(lone)]
    for run, deck in [*cases, (faint, ("--deck", faint / "inputs"))]:
        found = ncikit("diagnose", run, *deck)
        assert found["nci"] == "yes"
        assert found["modes"][0]["k"] == ncikit("check", run / "inputs")["k"]
        assert_rates_are_the_decks(ncikit, run, found["modes"])
    for deck in with_and_without(control):
        assert ncikit("diagnose", control, *deck)["nci"] == "no"


def test_particle_records_stand_in_for_the_deck(ncikit, runs):
    found = ncikit("diagnose", runs("yee_2d"))
    assert found["prediction"] == "metadata"
    mode = found["modes"][0]
    assert mode["predicted_per_step"] == pytest.approx(
        mode["measured_per_step"], rel=0.1
    )
    without = ncikit("diagnose", runs("psatd_2d"))
    assert without["modes"][0]["predicted_per_step"] is None
    assert "the plasma's drift and density" in without["missing"]


def test_two_dumps_far_apart_give_the_rate(ncikit, runs, tmp_path):
    run = runs("psatd_2d")
    found = ncikit("diagnose", linked(dumps(run)[::10], tmp_path))
    assert (found["nci"], found["dumps"]) == ("yes", 2)
    assert any("two dumps" in note for note in found["notes"])
    assert_rates_are_the_decks(ncikit, run, found["modes"])


def test_a_saturated_run_is_fitted_before_it_saturates(ncikit, runs, tmp_path):
    run = runs("saturated")
    late = linked(dumps(run)[-4:], tmp_path)
    for deck in with_and_without(run):
        found = ncikit("diagnose", run, *deck)
        assert found["nci"] == "yes" and found["modes"][0]["fitted_steps"][1] < 750
        assert_rates_are_the_decks(ncikit, run, found["modes"])
        found = ncikit("diagnose", late, *deck)
        assert found["nci"] == "yes" and "saturated" in found["reason"]


def test_a_boosted_run_in_a_moving_window(ncikit, runs):
    run = runs("boosted")
    peak = ncikit("check", run / "inputs")["peak"]["growth_per_step"]
    for deck in with_and_without(run):
        found = ncikit("diagnose", run, *deck)
        # The waves leave the box as they grow, so their rate in it is below the peak's.
        assert found["nci"] == "yes"
        assert 0.6 * peak < found["modes"][0]["measured_per_step"] < peak
        assert ncikit("diagnose", dumps(run)[-1], *deck)["nci"] == "yes"


@pytest.mark.parametrize(
    "name, note",
    [("refined", "level 1 the answer is yes"), ("cylindrical", "estimate")],
)
def test_other_meshes_are_read_and_labelled(ncikit, runs, name, note):
    found = ncikit("diagnose", runs(name), "--deck", runs(name) / "inputs")
    assert found["nci"] == "yes" and note in " ".join(found["notes"])


def test_a_step_above_a_cylinders_limit_is_named(ncikit, runs):
    """The step is below the limit of a plane with these cells."""
    run = runs("axis_limit")
    for deck in with_and_without(run):
        found = ncikit("diagnose", run, *deck)
        assert (found["nci"], found["cause"]) == ("no", "vacuum_limit")
        assert "14% above" in found["reason"]
        mode = found["modes"][0]
        assert mode["measured_per_step"] == pytest.approx(
            mode["predicted_per_step"], rel=0.01
        )
        single = ncikit("diagnose", dumps(run)[-1], *deck)
        assert (single["nci"], single["cause"]) == ("no", "vacuum_limit")


def test_fields_that_overflow_name_the_step(ncikit, runs):
    found = ncikit("diagnose", dumps(runs("overflowed"))[-1])
    assert (found["nci"], found["cause"]) == ("no", "vacuum_limit")
    assert "overflowed" in found["reason"] and "13%" in found["reason"]


def test_a_deck_of_another_run_is_set_aside(ncikit, runs):
    found = ncikit("diagnose", runs("psatd_2d"), "--deck", runs("langmuir") / "inputs")
    assert found["nci"] == "yes" and "The deck is not used" in found["notes"][0]
    coarse = runs("coarsened")
    found = ncikit("diagnose", coarse, "--deck", coarse / "inputs")
    assert found["nci"] == "unclear" and "full resolution" in found["reason"]


def test_a_deck_with_the_wrong_drift_does_not_hide_the_growth(ncikit, runs):
    run = runs("yee_2d")
    text = (run / "inputs").read_text()
    at_rest = [f"{key}=0" for key in re.findall(r"^\w+\.uz_m", text, re.MULTILINE)]
    found = ncikit("diagnose", run, "--deck", run / "inputs", *at_rest)
    assert found["nci"] == "unclear" and "disagree" in found["reason"]
    assert found["modes"][0]["measured_per_step"] > 0
