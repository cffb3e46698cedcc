"""One site, saved in every format and layout."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from known import shared

COLLARS = [["hole", "x", "y", "elevation"], ["A", 1000.5, 2000, 10], ["B", 1100, 2050.25, 12]]
LOGS = [
    ["hole", "from", "to", "lithology"],
    ["A", 0, 1.5, "sand"],
    ["A", 1.5, 4, "clay"],
    ["B", 0, 3, "clay"],
    ["B", 3, 3.5, "sand"],
]
AGS4 = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"UNIT","","m","m","m"
"TYPE","ID","2DP","2DP","2DP"
"DATA","A","1000.50","2000.00","10.00"
"DATA","B","1100.00","2050.25","12.00"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_BASE","GEOL_TOP","GEOL_DESC"
"UNIT","","m","m",""
"TYPE","ID","2DP","2DP","X"
"DATA","A","4.00","1.50","clay"
"DATA","A","1.50","0.00","sand"
"DATA","B","3.00","0.00","clay"
"DATA","B","3.50","3.00","sand"
"""
AGS3 = """"**HOLE"
"*HOLE_ID","*HOLE_NATE",
"*HOLE_NATN","*HOLE_GL"
"<UNITS>","m","m","m"
"A","1000.5","2000","10"
"B","1100","2050.25",""
"<CONT>","","","12"

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC"
"<UNITS>","m","m",""
"A","0","1.5","sa"
"<CONT>","","","nd"
"A","1.5","4","clay"
"B","0","3","clay"
"B","3","3.5","sand"
"""
LAS2 = """~Version
VERS. 2.0 : version
WRAP. NO : one line
~Well
NULL. -999.25 : null
WELL. W-1 : well
XCOORD.M 500 : x
YCOORD.M 700 : y
EKB.M 20 : reference
~Curve
DEPT.M : depth
GR.API : gamma
FACIES. : code
~A
1.0 30.5 1
2.0 35.0 1
3.0 95.0 2
4.0 -999.25 -999.25
5.0 70.0 3
"""
LAS3 = """~Version
VERS. 3.0 : version
DLM . COMMA : delimiter

~Well
WELL. W-2 : well

~Lithology_Definition
LITHT.FT : top
LITHB.FT : base
LITHD. : description

~Lithology_Data | Lithology_Definition
 10, 12, "red, sand"
 12, 17, "clay"
"""
GEOEAS = "Data\n5\nx = easting\ny = northing\nz = elevation\n1=sand\n2=clay\n0 0 1 1 0\n0 0 2 0 1\n0 0 3 0 1\n9 0 1 0 0\n9 0 2 1 0\n"


