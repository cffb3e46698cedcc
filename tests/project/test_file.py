import os
import re
import tomllib
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import geomarkov as gm
from geomarkov.project.file import parse_project, project_text
from known import CARLE_Z, chains, shared

STORED = Path(__file__).parents[1] / "stored"
HEAD = 'format = 1\nfacies = ["sand", "clay"]\n[grid]\nshape = [1, 1, 50]\ncell = [1, 1, 0.2]\n[model.z]\n'
RATES = HEAD + "rates = [[-0.5, 0.5], [1, -1]]\n"


@pytest.mark.parametrize(
    "text",
    [
        RATES,
        HEAD + "lengths = [2, 1]\nembedded = [[0, 1], [1, 0]]",
        HEAD + "step = 0.462098\nprobabilities = [[0.833333, 0.166667], [0.333333, 0.666667]]",
    ],
)
def test_the_three_spellings_mean_the_same_and_are_saved_as_entered(text):
    project = parse_project(text, "site.toml")
    assert_allclose(project.model.z.rates, [[-0.5, 0.5], [1, -1]], atol=1e-5)
    assert tomllib.loads(project_text(project))["model"]["z"] == tomllib.loads(text)["model"]["z"]


def test_the_reference_case_opens():
    assert_allclose(gm.load_project(shared("cases/reference.toml")).model.z.rates, CARLE_Z, atol=5.1e-5)


@given(
    chains(),
    st.sampled_from(list(gm.Form)),
    st.sampled_from([None, "A"]),
    st.booleans(),
    st.text(min_size=1, max_size=6),
)
def test_a_saved_project_opens_as_it_was(chain, form, background, typed, name):
    model = gm.fix_proportions(gm.Interpretation.of(gm.Model.from_vertical(chain, 9, 3)), typed)
    model = gm.set_form(gm.symmetrise(gm.set_background(model, background), "x"), "z", form)
    project = gm.Project(gm.set_locked(model, "z", [(1, 1)]), gm.Grid((3, 4, 5), (1, 2, 0.1), (2294000.125, 5e6, -3)))
    project = gm.copy_model(gm.rename_facies(project, "B", f"b{name}"), name)
    opened = parse_project(project_text(project), "site.toml")
    assert (opened.facies, opened.grid, opened.interpretation.name) == (project.facies, project.grid, name)
    for axis, entry in project.interpretation.entries.items():
        found = opened.interpretation.entries[axis]
        assert (found.form, found.symmetric, found.locked) == (entry.form, entry.symmetric, entry.locked)
        assert_array_equal(opened.model.chains[axis].rates, project.model.chains[axis].rates)


def test_boreholes_named_by_hand_are_saved_inside_with_their_raw_labels(tmp_path):
    (tmp_path / "holes.csv").write_text("top,base,lith\n0,1,sand\n1,2,core loss\n2,3,mud\n")
    (tmp_path / "site.toml").write_text(RATES + '[boreholes]\nfile = "holes.csv"\ngroups = { mud = "clay" }')
    gm.save_project(gm.load_project(tmp_path / "site.toml"), tmp_path / "whole.toml")
    (tmp_path / "holes.csv").unlink()
    holes = gm.load_project(tmp_path / "whole.toml").boreholes
    assert (holes.grouping, holes.unlogged) == ({"sand": "sand", "mud": "clay"}, {"core loss": 1})


