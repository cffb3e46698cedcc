"""Coordinate systems, and the files of a GIS, in and out."""

import json
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
import xarray as xr
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from typer.testing import CliRunner

import geomarkov as gm
from flow_models import NAMES, patchy, project_on, run_of
from geomarkov.cli.app import app
from geomarkov.formats.geotiff import write_geotiff
from geomarkov.project.gis_inputs import read_backdrop, read_trend
from geomarkov.site.boundaries import boundary_rings, shape_of_boundary
from geomarkov.site.horizons import within
from known import shared

UTM = "EPSG:26910"
GRID = gm.Grid((24, 16, 10), (30, 30, 2), (500_000, 4_000_000, 90))
PROJECT = project_on(GRID)
PLACED = replace(PROJECT, crs=UTM)
TO_DEGREES = Transformer.from_crs(UTM, 4269, always_xy=True)
NORTH_UP = Affine(20, 0, 499_000, 0, -20, 4_001_500)


def slope(east, north):
    return 100 + (east - 500_000) / 200 + (north - 4_000_000) / 100


def raster(path, transform=NORTH_UP, crs=UTM, factor=1, unit=None, change=lambda values: values, **options):
    x, y = transform @ tuple(np.meshgrid(np.arange(150) + 0.5, np.arange(150) + 0.5))
    values = change(slope(*Transformer.from_crs(crs or UTM, UTM, always_xy=True).transform(x, y))[None] * factor)
    size = {"width": 150, "height": 150, "count": len(values), "dtype": values.dtype}
    with rasterio.open(path, "w", **size, crs=crs, transform=transform, **options) as file:
        file.write(values)
        if unit:
            file.units = [unit]
    return path


def vector(path, shapes, crs=UTM, layer=None, **columns):
    values = [np.array(each, object if isinstance(each[0], str) else float) for each in columns.values()]
    kind = shapes[0].geom_type + (" Z" if shapes[0].has_z else "")
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(columns), crs=crs, geometry_type=kind, layer=layer)
    return path


@pytest.mark.parametrize(
    "given", [26910, "26910", "epsg:26910", "nad83 / utm zone 10n", CRS(26910).to_wkt("WKT1_ESRI")]
)
def test_a_system_is_known_by_its_code_its_name_or_its_wkt_and_is_saved(tmp_path, given):
    gm.save_project(gm.set_crs(PROJECT, given)[0], tmp_path / "site.toml")
    assert gm.load_project(tmp_path / "site.toml").crs == UTM


@pytest.mark.parametrize(
    ("given", "words"),
    [("EPSG:4326", "does not measure"), ("EPSG:1", "no coordinate system"), ("Amersfoort RD", "like it.*EPSG:28992")],
)
def test_a_system_in_degrees_or_a_part_of_a_name_is_refused(given, words):
    with pytest.raises(gm.InputError, match=words):
        gm.set_crs(PROJECT, given)


def test_a_project_in_feet_on_a_metric_system_still_lands_in_its_place(tmp_path):
    project, notes = gm.set_crs(replace(PROJECT, unit="ft"), UTM)
    gm.save_project(project, tmp_path / "site.toml")
    to_metres = Transformer.from_crs(gm.load_project(tmp_path / "site.toml").crs, UTM, always_xy=True)
    assert to_metres.transform(1_000_000, 10_000_000) == pytest.approx((304_800, 3_048_000))
    assert "converted to feet" in notes[0]
    gm.save_project(replace(project, crs=UTM), tmp_path / "by_hand.toml")
    assert gm.load_project(tmp_path / "by_hand.toml").crs == project.crs


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"crs": None},
        {"transform": Affine(20, 0, 499_000, 0, 20, 3_998_500)},
        {"transform": NORTH_UP @ Affine.rotation(10)},
        {"transform": Affine(0.0002, 0, -123.01, 0, -0.0002, 36.16), "crs": "EPSG:4269"},
        {"factor": 1 / 0.3048, "unit": "ft"},
        {"transform": Affine(7, 0, 499_900, 0, -7, 4_000_700), "nodata": -1},
    ],
)
def test_a_sloping_ground_is_the_same_however_its_raster_lies(tmp_path, options):
    _, ground, notes = gm.read_surface(PLACED, raster(tmp_path / "dem.tif", **options))
    assert ground.on(GRID) == pytest.approx(slope(*GRID.columns()), abs=0.03)
    assert ("reprojected" in " ".join(notes)) == (options.get("crs") == "EPSG:4269")


