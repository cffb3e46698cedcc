"""Bad rows and holes, checks of common sense, the logger's codes, and the limits of size."""

import re
import tomllib
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from geomarkov.formats import sources
from known import shared

CASES = Path(__file__).parent / "imports"
PLAIN = (CASES / "plain.csv").read_text()


def read(*texts, **options):
    return gm.read_logs([gm.Pasted(text) for text in texts], **options)


def metres(holes):
    return dict(zip(holes.facies, holes.thickness.tolist(), strict=True))


def with_hole(x, y, ground):
    return PLAIN + f"BH4,{x},{y},{ground},0,2,clay\nBH4,{x},{y},{ground},2,3,sand\n"


@pytest.mark.parametrize(
    ("text", "words", "holes"),
    [
        (with_hole(287060, 431060, 12), "BH4 lies 204 km .* x and y swapped", ("BH4",)),
        (with_hole(431060, 2870600, 12), "BH4 lies 2,584 km", ("BH4",)),
        (with_hole(431060, 287060, 125), r"ground level of BH4 \(125 m\)", ("BH4",)),
        (PLAIN.replace("BH2,431080,287030,13.5", "BH1,431000,287000,12"), "BH1 seems to hold several logs", ("BH1",)),
        (PLAIN.replace(",12,", ",0,").replace(",13.5,", ",0,").replace(",11,", ",0,"), "Every ground level is 0", ()),
        ("hole,x,y,gl,top,base,soil\nA,500,500,1,0,1,a\nB,500,500,2,0,2,b", "All 2 holes stand at one position", ()),
        ("top,base,soil\n0,150,a\n150,400,b\n400,610,a", "centimetres or millimetres", ()),
        ("hole,td,top,base,soil\nA,10,0,12,a\nA,10,12,32.8,b", "3.28 times as long", ()),
        ("hole,gl,top,base,soil\nA,10,33,25,a\nA,10,25,20,b", "23 m above their ground", ()),
        ("top,base,soil\n0,1,a\n1,2,b\n2,4,n/a", "50% of the length", ()),
    ],
)
def test_an_unlikely_reading_is_kept_and_put_to_the_user(text, words, holes):
    reading = read(text)
    (concern,) = reading.concerns
    assert re.search(words, concern.text)
    assert concern.holes == holes
    assert reading.boreholes.notes[1] == f"Check: {concern}"
    if holes:
        assert not read(text, omit=holes).concerns


@pytest.mark.parametrize("name", ["kai_tak", "llobregat", "utrecht", "venice"])
def test_a_sound_real_site_raises_no_concern(name):
    assert not gm.read_logs(shared(f"data/sites/{name}.csv")).concerns


@given(st.integers(1, 12), st.sampled_from([4, 5]), st.sampled_from(["", "?", "ND", "see log", "1.2.3", "1e30"]))
def test_a_spoilt_depth_costs_its_own_bed_and_no_other(row, column, text):
    rows = [line.split(",") for line in PLAIN.splitlines()]
    *_, top, base, soil = rows[row]
    rows[row][column] = text
    reading = read("\n".join(map(",".join, rows)))
    wanted = {"clay": 9.5, "sand": 8, "gravel": 6.5}
    wanted[soil] -= float(base) - float(top)
    assert metres(reading.boreholes) == pytest.approx(wanted)
    assert [fault.row for fault in reading.faults if fault.mended] == [row + 1]


@pytest.mark.parametrize(
    ("text", "log"),
    [
        ("top,soil\n0,a\n1,b\nx,a\n4,b\n5,EOH", [(0, -1, "a"), (-4, -5, "b")]),
        ("base,soil\n1,a\nx,b\n4,a\n5,b", [(0, -1, "a"), (-4, -5, "b")]),
        ("hole,thickness,soil\nA,1,a\nA,2,b\nA,x,a\nA,1,b", [(0, -1, "a"), (-1, -3, "b")]),
    ],
)
def test_a_bed_never_grows_over_a_neighbour_that_was_left_out(text, log):
    holes = read(text).boreholes
    assert [bed for bed in holes.log(holes.names[0]) if bed[2]] == log


