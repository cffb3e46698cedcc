"""Studies that we write, put through the arithmetic of MCMOD and TSIM; and their studies, read as TSIM reads them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import geomarkov as gm
from geomarkov.formats.geoeas import write_geoeas
from geomarkov.formats.tprogs_grid import read_grid, write_grid
from geomarkov.formats.tprogs_parameters import read_mcmod, read_tsim
from known import FINING

GRID = gm.Grid((4, 3, 6), (10, 10, 0.5), (100, 200, -3))
SMALL = gm.Project(gm.Interpretation.of(gm.Model.from_vertical(FINING, 10, 5)), GRID, simulation=gm.Simulation(count=3))


def written(project, folder, **options):
    """Return the notes, and the model as it stands in the files."""
    notes = " ".join(gm.write_tprogs(project, folder, **options))
    return notes, gm.read_tprogs([folder / "tsim.par"])[0].model


def least_gap(rates):
    values = np.linalg.eigvals(rates)
    return min(abs(a - b) for i, a in enumerate(values) for b in values[:i]) / np.abs(values).max()


@pytest.mark.parametrize("name", ["cyclic-section", "parks-time", "parks-matrices"])
def test_a_repeated_eigenvalue_is_parted_by_a_nudge_that_is_stated(tmp_path, name):
    project = gm.load_example(name)
    notes, model = written(project, tmp_path)
    assert "repeated eigenvalue" in notes
    assert min(least_gap(project.model.chains[axis].rates) for axis in project.grid.axes) < 1e-6
    for axis in project.grid.axes:
        assert least_gap(model.chains[axis].rates) > 1e-4
        assert_allclose(model.chains[axis].lengths, project.model.chains[axis].lengths, rtol=0.0031)
        assert_allclose(model.chains[axis].embedded, project.model.chains[axis].embedded, atol=1e-8)


def test_a_model_with_distinct_eigenvalues_is_written_as_it_is(tmp_path, carle):
    notes, model = written(carle, tmp_path)
    assert "nudged" not in notes
    assert_allclose(model.z.rates, carle.model.z.rates, atol=1e-9)


def lags_of_mcmod(folder, model):
    """Step along each axis until the root of the determinant falls to its limit, as MCMOD does."""
    given, lags = read_mcmod(folder / "mcmod.par"), dict.fromkeys("xyz", 0)
    for axis, limit, spacing in zip("xyz", given.limits, given.spacing, strict=True):
        if axis in given.axes:
            root = np.linalg.det(model.chains[axis].transition(spacing)) ** (1 / (len(model.facies) - 1))
            while root ** lags[axis] > limit:
                lags[axis] += 1
    return list(lags.values())


@pytest.mark.parametrize("name", ["coupled-cube", "coupled-section"])
def test_the_lags_fit_in_mcmods_table_with_none_on_an_axis_of_one_cell(tmp_path, name):
    project = gm.load_example(name)
    lags = lags_of_mcmod(tmp_path, written(project, tmp_path)[1])
    assert math.prod(2 * count + 1 for count in lags) <= 270_000
    assert [count > 10 for count in lags] == [cells > 1 for cells in project.grid.shape]
    assert (0 in lags) == (1 in project.grid.shape)


@given(st.tuples(*[st.integers(1, 400)] * 3), st.tuples(*[st.floats(0.002, 30)] * 3))
def test_the_lags_fit_on_any_grid(tmp_path_factory, shape, cell):
    folder = tmp_path_factory.mktemp("study")
    gm.write_tprogs(replace(SMALL, grid=gm.Grid(shape, (*cell[:2], cell[2] / 10))), folder)
    assert math.prod(2 * count + 1 for count in lags_of_mcmod(folder, SMALL.model)) <= 270_000


@pytest.mark.parametrize("rounding", [np.trunc, lambda layers: np.floor(layers + 0.5)], ids=["truncated", "rounded"])
def test_data_land_in_their_cells_however_a_build_rounds_z(tmp_path, valley, rounding):
    gm.write_tprogs(valley, tmp_path)
    z = np.loadtxt(tmp_path / "data.eas", skiprows=5 + len(valley.names))[:, 2].astype(np.float32)
    layers = rounding((z - valley.grid.origin[2]) / valley.grid.cell[2])
    assert_array_equal(np.sort(layers), np.sort(valley.conditioning.cells[:, 0]))


def test_the_sine_of_tsims_dip_is_the_slope_of_ours(tmp_path):
    gm.write_tprogs(gm.set_directions(SMALL, dip=30), tmp_path)
    assert math.sin(math.radians(read_tsim(tmp_path / "tsim.par").dips[1])) == pytest.approx(-(3**-0.5))
    assert gm.read_tprogs([tmp_path / "tsim.par"])[0].site.directions.dip == 30
    assert "more than 45°" in written(gm.set_directions(SMALL, dip=50), tmp_path, overwrite=True)[0]


@pytest.mark.parametrize("widest", [10, 170])
def test_the_width_of_angles_is_as_asked_whatever_their_values(tmp_path, widest):
    def width():
        return ((tmp_path / "azimuth.bgr").stat().st_size - 40) / GRID.size  # three records' marks, the rank, the shape

    bearings = np.linspace(0, widest, GRID.size).round().reshape(GRID.array_shape)
    project = gm.set_directions(SMALL, azimuth=gm.Cube(bearings, GRID))
    assert "4-byte" in written(project, tmp_path)[0]
    assert width() == 4
    gm.write_tprogs(project, tmp_path, overwrite=True, integer_bytes=2)
    assert width() == 2
    assert_array_equal(read_grid(tmp_path / "azimuth.bgr"), bearings)
    if widest > 127:
        with pytest.raises(gm.InputError, match=r"azimuth\.bgr would hold 170"):
            gm.write_tprogs(project, tmp_path, overwrite=True, integer_bytes=1)


def test_a_seed_that_tsim_cannot_read_is_replaced_and_said_so(tmp_path):
    notes = written(replace(SMALL, simulation=gm.Simulation(seed=2**62 + 9)), tmp_path)[0]
    assert read_tsim(tmp_path / "tsim.par").seed == 9
    assert "it is given 9" in notes


def as_tsim_conditions(points):
    """Go through points in the file's order, and return the facies of each cell that a hard one reaches first."""
    fixed = {}
    for *place, chances in ((*row[:3], row[3:]) for row in points):
        cell = tuple(int((at - low) / size) for at, low, size in zip(place, GRID.origin, GRID.cell, strict=True))
        if all(0 <= i < n for i, n in zip(cell, GRID.shape, strict=True)) and 1 in chances:
            fixed.setdefault(cell[::-1], chances.index(1))
    return fixed