def test_a_length_changed_by_hand_in_an_imported_project_takes_effect(valley):
    text = project_text(valley).replace(f"lengths = [{float(valley.model.z.lengths[0])!r}"[:20], "lengths = [1.5000000")
    project = parse_project(text, "site.toml")
    assert project.model.z.lengths[0] == pytest.approx(1.5)
    assert "derived" in project.interpretation.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RATES.replace("format = 1", "format = 4"), "newer version"),
        (RATES.replace("]]", "]"), "not a valid project file"),
        (RATES.replace("cell =", "cells ="), r'\[grid\]: "cell" is missing. Is "cells" misspelled'),
        (RATES + "lokced = []", 'Did you mean "locked"'),
        (RATES.replace("[1, 1, 50]", "[9, 1, 50]"), "no matrix for it"),
        (RATES.replace("[1, -1]", "[1]"), "not a square table"),
        (RATES.replace("[1, -1]", '[1, "x"]'), "not a number"),
        (RATES.replace("[1, -1]", "[2, -1]"), r'\[model.z\]: .*"clay" adds up to 1'),
        (RATES.replace('"clay"', '"sand"'), "two facies are called"),
        (RATES.replace('"clay"', '"clay", "silt"'), "2 rows for 3 facies"),
        (RATES + "step = 1\nprobabilities = [[1]]", "just one of"),
        (RATES + "[model.x]\nrates = [[-1, 1], [1, -1]]", "proportions disagree"),
        (RATES + "[simulation]\nsettings = { sweep = 3 }", 'no setting "sweep"'),
        (RATES + '[boreholes]\nfile = "gone.csv"', "is not there"),
        (RATES + '[[boreholes.hole]]\nname = "A"\nx = 0\ny = 0\nintervals = [[1, 0, "peat"]]', "not among the facies"),
    ],
)
def test_a_wrong_project_names_the_place_and_the_cause(tmp_path, text, words):
    with pytest.raises(gm.InputError, match=rf"site\.toml: .*{words}"):
        parse_project(text, "site.toml", tmp_path)


@given(
    st.integers(0, 400),
    st.sampled_from(["0", "-1", "nan", "inf", '""', '"x"', "[]", "[[]]", "[1]", "{}", "true", "1e300"]),
)
def test_any_value_in_any_place_gives_a_project_or_the_products_own_error(place, value):
    text = (STORED / "format-1.toml").read_text()
    spots = list(re.finditer(r'(?<== )(\[.*\]|[^\[\n]+)$|-?\b\d[\d.]*(?=[,\]])|"[^"\n]*"', text, re.MULTILINE))
    spot = spots[place % len(spots)]
    try:
        project = parse_project(text[: spot.start()] + value + text[spot.end() :], "site.toml")
    except gm.InputError as error:
        assert str(error).startswith("site.toml")
    else:
        assert project.model.proportions.sum() == pytest.approx(1)


def test_a_failed_save_leaves_the_last_good_file_and_nothing_else(tmp_path, carle, monkeypatch):
    gm.save_project(carle, tmp_path / "site.toml")
    with pytest.raises(gm.InputError, match="exists already"):
        gm.save_project(carle, tmp_path / "site.toml")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(gm.InputError, match="No space"):
        gm.save_project(replace(carle, title="Other"), tmp_path / "site.toml", overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]
    assert gm.load_project(tmp_path / "site.toml").title == carle.title


def test_a_project_stored_in_format_1_opens_whole():
    project = gm.load_project(STORED / "format-1.toml")
    assert project.facies[0] == gm.Facies("sand", "#f0e442", {"conductivity": 12.5})
    assert project.grid == gm.Grid((6, 5, 8), (10, 10, 0.5), (139400.25, 454700, -4))
    assert project.simulation == gm.Simulation("indicator", 2, 7, {"sweeps": 5})
    assert_allclose([chain.lengths[:2] for chain in project.model.chains.values()], [[40, 20], [20, 10], [2, 1]])
    assert project.interpretation.entries["z"].locked == {(0, 1)}
    assert (project.boreholes.thickness.tolist(), project.boreholes.unlogged) == ([1.5, 1, 3], {"lost": 0.5})
    forms = {entry.form for model in project.interpretations for entry in model.entries.values()}
    assert forms == set(gm.Form)


def test_a_run_stored_in_format_1_opens_whole():
    run = gm.open_run(STORED / "format-1.zarr")
    assert (run.complete, len(run), run.project.simulation.seed, len(run.project.boreholes)) == (True, 2, 7, 2)
    assert (
        "".join(str(code) for cells in run for code in cells.ravel()) == (STORED / "format-1.txt").read_text().strip()
    )


