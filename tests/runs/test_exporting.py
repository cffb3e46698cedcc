"""Each export is read back by the library that owns its format, on a grid with no symmetry."""

import base64
import csv
import io
import json
import re
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from typer.testing import CliRunner

import geomarkov as gm
from geomarkov.cli.app import app
from geomarkov.methods.method import Realization
from geomarkov.project.store import begin_run
from geomarkov.runs.page import save_report

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed", "ignore:.*numpyView is deprecated")
NAMES, K = ("=sand, fine", "<b>clay</b> $\\x$", "泥炭 / peat"), (12.5, 1.234567e-9, 0.02)
ORIGIN, CELL = np.array([612345.25, 5812345.5, -7.5]), np.array([10, 25, 0.5])


class Stored(gm.Run):
    """A run of given arrays."""

    def __getitem__(self, index):
        return self.stack[index]


@pytest.fixture(scope="module", params=[0, 30], ids=["upright", "turned"])
def run(request):
    project = gm.blank_project(NAMES)
    for name, value in zip(NAMES, K, strict=True):
        project = gm.set_hydraulics(project, name, conductivity=value)
    grid = gm.Grid((7, 5, 3), tuple(CELL), tuple(ORIGIN), request.param)
    made = begin_run(replace(project, grid=grid, simulation=gm.Simulation(count=3, seed=8675309)), None, False)
    made.__class__, made.stack = Stored, np.random.default_rng(3).integers(0, 3, (3, 3, 5, 7), np.uint8)
    made.stack[:, 2, 0, :2] = 255
    for index, cells in enumerate(made.stack):
        made._put(index, Realization(cells, {}))
    return made


def centres(run):
    """Return east, north and elevation [z, y, x, 3], turning clockwise by complex numbers."""
    z, y, x = (np.indices((3, 5, 7)) + 0.5) * CELL[::-1, None, None, None]
    flat = (x + 1j * y) * np.exp(-1j * np.radians(run.project.grid.rotation))
    return np.stack([flat.real, flat.imag, z], axis=-1) + ORIGIN


def both(run, path):
    """Export the realizations and their summary. Return the two paths and the probability of the last facies."""
    summary = path.with_stem("summary")
    gm.export(run, path)
    gm.export_summary(gm.summarise(run), summary, project=run.project)
    return path, summary, np.where(run[0] == 255, np.nan, (run.stack == 2).mean(axis=0))


def test_vtk(run, tmp_path):
    import pyvista

    path, summary, chances = both(run, tmp_path / "out.vti")
    image = pyvista.read(path)
    assert_allclose(image.cell_centers().points, centres(run).reshape(-1, 3), rtol=0, atol=1e-6)
    assert_array_equal(image["facies_1"], run[1].ravel())
    assert_allclose(pyvista.read(summary)["probability_2"], chances.ravel(), atol=1e-6)


def test_sgems_and_gslib(run, tmp_path):
    read = pytest.importorskip("geone.img").readImageGslib
    path, summary, chances = both(run, tmp_path / "out.sgems")
    image = read(str(path), missing_value=-9966699)
    assert (image.ox, image.oy, image.oz, image.sx, image.sy, image.sz) == (*ORIGIN, *CELL)
    assert_array_equal(image.val, np.where(run.stack == 255, np.nan, run.stack))
    image = read(str(summary), missing_value=-9966699)
    assert_allclose(image.val[list(image.varname).index("probability_2")], chances, atol=1e-6)
    gm.export(run, tmp_path / "one.gslib", [1])
    assert_array_equal(read(str(tmp_path / "one.gslib")).val[0], run[1])


def test_netcdf(run, tmp_path):
    import xarray

    path, summary, chances = both(run, tmp_path / "out.nc")
    with xarray.open_dataset(path, engine="netcdf4") as found:
        assert found.facies.dims == ("realization", "z", "y", "x")
        assert_array_equal(found.facies, np.where(run.stack == 255, np.nan, run.stack))
        assert tuple(json.loads(found.facies.attrs["names"])) == NAMES
        names = ("east", "north", "z") if run.project.grid.rotation else "xyz"
        for i, name in enumerate(names):
            at = found.facies[0][name].broadcast_like(found.facies[0])
            assert_allclose(at, centres(run)[..., i], rtol=0, atol=1e-6)
    with xarray.open_dataset(summary) as found:
        assert_allclose(found.probability_2, chances, atol=1e-6)


