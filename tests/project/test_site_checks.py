"""Surfaces and boundaries that cannot be what the user meant."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import geomarkov as gm

# 3° E on the equator is the origin of UTM zone 31N, at 500,000 m east. A hundredth of a degree is 1,113 m times 0.9996.
GRID = gm.Grid((20, 20, 20), (100, 100, 1), (500_000, 0, 85))
PLACES = [(500_200, 300), (501_700, 400), (500_900, 1800)]
BEDS = [(100, 97, "clay"), (97, 94, "sand"), (94, 92, "clay"), (92, 88, "sand")]


@pytest.fixture(scope="module")
def project():
    rows = [(f"H{i}", x, y, *bed) for i, (x, y) in enumerate(PLACES) for bed in BEDS]
    return replace(gm.Project.from_boreholes(gm.Boreholes.from_intervals(*zip(*rows, strict=True))), grid=GRID)


def raster(level, origin=(500_000, 0), cell=1000):
    return gm.Raster(np.full((2, 2), level), origin, (cell, cell))


@pytest.mark.parametrize(
    ("ground", "words"),
    [
        (raster(328.1), "228 m above the collars. Its elevations seem to be in feet"),
        (raster(147), "47 m above the collars. Check its unit and its datum"),
        (gm.Horizon.level(0), "100 m below the collars"),
        (raster(100, (3, 0), 0.01), "off the grid. It spans x 3 to 3.02 and y 0 to 0.02.* degrees"),
        (raster(100, (0, 500_000)), "off the grid.* x to the east"),
        (raster(100, cell=500), "covers only 25% of the grid"),
        (gm.Horizon(np.array([[0, 9e5, 100], [50, 9e5, 101], [0, 8e5, 99]])), "off the grid"),
        (gm.Raster(np.array([[100, 100], [100, -32768]]), (500_000, 0), (1000, 1000)), "a mark for no data"),
    ],
)
def test_an_implausible_ground_is_named_with_its_likely_cause(project, ground, words):
    (warning,) = gm.site_warnings(gm.set_site(project, ground=ground))
    assert re.search(words, warning)


def test_a_ground_that_fits_the_collars_passes_even_above_a_buried_grid(project):
    buried = replace(project, grid=replace(GRID, shape=(20, 20, 5)))
    for each in (project, buried):
        for ground in (raster(101.5), gm.Horizon.level(100), gm.Horizon.from_collars(project.boreholes)):
            assert gm.site_warnings(gm.set_site(each, ground=ground)) == []


def test_without_holes_the_ground_is_compared_with_the_grid(project):
    for level, words in ((300, "above the whole grid"), (50, "below every cell")):
        assert words in gm.site_warnings(gm.set_site(replace(project, boreholes=None), ground=raster(level)))[0]


def polygon(folder, west, south):
    ring = [[west, south], [west + 0.01, south], [west + 0.01, south + 0.01], [west, south + 0.01], [west, south]]
    (folder / "site.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return folder / "site.geojson"


def test_a_boundary_in_degrees_is_projected_onto_a_utm_grid_and_said_so(project, tmp_path):
    bounded, notes = gm.add_boundary(project, polygon(tmp_path, 3, 0))
    assert bounded.site.boundary[:2] == pytest.approx(np.array([[500_000, 0], [501_112.75, 0]]), abs=0.1)
    assert bounded.active[0].sum() == 11 * 11
    assert "UTM zone 31N" in notes[0]


def test_a_boundary_in_degrees_that_no_zone_puts_on_the_grid_is_refused(project, tmp_path):
    path = polygon(tmp_path, 5.1, 52.08)
    with pytest.raises(gm.InputError, match=r"site\.geojson: the boundary holds no cell.*If those are degrees"):
        gm.add_boundary(project, path)
    assert "degrees" in gm.site_warnings(gm.set_site(project, boundary=gm.read_boundary(path)))[0]