def test_one_longitude_with_the_wrong_sign_leaves_out_its_hole_alone():
    text = "hole,lon,lat,top,base,soil\nA,-71.1,42.3,0,1,a\nB,-71.2,42.3,0,1,b\nC,71.1,42.4,0,1,a"
    reading = read(text)
    assert reading.boreholes.names == ("A", "B")
    assert "hole C" in reading.faults[0].problem


def test_a_label_for_no_value_keeps_its_name_and_can_be_given_a_facies():
    text = "top,base,soil\n0,1,a\n1,3,n/a\n3,4,\n4,9,b"
    assert read(text).boreholes.unlogged == {"n/a": 2, "": 1}
    assert metres(read(text, groups={"n/a": "rock"}).boreholes) == {"b": 5, "rock": 2, "a": 1}
    assert read(text, groups={"a": "b"}).boreholes.facies == ("b",)


def test_scott_valley_has_the_right_answers():
    reading = gm.read_logs(shared("data/geophysics/scott_valley_logs.csv"), columns={"facies": "Classification"})
    assert (reading.holes, reading.intervals) == (463, 2925)
    # The published metres are as written, before one reversed and two overlapping intervals are mended.
    wanted = {"coarse": 5655.26, "fine": 4072.13, "n/a": 5879.90, "unknown": 326.75}
    assert reading.boreholes.label_thickness == pytest.approx(wanted, abs=2)


def test_the_made_ground_of_kelvinside_is_not_sand():
    path = shared("data/boreholes/kelvinside.ags")
    rows = [line.split('","') for line in path.read_text().splitlines()]
    coded = sum(float(row[3]) - float(row[2]) for row in rows if len(row) == 13 and row[5] == "102")
    assert coded > 130
    assert metres(gm.read_boreholes(path))["made ground"] == pytest.approx(coded)


@pytest.mark.parametrize(
    ("label", "facies"),
    [
        ("Possible made ground - brown CLAY", "made ground"), ("Brown SAND [Fill]", "made ground"),
        ("FILL: topsoil and brick", "made ground"), ("Grey silty CLAY, fill", "made ground"),
        ("Topsoil: dark sandy CLAY", "topsoil"), ("Brown CLAY with pockets of TOPSOIL", "clay"),
        ("LIMESTONE with clay fill in joints", "limestone"), ("Dense sand (LONDON CLAY)", "sand"),
        ("Firm (locally stiff) brown clay", "clay"), ("Firm brown with grey mottling CLAY", "clay"),
        ("Strong PERIDOTITE with clay on joints", None), ("Weak TRACHYTE. Sand on joints.", None),
        ("Weak WACKE recovered as GRAVEL", None), ("clay lenses in fine sand", "sand"), ("grey lime rock", "limestone"),
        ("Red SAND-STONE", "sandstone"), ("sand and stones", "sand"), ("stiff clay soil", "clay"),
        ("Zand, matig fijn, met klei", "sand"), ("Feinsand, schluffig", "sand"), ("Argile sableuse avec graviers", "clay"),
        ("Grava con arena", "gravel"), ("MADE GROUND-brick and ash", "made ground"),
    ],
)  # fmt: skip
def test_the_principal_soil_wins_over_one_that_is_mentioned_in_passing(label, facies):
    assert gm.group_by_keywords([label]).get(label) == facies


CODED = """top,base,Description,Formation,Legend
0,1,Loose brown fine SAND,MG,
1,3,Loose brown fine SAND,London Clay,
3,7,Soft grey stuff like putty,London Clay,CLAY
7,15,firm brown sandy silt,,
15,31,hard and very dark,,
"""


def test_a_code_beats_the_words_but_a_formation_does_not_name_the_soil_of_a_bed():
    reading = read(CODED)
    assert metres(reading.boreholes) == {"made ground": 1, "sand": 2, "clay": 4, "silt": 8}
    assert reading.lengths_by_rule == {
        "no rule": 16, "the first soil that is named": 8, "the logger's code": 5, "the principal soil in capitals": 2,
    }  # fmt: skip
    assert any("5.00 m by the logger's code" in note for note in reading.boreholes.notes)