def text_of(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def workbook(path, sheets):
    if path.suffix == ".xlsx":
        import openpyxl

        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            page = book.create_sheet(name)
            for row in rows:
                page.append(row)
    elif path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            page = book.add_sheet(name)
            for (i, j), cell in np.ndenumerate(np.array(rows, object)):
                page.write(i, j, cell)
    else:
        from odf import opendocument, table, text

        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(page := table.Table(name=name))
            for row in rows:
                page.addElement(line := table.TableRow())
                for cell in row:
                    kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                    line.addElement(box := table.TableCell(**kind))
                    box.addElement(text.P(text=str(cell)))
    book.save(str(path))
    return path


def assert_is_the_site(holes):
    assert (holes.names, holes.facies) == (("A", "B"), ("clay", "sand"))
    assert_allclose([holes.x, holes.y], [[1000.5, 1100], [2000, 2050.25]])
    assert_allclose([holes.base, holes.top, holes.codes], [[6, 8.5, 8.5, 9], [8.5, 10, 9, 12], [0, 1, 1, 0]])


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_of_collars_and_logs_is_the_site(tmp_path, suffix):
    sheets = {"Read me": [["Logged in 2020"]], "Geology": LOGS, "Collars": COLLARS}
    holes = gm.read_boreholes(workbook(tmp_path / f"site{suffix}", sheets))
    assert_is_the_site(holes)
    assert "Read me is not used." in holes.notes


@pytest.mark.parametrize("texts", [[AGS4], [AGS3], [text_of(LOGS), text_of(COLLARS).replace("A,", "a ,")]])
def test_ags_and_separate_tables_are_the_site(texts):
    assert_is_the_site(gm.read_boreholes([gm.Pasted(text) for text in texts]))


def test_feet_are_converted_where_other_columns_are_metres():
    logs = [["hole", "from (ft)", "to (ft)", "facies"], *([a, b / 0.3048, c / 0.3048, d] for a, b, c, d in LOGS[1:])]
    assert_is_the_site(gm.read_boreholes([gm.Pasted(text_of(logs)), gm.Pasted(text_of(COLLARS))], unit="m"))


def test_las_2_gives_a_facies_curve_or_cutoffs():
    holes = gm.read_boreholes(gm.Pasted(LAS2))
    assert (holes.names, holes.x[0], holes.y[0]) == (("W-1",), 500, 700)
    assert dict(zip(holes.facies, holes.thickness, strict=True)) == {"1": 2, "2": 1, "3": 1}
    cut = gm.read_boreholes(gm.Pasted(LAS2), columns={"facies": "GR"}, cutoffs="sand < 60 < silt < 90 < clay")
    assert [label for _, _, label in cut.log("W-1")] == ["sand", "sand", "clay", "", "silt"]
    assert cut.log("W-1")[0][:2] == (19.5, 18.5)


def test_las_3_gives_its_lithology():
    holes = gm.read_boreholes(gm.Pasted(LAS3))
    assert (holes.unit, holes.log("W-2")) == ("ft", [(-10, -12, "red, sand"), (-12, -17, "clay")])


def test_geoeas_gives_indicators_or_codes():
    holes = gm.read_boreholes(gm.Pasted(GEOEAS))
    assert holes.log("Hole 1") == [(3.5, 2.5, "clay"), (2.5, 1.5, "clay"), (1.5, 0.5, "sand")]
    assert holes.unlogged == {"": 1}
    assert gm.read_boreholes(gm.Pasted("t\n4\nX\nY\nZ\nvalue\n0 0 1 1.0\n0 0 2 2.0\n0 0 3 2\n")).thickness.tolist() == [
        2,
        1,
    ]


@pytest.mark.parametrize(
    "text", ["ABBCAC", "A B B C A C", "A,B,B,C,A,C\n", "A\nB\nB\nC\nA\nC", "facies\nA\nB\nB\nC\nA\nC", "ABB\nCAC"]
)
def test_a_typed_sequence_runs_upward(text):
    holes = gm.read_boreholes(gm.Pasted(text))
    assert holes.facies == ("A", "B", "C")
    assert holes.contacts.tolist() == [[0, 1, 1], [0, 0, 1], [1, 0, 0]]
    assert (gm.read_boreholes(gm.Pasted(text), vertical="depth").contacts == holes.contacts.T).all()


def test_a_measured_section_gives_a_column_that_simulates():
    project = gm.import_boreholes([gm.Pasted("thickness\tfacies\n2\tsand\n1\tmud\n3\tsand\n0.5\tmud")])
    assert project.boreholes.log("Hole 1")[-1] == (2, 0, "sand")
    assert gm.simulate_project(project)[0].shape[1:] == (1, 1)


@pytest.mark.parametrize(
    "places", [("lon,lat", "9,0", "9.01,0"), ("longitude,latitude", "9:00:00E,0:00:00N", "9 00 36,0 0 0")]
)
def test_degrees_are_projected_to_utm(places):
    holes = gm.read_boreholes(gm.Pasted("hole,{},top,base,facies\nA,{},0,1,a\nB,{},0,1,b".format(*places)))
    assert holes.x == pytest.approx([500_000, 500_000 + 0.9996 * 6378137 * np.radians(0.01)], abs=0.01)
    assert any("UTM zone 32N" in note for note in holes.notes)


def surveyed(survey, depth, **options):
    tables = ["hole,x,y,z\nA,0,0,0", f"hole,from,to,facies\nA,0,{depth / 2},a\nA,{depth / 2},{depth},b", survey]
    holes = gm.read_boreholes([gm.Pasted(text) for text in tables], **options)
    return holes, [*np.ravel(holes.places(np.array([0]), holes.base[:1])), holes.base[0]]


@pytest.mark.parametrize(
    ("header", "angle", "options"), [("dip", -60, {}), ("dip", 60, {}), ("inc", 30, {}), ("inc", 60, {"angle": "dip"})]
)
def test_a_straight_inclined_hole_ends_where_trigonometry_says(header, angle, options):
    _, end = surveyed(f"hole,depth,azimuth,{header}\nA,0,90,{angle}", 100, **options)
    assert end == pytest.approx([50, 0, -50 * np.sqrt(3)], abs=1e-5)


def test_a_curved_hole_follows_a_circular_arc():
    holes, end = surveyed("hole,md,azimuth,inc\nA,0,0,0\nA,100,0,60", 100)
    radius = 100 / np.radians(60)
    assert end == pytest.approx([0, radius / 2, -radius * np.sqrt(3) / 2], abs=1e-5)
    assert holes.top[0] == pytest.approx(-radius / 2, abs=2e-3)
    cells = gm.put_on_grid(holes, gm.Grid((1, 10, 10), (1, 5, 10), (-0.5, 0, -100))).cells
    assert cells[[0, -1]].tolist() == [[1, 9, 0], [9, 0, 0]]


def test_a_flat_hole_is_refused():
    with pytest.raises(gm.InputError, match=r"row 2: hole A runs within 5° of the horizontal"):
        surveyed("hole,depth,azimuth,dip\nA,0,90,2", 100)


def test_each_fault_is_listed_with_its_row_and_mended():
    logs = "hole,top,base,facies\nA,0,2,a\nA,1.5,3,b\nA,5,4,a\nA,5,6,b\nA,5,6,b\nA,6,6,a\nZ,0,1,a\nB,0,1,a"
    sources = [gm.Pasted(logs), gm.Pasted("hole,x,y,surface\nA,0,0,10\nB,50,0,\nC,9,9,9\nA,7,0,10")]
    reading = gm.read_logs(sources)
    assert {(fault.kind, fault.row) for fault in reading.faults} == {
        ("overlap", 3), ("reversed", 4), ("gap", 4), ("duplicate", 6), ("no thickness", 7), ("no collar", 8),
        ("no ground level", 9), ("no log", 4), ("two collars", 5),
    }  # fmt: skip
    assert reading.boreholes.log("A") == [(10, 8, "a"), (8, 7, "b"), (6, 5, "a"), (5, 4, "b")]
    assert reading.boreholes.log("B") == [(10, 9, "a")]
    with pytest.raises(gm.InputError, match=r"row \d: .*--strict"):
        gm.read_logs(sources, strict=True)


@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.integers(0, 9), st.integers(0, 9), st.sampled_from("ab")), min_size=1)
)
def test_mending_covers_what_the_rows_cover_and_accounts_for_every_row(rows):
    rows = [("A", 0, 1, "a"), *rows]
    table = text_of([("hole", "x", "top", "base", "facies"), *((h, 50 * (h == "B"), *rest) for h, *rest in rows)])
    reading = gm.read_logs(gm.Pasted(table), vertical="depth")
    holes = reading.boreholes
    covered = [
        (name, d) for name in holes.names for top, base, _ in holes.log(name) for d in range(-int(top), -int(base))
    ]
    assert sorted(covered) == sorted({(h, d) for h, a, b, _ in rows for d in range(min(a, b), max(a, b))})
    assert len(holes.hole) + sum(fault.repair == "It is left out." for fault in reading.faults) == len(rows)