def test_a_project_takes_the_system_of_the_first_file_that_states_one_and_keeps_its_ground(tmp_path):
    gm.save_project(PROJECT, site := tmp_path / "site.toml")
    dem = raster(tmp_path / "dem.tif", factor=1 / 0.3048)
    asked = CliRunner().invoke(app, ["site", str(site), "--ground", str(dem)])
    assert "may be in feet" in str(asked.exception)
    assert CliRunner().invoke(app, ["site", str(site), "--ground", str(dem), "--elevation-unit", "ft"]).exit_code == 0
    dem.unlink()
    project = gm.load_project(site)
    assert project.crs == UTM
    assert project.site.ground.on(GRID) == pytest.approx(slope(*GRID.columns()))


@pytest.mark.parametrize("nodata", [-9999, None])
def test_no_data_is_no_elevation_and_is_told(tmp_path, nodata):
    dem = raster(tmp_path / "dem.tif", change=lambda z: np.where(z > 106, -9999, z), nodata=nodata)
    _, ground, notes = gm.read_surface(PLACED, dem)
    assert ground.on(GRID).min() > 100
    assert "has no data over" in " ".join(notes)


def test_only_the_window_of_a_raster_of_forty_gigabytes_is_read(tmp_path):
    size = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "float32", "tiled": True, "sparse_ok": True}
    transform = Affine(1, 0, 450_000, 0, -1, 4_050_000)
    with rasterio.open(
        tmp_path / "dem.tif", "w", **size, crs=UTM, transform=transform, nodata=0, bigtiff="yes"
    ) as file:
        file.write(np.full((1, 1000, 1200), 104, "f4"), window=((49_300, 50_300), (49_800, 51_000)))
    _, ground, _ = gm.read_surface(PLACED, tmp_path / "dem.tif")
    assert ground.on(GRID) == pytest.approx(104)
    assert ground.elevations.size < 5000


def test_a_raster_elsewhere_is_refused_with_both_extents(tmp_path):
    with pytest.raises(gm.InputError, match=r"dem\.tif: .* x 499000 to 502000 .* zone 11N.* x 500000 to 500720"):
        gm.read_surface(PLACED, raster(tmp_path / "dem.tif", crs="EPSG:26911"))


def test_a_raster_with_a_band_for_each_facies_is_a_trend(tmp_path):
    path = raster(tmp_path / "p.tif", change=lambda z: np.vstack([(z - 80) / 50, (130 - z) / 100, (130 - z) / 100]))
    _, trend, _ = read_trend(PLACED, path)
    assert trend.facies == NAMES
    assert trend.cube.values[0, 0] == pytest.approx((slope(*GRID.columns()) - 80) / 50, abs=1e-5)


def test_a_picture_under_the_map_keeps_its_colours_with_rows_from_the_south(tmp_path):
    path = raster(tmp_path / "map.png", change=lambda z: np.vstack([z, 0 * z, 0 * z + 9]).astype("u1"))
    picture = read_backdrop(PLACED, path).picture
    corner = np.add(picture.origin, np.divide(picture.cell, 2))
    assert picture.values[:, 0, 0].tolist() == [int(slope(*corner)), 0, 9, 255]


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4269"])
def test_a_boundary_with_holes_and_parts_holds_the_cells_that_shapely_says(tmp_path, suffix, crs):
    def disc(x, y, radius):
        return shapely.Point(500_000 + x, 4_000_000 + y).buffer(radius)

    shapes = [disc(200, 240, 190) - disc(150, 200, 70) - disc(290, 300, 40), disc(600, 100, 80), disc(620, 150, 70)]
    saved = shapes if crs == UTM else shapely.transform(shapes, TO_DEGREES.transform, interleaved=False)
    project, _ = gm.add_boundary(PLACED, vector(tmp_path / f"site{suffix}", saved, crs))
    gm.save_project(project, tmp_path / "site.toml")
    project, whole = gm.load_project(tmp_path / "site.toml"), shapely.union_all(shapes)
    assert np.array_equal(project.active[0], shapely.contains_xy(whole, *GRID.columns()))
    assert len(boundary_rings(project.site.boundary)) == 4
    assert shape_of_boundary(project.site.boundary).area == pytest.approx(whole.area)


