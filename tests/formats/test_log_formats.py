"""What AGS, LAS, GEF, BRO and Petrel files mean. Every text here is synthetic."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm

CASES = Path(__file__).parent / "imports"
GEF, BRO, PETREL = ((CASES / name).read_text() for name in ("gef_bh1.gef", "bro_1.xml", "petrel_tops.txt"))
AGS = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"DATA","A","1000","2000","0"
"DATA","B","1100","2000","0"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"DATA","A","0","20","clay"
"DATA","A","20","40","sand"
"DATA","B","0","5","clay"
"""
HORN = '\n"GROUP","HORN"\n"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"\n'


def read(*texts, **options):
    return gm.read_logs([gm.Pasted(text) for text in texts], **options)


def test_the_rows_of_horn_are_straight_sections():
    holes = read(AGS + HORN + '"DATA","A","0","20","","90"\n"DATA","A","20","40","90","45"').boreholes
    east, north = holes.places(np.array([0]), holes.base[:1])
    assert [east[0] - 1000, north[0] - 2000, -holes.base[0]] == pytest.approx([200**0.5, 0, 20 + 200**0.5], abs=1e-5)
    assert holes.log("A")[0] == (0, -20, "clay")


def test_a_negative_inclination_in_ags_is_upward():
    reading = read(AGS + HORN + '"DATA","A","0","40","90","-45"')
    assert reading.boreholes.names == ("B",)
    assert "hole A runs upward" in reading.faults[0].problem


def test_a_stray_quotation_mark_or_a_short_row_in_ags_spoils_nothing_else():
    others = '\n"GROUP","CDIA"\n"HEADING","LOCA_ID","CDIA_REM"\n"DATA","A","6" casing\n\n'
    text = AGS.replace('\n"GROUP","GEOL"', others + '"GROUP","GEOL"').replace('"sand"', '"sand, 2" band"')
    reading = read(text + '"DATA","B","5"')
    assert reading.boreholes.log("A") == [(0, -20, "clay"), (-20, -40, 'sand, 2" band')]
    assert [(fault.kind, fault.row) for fault in reading.faults] == [("bad row", 15)]


def test_locations_and_geology_may_come_in_different_ags_files():
    locations, geology = AGS.split("\n\n")
    assert read(locations, geology).boreholes.x.tolist() == [1000, 1100]
    with pytest.raises(gm.InputError, match="no GEOL group"):
        read(locations)


def test_a_legend_means_what_the_file_says_that_it_means():
    text = AGS.replace('"GEOL_DESC"', '"GEOL_LEG"').replace('"clay"', '"P1"').replace('"sand"', '"P2"')
    text += '\n"GROUP","ABBR"\n"HEADING","ABBR_HDNG","ABBR_CODE","ABBR_DESC"\n'
    text += '"DATA","GEOL_LEG","P1","Sandy CLAY"\n"DATA","GEOL_LEG","P2","Silty GRAVEL"'
    assert read(text).boreholes.grouping == {"P1": "clay", "P2": "gravel"}


def las(well, parameters="", version="2.0"):
    head = f"~Version\nVERS. {version} : version\nWRAP. NO : one line\n~Well\nNULL. -999.25 : null\n"
    return f"{head}{well}\n~Parameter\n{parameters}\n~Curve\nDEPT.M : depth\nFACIES. : code\n~A\n1 1\n2 2\n3 2\n"


@pytest.mark.parametrize(
    ("parameters", "datum"),
    [
        ("DREF. GL : from\nEKB.M 25 : kb\nEGL.M 20 : gl", 20),
        ("LMF. D.F. : from\nEKB.M 25 : kb\nEDF.M 24 : df\nEGL.M 20 : gl", 24),
        ("LMF. Kelly Bushing : from\nEGL.M 20 : gl\nEPD.M 20 : datum\nAPD.M 4.5 : above", 24.5),
        ("PDAT. MSL : datum\nAPD.M 31 : above\nDREF. KB : from", 31),
        ("PDAT. GL : datum\nEGL.M 20 : gl\nAPD.FT 10 : above", 23.048),
        ("DREF. KB : from\nEREF.M -999.25 : none\nEKB.M 25 : kb", 25),
        ("DREF. MSL : from\nEKB.M 25 : kb", 0),
    ],
)
def test_las_depths_hang_from_the_datum_that_the_file_names(parameters, datum):
    assert read(las("WELL. W : well", parameters)).boreholes.top.max() == pytest.approx(datum - 0.5)


def test_las_1_2_has_its_values_after_the_colon():
    holes = read(
        las("WELL. WELL: Mill Lane 7\nX.M EASTING: 500.5\nY.M NORTHING: 700", "EKB.M 20 : kb", "1.2")
    ).boreholes
    assert (holes.names, holes.x[0], holes.y[0], holes.top.max()) == (("Mill Lane 7",), 500.5, 700, 19.5)


