import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.analysis.bodies import find_bodies, lone_cells
from geomarkov.analysis.connectivity import Connections


def flooded(cells):
    """Return each body as a set of places, by flood fill."""
    left, bodies = {tuple(at) for at in np.argwhere(cells != 255).tolist()}, []
    while left:
        front = [left.pop()]
        for at in front:
            for step in (*np.eye(3, dtype=int), *-np.eye(3, dtype=int)):
                if (near := tuple((at + step).tolist())) in left and cells[near] == cells[at]:
                    left.remove(near)
                    front.append(near)
        bodies.append(frozenset(front))
    return bodies


def connectivity(stack, grid, holes=None):
    connections = Connections(3, grid, holes)
    for cells in stack:
        connections.add(cells, find_bodies(cells))
    return connections.result()


@given(st.integers(0, 999), st.sampled_from([0, 0.1]))
def test_bodies_and_their_connectivity_agree_with_a_flood_fill(seed, inactive):
    cells = np.random.default_rng(seed).choice(np.uint8([0, 2, 255]), (4, 5, 6), p=[0.6 - inactive, 0.4, inactive])
    bodies, found = flooded(cells), find_bodies(cells)
    labelled = [frozenset(map(tuple, np.argwhere(found.labels == n).tolist())) for n in range(1, len(found.sizes))]
    assert set(labelled) == set(bodies)
    assert found.sizes[1:].tolist() == sorted(map(len, bodies), reverse=True) == list(map(len, labelled))
    assert lone_cells(cells).sum() == sum(len(body) == 1 for body in bodies)

    result, own = connectivity([cells], gm.Grid((6, 5, 4), (1, 2, 3))), [b for b in bodies if cells[min(b)] == 2]
    assert result.counts[0, 1:].tolist() == [0, len(own)]
    assert result.largest[0, 2] == max(map(len, own)) / (cells == 2).sum()
    assert result.in_larger[0, 2, 2] == pytest.approx(sum(len(b) for b in own if len(b) >= 4) / (cells == 2).sum())
    together = sum((z, y, x + 2) in body for body in own for z, y, x in body)
    assert result.lags["x"][1] == 2
    assert_allclose(result.function["x"][0, 1, 2], together / ((cells[..., 2:] == 2) & (cells[..., :-2] == 2)).sum())
    if not inactive:
        assert result.spans["y"][0, 2] == any({0, 4} <= {y for _, y, _ in body} for body in own)


def test_within_a_round_boundary_a_body_at_the_rim_does_not_span_and_one_through_the_middle_does():
    y, x = np.mgrid[-20:21, -20:21]
    cells = np.where(np.hypot(x, y) <= 20, np.where(y == 0, 1, 2 * (y >= 19)), 255).astype(np.uint8)[None]
    assert connectivity([cells], gm.Grid((41, 41, 1), (1, 1, 1))).spans["x"].tolist() == [[True, True, False]]


def test_a_channel_joins_the_holes_that_it_passes_through_on_a_turned_grid():
    grid, whole = gm.Grid((10, 6, 4), (10, 10, 1), (5e5, 6e6, -4), 90), np.zeros((4, 6, 10), np.uint8)
    whole[1, 2] = 1
    cut = whole.copy()
    cut[1, 2, 5] = 0
    # Turned a quarter clockwise, the grid's x runs south and its y east. C is too shallow, and D is outside.
    east, north = 5e5 + np.array([25, 25, 25, -50]), 6e6 - np.array([5, 95, 35, 35])
    holes = gm.Boreholes.from_intervals(list("ABCD"), east, north, [0] * 4, [-4, -4, -1, -4], ["clay"] * 4)
    found = connectivity([whole, whole, whole, cut], grid, holes)
    assert found.joins("A", "B").tolist() == [1, 0.75, 0]
    assert found.joins("A", "C").tolist() == [1, 0, 0]
    assert found.most_joined[[0, 3]].tolist() == [[3, 2, 0], [3, 1, 0]]
    with pytest.raises(gm.InputError, match=r'no hole "D" passes through the grid\. Choose among A, B, C'):
        found.joins("A", "D")
