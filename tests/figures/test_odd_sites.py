"""Every figure can be drawn for sites that are not a plain block with upright holes."""

from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run
from geomarkov.runs.cross_sections import suggested_section


def filled(shape, facies=3, **parts):
    rates = np.ones((facies, facies)) - facies * np.eye(facies)
    chain = gm.Chain(rates, [f"A long name for unit {number}" for number in range(facies)])
    model = gm.Interpretation.of(gm.Model.from_vertical(chain, x_ratio=10, y_ratio=10))
    project = gm.Project(model, gm.Grid(shape, (10, 10, 1)), simulation=gm.Simulation(count=5), **parts)
    run, random = begin_run(project, None, False), np.random.default_rng(0)
    for index in range(5):
        cells = random.integers(0, facies - 1, project.grid.array_shape)  # the last facies is nowhere
        active = True if project.active is None else project.active
        run._put(index, Realization(np.where(active, cells, 255).astype(np.uint8), {}))
    return run


SITES = {
    "a column": lambda: filled((1, 1, 9)),
    "a slice in feet": lambda: filled((1, 12, 6), unit="ft"),
    "one layer": lambda: filled((7, 6, 1)),
    "twenty facies": lambda: filled((4, 4, 4), 20),
    "a boundary and a base": lambda: filled(
        (9, 9, 6), site=gm.Site(base=gm.Horizon.level(2.2), boundary=np.array([(0, 0), (90, 10), (30, 90)]))
    ),
}


@pytest.mark.parametrize("site", SITES)
def test_every_plot_lies_on_its_sheet(site):
    run = SITES[site]()
    line, absent = suggested_section(run.project), run.project.names[-1]
    for result in (
        gm.cut_section(run, line),
        gm.cut_section(run, replace(line, show="probability", facies=absent, contacts="cells")),
        gm.make_map(run, gm.MapFigure("thickness", absent)),
        gm.make_map(run, gm.MapFigure("top", absent)),
        gm.make_map(run, gm.MapFigure("next-hole")),
        gm.measure_volumes(run),
        gm.forecast_log(run, *run.project.grid.outline().mean(axis=0)),
    ):
        corners = np.array([axes.get_position().get_points() for axes in gm.draw_figure(result).axes[1:]])
        assert 0.03 < corners.min() < corners.max() < 0.97


def test_a_leaning_hole_is_drawn_along_its_course(make_run):
    run = make_run(count=1)
    leaning = replace(run.project.boreholes, courses={"M": np.array([(2.0, 14, 0), (9.0, 0, 0)])})
    run._project = replace(run.project, boreholes=leaning)
    (hole,) = gm.cut_section(run, gm.SectionFigure(line=((500_000, 4_000_041), (500_120, 4_000_041)))).holes
    assert hole.beds == pytest.approx(np.array([(2, 6, 69, 61), (6, 9, 61, 55)]))