def test_csv(run, tmp_path):
    path, summary, chances = both(run, tmp_path / "out.csv")
    rows, active = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))), run[0] != 255
    assert_allclose([[float(row[a]) for a in "xyz"] for row in rows], centres(run)[active], rtol=0, atol=1e-6)
    assert [row["facies_2"].lstrip("'") for row in rows] == [NAMES[j] for j in run[2][active]]
    assert not any(row["facies_2"].startswith("=") for row in rows)
    rows = csv.DictReader(io.StringIO(summary.read_text("utf-8-sig")))
    assert_allclose([float(row["probability_2"]) for row in rows], chances[active], atol=1e-6)


def test_eclipse(run, tmp_path):
    from cwrap import open as c_open
    from resdata import ResDataType
    from resdata.grid import Grid
    from resdata.resfile import ResdataKW

    def keyword(path, name, kind):
        with c_open(str(path)) as file:
            return ResdataKW.read_grdecl(file, name, rd_type=kind).numpy_copy().reshape(3, 5, 7)[::-1]

    path, summary, chances = both(run, tmp_path / "out.grdecl")
    grid = Grid.load_from_grdecl(str(path))
    at = np.array([grid.get_xyz(global_index=i) for i in range(105)]).reshape(3, 5, 7, 3)[::-1] * [1, 1, -1]
    assert_allclose(at[..., :2], centres(run)[..., :2], rtol=0, atol=0.5)  # the reader keeps single precision
    assert_allclose(at[..., 2], centres(run)[..., 2])
    assert_array_equal(np.reshape([grid.active(global_index=i) for i in range(105)], (3, 5, 7))[::-1], run[0] != 255)
    assert_array_equal(keyword(path, "FIP1", ResDataType.RD_INT), run[1] + np.uint8(1))
    assert_allclose(keyword(summary, "PROB2", ResDataType.RD_FLOAT), np.nan_to_num(chances), atol=1e-6)
    assert max(map(len, summary.read_bytes().splitlines())) <= 132


def test_eclipse_has_only_keywords_that_simulators_know_and_keeps_names_in_any_script(run, tmp_path):
    path, summary, _ = both(run, tmp_path / "out.grdecl")
    geometry = ["GRIDUNIT", "SPECGRID", "COORD", "ZCORN"]
    for file, arrays in ((path, ["FIP0", "FIP1", "FIP2"]), (summary, ["SATNUM"])):
        text = file.read_text("utf-8")
        parsed = re.sub(r"(?ms)^SKIP$.*?^ENDSKIP$", "", text)
        assert re.findall(r"(?m)^[A-Z]\w*$", parsed) == [*geometry, *arrays, "ACTNUM"]
        assert f"-- Facies 3: {NAMES[2]}\n" in text


@pytest.mark.parametrize("run", [0], indirect=True)
@pytest.mark.parametrize("has_checksums", [True, False])
def test_exporting_again_replaces_our_model_and_keeps_the_modellers_files(run, tmp_path, has_checksums):
    folder = tmp_path / "site.mf6"
    gm.export(run, folder)
    if not has_checksums:
        (folder / ".geomarkov.sha256").unlink()
    for name in ("wells.wel", "realization_2/rivers.riv"):
        (folder / name).write_text("years of work")
    gm.export(run, folder, [1], overwrite=True)
    assert (folder / "wells.wel").read_text() == "years of work"
    assert [path.name for path in folder.glob("realization_*/*")] == ["rivers.riv"]
    assert (folder / "k.txt").exists()


@pytest.mark.parametrize("run", [0], indirect=True)
def test_a_model_that_the_modeller_edited_or_made_is_not_replaced(run, tmp_path):
    gm.export(run, tmp_path / "edited.mf6", [0])
    (tmp_path / "own.mf6").mkdir()
    for file in (tmp_path / "edited.mf6/site.nam", tmp_path / "own.mf6/mfsim.nam"):
        file.write_text("with my wells")
        with pytest.raises(gm.InputError, match="left alone"):
            gm.export(run, file.parent, [1], overwrite=True)
        assert file.read_text() == "with my wells"
    assert len(list(tmp_path.iterdir())) == 2


