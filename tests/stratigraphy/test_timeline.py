from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from known import FINING


def with_rates(project, rates, compaction=(0, 0, 0, 0)):
    for name, rate, loss in zip(project.names, rates, compaction, strict=False):
        project = gm.set_deposition(project, name, rate, loss)
    return project


def section(shape=(4, 1, 200)):
    return gm.Project(gm.Interpretation.of(gm.Model.from_vertical(FINING, 20, 20)), gm.Grid(shape, (4, 4, 0.25)))


def test_durations_are_thicknesses_over_what_compaction_leaves_of_the_rates():
    timed = with_rates(section(), (2, 0.5, 1), (0, 0, 0.75)).timeline.model
    assert timed.z.lengths == pytest.approx([2 / 2, 1 / 0.5, 3 / 0.25])
    shares = FINING.proportions / [2, 0.5, 0.25]
    assert timed.x.proportions == pytest.approx(shares / shares.sum())
    assert timed.z.embedded == pytest.approx(FINING.embedded)
    assert timed.x.typical_length == pytest.approx(20 * FINING.typical_length)


@given(st.tuples(*[st.floats(0.1, 3)] * 3), st.tuples(*[st.floats(0, 0.7)] * 3), st.integers(0, 99))
def test_time_and_back_keeps_each_facies_thickness_to_a_cell_a_bed(rates, compaction, seed):
    timeline, random = with_rates(section(), rates, compaction).timeline, np.random.default_rng(seed)
    cells = np.repeat(random.integers(3, size=200), random.integers(1, 12, 200))[:800].astype(np.uint8)
    cells = np.resize(cells, (4, 1, 200)).T
    back = timeline.to_thickness(timeline.to_time(cells))
    for facies in range(3):
        beds = (np.diff((cells == facies) * 1, axis=0, prepend=0) == 1).sum(axis=0)
        assert (np.abs((back == facies).sum(axis=0) - (cells == facies).sum(axis=0)) <= np.maximum(beds, 1)).all()


def test_a_hiatus_takes_time_and_leaves_no_thickness(tmp_path):
    project = replace(with_rates(section((150, 1, 200)), (1, 0, 1)), simulation=gm.Simulation(in_time=True))
    gm.simulate_project(project, path=tmp_path / "run.zarr")
    run = gm.open_run(tmp_path / "run.zarr")
    assert (run.in_time(0) == 1).mean() == pytest.approx(FINING.proportions[1], abs=0.02)
    assert not (run[0] == 1).any()
    column = run.in_time(0)[:, 0, 7]
    assert (run[0][:150, 0, 7] == column[column != 1][:150]).all()


def test_boreholes_are_honoured_through_time_without_spikes(valley):
    project = replace(with_rates(valley, (1.5, 1.2, 1, 1)), simulation=gm.Simulation(in_time=True))
    cells, data = gm.simulate_project(project)[0], project.conditioning
    z, y, x = data.cells.T
    assert (cells[z, y, x] == data.facies).all()
    assert (cells[z, y, x + 1] == data.facies).mean() > 0.8


@pytest.mark.parametrize(
    ("rates", "words"), [((1, -1, 1, 1), "above 0"), ((0, 0, 0, 0), "every facies"), ((0, 1, 1, 1), "in a borehole")]
)
def test_impossible_rates_say_why(valley, rates, words):
    with pytest.raises(gm.InputError, match=words):
        with_rates(valley, rates).timeline.to_time(np.zeros(valley.grid.array_shape, np.uint8))
