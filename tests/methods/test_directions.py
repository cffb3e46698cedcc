"""Azimuth, dip and fans, measured from realizations.

Two facies have the correlation exp(-√(h·A·h)), where A holds 1 / (L (1 - p))² for the mean length L along each of the
model's axes. So a quadratic form fitted to a realization gives its directions and lengths.
"""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm

SAND, LENGTHS = 0.4, (30, 90, 2)
VERTICAL = gm.Chain.from_embedded([2, 3], [[0, 1], [1, 0]], ("sand", "clay"))
MODEL = gm.Interpretation.of(gm.Model.from_vertical(VERTICAL, 15, 45))
GRID = gm.Grid((80, 80, 48), (6, 6, 0.4))


def made(grid=GRID, **directions):
    return gm.simulate_project(gm.Project(MODEL, grid, site=gm.Site(directions=gm.Directions(**directions))))[0]


def correlation(cells, lag):
    first, second = (
        cells[tuple(slice(max(sign * step, 0), count + min(sign * step, 0)) for step, count in pairs)]
        for sign, pairs in ((way, zip(lag[::-1], cells.shape, strict=True)) for way in (-1, 1))
    )
    return 1 - (first != second).mean() / (2 * SAND * (1 - SAND))


def fitted_form(cells, cell, layers=range(-7, 8)):
    lags = np.array([lag for lag in product(range(-6, 7, 2), range(0, 7, 2), layers) if any(lag)])
    found = np.array([correlation(cells, lag) for lag in lags])
    h, apart = lags[found > 0.25] * cell, np.log(found[found > 0.25]) ** 2
    terms = (h[:, :, None] * h[:, None, :]).reshape(-1, 9)
    return np.linalg.lstsq(terms / apart[:, None], np.ones(len(h)), rcond=None)[0].reshape(3, 3)


def long_axis(form):
    """Return the bearing of the long axis of a form in plan, and the mean lengths across and along it."""
    values, vectors = np.linalg.eigh(form)
    return np.degrees(np.arctan2(*vectors[:, 0])), values[::-1] ** -0.5 / (1 - SAND)


def off(bearing, wanted):
    return abs((bearing - wanted + 90) % 180 - 90)


@pytest.mark.parametrize("rotation", [0, 75])
def test_bodies_have_the_azimuth_the_dip_and_the_lengths_that_were_asked_for(rotation):
    form = fitted_form(made(GRID.turned_to(rotation), azimuth=30, dip=5), GRID.cell)
    descent = form[2, :2] / form[2, 2]
    bearing, lengths = long_axis(form[:2, :2] - np.outer(descent, form[2, :2]))
    assert off(bearing + rotation, 30) < 5
    assert np.degrees(np.arctan(np.hypot(*descent))) == pytest.approx(5, abs=1)
    assert np.degrees(np.arctan2(*descent)) + rotation == pytest.approx(30, abs=5)
    assert [*lengths, form[2, 2] ** -0.5 / (1 - SAND)] == pytest.approx(LENGTHS, rel=0.15)


def test_in_a_fan_bodies_follow_the_local_direction():
    grid = gm.Grid((120, 60, 48), (6, 6, 0.8))
    cells = made(grid, apex=(360, -120))
    for row, column in product((0, 30), (0, 45, 90)):
        wanted = np.degrees(np.arctan2((column + 15) * 6 - 360, (row + 15) * 6 + 120))
        form = fitted_form(cells[:, row : row + 30, column : column + 30], grid.cell, [0])
        bearing, (across, along) = long_axis(form[:2, :2])
        assert off(bearing, wanted) < 10
        assert along > 2 * across


def test_an_azimuth_for_each_cell_may_change_with_depth():
    cube = gm.Cube(np.reshape([-40, 50], (2, 1, 1)), gm.Grid((1, 1, 2), GRID.extent / (1, 1, 2)))
    for half, wanted in zip(np.split(made(azimuth=cube), 2), (-40, 50), strict=True):
        assert off(long_axis(fitted_form(half, GRID.cell, [0])[:2, :2])[0], wanted) < 7


def test_a_dip_for_each_cell_folds_the_strata():
    cube = gm.Cube(np.reshape([-4, 4], (1, 2, 1)), gm.Grid((1, 2, 1), GRID.extent / (1, 2, 1)))
    for limb, wanted in zip(np.split(made(dip=cube), 2, axis=1), (-4, 4), strict=True):
        form = fitted_form(limb, GRID.cell)
        assert np.degrees(np.arctan(form[2, :2] / form[2, 2])) == pytest.approx([0, wanted], abs=1)


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(-180, 180))
def test_arrows_hold_where_they_are_drawn_and_turn_the_short_way_between(first, turn, rotation):
    grid = gm.Grid((9, 1, 1), (10, 10, 1), (139_400, 454_700, 0), rotation)
    (east,), (north,) = grid.columns()
    arrows = [(east[0], north[0], first), (east[8], north[8], (first + turn) % 360)]
    found = gm.Directions(arrows=arrows).bearings(grid)[0, 0, ::4]
    assert (found - first + 180) % 360 - 180 == pytest.approx([0, turn / 2, turn], abs=1e-3)


@given(st.floats(-360, 360), st.integers(0, 5), st.integers(0, 3))
def test_a_hole_lands_in_its_cell_of_a_rotated_grid(rotation, column, row):
    grid, turn = gm.Grid((6, 4, 1), (10, 20, 1), (139_400, 454_700, 0), rotation), np.exp(-1j * np.radians(rotation))
    place = 139_400 + 454_700j + (10 * column + 3 + (20 * row + 17) * 1j) * turn
    holes = gm.Boreholes.from_intervals(["A"], [place.real], [place.imag], [1], [0], ["sand"])
    assert gm.put_on_grid(holes, grid).cells.tolist() == [[0, row, column]]