@pytest.mark.parametrize(
    ("label", "facies"),
    [
        ("sandy CLAY", "clay"), ("clayey sand with gravel", "sand"), ("Stiff boulder clay", "clay"),
        ("MADE GROUND (soft CLAY)", "made ground"), ("Grey, interbedded, shale", "mudstone"), ("sandstone", "sandstone"),
        ("Gravel-sized pieces in SILT. Sand is fine.", "silt"), ("COBBLES", "gravel"), ("no recovery", ""), ("grey", None),
    ],
)  # fmt: skip
def test_keywords_find_the_main_constituent(label, facies):
    assert gm.group_by_keywords([label]).get(label) == facies


def test_a_file_of_groups_names_labels_keywords_and_what_is_not_logged(tmp_path):
    (tmp_path / "groups.csv").write_text("label;facies\n*zand*;coarse\nBLUE  clay;fine\nlost;not logged\n")
    logs = gm.Pasted("top,base,facies\n0,1,fijn zand\n1,3,Blue clay\n3,4,lost\n4,8,veen")
    holes = gm.read_boreholes(logs, groups=tmp_path / "groups.csv")
    assert holes.grouping == {"fijn zand": "coarse", "Blue clay": "fine", "veen": "veen"}


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("kelvinside.ags", (25, 220, 367.66)), ("abermule.ags", (25, 80, 149.69)), ("easterhouse_v3.ags", (32, 309, 363.74)),
        ("inclined_holes.xlsx", (10, 19, 89.65)), ("p129_cuttings.las", (1, 155, 1655)),
    ],
)  # fmt: skip
def test_real_files_have_the_right_answers_and_go_on_to_a_realization(name, totals):
    reading = gm.read_logs(path := shared(f"data/boreholes/{name}"))
    assert (reading.holes, reading.intervals, reading.length) == pytest.approx(totals, abs=0.005)
    project = gm.import_boreholes([path])
    data = project.conditioning
    assert len(data) > 50
    assert (gm.simulate_project(project)[0][tuple(data.cells.T)] == data.facies).all()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_exported_holes_come_back_with_their_names_and_courses(tmp_path, suffix):
    names = ["=SUM(A1)", "+1", "-", "@x", "'=y", "007"]
    holes = gm.Boreholes.from_intervals(names, np.arange(6) * 50, [0] * 6, [2] * 6, [0] * 6, ["=a", "-b"] * 3)
    gm.write_boreholes(holes, path := tmp_path / f"out{suffix}")
    back = gm.read_boreholes(path)
    assert (back.names, back.facies) == (tuple(names), holes.facies)
    if suffix == ".csv":
        assert not [line for line in path.read_text("utf-8-sig").splitlines() if line[0] in "=+-@"]
    else:
        assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    leaning, end = surveyed("hole,depth,azimuth,dip\nA,0,30,50", 80)
    gm.write_boreholes(leaning, path, overwrite=True)
    back = gm.read_boreholes(path)
    assert np.ravel(back.places(np.array([0]), back.base[:1])) == pytest.approx(end[:2], abs=1e-5)


