"""Coordinate systems, GIS files and a flow model, in the window."""

from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely
import xarray as xr
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLineEdit

import geomarkov as gm
from driving import pixels
from flow_models import NAMES, modflow_6
from geomarkov.formats.geotiff import write_geotiff
from geomarkov.formats.vectors import Layer, write_geopackage
from geomarkov_gui.upscale_dialog import UpscaleDialog

GRID = gm.Grid((12, 8, 10), (10, 10, 1), (500_000, 4_000_000, 90))
MODEL = {"nlay": 2, "nrow": 2, "ncol": 3, "delr": 40, "delc": 40, "top": 100, "botm": [95, 90]}


@pytest.fixture
def page(user):
    beds = [(100, 98, "clay"), (98, 97, "silt"), (97, 94, "sand"), (94, 93, "clay"), (93, 90, "sand")]
    rows = [(f"H{i}", 500_015 + 40 * i, 4_000_015 + 25 * i, *bed) for i in range(3) for bed in beds]
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(NAMES)
    user.open(replace(gm.Project.from_boreholes(holes), grid=GRID, simulation=gm.Simulation()), "Boreholes")
    user.press("Site")
    return user.window.boreholes.site.surfaces


def test_a_system_is_found_by_words_of_its_name(user, page):
    user.answer("Set", lambda dialog: dialog.findChild(QLineEdit).setText("nad83 utm 10n"))
    user.do("By name or code", page)
    assert user.document.project.crs == "EPSG:26910"
    assert page.coordinates.words.text().startswith("NAD83 / UTM zone 10N")


def test_a_ground_that_seems_to_be_in_feet_is_asked_about_and_converted(user, page, tmp_path):
    write_geotiff(tmp_path / "dem.tif", np.full((8, 12), 100 / 0.3048), GRID, "EPSG:26910")
    user.will_choose(tmp_path / "dem.tif")
    user.answer("Read")
    page.ground.button.menu().actions()[1].trigger()
    user.wait(lambda: user.document.project.crs)
    assert user.document.project.site.ground.on(GRID) == pytest.approx(100)


def test_a_layer_is_asked_for_and_a_line_goes_in_and_out_again(user, page, tmp_path):
    ends = [(500_010, 4_000_010), (500_100, 4_000_070)]
    layers = [
        Layer(name, [shapely.box(500_000, 4_000_000, east, 4_000_080)], {})
        for name, east in (("a", 500_030), ("b", 500_060))
    ]
    write_geopackage(tmp_path / "a.gpkg", [*layers, Layer("line", [shapely.LineString(ends)], {})], "EPSG:26910")
    user.will_choose(tmp_path / "a.gpkg")
    user.answer("Read", lambda dialog: dialog.findChild(QComboBox).setCurrentText("b"))
    user.do("From a table or a GIS file", page)
    assert user.document.project.active[0].sum() == 6 * 8
    user.do("From a picture or a GIS file", page)
    assert np.isfinite(user.window.boreholes.map.underlay.lines.getData()[0]).sum() == 5 + 5 + 2
    user.do("Read a section line")
    user.will_choose(tmp_path / "out.gpkg")
    user.do("Export…", user.window.boreholes.tools)
    line = shapely.from_wkb(pyogrio.raw.read(tmp_path / "out.gpkg", layer="sections")[2][0])
    assert list(line.coords) == ends


def test_a_dropped_model_is_placed_drawn_and_given_a_run(user, page, tmp_path):
    def corner(dialog):
        for field, value in zip(dialog.findChildren(QDoubleSpinBox), GRID.origin[:2], strict=False):
            field.setValue(value)

    user.answer("Place", corner)
    user.window.files.open_path(modflow_6(tmp_path / "model", **MODEL) / "m.nam")
    user.wait(lambda: user.document.project.links.flow_model)
    user.settle()
    east, _ = user.window.boreholes.map.underlay.cells.getData()
    assert (len(east) / 2, east.min(), east.max()) == (17, 500_000, 500_120)

    run = user.run()
    user.go("Review")
    user.will_choose(tmp_path / "k.nc")

    def upscale(dialog):
        assert isinstance(dialog, UpscaleDialog)
        user.click(dialog.start)
        assert "have no conductivity: sand, silt, clay" in dialog.news.text()
        for row, value in enumerate((8, 2, 1)):
            user.type(row, 1, value, dialog.properties)
        user.pick(dialog.average, "Power means")
        user.pick(dialog.output, "One NetCDF file")
        user.click(dialog.start)
        user.wait(lambda: "covers 12 wholly" in dialog.news.text())

    user.answer("Close", upscale)
    user.do("Onto a flow model")
    with xr.open_dataset(tmp_path / "k.nc") as data:
        assert float(data.kh.mean()) == pytest.approx(np.take([8, 2, 1], run[0]).mean())


def test_a_model_dropped_with_no_project_open_says_what_to_do(user, tmp_path):
    user.open(modflow_6(tmp_path, **MODEL))
    assert "is a MODFLOW model. Import the site's logs" in user.told[-1]


@pytest.mark.parametrize("kind", ["picture", "shapes"])
def test_a_backdrop_is_laid_over_the_ground_in_three_dimensions(user, page, tmp_path, kind):
    if kind == "picture":
        write_geotiff(path := tmp_path / "map.tif", np.arange(96).reshape(8, 12), GRID, None)
    else:
        road = shapely.LineString([(499_000, 4_000_040), (501_000, 4_000_040)])
        write_geopackage(path := tmp_path / "map.gpkg", [Layer("roads", [road], {})], None)
    user.will_choose(path)
    user.do("From a picture or a GIS file", page)
    user.run()
    user.go("Review")
    view = user.window.review.view
    before = pixels(view.picture())
    user.click(view.drape)
    user.settle()
    user.wait(lambda: (pixels(view.picture()) != before).any(axis=-1).sum() > 100)
    west, east, _, _, low, _ = view.scene._groups["drape"][1][0].GetBounds()
    assert (west, east) == pytest.approx((0, 120))
    assert low > view.scene.extent[2]
