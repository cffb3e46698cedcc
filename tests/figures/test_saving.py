"""What is in the files that figures are saved as, and the commands that write them."""

import json
import re
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import xarray
from matplotlib.backends.backend_agg import FigureCanvasAgg

import geomarkov as gm
from geomarkov.cli.app import main
from geomarkov.figures.patterns import fills_of
from geomarkov.site.facies import coloured

THROUGH = gm.SectionFigure(through=("W $1$", "M", "<E>"))


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    def run(*words):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["geomarkov", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_a_section_is_printed_at_its_stated_scale(run):
    figure = gm.draw_figure(gm.cut_section(run, replace(THROUGH, paper="A3", scale=500, exaggeration=4)))
    millimetres = np.diff(figure.axes[1].transData.transform([(0, 0), (50, 5)]), axis=0)[0] / figure.dpi * 25.4
    assert millimetres == pytest.approx([100, 40])
    assert figure.get_size_inches() * 25.4 == pytest.approx([420, 297])


def test_an_svg_has_its_names_as_text_and_no_pixels(run, tmp_path):
    gm.save_figure(gm.cut_section(run, THROUGH), tmp_path / "a.svg")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert {"W $1$", "<E>", "peat", "A′"} <= {each.text for each in root.findall(".//{*}text")}
    assert root.findall(".//{*}pattern")
    assert not root.findall(".//{*}image")


def test_no_name_is_printed_over_another_among_crowded_holes(make_run):
    run, random = make_run(count=1), np.random.default_rng(1)
    names, (x, y) = [f"BH-{n}" for n in range(60)], (random.random((60, 2)) * (120, 8) + (500_000, 4_000_030)).T
    holes = gm.Boreholes.from_intervals(names, x, y, [8] * 60, [1] * 60, ["sand"] * 60)
    run._project = replace(run.project, boreholes=holes)
    section = gm.cut_section(run, gm.SectionFigure(through=tuple(np.array(names)[np.argsort(x)[:25]]), corridor=50))
    for result in (section, gm.make_map(run, gm.MapFigure("thickness", "sand"))):
        figure = gm.draw_figure(result)
        FigureCanvasAgg(figure)
        boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text().startswith("BH-")]
        assert len(boxes) >= 20
        assert not any(one.padded(-1).overlaps(other.padded(-1)) for one, other in combinations(boxes, 2))


def test_each_of_32_facies_has_a_pattern_of_its_own():
    names = ["sand", "fine sand", "clay", *(f"unit {n}" for n in range(29))]
    assert len({fill.hatch for fill in fills_of(coloured(names))}) == 32


def test_a_dxf_has_a_layer_for_each_facies_in_true_lengths(run, tmp_path):
    section = gm.cut_section(run, THROUGH)
    gm.save_figure(section, tmp_path / "a.dxf")
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    assert not drawing.audit().has_errors
    outlines = drawing.modelspace().query('LWPOLYLINE[layer ? "FACIES.*"]')
    assert {each.dxf.layer for each in outlines} == {"FACIES sand", "FACIES clay", "FACIES peat"}
    points = np.vstack([each.get_points("xy") for each in outlines])
    assert points.max(axis=0) == pytest.approx([section.traverse.length, 9.5], abs=0.01)


def test_rasters_put_each_value_at_its_place(run, command, tmp_path):
    expected, (east, north) = (np.array(list(run)) == 0).sum(axis=1).mean(axis=0), run.project.grid.columns()
    for name in ("a.asc", "a.nc"):
        assert command("map", run.path, name, "--thickness", "sand")[0] == 0
    assert np.allclose(xarray.load_dataset(tmp_path / "a.nc")["thickness"], expected)
    head = dict(line.split() for line in (tmp_path / "a.asc").read_text().splitlines()[:6])
    values = np.loadtxt(tmp_path / "a.asc", skiprows=6)[::-1]
    for row, column in np.argwhere(values != -9999):
        x, y = float(head["xllcorner"]) + 10 * column + 5, float(head["yllcorner"]) + 10 * row + 5
        assert values[row, column] == pytest.approx(expected.flat[np.hypot(east - x, north - y).argmin()])
    assert (values != -9999).sum() == pytest.approx(expected.size, abs=4)


def test_the_commands_print_volumes_and_a_log_as_json(run, command):
    volumes = json.loads(command("volumes", run.path, "--json")[1])["volumes"]
    assert volumes["sand"]["p50"] == np.median([100 * (cells == 0).sum() for cells in run])
    east, north = (each[2, 3] for each in run.project.grid.columns())
    log = json.loads(command("log", run.path, east, north, "--json")[1])
    assert log["probabilities"]["peat"] == pytest.approx(run.probability("peat")[: len(log["elevations"]), 2, 3])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("section a.pdf --through M --through Z", 'no hole "Z"'),
        ("section a.pdf --through M", "two holes or more"),
        ("section a.pdf --through M --through M", "no length"),
        ("section a.pdf --point 0,0 --point -5,9", "misses the site: the grid reaches from"),
        ("section a.pdf --through M --through <E> --scale 10", "too long for A4"),
        ("section a.pdf --through M --through <E> --exaggeration 900", "too tall for A4"),
        ("section a.tif", "End it in .pdf"),
        ("map a.pdf", "Give one of --thickness"),
        ("map a.pdf --thickness granite", "no facies 'granite'"),
        ("map a.pdf --thickness sand --percentile 101", "from 0 to 100"),
        ("map a.pdf --probability sand --elevation 99", "no cell of the site lies at"),
        ("volumes --between 50 60", "no cell lies between"),
        ("log -3 -4.5", "off the grid"),
    ],
)
def test_a_request_that_cannot_be_met_says_why_and_writes_nothing(run, command, tmp_path, words, message):
    name, *rest = words.split()
    status, _, said = command(name, run.path, *rest)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert message in said


def test_the_report_draws_the_figures_that_a_project_keeps(make_run, command, tmp_path):
    run = make_run(tmp_path / "run.zarr", count=2)
    gm.save_project(run.project, tmp_path / "site.toml")
    command("map", run.path, "a.csv", "--top", "peat", "--keep", "site.toml")
    for name in ("a.html", "a.pdf"):
        assert command("report", run.path, name, "--figures", "site.toml")[0] == 0
    page = (tmp_path / "a.html").read_text()
    assert re.findall('<img alt="(.*?)"', page) == ["Depth to the top of peat (mean)", "Volumes in the whole site"]
    assert "<td>&lt;E&gt;</td>" in page
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()


def test_a_named_run_keeps_its_name_and_is_deleted_whole(make_run, tmp_path):
    from geomarkov.project.store import delete_run

    gm.name_run(make_run(tmp_path / "run.zarr", count=1), "Longer  lenses")
    assert gm.run_name(gm.open_run(tmp_path / "run.zarr")) == "Longer lenses"
    assert not delete_run(tmp_path / "run.zarr")


@pytest.mark.parametrize("name", ["a.obj", "a.glb"])
def test_an_exported_body_is_closed_faces_outward_and_keeps_its_volume(run, tmp_path, name):
    import pyvista

    cells = np.zeros(run.project.grid.array_shape, np.uint8)
    cells[:7, 1:7, 2:11] = 1
    gm.export_bodies(run.project, cells, tmp_path / name, ["clay"])
    mesh = pyvista.read(tmp_path / name)
    mesh = mesh.combine().extract_surface(algorithm=None) if name == "a.glb" else mesh
    corners = (mesh.points - mesh.points.mean(axis=0))[mesh.regular_faces].astype(float)
    assert mesh.clean().n_open_edges == 0
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(100 * cells.sum(), rel=0.1)