def test_geoeas_samples_come_back_as_the_same_beds(tmp_path):
    gm.write_boreholes(gm.read_boreholes(gm.Pasted(AGS4)), tmp_path / "out.eas", step=0.5)
    beds = gm.read_boreholes(tmp_path / "out.eas").beds
    assert_allclose([beds.base, beds.top, beds.facies], [[6, 8.5, 8.5, 9], [8.5, 10, 9, 12], [0, 1, 1, 0]])


def test_a_workbook_with_a_stray_cell_far_out_or_a_huge_file_is_refused(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(gm.InputError, match="column XFD"):
        gm.read_boreholes(tmp_path / "far.xlsx")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(3 * 10**9)
    with pytest.raises(gm.InputError, match="limit of 2 GB"):
        gm.read_boreholes(tmp_path / "huge.csv")


def sound_or_refused(source):
    try:
        holes = gm.read_boreholes(source)
    except gm.InputError as error:
        assert ". " in str(error)
    else:
        assert (holes.top > holes.base).all()
        assert np.isfinite([holes.x, holes.y]).all()


DAMAGE = st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 12, 999]), st.text(',;"\n\t -.019e~*:<#', max_size=4))
SURVEY = "hole,depth,azimuth,inc\nA,0,10,5\nA,3,20,15\nB,0,0,0"


@pytest.mark.parametrize(
    "text", [AGS4, AGS3, LAS2, LAS3, GEOEAS, SURVEY, text_of(COLLARS), "A B C A B"], ids=lambda t: t[:8]
)
@given(damage=st.lists(DAMAGE, min_size=1, max_size=3))
def test_damaged_text_of_every_format_gives_sound_holes_or_the_products_own_error(text, damage):
    others = [text_of(LOGS), text_of(COLLARS)][: 2 if text is SURVEY else text.startswith("hole")]
    for place, length, new in damage:
        start = int(place * len(text))
        text = text[:start] + new + text[start + length :]
    sound_or_refused([gm.Pasted(each) for each in (text, *others)])


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_that_is_cut_short_or_damaged_is_refused(tmp_path, suffix):
    path = workbook(tmp_path / f"site{suffix}", {"logs": LOGS, "collars": COLLARS})
    data, random = path.read_bytes(), np.random.default_rng(1)
    path.write_bytes(data[: len(data) // 2])
    with pytest.raises(gm.InputError, match="not a readable workbook"):
        gm.read_boreholes(path)
    for _ in range(30):
        damaged = io.BytesIO(data)
        damaged.getbuffer()[random.integers(8, len(data))] ^= 0x10
        path.write_bytes(damaged.getvalue())
        sound_or_refused(path)
