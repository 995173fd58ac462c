"""The dumps of `run`, read by the openPMD project's own tools."""

import h5py
import numpy as np
import openpmd_api
import pytest
from openpmd_validator import check_h5
from openpmd_viewer import OpenPMDTimeSeries
from scipy import constants

CELL, CELLS, PER_CELL = [0.1, 0.2, 0.3], [12, 8, 6], [2, 3, 1]
DT, GAMMA = 0.05, 5.0


def deck(dims, scheme=""):
    species = f"gamma = {GAMMA}\nper_cell = {PER_CELL[:dims]}\nspread = 0.01"
    return f"""
        [grid]
        cell = {CELL[:dims]}
        cells = {CELLS[:dims]}
        [time]
        dt = {DT}
        steps = 20
        [scheme]
        {scheme}
        [[species]]
        name = "électrons/1"
        density = 2.0
        {species}
        [[species]]
        name = "ions"
        charge = 2
        mass = 50
        density = 1.0
        {species}
    """


def dumped(ncikit, folder, text, *arguments):
    (folder / "deck.toml").write_text(text, encoding="utf-8")
    output = folder / "run 7"
    return output, ncikit("run", folder / "deck.toml", "-o", output, *arguments)


@pytest.fixture(scope="module", params=[1, 2, 3])
def run(request, ncikit, tmp_path_factory):
    dims = request.param
    folder, dumps = tmp_path_factory.mktemp("run"), ["--dump-every", 19]
    return dims, *dumped(ncikit, folder, deck(dims), *dumps, "--dump-current")


def test_the_validator_finds_no_error(run):
    _, folder, result = run
    files = sorted(map(str, folder.rglob("*.h5")))
    assert files == result["dumps"] and len(files) == 3
    assert [check_h5.check_file(file)[0] for file in files] == [0] * 3


@pytest.mark.parametrize("backend", ["h5py", "openpmd-api"])
def test_the_viewer_reads_fields_and_particles_in_si(run, backend):
    dims, folder, result = run
    series = OpenPMDTimeSeries(str(folder), backend=backend)
    assert list(series.iterations) == [0, 19, 20]
    # A normalised deck's unit of length stands for one metre.
    assert series.t[-1] == pytest.approx(20 * DT / constants.c, abs=0)
    density = constants.epsilon_0 * constants.m_e * (constants.c / constants.e) ** 2
    energy_unit = density * constants.m_e * constants.c**2

    energies = []
    for name, factor in [("E", constants.epsilon_0), ("B", 1 / constants.mu_0)]:
        for component in "xyz":
            field, info = series.get_field(name, component, iteration=20)
            assert list(field.shape) == CELLS[:dims] and info.axes[0] == "x"
            energies.append(factor * np.mean(field**2) / 2 / energy_unit)
    assert energies == pytest.approx(
        result["history"][-1]["field_energy"], rel=1e-6, abs=0
    )

    x, ux, weight = series.get_particle(["x", "ux", "w"], species="ions", iteration=20)
    box = np.multiply(CELL, CELLS)[:dims]
    assert 2 * len(x) == result["particles"] and 0 <= x.min() < x.max() < box[0]
    assert ux.mean() == pytest.approx(np.sqrt(GAMMA**2 - 1), rel=2e-3)
    assert weight.sum() == pytest.approx(density * box.prod(), rel=1e-6)


def test_gausss_law_holds_in_what_openpmd_api_reads(run):
    """It holds only if the layout, the stagger, the spacing and the units are all right."""
    dims, folder, _ = run
    series = openpmd_api.Series(
        str(folder / "data_%T.h5"), openpmd_api.Access.read_only
    )
    meshes = series.iterations[20].meshes

    def in_si(component):
        values = component.load_chunk()
        series.flush()
        return values * component.unit_SI

    divergence = 0
    for axis, name in enumerate(meshes["E"].axis_labels):
        assert list(meshes["E"][name].position) == [
            0.5 * (a == axis) for a in range(dims)
        ]
        assert list(meshes["B"][name].position) == [
            0.5 * (a != axis) for a in range(dims)
        ]
        field = in_si(meshes["E"][name])
        spacing = meshes["E"].grid_spacing[axis] * meshes["E"].grid_unit_SI
        divergence += (field - np.roll(field, 1, axis)) / spacing
    charge = (
        in_si(meshes["rho"][openpmd_api.Mesh_Record_Component.SCALAR])
        / constants.epsilon_0
    )
    assert np.abs(divergence - charge).max() < 1e-6 * np.abs(charge).max()
    assert series.iterations[20].particles["ions"]["momentum"].time_offset == -DT / 2


def test_charge_is_conserved_in_what_the_viewer_reads(run):
    """It is only if J has the right layout, stagger, time and unit."""
    dims, folder, _ = run
    series = OpenPMDTimeSeries(str(folder))
    before, after = (series.get_field("rho", iteration=step)[0] for step in (19, 20))
    divergence = 0
    for axis, name in enumerate("xyz"[:dims]):
        current, info = series.get_field("J", name, iteration=20)
        assert getattr(info, name + "min") == pytest.approx(CELL[axis] / 2)
        divergence += (current - np.roll(current, 1, axis)) / CELL[axis]
    change = (after - before) / (series.t[2] - series.t[1])
    assert np.abs(change + divergence).max() < 1e-9 * np.abs(change).max()
    with h5py.File(folder / "data_00000020.h5") as dump:
        attributes = dump["data/20/fields/J"].attrs
        assert attributes["timeOffset"] == -DT / 2
        assert list(attributes["unitDimension"]) == [-2, 0, 0, 1, 0, 0, 0]


def test_a_galilean_box_moves_with_its_particles(ncikit, tmp_path):
    text = deck(2, 'solver = "psatd"\ngalilean = 1.0')
    folder, _ = dumped(ncikit, tmp_path, text, "--dump-current")
    series = OpenPMDTimeSeries(str(folder))
    corner = np.sqrt(1 - GAMMA**-2) * 20 * DT
    assert series.get_field("rho", iteration=20)[1].xmin == pytest.approx(corner)
    earlier = series.get_field("J", "x", iteration=20)[1].xmin
    assert earlier == pytest.approx(corner * 19.5 / 20)
    (x,) = series.get_particle(["x"], species="ions", iteration=20)
    assert x.min() == pytest.approx(corner + CELL[0] / 4, abs=1e-3)


def test_fields_alone_are_a_valid_dump(ncikit, tmp_path):
    _, result = dumped(ncikit, tmp_path, deck(2), "--fields-only")
    (file,) = result["dumps"]
    assert check_h5.check_file(file)[0] == 0
    with h5py.File(file) as dump:
        assert list(dump["data/20"]) == ["fields"]
        assert sorted(dump["data/20/fields"]) == ["B", "E", "rho"]
