"""PSATD with a transform for each box, against a run of WarpX. benchmarks/boxes.py has more cases."""

import h5py
import numpy as np
import pytest
from warpx_runs import box, pairs, psatd, run

STEPS = 300
CORRECTED = (
    box([32, 16], 1.0, 0.67, STEPS, 25)
    | pairs(2, 10, 1e-10, density=8)
    | psatd(0.99**0.5)
    | {"amr.max_grid_size": 16, "psatd.periodic_single_box_fft": 0}
)


def test_a_correction_box_by_box_grows_as_predicted(ncikit, warpx_bin, tmp_path):
    folder = run(warpx_bin, tmp_path / "run", CORRECTED)
    sizes = {}
    for path in folder.glob("diags/out/*.h5"):
        with h5py.File(path) as dump:
            [(step, data)] = dump["data"].items()
            sizes[int(step)] = np.linalg.norm([data[f"fields/E/{c}"] for c in "xz"])
    late = sorted(step for step in sizes if step >= STEPS / 2)
    measured = np.polyfit(late, np.log([sizes[step] for step in late]), 1)[0]

    check = ncikit("check", folder / "inputs")
    assert check["cause"] == "boxes"
    assert check["growth_per_step"] == pytest.approx(measured, rel=0.15)
    assert check["boxes"]["one_transform_per_step"] < measured / 100