def test_a_geopackage_of_several_layers_asks_which_and_a_lone_shapefile_for_its_index(tmp_path):
    for layer, size in (("small", 100), ("large", 300)):
        vector(tmp_path / "a.gpkg", [shapely.box(0, 0, size, size)], layer=layer)
    with pytest.raises(gm.InputError, match=r"several layers .* a\.gpkg:small"):
        gm.read_boundary(tmp_path / "a.gpkg")
    assert gm.read_boundary(tmp_path / "a.gpkg:large").max() == 300
    vector(tmp_path / "a.shp", [shapely.box(0, 0, 1, 1)]).with_suffix(".shx").unlink()
    with pytest.raises(gm.InputError, match=r"its \.shx file is not beside it"):
        gm.read_boundary(tmp_path / "a.shp")


def test_geojson_in_the_sites_own_coordinates_is_not_taken_for_degrees(tmp_path):
    square = shapely.box(500_000, 4_000_000, 500_300, 4_000_300)
    (tmp_path / "a.json").write_text(json.dumps(shapely.geometry.mapping(square)), encoding="utf-16")
    assert gm.add_boundary(PLACED, tmp_path / "a.json")[0].active[0].sum() == 100


def test_lines_come_in_by_name_in_the_projects_system(tmp_path):
    ends = [(500_100, 4_000_100), (500_300, 4_000_200), (500_600, 4_000_100)]
    line = shapely.LineString([TO_DEGREES.transform(*each) for each in ends])
    lines, _ = gm.read_lines(PLACED, vector(tmp_path / "a.shp", [line], "EPSG:4269", Name=["A-A"]))
    assert lines["A-A"] == pytest.approx(np.array(ends), abs=1e-3)


@pytest.mark.parametrize(("crs", "taken"), [(UTM, UTM), ("EPSG:4269", "EPSG:32610")])
def test_collars_come_from_points_and_holes_go_out_where_they_stand(tmp_path, crs, taken):
    places = np.array([(500_100, 4_000_100), (500_300, 4_000_400), (500_600, 4_000_100)])
    x, y = places.T if crs == UTM else TO_DEGREES.transform(*places.T)
    collars = vector(tmp_path / "wells.shp", shapely.points(x, y, [101, 102, 103]), crs, hole=[1, 2, 3], X=[0, 0, 0])
    rows = [f"{n},{a},{a + 2},{soil}" for n in (1, 2, 3) for a, soil in ((0, "clay"), (2, "sand"), (4, "clay"))]
    (tmp_path / "logs.csv").write_text("\n".join(["hole,from,to,soil", *rows]))
    gm.save_project(gm.import_boreholes([tmp_path / "logs.csv", collars]), site := tmp_path / "site.toml")
    assert CliRunner().invoke(app, ["export", str(site), str(tmp_path / "out.gpkg")]).exit_code == 0
    header, _, shapes, (names, tops, _) = pyogrio.raw.read(tmp_path / "out.gpkg", layer="holes")
    assert (header["crs"], list(names), list(tops)) == (taken, ["1", "2", "3"], [101, 102, 103])
    assert shapely.get_coordinates(shapely.from_wkb(shapes)) == pytest.approx(places, abs=2)
    facies = pyogrio.raw.read(tmp_path / "out.gpkg", layer="intervals")[3][-1]
    assert list(facies) == ["clay", "sand", "clay"] * 3


