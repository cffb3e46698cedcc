"""Realizations against their model, counted here and not by the engine."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

import geomarkov as gm
from geomarkov.chains.operations import blank_model
from known import CARLE_PROPORTIONS, FINING, chains, drill, measured

GRID = gm.Grid((100, 100, 50), (2, 6, 0.1))


@pytest.fixture(scope="module")
def reference(carle):
    return np.array(list(gm.simulate(carle.model, GRID, count=4)))


def worst_error(cells, model, grid, lags):
    return max(
        np.abs(measured(cells, axis, lag, len(model.facies)) - expm(model.chains[axis].rates * lag * cell)).max()
        for axis, cell in zip("xyz", grid.cell, strict=True)
        if axis in grid.axes
        for lag in lags
    )


def test_the_reference_case_has_the_models_statistics(reference, carle):
    for cells in reference:
        assert_allclose(np.bincount(cells.ravel()) / cells.size, CARLE_PROPORTIONS, atol=0.01)
        assert worst_error(cells, carle.model, GRID, [1, 2, 3, 5, 8, 12, 20]) <= 0.04
        assert worst_error(cells, carle.model, GRID, range(1, 21)) <= 0.05
        for axis, cell in zip("xyz", GRID.cell, strict=True):
            staying = np.diag(expm(carle.model.chains[axis].rates * cell))
            assert_allclose((1 - staying) / (1 - np.diag(measured(cells, axis, 1, 5))), 1, atol=0.1)


@pytest.mark.parametrize("axis", [2, 3])
def test_the_coarse_lattice_leaves_no_trace(reference, axis):
    contacts = np.moveaxis(np.diff(reference, axis=axis) != 0, axis, 0)
    shares = [contacts[phase::4].mean() for phase in range(4)]
    assert max(shares) / min(shares) <= 1.25


def test_rows_leave_no_more_dotted_lines_than_columns(reference):
    def dotted(axis):
        cells = np.moveaxis(reference, axis, 0)
        speck = (cells[:-2] == cells[2:]) & (cells[:-2] != cells[1:-1])
        return (speck[:-2] & speck[1:-1] & speck[2:]).sum()

    assert dotted(3) < 2 * dotted(2)  # in cells, the model is the same along both


def test_no_facies_drifts_to_the_edges(reference):
    assert (reference[:, :, 15:-15, 15:-15] <= 1).mean() == pytest.approx(0.25, abs=0.025)
    assert (reference[:, 10:-10] <= 1).mean() == pytest.approx(0.25, abs=0.025)


@pytest.mark.parametrize("shape", [(1, 1, 20_000), (20_000, 1, 1), (300, 1, 300), (1, 300, 300), (300, 300, 1)])
def test_lines_and_sections_have_the_models_statistics(shape):
    model, grid = gm.Model.from_vertical(FINING, 10, 10), gm.Grid(shape, (2.5, 2.5, 0.25))
    assert worst_error(gm.simulate(model, grid)[0], model, grid, [1, 2, 4, 7]) <= 0.04


def test_twelve_facies_have_the_models_statistics():
    model, grid = blank_model(list("ABCDEFGHIJKL"), 4, 6).model, gm.Grid((70, 70, 50), (1, 1, 1))
    assert worst_error(gm.simulate(model, grid)[0], model, grid, [1, 2, 4, 7]) <= 0.04


@pytest.mark.parametrize("site", ["utrecht", "venice", "valley"])
def test_in_held_realizations_boreholes_are_honoured_and_are_not_spikes(site, request):
    project = request.getfixturevalue(site)
    project = project if site == "valley" else gm.Project.from_boreholes(project)
    data, grid = project.conditioning, project.grid
    for cells in gm.simulate(project.model, grid, project.boreholes, count=2, settings={"realizations": "held"}):
        assert (cells[tuple(data.cells.T)] == data.facies).all()
        for axis, step, cell in zip("xy", ([0, 0, 1], [0, 1, 0]), grid.cell, strict=False):
            staying = np.diag(expm(project.model.chains[axis].rates * cell))[data.facies]
            alike = np.mean(
                [cells[tuple((data.cells + sign * np.array(step)).T)] == data.facies for sign in (1, -1)], 0
            )
            assert alike.mean() == pytest.approx(staying.mean(), abs=0.1)
            for facies in np.flatnonzero(np.bincount(data.facies) >= 30):
                own = data.facies == facies
                assert alike[own].mean() == pytest.approx(staying[own].mean(), abs=0.1)


@given(
    chains(), st.tuples(*[st.sampled_from([1, 2, 3, 7, 18])] * 3), st.sampled_from([0.05, 1, 20]), st.integers(0, 99)
)
def test_any_model_fills_any_grid_and_honours_its_data(chain, shape, ratio, seed):
    holes = drill(chain, 2, 3 * chain.typical_length, seed)
    grid = gm.Grid(shape, (40, 40, chain.typical_length * ratio), (-20, -20, 0))
    cells, data = (
        gm.simulate(gm.Model.from_vertical(chain, 30, 8), grid, holes, seed=seed)[0],
        gm.put_on_grid(holes, grid),
    )
    assert cells.shape == shape[::-1]
    assert cells.max() < len(chain.facies)
    assert len(data)
    assert (cells[tuple(data.cells.T)] == data.facies).all()


def test_a_grid_only_a_few_bodies_wide_is_not_forced_to_the_models_proportions():
    model, grid = gm.Model.from_vertical(FINING, 10, 10), gm.Grid((24, 24, 24), (1, 1, 0.1))
    shares = [(cells == 0).mean() for cells in gm.simulate(model, grid, count=20)]
    assert np.std(shares) > 0.01
    assert np.mean(shares) == pytest.approx(FINING.proportions[0], abs=0.04)


def test_a_preview_changes_little_after_a_small_edit(carle):
    preview, edited = gm.Preview(carle.model), gm.set_cells(carle.interpretation, "z", {(4, 4): 0.42}).model
    first = preview.realize(carle.model)
    assert first.size == 100_000
    assert (first == preview.realize(edited)).mean() > 0.85
    assert (first == preview.realize(carle.model)).all()
    assert (first == gm.Preview(carle.model, seed=2).realize(carle.model)).mean() < 0.4


@pytest.mark.parametrize(("axis", "facies", "length"), [("z", 1, 1.15), ("z", 4, 0.7), ("x", 4, 88), ("y", 4, 85)])
def test_a_preview_shows_most_of_a_change_of_length(carle, axis, facies, length):
    preview, edited = gm.Preview(carle.model), gm.set_cells(carle.interpretation, axis, {(facies, facies): length})
    step = preview.grid.cell["xyz".index(axis)]
    shown = measured(preview.realize(edited.model), axis, 1, 5)[facies, facies]
    old, new = (each.model.chains[axis].transition(step)[facies, facies] for each in (carle, edited))
    assert (shown - old) / (new - old) == pytest.approx(1, abs=0.3)


def test_a_preview_refuses_a_model_that_is_far_from_its_first(carle):
    far = gm.set_cells(carle.interpretation, "x", {(4, 4): 500}).model
    with pytest.raises(gm.InputError, match="new Preview"):
        gm.Preview(carle.model).realize(far)
