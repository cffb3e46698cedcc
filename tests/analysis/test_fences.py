import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import geomarkov as gm
from geomarkov.analysis.fences import fence_along


@given(st.integers(0, 999), st.sampled_from([0, 35, 200]))
def test_a_fence_shows_the_column_whose_centre_is_nearest(seed, rotation):
    grid, random = gm.Grid((9, 7, 2), (10, 10, 1), (4e5, 5e6, 0), rotation), np.random.default_rng(seed)
    cells, centres = np.arange(126, dtype=np.uint8).reshape(2, 7, 9), np.stack(grid.columns(), axis=-1).reshape(-1, 2)
    points = centres[random.choice(63, 3, replace=False)] + random.uniform(-4, 4, (3, 2)) * 0.8
    fence = fence_along(grid, points)
    nearest = np.hypot(fence.east[:, None] - centres[:, 0], fence.north[:, None] - centres[:, 1]).argmin(axis=1)
    assert_array_equal(fence.of(cells), [nearest, nearest + 63])
    assert fence.bends[-1] == pytest.approx(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def test_a_fence_is_inactive_outside_the_grid_and_needs_two_points():
    grid = gm.Grid((2, 2, 1), (1, 1, 1))
    assert fence_along(grid, [(-1, 0.5), (3, 0.5)]).of(np.uint8([[[4, 5], [6, 7]]]))[0, ::4].tolist() == [
        255,
        4,
        5,
        255,
    ]
    for points in ([(1, 1)], [(1, 1), (1, 1)], [(0, 0), (np.nan, 1)], "AB"):
        with pytest.raises(gm.InputError, match="two different points"):
            fence_along(grid, points)