def test_every_optional_part_of_format_1_opens_whole():
    stored = Path(__file__).parents[1] / "stored"
    run = gm.open_run(stored / "format-1-full.zarr")
    for project in (gm.load_project(stored / "format-1-full.toml"), run.project):
        assert project.boreholes.off == {"C"}
        assert project.boreholes.courses["A"][0] == pytest.approx([8 - 7 * 3**0.5 / 2, 3.5, 0], abs=1e-5)
        assert (project.sketches[0].outline[2], project.surface.facies) == ((5, 3), ("sand", "clay"))
        assert (project.model.second_order.lag, project.model.second_order.tables[1, 0, 1]) == (3, pytest.approx(0.2))
        clay = project.facies[project.names.index("clay")]
        assert dict(clay.properties) == {"deposition_rate": 0.8, "compaction": 0.25}
        assert (project.simulation.in_time, project.simulation.settings["lags"]) == (True, 2)
    assert [zlib.crc32(cells.tobytes()) for cells in (run[0], run.in_time(0))] == [4076130315, 3855635218]
    assert run.details(0)["tries"] == 1550000


def test_every_part_of_a_site_in_format_2_opens_whole():
    run = gm.open_run(STORED / "format-2.zarr")
    for project in (gm.load_project(STORED / "format-2.toml"), run.project):
        site, way = project.site, project.site.directions
        assert (project.grid.rotation, project.simulation.bootstrap, site.layers) == (30, True, "top")
        assert site.ground.at([139410, 139470], [454680, 454740]).tolist() == [0, -1]
        assert (site.base.at(139480, 454700), site.boundary[2].tolist()) == (pytest.approx(-3.25), [139450, 454760])
        assert (way.dip.values.tolist(), way.dip_azimuth) == ([[[1, 2]]], 90)
        assert (way.arrows, way.apex) == (((139420, 454710, 45),), (139400, 454690))
        assert (site.curve.measure, site.curve.fitted, site.curve.proportions[1, 0]) == ("depth", True, 0.7)
        assert site.trend.cube.values[0].tolist() == [[[0.25, 0.75]]]
        upper, lower = site.units
        assert (upper.model, upper.base.at(0, 0), upper.trend) == ("Sandy", -2, True)
        assert (lower.model, lower.layers, lower.trend, lower.directions) == ("Muddy", "base", False, False)
        assert project.boreholes.soft == {"A": {-1.5: 0.7}, "B": {-3: {"sand": 0.6, "clay": 0.3}}}
    assert (zlib.crc32(run[0].tobytes()), (run[0] != 255).sum()) == (3615319402, 165)


def test_every_part_of_markov_mesh_in_format_2_opens_whole():
    project = gm.load_project(STORED / "format-2-mesh.toml")
    assert project.training_image.cells[0, 1, :6].tolist() == [0, 0, 1, 1, 1, 0]
    assert_array_equal(project.start.image.cells, 1 - project.training_image.cells)
    assert (project.start.mask.sum(), project.start.mask[0, :2, :3].all()) == (6, True)
    assert (project.seismic.exponent, project.seismic.chances[:, 0, 5, 5].tolist()) == (0.4, [0.25, 0.75])
    assert (project.mesh_model.coefficients[1, -1], project.simulation.method) == (5.906479, "mesh")


def test_a_project_is_written_in_the_oldest_format_that_holds_it(valley):
    newer = [
        replace(valley, grid=valley.grid.turned_to(10)),
        replace(valley, simulation=gm.Simulation(bootstrap=True)),
        replace(valley, simulation=gm.Simulation("mesh")),
        replace(valley, training_image=gm.FaciesImage(valley.names, [[[0, 1]]])),
        gm.set_belief(valley, "V01", 0.7),
        gm.set_directions(valley, dip=2),
    ]
    older = [valley, gm.set_belief(newer[4], "V01", 1), gm.load_project(STORED / "format-1-full.toml")]
    for number, projects in ((1, older), (2, newer)):
        assert {tomllib.loads(project_text(each))["format"] for each in projects} == {number}
