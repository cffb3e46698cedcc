"""Surfaces, boundaries, and grids of angles and proportions."""

import numpy as np
import pytest

import geomarkov as gm
from geomarkov.formats.cubes import read_proportions
from geomarkov.formats.tprogs_tables import read_points

POINTS = [[0.5, 0, 2.5], [100, 10.25, -1], [50, 90, 1.75]]
GRID = gm.Grid((2, 2, 3), (1, 1, 1))
RASTER = "ncols 3\nnrows 2\nxllcenter 105\nyllcorner 200\ncellsize 10\nNODATA_value -1\n1 2 3\n4 6 7\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.txt"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z\n0.5,0,2.5\n100,10.25,-1\n50,90,1.75\n",
        "Elevation;Northing;Easting\r\n2,5;0;0,5\r\n-1;10,25;100\r\n1,75;90;50\r\n",
        "# a survey\n0.5 0 2.5\n100 10.25 -1\n\n50 90 1.75",
        "Ground\n3\nx\ny\nz\n0,5 0 2,5\n100 10,25 -1\n50 90 1,75\n",
    ],
)
def test_points_read_alike_however_they_were_saved(saved, text):
    assert gm.read_horizon(saved(text)).points.tolist() == POINTS
    assert gm.read_boundary(saved(text)).tolist() == [each[:2] for each in POINTS]


def test_a_raster_lists_its_northern_row_first(saved):
    assert gm.read_horizon(saved(RASTER)).at([105, 110, 125], [215, 205, 210]).tolist() == [1, 5, 5]
    assert gm.read_horizon(saved(RASTER.replace("1 2 3", "-1 -1 -1"))).at(115, 215) == 6


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("-9999.9", "-9999.900390625"),
        ("-9999.900390625", "-9999.9"),
        ("-3.4e38", "-3.3999999521443642e+38"),
        ("-3.40282e+38", "-3.4028234663852885981e+38"),
        ("-9999", "3.4028235e38"),
    ],
)
def test_no_data_that_has_been_through_float32_is_no_elevation(saved, header, cells):
    text = RASTER.replace("value -1", f"value {header}").replace("1 2 3", f"{cells} {cells} {cells}")
    assert gm.read_horizon(saved(text)).elevations.tolist() == [[4, 6, 7]] * 2


def test_a_geojson_ring_loses_its_repeated_corner(saved):
    text = '{"features": [{"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [4, 8], [0, 0]]]}}]}'
    assert gm.read_boundary(saved(text)).tolist() == [[0, 0], [9, 0], [4, 8]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,250\t2,500\t3\n1,350\t2,600\t4\n", '"1,250" may mark decimals or thousands'),
        ("1 2 3\n4 5\n", "row 2 has 2 values"),
        (RASTER.replace(" 7", ""), "5 values for 3 × 2 cells"),
        ("II*\0", "it is damaged"),
    ],
)
def test_a_wrong_surface_says_why(saved, text, words):
    with pytest.raises(gm.InputError, match=rf"file\.txt: .*{words}"):
        gm.read_horizon(saved(text))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_one_layer_of_angles_runs_x_fastest_and_holds_at_all_depths(saved, end):
    for head in ("3\n2 2 1\n", "Angles\n1\nazimuth\n"):
        cube = gm.read_cube(saved(f"{head}10\n20\n30\n40\n".replace("\n", end)), GRID)
        assert cube.nearest(GRID).tolist() == [[[10, 20], [30, 40]]]


@pytest.mark.parametrize(("columns", "sand"), [("Clay\nSand", 0.75), ("sand\nclay", 0.25), ("p1\np2", 0.25)])
def test_columns_of_proportions_go_by_their_names_or_else_by_their_order(saved, columns, sand):
    trend = read_proportions(saved(f"Trend\n2\n{columns}\n" + "0.25 0.75\n" * 4), GRID, ("sand", "clay"))
    assert trend.on(GRID, ("sand", "clay"), np.full(2, 0.5))[..., 0] == pytest.approx(sand)


@pytest.mark.parametrize("row", ["9 23 0,5 0,25 0,75", "9,23,0.5,.25,.75", "9, 23, 5D-1, 0.25, 0.75, 7"])
def test_commas_in_the_data_of_tprogs_part_values_or_mark_decimals(saved, row):
    assert read_points(saved(f"Wells\n5\nx\ny\nz\na\nb\n{row}\n"), 2)[1].tolist() == [[9, 23, 0.5, 0.25, 0.75]]
