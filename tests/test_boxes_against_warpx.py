"""Local transforms in the engine give WarpX's fields, point by point.

Electrons and positrons drift on different lattices. One transform of the whole grid sees a uniform
plasma, so every field here comes from the seams between the boxes, and none from random numbers.
"""

import math

import h5py
import numpy as np
import pytest
import warpx_runs
from scipy import constants

GAMMA, STEPS = 5.0, 12
SPEED = math.sqrt(1 - GAMMA**-2)
FIELD_UNIT = constants.m_e * constants.c**2 / constants.e / 1e-6

DECK = f"""
[grid]
cell = [0.4, 0.4]
cells = [64, 40]
[time]
dt_over_dx = 0.7
steps = {STEPS}
[scheme]
solver = "psatd"
deposit = "direct"
order = 8
current_correction = true
box_cells = 24
guard_cells = 15
[[species]]
gamma = {GAMMA}
density = 0.5
spread = 0
[[species]]
gamma = {GAMMA}
density = 0.5
spread = 0
charge = 1
per_cell = 3
"""

KEYS = (
    warpx_runs.box([40, 64], 0.4, 0.7, STEPS, STEPS)
    | warpx_runs.pairs(2, GAMMA, 0)
    | warpx_runs.psatd()
    | {
        "positrons.num_particles_per_cell_each_dim": "3 3",
        "algo.current_deposition": "direct",
        "amr.max_grid_size": 24,
        "psatd.periodic_single_box_fft": 0,
        "psatd.current_correction": 1,
        "psatd.nx_guard": 15,
        "psatd.nz_guard": 15,
    }
)

# Our overrides, and WarpX's. WarpX's boxes trail a Galilean grid only from the second step on. At
# this velocity that moves no particle of the first step to another box.
SCHEMES = {
    "galilean": (
        "galilean=0.2 update_with_rho=true shape=3 passes=1",
        {
            "psatd.v_galilean": f"0 0 {0.2 * SPEED}",
            "algo.particle_shape": 3,
            "warpx.use_filter": 1,
        },
    ),
    "staggered": (
        "staggered=true gather=galerkin shape=2",
        {
            "warpx.grid_type": "staggered",
            "interpolation.galerkin_scheme": 1,
            "psatd.update_with_rho": 0,
            "algo.particle_shape": 2,
        },
    ),
}


def at_cell_centres(component):
    """As WarpX writes its fields."""
    values = component[()]
    for axis in np.flatnonzero(component.attrs["position"] == 0):
        values = (values + np.roll(values, -1, axis)) / 2
    return values


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_seams_make_the_same_fields(ncikit, warpx_bin, tmp_path, scheme):
    overrides, keys = SCHEMES[scheme]
    folder = warpx_runs.run(warpx_bin, tmp_path / "warpx", KEYS | keys)
    with h5py.File(max(folder.glob("diags/out/*.h5"))) as dump:
        theirs = [dump[f"data/{STEPS}/fields/E/{c}"][()] / FIELD_UNIT for c in "zx"]
    (tmp_path / "deck.toml").write_text(DECK)

    def error(name, *more):
        run = [
            "run",
            tmp_path / "deck.toml",
            *overrides.split(),
            *more,
            "--fields-only",
        ]
        (file,) = ncikit(*run, "-o", tmp_path / name)["dumps"]
        with h5py.File(file) as dump:
            ours = [at_cell_centres(dump[f"data/{STEPS}/fields/E/{c}"]) for c in "xy"]
        return np.abs(np.subtract(ours, theirs)).max() / np.abs(theirs).max()

    # What is left is from the guards beyond the summed ones, which WarpX does not clear.
    assert error("same") < 2e-3
    assert error("other", "sum_all_guards=true") > 0.1


def test_verify_runs_the_decks_boxes_and_finds_the_seams_growth(ncikit, tmp_path):
    (tmp_path / "deck.toml").write_text(DECK)
    scheme = "galilean=1 update_with_rho=true cells=8,64 steps=2000 density=16"
    verify = ["verify", tmp_path / "deck.toml", *scheme.split(), "--effort", 0.02]
    result = ncikit(*verify, "box_cells=16", "guard_cells=0,8")
    (mode,) = result["modes"]
    assert result["agrees"] and mode["resolved"] and mode["measured_per_step"] > 0.03
    assert result["cells"][1] % 16 == 0
    cells = ",".join(map(str, result["cells"]))
    whole = ncikit(*verify, "box_cells=none", "--cells", cells, "--steps", 300)
    assert max(mode["measured_per_step"] for mode in whole["modes"]) < 0.01