def test_modflow(run, tmp_path):
    import flopy

    path, summary, _ = both(run, tmp_path / "out.mf6")
    for folder, cells in ((path / "realization_1", run[1]), (summary, gm.summarise(run).most_likely())):
        model = flopy.mf6.MFSimulation.load(sim_ws=folder, verbosity_level=0).get_model()
        grid, active = model.modelgrid, cells != 255
        for (east, north, z), code in zip(centres(run).reshape(-1, 3), cells.ravel(), strict=True):
            at = grid.intersect(east, north, z)
            assert grid.idomain[at] == (code != 255)
            assert code == 255 or model.npf.k.array[at] == K[code]
        assert_allclose(grid.xcellcenters[::-1], centres(run)[0, ..., 0], rtol=0, atol=1e-5)
        assert_allclose(grid.ycellcenters[::-1], centres(run)[0, ..., 1], rtol=0, atol=1e-5)
        assert (np.loadtxt(folder / "facies.txt").reshape(3, 5, 7)[::-1, ::-1][active] == cells[active] + 1).all()
        assert model.dis.length_units.get_data() == "meters"


def test_a_modflow_model_is_refused_without_conductivities_or_flopy_or_over_another_folder(run, tmp_path, monkeypatch):
    with pytest.raises(gm.InputError, match="has no conductivity"):
        gm.export(run, tmp_path / "out.mf6", project=gm.blank_project(NAMES))
    (tmp_path / "mine.mf6").mkdir()
    (tmp_path / "mine.mf6/thesis.txt").write_text("years of work")
    with pytest.raises(gm.InputError, match="left alone"):
        gm.export(run, tmp_path / "mine.mf6", overwrite=True)
    monkeypatch.setitem(sys.modules, "flopy", None)
    with pytest.raises(gm.InputError, match=r"geomarkov\[modflow\]"):
        gm.export(run, tmp_path / "out.mf6")
    assert [each.name for each in tmp_path.rglob("*")] == ["mine.mf6", "thesis.txt"]


@pytest.mark.parametrize("suffix", [".nc", ".csv", ".sgems", ".grdecl", ".mf6"])
def test_a_missing_folder_is_named(run, tmp_path, suffix):
    with pytest.raises(gm.InputError, match=r"cannot be written \(No such file"):
        gm.export(run, tmp_path / "absent" / f"out{suffix}")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.addresses = "", []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("run", [30], indirect=True)
def test_the_page_stands_alone_with_pictures_settings_and_seed_and_keeps_names_as_text(run, tmp_path):
    save_report(run, tmp_path / "card.html")
    page, report = Page(tmp_path / "card.html"), gm.check(run)
    for words in (*NAMES, "8675309", "sweeps", *(line.figure for line in report.findings + report.observations)):
        assert words in page.text
    pictures = [each.removeprefix("data:image/png;base64,") for each in page.addresses if not each.startswith("#")]
    assert len(pictures) > 10
    assert all(len(Image.open(io.BytesIO(base64.b64decode(each))).getcolors(99999)) > 20 for each in pictures)
    with pytest.raises(gm.InputError, match="exists already"):
        save_report(run, tmp_path / "card.html")


def test_the_command_line_saves_the_page_joins_two_holes_and_writes_a_modflow_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = replace(gm.load_example("coupled-section"), simulation=gm.Simulation("coupled"))
    run, holes = gm.simulate_project(project, path="run.zarr"), project.boreholes.names[:2]
    printed = CliRunner().invoke(app, ["check", "run.zarr", "--json", "--html", "card.html", "--between", *holes])
    assert list(json.loads(printed.stdout)["between"].values()) == gm.check(run).connectivity.joins(*holes).tolist()
    assert "Boreholes honoured" in Page(tmp_path / "card.html").text
    given = [f"--conductivity={name}={j + 1}" for j, name in enumerate(project.names)]
    assert CliRunner().invoke(app, ["export", "run.zarr", "site.mf6", *given]).exit_code == 0
    assert_array_equal(np.loadtxt("site.mf6/k.txt")[::-1], run[0][:, 0] + 1)