@given(st.integers(0, 999), st.sampled_from([0.07, 0.2, 0.5, 1.3]))
def test_an_imported_study_fixes_the_cells_that_tsim_does(tmp_path_factory, seed, spacing):
    folder, random = tmp_path_factory.mktemp("study"), np.random.default_rng(seed)
    choices = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.5, 0.5, 0]]
    points = [
        [x, y, z, *choices[random.integers(4)]]
        for x, y in random.uniform((100, 200), (125, 215), (5, 2)).tolist()
        for z in np.arange(-4 + random.random(), 0.8, spacing)[:: random.choice([1, -1])].tolist()
    ]
    gm.write_tprogs(SMALL, folder)
    write_geoeas(folder / "data.eas", "Wells", ("x", "y", "z", *SMALL.names), points)
    data = gm.read_tprogs([folder / "tsim.par"])[0].conditioning
    assert dict(zip(map(tuple, data.cells.tolist()), data.facies.tolist(), strict=True)) == as_tsim_conditions(points)


def run_tsim(folder, count):
    for number in range(1, count + 1):
        write_grid(folder / f"sim.asc{number}", np.full(GRID.array_shape, 1 + number % 3), binary=False)


@pytest.mark.parametrize("name", [".", "tsim.par", "sim.asc"])
def test_realizations_are_found_with_their_numbers_after_the_extension(tmp_path, name):
    gm.write_tprogs(replace(SMALL, simulation=gm.Simulation(count=11)), tmp_path)
    run_tsim(tmp_path, 11)
    assert [cells.max() for cells in gm.read_tprogs_run(SMALL, [tmp_path / name])] == [n % 3 for n in range(1, 12)]
    assert "realizations from TSIM: 11" in gm.read_tprogs([tmp_path / "tsim.par"])[1][-1]


def test_rewriting_a_study_sets_its_grids_aside_and_loses_none(tmp_path):
    gm.write_tprogs(gm.set_directions(SMALL, apex=(90, 190)), tmp_path)
    run_tsim(tmp_path, 3)
    (tmp_path / "simulation notes.txt").write_text("mine")
    assert "earlier-1" in written(SMALL, tmp_path, overwrite=True)[0]
    aside = sorted(path.name for path in (tmp_path / "earlier-1").iterdir())
    assert aside == ["azimuth.bgr", "sim.asc1", "sim.asc2", "sim.asc3"]
    assert (tmp_path / "simulation notes.txt").exists()
    with pytest.raises(gm.InputError, match="holds no realizations"):
        gm.read_tprogs_run(SMALL, [tmp_path])


def test_fewer_grids_written_over_more_are_all_that_is_read_back(tmp_path):
    gm.write_tprogs_run(gm.simulate_project(SMALL), tmp_path)
    shorter = gm.simulate_project(replace(SMALL, simulation=gm.Simulation(seed=2)))
    gm.write_tprogs_run(shorter, tmp_path, overwrite=True, integer_bytes=4)
    assert_array_equal(list(gm.read_tprogs_run(SMALL, list(tmp_path.glob("sim*")))), list(shorter))
    assert (tmp_path / "sim1.bgr").stat().st_size == 40 + 4 * GRID.size
