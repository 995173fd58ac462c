"""`design` on the codes whose decks are Python, on WarpX's, and from the package."""

import ncikit as package
from conftest import REPOSITORY

DECKS = REPOSITORY / "tests/python_decks"
QUICK = ["--effort", "0.03"]


def test_smileis_own_kernel_is_written_into_the_script(ncikit, tmp_path):
    script, new = DECKS / "smilei_pairs.py", tmp_path / "new.py"
    kept = "Main.maxwell_solver,Main.interpolation_order,FieldFilter.theta,Main.interpolator"
    kept += ",Main.use_BTIS3_interpolation,Main.timestep"
    goal = ["--cost", "2", "--keep", kept, "--loss", "0.001", "--effort", "0.05"]
    design = ncikit("design", script, "--run-python", *goal, "--write", new)
    best = design["options"][0]
    assert "CurrentFilter.kernelFIR" in best["edits"]
    assert best["efolds"] < design["recipe"]["efolds"] < design["efolds"] / 2
    assert ncikit("check", new, "--run-python")["efolds"] == best["efolds"]


def test_warpxs_galilean_velocity_is_tuned_to_the_drift(ncikit):
    deck = REPOSITORY / "tests/reference/warpx/psatd-galilean-lagging.inputs"
    keep = ["--keep", "algo.maxwell_solver,algo.particle_shape,warpx.use_filter"]
    design = ncikit("design", deck, "--cost", "1", *keep, *QUICK)
    best = design["options"][0]
    assert any("v_galilean" in key for key in best["edits"])
    assert best["growth_per_step"] < design["growth_per_step"] / 10


def test_the_package_designs_plots_and_writes(tmp_path):
    setup = package.load(
        REPOSITORY / "benchmarks/design_decks/epoch-pair-upstream.deck"
    )
    design = package.design(setup, cost=1, anisotropy=0.01, effort=0.03)
    best = design.options[0]
    assert best.physics.anisotropy <= 0.01001 and best.efolds < design.efolds / 10
    assert package.check(setup.replace(best.edits)).efolds == best.efolds
    design.write(tmp_path / "new.deck")
    assert package.check(tmp_path / "new.deck").efolds == best.efolds
    assert "Growth of the design" in design.figure().svg()
