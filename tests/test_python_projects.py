"""A deck that is a folder, in the Python package."""

import pickle
import shutil

import ncikit as package
import pytest
from conftest import REPOSITORY


def test_a_project_is_loaded_pickled_and_written(tmp_path):
    folder = shutil.copytree(REPOSITORY / "examples/picongpu-stream", tmp_path / "p")
    jobs = folder / "etc/picongpu"
    small = (jobs / "1.cfg").read_text().replace("512 256", "64 32")
    (jobs / "small.cfg").write_text(small)
    with pytest.raises(package.InvalidInput, match="1.cfg, small.cfg"):
        package.check(folder)

    setup = package.load(folder, cfg="small.cfg").replace(PARAM_GAMMA=20)
    assert (setup.cells, setup.gamma) == ([64, 32], pytest.approx(20))
    assert pickle.loads(pickle.dumps(setup)) == setup
    assert package.check(setup).verdict == "unstable"

    advice = package.advise(setup)
    advice.write(tmp_path / "cured")
    cured = package.load(tmp_path / "cured/etc/picongpu/small.cfg")
    assert cured.gamma == pytest.approx(20)
    assert package.check(cured).verdict == "stable"
    with pytest.raises(OSError, match="never written over"):
        advice.write(folder, overwrite=True)