def test_made_ground_by_its_code_is_found_beside_descriptions_of_one_word():
    text = "top,base,description,stratum\n0,1,sand,Made Ground\n1,3,sand,Alluvium\n3,7,clay,Alluvium"
    assert metres(read(text).boreholes) == {"made ground": 1, "sand": 2, "clay": 4}


def test_groups_that_name_a_description_hold_whatever_code_stands_beside_it():
    assert metres(read(CODED, groups={"Loose brown fine SAND": "coarse"}).boreholes)["coarse"] == 3
    assert metres(read(CODED, groups={"*sand*": "coarse"}, keywords=True).boreholes)["coarse"] == 3


def test_a_project_that_names_its_logs_opens_though_a_code_now_gives_a_facies_that_it_lacks(tmp_path):
    gm.save_project(gm.import_boreholes([CASES / "plain.csv"]), path := tmp_path / "site.toml")
    stored = tomllib.loads(path.read_text()) | {"boreholes": {"file": str(CASES / "made_ground_by_code.ags")}}
    path.write_text(tomli_w.dumps(stored))
    assert metres(gm.load_project(path).boreholes) == {"clay": 7, "sand": 9.5, "gravel": 7.5}


def test_describe_lists_the_logged_contacts_that_the_model_forbids():
    project = gm.import_boreholes([CASES / "plain.csv"])
    assert gm.describe(project)["boreholes"]["forbidden_contacts"] == []
    # Going up, this chain allows only gravel, clay, sand, gravel: never clay on sand.
    chain = gm.Chain.from_embedded([1, 1, 1], [[0, 1, 0], [0, 0, 1], [1, 0, 0]], ("clay", "sand", "gravel"))
    cyclic = replace(project, interpretation=gm.Interpretation.of(gm.Model.from_vertical(chain, 10, 10)))
    assert gm.describe(cyclic)["boreholes"]["forbidden_contacts"] == [
        {"lower": "sand", "upper": "clay", "count": 3, "holes": ["BH1", "BH2", "BH3"]}
    ]


def test_a_table_past_the_limit_is_refused_without_being_loaded(tmp_path):
    with (path := tmp_path / "long.csv").open("wb") as file:
        file.write(b"hole,x,y,top,base,facies\n")
        file.write(b"A,0,0,0,1,sand\n" * 5_000_001)
    tracemalloc.start()
    with pytest.raises(gm.InputError, match="limit of 5,000,000"):
        gm.read_boreholes(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 2
    path.unlink()


def test_blank_lines_and_line_ends_inside_a_cell_do_not_count_toward_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_INTERVALS", 12)
    (path := tmp_path / "logs.csv").write_text(PLAIN.replace("\n", "\n\n").replace("clay", '"stiff\ngrey clay"'))
    assert len(gm.read_boreholes(path).hole) == 12
    path.write_text(PLAIN + "BH3,431030,287090,11,7,8,clay")
    with pytest.raises(gm.InputError, match="more rows than the limit"):
        gm.read_boreholes(path)


def test_a_stray_cell_far_down_a_workbook_does_not_stop_it_being_read(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for line in PLAIN.splitlines():
        book.active.append(line.split(","))
    book.active["BZ100000"] = "x"
    book.active["XFD1000000"].number_format = "0.0"  # a cell with only a format takes no room
    book.save(tmp_path / "stray.xlsx")
    assert np.array_equal(gm.read_boreholes(tmp_path / "stray.xlsx").thickness, [9.5, 8, 6.5])


def test_a_stray_cell_far_out_in_an_ods_file_is_refused_with_its_place(tmp_path):
    from odf import opendocument, table

    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(page := table.Table(name="logs"))
    first, gap, last = table.TableRow(), table.TableRow(numberrowsrepeated=499_998), table.TableRow()
    first.addElement(table.TableCell(valuetype="float", value=1))
    gap.addElement(table.TableCell(numbercolumnsrepeated=1024))
    last.addElement(table.TableCell(numbercolumnsrepeated=51))
    last.addElement(table.TableCell(valuetype="float", value=1))
    for row in (first, gap, last):
        page.addElement(row)
    book.save(str(tmp_path / "stray.ods"))
    with pytest.raises(gm.InputError, match="column AZ and row 500,000"):
        gm.read_boreholes(tmp_path / "stray.ods")