def test_gef_keeps_the_codes_and_groups_them_by_their_principal_soil():
    head = GEF.partition("#EOH")[0].replace("#COLUMN= 2", "#COLUMN= 3\n#COLUMNINFO= 3, mm, zandmediaan, 8")
    rows = "0;1;-9999.99;'Kz3h1';'grijs; wat puin!';!\n1;3;0.2;'Zk';!3;4;0.2;'GM';!\n4;8;0.2;'Vk1';!\n"
    holes = read(f"{head}#EOH=\n{rows}").boreholes
    assert holes.grouping == {"Kz3h1": "clay", "Zk": "sand", "Vk1": "peat"}
    assert (holes.unlogged, holes.x[0], holes.y[0]) == ({"GM": 1}, 141000, 455000)
    spaced = head.replace("#COLUMNSEPARATOR= ;\n", "").replace("#RECORDSEPARATOR= !\n", "")
    assert read(f"{spaced}#EOH=\n0  1 0.2 'Kz3' 'licht grijs'\n1 3 0.2 'Zk'").boreholes.thickness.tolist() == [2, 1]


def test_a_cone_test_among_gef_boreholes_is_passed_over_and_named():
    cone = GEF.replace("GEF-BORE", "GEF-CPT")
    reading = read(GEF, cone)
    assert reading.boreholes.names == ("BH1",)
    assert any("no borehole report" in note for note in reading.boreholes.notes)
    with pytest.raises(gm.InputError, match="no borehole report"):
        read(cone)


def test_a_bro_name_is_grouped_by_its_last_soil_before_any_admixture():
    text = BRO.replace(">zand<", ">kleiigZandMetGrind<").replace(">klei<", ">zwakZandigeKlei\n<")
    wanted = {"zwakZandigeKlei": "clay", "kleiigZandMetGrind": "sand", "grind": "gravel"}
    for element in ("geotechnicalSoilName", "soilNameNEN5104", "standardSoilName"):
        assert read(text.replace("geotechnicalSoilName", element)).boreholes.grouping == wanted


def test_a_bro_hole_in_degrees_is_put_on_the_dutch_grid():
    # The tower at Amersfoort is the grid's point (155000, 463000).
    holes = read(BRO.replace("::28992", "::4258").replace("141000 455000", "52.15517 5.38721")).boreholes
    assert [holes.x[0], holes.y[0]] == pytest.approx([155000, 463000], abs=2)


def test_xml_that_defines_entities_is_refused():
    with pytest.raises(gm.InputError, match="entities"):
        read(BRO.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', 1))


def test_petrel_picks_follow_a_deviated_well_and_pass_over_fluid_contacts():
    head = PETREL.partition("END HEADER")[0] + "END HEADER\n"
    picks = '0 0 -10 10 Horizon "A" "W 1"\n8 0 -30 32 Horizon "C" "W 1"\n2 0 -15 15 Other "OWC" "W 1"\n'
    holes = read(head + picks + '3 0 -20 21 Horizon "B" "W 1"\n').boreholes
    assert holes.log("W 1") == [(-10, -20, "A"), (-20, -30, "B")]
    assert holes.places(np.zeros(2, int), np.array([-30.0, -20]))[0].tolist() == [8, 3]


def test_petrel_picks_with_only_measured_depths_hang_from_a_table_of_collars():
    head = "# Unit in depth: ft\nVERSION 2\nBEGIN HEADER\nMD\nSurface\nWell\nEND HEADER\n"
    holes = read(head + '0 "A" "W"\n10 "B" "W"\n30 "C" "W"\n', "well,x (m),y (m),gl (m)\nW,5,5,100").boreholes
    assert holes.top.tolist() == pytest.approx([100 - 3.048, 100])


DAMAGE = st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 12, 999]), st.text(",;\"'\n -.019e!=<>#]\\", max_size=4))


@pytest.mark.parametrize("text", [GEF, BRO, PETREL, AGS + HORN + '"DATA","A","0","40","9","45"'], ids=lambda t: t[:6])
@given(damage=st.lists(DAMAGE, min_size=1, max_size=3))
def test_a_damaged_file_gives_sound_holes_or_the_products_own_error(text, damage):
    for place, length, new in damage:
        start = int(place * len(text))
        text = text[:start] + new + text[start + length :]
    try:
        holes = read(text).boreholes
    except gm.InputError as error:
        assert ". " in str(error)
    else:
        assert (holes.top > holes.base).all()
        assert np.isfinite([holes.x, holes.y]).all()
