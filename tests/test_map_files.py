"""The arrays of `ncikit map`, read with the libraries that users have."""

import h5py
import numpy as np
import pytest


@pytest.mark.parametrize("cell", [[0.1], [0.1, 0.15], [0.1, 0.15, 0.3]])
def test_the_three_formats_hold_the_same_growth(ncikit, tmp_path, cell):
    dims = len(cell)
    deck = ["table1", f"cell={cell}", "cells=16", "passes=0", "gamma=2"]
    for ending in ["npy", "csv", "h5"]:
        summary = ncikit("map", *deck, "--points", 17, "-o", tmp_path / f"map.{ending}")

    growth = np.load(tmp_path / "map.npy")
    assert (growth.shape, growth.dtype) == ((17,) * dims, np.float64)
    table = np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(table[:, -1], growth.ravel())
    with h5py.File(tmp_path / "map.h5") as file:
        np.testing.assert_array_equal(file["growth_per_step"], growth)
        np.testing.assert_array_equal(file[f"k{dims}"], np.linspace(0, 0.5, 17))

    k = np.array(np.unravel_index(growth.argmax(), growth.shape)) / 32
    assert list(k) == summary["k"] == list(table[growth.argmax(), :-1])
    there = ncikit("growth", *deck, "--k", ",".join(map(str, k)))["growth_per_step"]
    assert growth.max() == pytest.approx(there, rel=1e-6)
    assert there > 0
