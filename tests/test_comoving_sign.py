"""WarpX's comoving solver is far more stable with a velocity opposite to the plasma's."""

import math
import subprocess

import numpy as np
import pytest
from conftest import REPOSITORY

# A cold pair plasma at γ = 10 towards +z.
DECK = REPOSITORY / "tests/reference/warpx/comoving.inputs"
PLASMA = math.sqrt(0.99)
STEPS = 300


def field_energy(warpx_bin, folder, overrides):
    """At each step."""
    probe = ["warpx.reduced_diags_names=e", "e.type=FieldEnergy", f"max_step={STEPS}"]
    command = [warpx_bin / "warpx.2d", DECK, *overrides, *probe]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return np.loadtxt(folder / "diags/reducedfiles/e.txt")[:, 2]


def test_the_plasmas_own_velocity_grows_and_the_opposite_one_hardly(
    ncikit, warpx_bin, tmp_path
):
    rates, gains = {}, {}
    for sign in [1, -1]:
        velocity = f"psatd.v_comoving=0 0 {sign * PLASMA}"
        energy = field_energy(warpx_bin, tmp_path, [velocity])
        rates[sign] = ncikit("check", DECK, velocity)["growth_per_step"]
        # Of the amplitude, over the last hundred steps.
        gains[sign] = np.log(energy[-20:].mean() / energy[-120:-100].mean()) / 200
        print(f"{velocity}: predicted {rates[sign]:.4f}, WarpX {gains[sign]:.4f}")
    assert gains[1] == pytest.approx(rates[1], rel=0.1)
    assert rates[-1] < rates[1] / 10
    assert gains[-1] < gains[1] / 10
