import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geomarkov as gm
from geomarkov.formats.delimited import to_text
from geomarkov.formats.matrix import pasted_matrix

NAMES = ("sand", "silt", "clay")
TABLE = [[0.7, 0.2, 0.1], [0.15, 0.6, 0.25], [0.05, 0.05, 0.9]]
LABELLED = ",sand,silt,clay\nsand,.7,.2,.1\nsilt,.15,.6,.25\nclay,.05,.05,.9\n"


@pytest.mark.parametrize(
    "text",
    [
        ".7,.2,.1\n.15,.6,.25\n.05,.05,.9",
        "0,7;0,2;0,1\r\n0,15;0,6;0,25\r\n0,05;0,05;0,9\r\n",
        "70\t20\t10\n15\t60\t25\n5\t5\t90",
        "70%,20%,10%\n15%,60%,25%\n5%,5%,90%",
        LABELLED,
        "Table 1\n" + LABELLED.replace(",sand,silt", "from/to,Sand,SILT"),
        LABELLED[1:],
        LABELLED[16:],
        ",clay,sand,silt\nsilt,.25,.15,.6\nclay,.9,.05,.05\nsand,.1,.7,.2",
        "clay,sand,silt\n.9,.05,.05\n.1,.7,.2\n.25,.15,.6",
        ",sand,silt,clay,total\nsand,.7,.2,.1,1\nsilt,.15,.6,.25,1\nclay,.05,.05,.9,1\nTotal,.9,.85,1.25,3",
    ],
)
def test_a_matrix_reads_the_same_with_or_without_labels_in_fractions_or_per_cent(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    assert_allclose(gm.read_matrix(tmp_path / "m.csv", NAMES).values, TABLE)
    assert_allclose(pasted_matrix(text, NAMES, gm.Form.PROBABILITIES).values, TABLE)


def test_a_matrix_is_found_anywhere_on_a_worksheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [],
        ["Upward"],
        [None, None, *NAMES],
        *([None, name, *row] for name, row in zip(NAMES, TABLE, strict=True)),
    ):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert_allclose(gm.read_matrix(tmp_path / "m.xlsx", NAMES).values, TABLE)


def test_dashes_and_a_zero_diagonal_leave_the_lengths_alone():
    values = pasted_matrix("–\t80\t20\n50\t0\t50\n100\t0\t-", NAMES, gm.Form.EMBEDDED).values
    assert_allclose(values, [[np.nan, 0.8, 0.2], [0.5, np.nan, 0.5], [1, 0, np.nan]])


@pytest.mark.parametrize(("text", "values"), [("0,25\n", [[0.25]]), ("1\t\t3", [[1, np.nan, 3]]), ("1\n2", [[1], [2]])])
def test_part_of_a_matrix_can_be_pasted(text, values):
    assert_allclose(pasted_matrix(text, NAMES, gm.Form.RATES).values, values)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.csv", "1,2\n3,4", "2 rows and 2 columns"),
        ("m.csv", LABELLED.replace("\nsilt", "\nmud"), 'row 3: "mud" is not a facies'),
        ("m.csv", LABELLED.replace(".6", "lots"), 'row 3: "lots" is not a number'),
        ("m.xlsx", "not a workbook", "not a readable workbook"),
    ],
)
def test_a_wrong_matrix_file_says_why(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(gm.InputError, match=words):
        gm.read_matrix(tmp_path / name, NAMES)


@given(st.integers(0, 70), st.integers(0, 60), st.text(',;"\n\t -.09%a', max_size=5), st.booleans())
def test_damaged_text_gives_numbers_or_the_products_own_error(start, length, new, any_facies):
    try:
        matrix = pasted_matrix(
            LABELLED[:start] + new + LABELLED[start + length :], NAMES, gm.Form.EMBEDDED, any_facies=any_facies
        )
    except gm.InputError as error:
        assert str(error)
    else:
        assert matrix.values.ndim == 2


def test_names_that_look_like_formulas_stay_text_and_come_back():
    names = ("=1+1", "@b")
    text = to_text([["", *names], [names[0], -1, 1], [names[1], 2, -2]], "\t")
    assert text.splitlines()[1] == "'=1+1\t-1\t1"
    assert_allclose(pasted_matrix(text, names, gm.Form.RATES).values, [[-1, 1], [2, -2]])


@pytest.mark.parametrize(
    ("text", "facies"),
    [
        (",G,S\nG,.9,.1\nS,.3,.7", ("G", "S")),
        ("Table 2\nfrom\tG\tS\tTotal\nGravel\t.9\t.1\t1\nSand\t.3\t.7\t1", ("Gravel", "Sand")),
        ("G S\n.9 .1\n.3 .7", ("G", "S")),
        ("\t1\t2\n1\t.9\t.1\n2\t.3\t.7", ("1", "2")),
        (".9\t.1\n.3\t.7", ("A", "B")),
    ],
)
def test_a_matrix_of_other_facies_is_named_by_its_labels_or_by_letters(text, facies):
    matrix = pasted_matrix(text, NAMES, gm.Form.EMBEDDED, any_facies=True)
    assert matrix.facies == facies
    assert_allclose(matrix.printed, [[0.9, 0.1], [0.3, 0.7]])