@pytest.mark.filterwarnings("ignore:.*geotransform")
@pytest.mark.parametrize("rotation", [0, 35])
@pytest.mark.parametrize("crs", [UTM, None])
def test_gdal_finds_each_cell_of_a_geotiff_and_a_netcdf_file_in_its_place(tmp_path, rotation, crs):
    grid = replace(GRID, rotation=rotation)
    cells = patchy(grid, size=1)
    write_geotiff(tmp_path / "a.tif", cells[0], grid, crs)
    gm.export(run_of(project_on(grid, crs=crs), cells), tmp_path / "a.nc")
    for name in (tmp_path / "a.tif", f"netcdf:{tmp_path / 'a.nc'}:facies"):
        with rasterio.open(name) as file:
            x, y = ~file.transform @ grid.columns()
            assert np.array_equal(file.read(1)[y.astype(int), x.astype(int)], cells[0])
            assert x % 1 == pytest.approx(0.5)
            assert crs is None or file.crs.to_epsg() == 26910


def test_a_stored_run_states_its_system_to_xarray(tmp_path):
    stored = run_of(PLACED, patchy(GRID)).save(tmp_path / "run.zarr")
    data = xr.open_zarr(tmp_path / "run.zarr")
    assert CRS.from_cf(data[data.facies.grid_mapping].attrs).to_epsg() == 26910
    assert stored.project.crs == UTM
    stored.save(tmp_path / "copy.zarr")
    stored.save(tmp_path / "copy.zarr", overwrite=True)


def test_scott_valleys_boundary_keeps_its_eleven_holes():
    boundary = gm.read_boundary(shared("data/gis/scott_valley_domain.shp"))
    assert shape_of_boundary(boundary).area / 1e6 == pytest.approx(198.67, abs=0.01)
    east, north = np.meshgrid(500_027 + 100.0 * np.arange(210), 4_571_380 + 100.0 * np.arange(440))
    assert within(boundary, east, north).sum() == 19_867


def test_shellmound_in_degrees_and_feet_comes_onto_a_grid_in_metres():
    project = project_on(gm.Grid((80, 70, 10), (500, 500, 4), (498_455, 1_173_785, 5)), crs="EPSG:5070")
    with pytest.raises(gm.InputError, match="may be in feet"):
        gm.read_surface(project, shared("data/gis/shellmound_dem.tif"))
    near = replace(project, grid=gm.Grid((9, 9, 9), (50, 50, 5), (518_800, 1_190_500, 0)))
    _, ground, _ = gm.read_surface(near, shared("data/gis/shellmound_dem.tif"), elevation_unit="ft")
    assert ground.at(518_985.6, 1_190_745.2) == pytest.approx(124.93 * 0.3048, abs=0.2)
    assert gm.add_boundary(project, shared("data/gis/shellmound_area.gpkg"))[0].active[0].sum() * 0.25 == 864


def test_a_maps_values_and_contours_and_a_sections_line_reach_a_gis_in_their_places(tmp_path):
    grid = replace(GRID, rotation=35)
    cells = np.broadcast_to(np.arange(10)[:, None, None] >= np.arange(24) // 3, grid.array_shape)
    run = str(run_of(project_on(grid, crs=UTM), cells).save(tmp_path / "run.zarr").path)
    for name in ("a.nc", "a.gpkg"):
        assert CliRunner().invoke(app, ["map", run, str(tmp_path / name), "--thickness", "sand"]).exit_code == 0
    with rasterio.open(f"netcdf:{tmp_path / 'a.nc'}:thickness") as file:
        x, y = ~file.transform @ grid.columns()
        assert file.read(1)[y.astype(int), x.astype(int)][5].tolist() == (np.arange(24) // 3 * 2).tolist()
    header, _, shapes, (levels,) = pyogrio.raw.read(tmp_path / "a.gpkg")
    along_x = [grid.to_grid(*each.centroid.coords[0])[0] - 500_000 for each in shapely.from_wkb(shapes)]
    assert header["crs"] == UTM
    assert along_x == pytest.approx(45 * levels + 45, abs=31)

    corners = np.column_stack(grid.to_world([500_050, 500_300, 500_600], [4_000_050, 4_000_300, 4_000_100]))
    line = vector(tmp_path / "line.shp", [shapely.LineString(corners)])
    assert CliRunner().invoke(app, ["section", run, str(tmp_path / "s.gpkg"), "--along", str(line)]).exit_code == 0
    written = shapely.from_wkb(pyogrio.raw.read(tmp_path / "s.gpkg")[2])
    assert shapely.get_coordinates(written) == pytest.approx(corners, abs=0.01)
