import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm

CLEAN = """hole,x,y,surface,top,base,facies
Bé-1,1000.5,2000,10,0,1.5,sand
Bé-1,1000.5,2000,10,1.5,4,clay
B2,1100,2050.25,12,0,3,clay
B2,1100,2050.25,12,3,3.5,sand
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "holes.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gm.read_boreholes(path, **options)

    return read


def test_utrecht_has_the_right_answers(utrecht):
    assert (len(utrecht), len(utrecht.hole)) == (67, 1398)
    logged = dict(zip(utrecht.facies, utrecht.thickness, strict=True))
    assert logged == pytest.approx({"Z": 1525.49, "K": 313.49, "L": 19.9, "V": 17.9, "SHE": 14, "G": 4.48}, abs=0.005)
    assert utrecht.unlogged == pytest.approx({"GM": 18.49, "NBE": 1.85}, abs=0.005)


def test_venice_has_the_right_answers(venice):
    assert (len(venice), len(venice.hole), venice.facies) == (11, 2321, ("Clay", "Gravel", "Sand"))
    assert venice.thickness.tolist() == [1442, 695, 184]
    assert venice.contacts.tolist() == [[0, 59, 25], [65, 0, 2], [19, 4, 0]]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1000,5", "1.000,5"),
        CLEAN.replace("1000.5", '"1,000.5"'),
        "Site report\n\n" + CLEAN.replace("\n", "\n,,,\n") + "Logged in 2020\n",
        CLEAN.replace("facies\n", "facies\n,m,m,m,m,m,\n"),
        CLEAN.replace("hole,x,y,surface,top,base,facies", "BH ID,Easting,Northing,Elevation,From (m),To (m),LITHOLOGY"),
        CLEAN.replace("Bé-1,1000.5,2000,10,1.5", ",,,,1.5"),
        CLEAN.replace("3.5,sand", "3.5, Sand "),
        CLEAN + CLEAN,
        CLEAN.replace(",", ";").replace("3.5", "3,5"),
        CLEAN.replace("3.5,sand", "3.5,ｓａｎｄ"),
        CLEAN + "Total,4201,8100.5,44,4.5,12,\n",
        "hole,x,y,surface,base,facies\nBé-1,1000.5,2000,10,1.5,sand\n,,,,4,clay\nB2,1100,2050.25,12,3,clay\n,,,,3.5,sand",
        "hole,x,y,gl,top,td,facies\nBé-1,1000.5,2000,10,0,4,sand\n,,,,1.5,,clay\nB2,1100,2050.25,12,0,3.5,clay\n,,,,3,,sand",
        "hole,x,y,gl,thickness,facies\nBé-1,1000.5,2000,10,1.5,sand\n,,,,2.5,clay\nB2,1100,2050.25,12,3,clay\n,,,,.5,sand",
        "hole,x,y,top,facies\nBé-1,1000.5,2000,10,sand\n,,,8.5,clay\n,,,6,\nB2,1100,2050.25,12,clay\n,,,9,sand\n,,,8.5,",
        "hole,x,y,top,base,facies\nBé-1,1000.5,2000,10,8.5,sand\nBé-1,1000.5,2000,8.5,6,clay\n"
        "B2,1100,2050.25,12,9,clay\nB2,1100,2050.25,9,8.5,sand",
        "hole,x,y,surface,top (cm),base (cm),facies\nBé-1,1000.5,2000,10,0,150,sand\nBé-1,1000.5,2000,10,150,400,clay\n"
        "B2,1100,2050.25,12,0,300,clay\nB2,1100,2050.25,12,300,350,sand",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    holes = read(content)
    assert (holes.names, holes.facies) == (("Bé-1", "B2"), ("clay", "sand"))
    assert_allclose([holes.x, holes.y], [[1000.5, 1100], [2000, 2050.25]])
    assert_allclose([holes.base, holes.top, holes.codes], [[6, 8.5, 8.5, 9], [8.5, 10, 9, 12], [0, 1, 1, 0]])


def test_samples_by_depth_hang_from_the_ground_and_leave_gaps(read):
    holes = read(
        "well,x,y,elevation,depth,lith\n" + "".join(f"W,0,0,20,{d},{f}\n" for d, f in zip("1235", "aabb", strict=True))
    )
    assert_allclose([holes.beds.base, holes.beds.top], [[14.5, 16.5, 17.5], [15.5, 17.5, 19.5]])


def test_gm_is_no_sample_in_a_dutch_log_and_silty_gravel_elsewhere(read):
    assert read("top,base,facies\n0,1,Z\n1,2,GM\n2,3,K").unlogged == {"GM": 1}
    assert "GM" in read("top,base,facies\n0,1,SP\n1,2,GM\n2,3,CL").facies
    assert read("top,base,facies\n0,1,Z\n1,2,GM\n2,3,K", not_logged=["K"]).facies == ("GM", "Z")


def test_feet_stay_feet(read):
    holes = read("top_ft,base_ft,facies\n0,10,a\n10,30,b")
    assert (holes.unit, holes.thickness.tolist()) == ("ft", [20, 10])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (b"\x89PNG\0\0\1\2" * 20, "not a text file"),
        (CLEAN.splitlines()[0], "no rows under the header"),
        ("top,base,MAT3,MAT5\n0,1,sand,fine sand\n1,2,clay,stiff clay", "--column facies=NAME"),
        (CLEAN.replace("surface", "lithology"), "could each be the facies"),
        (CLEAN.replace("sand", "sand, fine"), "row 2: it has 8 cells"),
        (CLEAN.replace("x,y", "lon,lat"), "longitude and latitude"),
        (CLEAN.replace("1000.5,2000", "5.1,52.1").replace("1100,2050.25", "5.11,52.12"), "longitude and latitude"),
        ("top;base;facies\n0;1,250;sand\n1,250;2,500;clay", "--decimal"),
        ("depth,facies\n0,a\n0.7,b\n2.9,a\n3.3,c\n8.1,a\n9.7,b", "samples, tops or bases"),
        ("hole,top,base,facies\nA,0,1,a\nB,0,1,b", "no coordinates"),
        (CLEAN + 'B2,1100,2050.25,12,4,5,"sand\nB2,1100,2050.25,12,5,6,clay\n', "row 6: a quotation mark"),
    ],
)
def test_a_bad_table_names_the_file_the_place_and_the_cause(read, content, words):
    with pytest.raises(gm.InputError, match=rf"holes\.csv: .*{words}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("3,3.5", "3,deep"), 'row 5: "base" is "deep"'),
        (CLEAN.replace("3,3.5", "3,-9999"), 'row 5: "base" has no value'),
        (CLEAN.replace("3.5,sand", "3.5,sand, fine"), "row 5: it has 8 cells"),
    ],
)
def test_one_bad_row_is_left_out_and_cited_unless_the_import_is_strict(read, content, words):
    holes = read(content)
    assert holes.thickness.tolist() == [5.5, 1.5]
    assert re.search(r"Mended .*row 5", holes.notes[-1])
    with pytest.raises(gm.InputError, match=rf"holes\.csv, {words}"):
        read(content, strict=True)


DAMAGE = st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text(',;"\n\t -.019eéinf\0#', max_size=4))


@given(st.lists(DAMAGE, min_size=1, max_size=3), st.sampled_from([CLEAN, CLEAN.replace("top,base", "depth,other")]))
def test_damaged_text_gives_sound_holes_or_the_products_own_error(read, damage, text):
    for start, length, new in damage:
        text = text[:start] + new + text[start + length :]
    try:
        holes = read(text)
    except gm.InputError as error:
        assert "holes.csv" in str(error)
    else:
        assert (holes.top > holes.base).all()
        assert np.isfinite([holes.x, holes.y]).all()
