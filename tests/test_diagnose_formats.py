"""`diagnose` on each format that WarpX writes, whole and damaged, and on its back-transformed snapshots."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import ncikit as package
import pytest
import warpx_runs
from warpx_runs import BOOSTED, PARTICLES, UNSTABLE, box, pairs

FORMATS = {
    "h5": {"openpmd_backend": "h5"},
    "plt": {"format": "plotfile"},
    "bp5": {"openpmd_backend": "bp5"},
    "bp4": {"openpmd_backend": "bp4"},
    "bp": {"openpmd_backend": "bp"},
    "groups": {"openpmd_backend": "bp4", "openpmd_encoding": "g"},
    "variables": {"openpmd_backend": "bp5", "openpmd_encoding": "v"},
}
USUAL = ["h5", "plt", "bp5"]
BOXES = {"amr.max_grid_size": 8}
SNAPSHOTS = {
    "max_step": 260,
    "out.diag_type": "BackTransformed",
    "out.intervals": "0:1",
    "out.dz_snapshots_lab": 150e-6,
    "out.buffer_size": 32,
}
STAGE = BOOSTED | {
    "amr.n_cell": "16 192",
    "geometry.prob_lo": "0 -3.84e-6",
    "electrons.num_particles_per_cell_each_dim": "1 1",
    "protons.num_particles_per_cell_each_dim": "1 1",
}
CURED = warpx_runs.laser(0.4, 3.2, -0.05) | {
    "pulse.profile_waist": 1.5e-6,
    "algo.maxwell_solver": "ckc",
    "algo.particle_shape": 3,
    "warpx.const_dt": 9.43e-16,
    "warpx.use_filter": 1,
    "particles.use_fdtd_nci_corr": 1,
}
YEE = UNSTABLE["yee_2d"] | BOXES | {"max_step": 300, "out.intervals": 30}
REFINED = {
    "amr.max_level": 1,
    "warpx.fine_tag_lo": "1.2e-6 2.4e-6",
    "warpx.fine_tag_hi": "3.6e-6 7.2e-6",
}
#: Each with its formats.
RUNS = {
    "2d": (YEE, list(FORMATS)),
    "1d": (box([64], 0.6, 0.5, 300, 30) | pairs(1, 2, 1e-6) | BOXES | PARTICLES, USUAL),
    "3d": (
        UNSTABLE["yee_3d"]
        | pairs(3, 10, 1e-8, per_cell=1)
        | BOXES
        | PARTICLES
        | {"out.intervals": 20},
        USUAL,
    ),
    "rz": (warpx_runs.CYLINDRICAL | BOXES | PARTICLES, USUAL),
    "rz_modes": (warpx_runs.above_the_axis_limit() | {"plt.dump_rz_modes": 1}, USUAL),
    "refined": (box([16, 32], 0.3, 0.3, 300, 50) | pairs(2, 20, 1e-7) | REFINED, USUAL),
    "window": (STAGE | PARTICLES | {"max_step": 200}, [*USUAL, "variables"]),
    "psatd": (UNSTABLE["psatd_2d"] | PARTICLES | {"warpx.use_filter": 1}, USUAL),
    "single": (YEE | {"fab.format": "NATIVE_32"}, ["plt"]),
    "big_endian": (YEE | {"fab.format": "IEEE32"}, ["plt"]),
    "lab": (STAGE | SNAPSHOTS, [*USUAL, "bp4"]),
    "lab_cured": (STAGE | SNAPSHOTS | CURED, ["h5"]),
    "lab_limit": (STAGE | SNAPSHOTS | {"warpx.const_dt": 9.5e-16}, ["h5"]),
}


def in_formats(keys, formats):
    """The diagnostic `out`, once for each format."""
    own = {key[4:]: value for key, value in keys.items() if key.startswith("out.")}
    del own["openpmd_backend"]
    keys = {key: value for key, value in keys.items() if not key.startswith("out.")}
    for name in formats:
        keys |= {f"{name}.{key}": v for key, v in (own | FORMATS[name]).items()}
    return keys | {"diagnostics.diags_names": " ".join(formats)}


@pytest.fixture(scope="module")
def runs(warpx_bin, tmp_path_factory):
    root = tmp_path_factory.mktemp("formats")

    def folder(name):
        if not (root / name).exists():
            warpx_runs.run(warpx_bin, root / name, in_formats(*RUNS[name]))
        return root / name

    return folder


@pytest.fixture(autouse=True)
def adios(warpx_bin, monkeypatch):
    monkeypatch.setenv("NCIKIT_ADIOS2", str(warpx_bin.parent / "lib/libadios2_c.so"))


def leaves(answer, path="", rel=None):
    """Each value by its path. With `rel`, the numbers are approximate."""
    if isinstance(answer, float) and rel:
        return {path: pytest.approx(answer, rel=rel)}
    if not isinstance(answer, (dict, list)):
        return {path: answer}
    items = answer.items() if isinstance(answer, dict) else enumerate(answer)
    own = [leaves(value, f"{path}/{key}", rel) for key, value in items if key != "path"]
    return {key: value for each in own for key, value in each.items()}


@pytest.mark.parametrize("name", [name for name in RUNS if len(RUNS[name][1]) > 1])
@pytest.mark.parametrize("has_deck", [True, False])
def test_every_format_of_one_run_gives_the_same_answer(ncikit, runs, name, has_deck):
    run, (first, *others) = runs(name), RUNS[name][1]
    deck = ["--deck", run / "inputs"] * has_deck
    expected = ncikit("diagnose", run / "diags" / first, *deck)
    assert expected["dumps"] > 1 and expected["skipped"] == []
    if name in ("2d", "3d", "window", "psatd"):
        assert expected["nci"] == "yes"
        assert expected["prediction"] == ["metadata", "deck"][has_deck]
    for other in others:
        found = ncikit("diagnose", run / "diags" / other, *deck)
        assert leaves(found) == leaves(expected, rel=1e-6), other


@pytest.mark.parametrize("name", ["single", "big_endian"])
def test_single_precision_gives_the_rate_of_double(ncikit, runs, name):
    data = runs(name) / "diags/plt000030/Level_0/Cell_D_00000"
    assert b"(32 8 23" in data.read_bytes()[:20]
    single, double = (ncikit("diagnose", runs(n) / "diags/plt") for n in (name, "2d"))
    assert leaves(single["modes"]) == leaves(double["modes"], rel=1e-3)


def test_the_package_reads_adios_beside_pythons_own_libraries(runs):
    found = package.diagnose(runs("2d") / "diags/variables")
    assert (found.nci, found.dumps) == ("yes", 10)


def test_two_series_of_plotfiles_are_told_apart(ncikit, runs, tmp_path):
    for dump in runs("2d").glob("diags/plt*"):
        (tmp_path / dump.name.replace("plt", "diag1")).symlink_to(dump)
    (tmp_path / "diag2000060").symlink_to(runs("2d") / "diags/plt000060")
    found = ncikit("diagnose", tmp_path)
    assert found["dumps"] == 10 and "diag2%T" in found["skipped"][0]
    assert ncikit("diagnose", tmp_path / "diag2")["steps"] == [60, 60]


@pytest.mark.parametrize(
    ("dump", "file"),
    [
        ("plt000060", "Header"),
        ("plt000060", "Level_0/Cell_H"),
        ("plt000060", "Level_0/Cell_D_00000"),
        *[
            ("bp5/openpmd_000060.bp5", file)
            for file in ["md.idx", "md.0", "mmd.0", "data.0"]
        ],
        *[("bp4/openpmd_000060.bp4", file) for file in ["md.idx", "md.0", "data.0"]],
    ],
)
@pytest.mark.parametrize("damage", ["gone", "cut", "garbled"])
def test_a_damaged_dump_is_named_and_the_rest_are_used(
    ncikit, runs, tmp_path, dump, file, damage
):
    dump = runs("2d") / "diags" / dump
    for other in dump.parent.glob(dump.name.replace("000060", "0*")):
        (shutil.copytree if other == dump else os.symlink)(other, tmp_path / other.name)
    file = tmp_path / dump.name / file
    whole = file.read_bytes()
    start = whole[: min(len(whole) // 8, 70)]
    file.unlink()
    if damage != "gone":
        file.write_bytes(start if damage == "cut" else start.ljust(len(whole), b"\xfe"))
    found = ncikit("diagnose", tmp_path, timeout=60)
    assert (found["nci"], found["dumps"]) == ("yes", 9)
    # Values have no checksum, and these are vast.
    if (file.name, damage) == ("data.0", "garbled"):
        assert "overflowed by step 60" in str(found["notes"])
    else:
        assert dump.name in found["skipped"][0]


def test_the_start_of_a_variable_based_series_is_used(ncikit, runs, tmp_path):
    shutil.copytree(runs("2d") / "diags/variables", tmp_path, dirs_exist_ok=True)
    data = tmp_path / "openpmd.bp5/data.0"
    os.truncate(data, data.stat().st_size * 3 // 4)
    found = ncikit("diagnose", tmp_path, timeout=30)
    assert found["nci"] == "yes" and 5 < found["dumps"] < 10 and found["skipped"]


def test_without_the_library_the_error_gives_two_ways_out(
    ncikit, runs, tmp_path, monkeypatch
):
    shutil.copytree(runs("2d") / "diags/bp5", tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("NCIKIT_ADIOS2", str(tmp_path / "absent.so"))
    *lines, command = ncikit.run("diagnose", tmp_path, status=2).stderr.splitlines()
    assert "absent.so" in lines[0] and "NCIKIT_ADIOS2" in lines[0]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(shlex.split(command), check=True, env=os.environ | {"PATH": path})
    found = ncikit("diagnose", tmp_path)
    assert (found["nci"], found["dumps"], found["skipped"]) == ("yes", 10, [])


def test_snapshots_show_the_nci_across_the_boost_and_say_what_they_cannot(
    ncikit, runs, tmp_path
):
    run = runs("lab")
    deck, plot = ["--deck", run / "inputs"], tmp_path / "lab.svg"
    found = ncikit("diagnose", run / "diags/plt", *deck, "--plot", plot)
    (_, across) = ncikit("check", run / "inputs")["peak"]["k"]
    assert (found["nci"], found["modes"]) == ("yes", [])
    assert found["lab_frame"]["k_across"] == pytest.approx(across, abs=1 / 16)
    assert "behind the head" in plot.read_text()
    headline = ncikit.run("diagnose", run / "diags/h5", *deck).stdout.split("\n\n")[0]
    assert "cannot be known" in " ".join(headline.split())
    assert ncikit("diagnose", run / "diags/h5")["nci"] == "unclear"
    for one in ["h5/openpmd_000001.h5", "plt000001"]:
        assert (
            ncikit("diagnose", run / "diags" / one, *deck)["lab_frame"]["snapshot"] == 1
        )


@pytest.mark.parametrize(
    ("name", "cause"), [("lab_cured", None), ("lab_limit", "vacuum_limit")]
)
def test_a_laser_or_a_long_step_in_snapshots_is_not_the_nci(ncikit, runs, name, cause):
    found = ncikit("diagnose", runs(name), "--deck", runs(name) / "inputs")
    assert found["lab_frame"] and (found["nci"], found["cause"]) == ("no", cause)
