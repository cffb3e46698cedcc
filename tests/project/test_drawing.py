from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm

BLANK = replace(gm.blank_project(), grid=gm.Grid((10, 10, 10), (1, 1, 1)))
DRAWN = gm.set_log(gm.add_hole(BLANK, 2.5, 2.5), "BH-1", [(10, 7, "sand"), (7, 6, "silt"), (6, 0, "clay")])


def log(project):
    return project.boreholes.log("BH-1")


@given(st.lists(st.tuples(st.integers(-2, 12), st.integers(1, 6), st.sampled_from(["sand", "silt", "clay", None]))))
def test_painting_a_log_is_like_painting_an_array(strokes):
    project, expected = gm.add_hole(BLANK, 1, 1), {}
    for base, thickness, facies in strokes:
        project = gm.paint_log(project, "BH-1", base + thickness, base, facies)
        expected |= dict.fromkeys(range(base, base + thickness), facies)
    found = {z: label for top, base, label in log(project) for z in range(int(base), int(top)) if label}
    assert found == {z: facies for z, facies in expected.items() if facies}


@pytest.mark.parametrize(
    ("edit", "arguments", "expected"),
    [
        (gm.move_contact, (7, 8), [(10, 8, "sand"), (8, 6, "silt"), (6, 0, "clay")]),
        (gm.move_contact, (7, 5), [(10, 5, "sand"), (5, 0, "clay")]),
        (gm.move_contact, (0, -3), [(10, 7, "sand"), (7, 6, "silt"), (6, -3, "clay")]),
        (gm.move_contact, (10, 6.5), [(6.5, 6, "silt"), (6, 0, "clay")]),
        (gm.split_bed, (9,), [(10, 9, "sand"), (9, 7, "sand"), (7, 6, "silt"), (6, 0, "clay")]),
        (gm.merge_beds, (9,), [(10, 6, "sand"), (6, 0, "clay")]),
        (gm.delete_bed, (6.5,), [(10, 7, "sand"), (6, 0, "clay")]),
        (gm.move_hole, (0, 0, 11), [(11, 8, "sand"), (8, 7, "silt"), (7, 1, "clay")]),
    ],
)
def test_each_edit_of_a_log(edit, arguments, expected):
    assert log(edit(DRAWN, "BH-1", *arguments)) == expected


def test_overlapping_beds_and_unknown_holes_are_refused():
    with pytest.raises(gm.InputError, match="overlap by 1"):
        gm.set_log(DRAWN, "BH-1", [(5, 2, "sand"), (3, 0, "clay")])
    with pytest.raises(gm.InputError, match='no hole "BH-9"'):
        gm.switch_holes(DRAWN, ["BH-9"], False)


def test_a_hole_that_is_off_counts_for_nothing_and_is_still_saved(valley, tmp_path):
    off, gone = gm.switch_holes(valley, ["V03"], False), gm.remove_holes(valley, ["V03"])
    assert (off.boreholes.contacts == gone.boreholes.contacts).all()
    assert (off.conditioning.cells == gone.conditioning.cells).all()
    gm.save_project(gm.rename_hole(off, "V03", "old"), tmp_path / "site.toml")
    back = gm.switch_holes(gm.load_project(tmp_path / "site.toml"), ["old"], True)
    assert (back.boreholes.contacts == valley.boreholes.contacts).all()


def test_a_sketch_fixes_its_cells_yields_to_holes_and_stays_out_of_the_statistics(tmp_path):
    triangle = gm.Sketch("silt", gm.SectionLine((0, 2.5), (10, 2.5)), [(0, 0), (8.2, 0), (0, 8.2)])
    gm.save_project(replace(DRAWN, sketches=(triangle,)), tmp_path / "site.toml")
    project = gm.rename_facies(gm.load_project(tmp_path / "site.toml"), "silt", "loam")
    cells, (z, x) = gm.simulate_project(project)[0][:, 2], np.indices((10, 10))
    inside = (x + z + 1 < 8.2) & (x != 2)
    assert project.conditioning.interpreted == inside.sum()
    assert (cells[inside] == 1).all()
    assert (cells[:6, 2] == 2).all()
    assert project.boreholes.thickness.tolist() == [3, 1, 6]
    assert not gm.remove_facies(project, "loam").sketches


def test_regrouping_keeps_raw_labels_and_every_model(valley):
    project = gm.regroup(gm.copy_model(valley, "Other"), {"gravel": "coarse", "sand": "coarse", "clay": "clay"})
    before = dict(zip(valley.names, valley.boreholes.thickness, strict=True))
    assert project.names == ("clay", "coarse")
    assert project.boreholes.thickness == pytest.approx([before["clay"], before["gravel"] + before["sand"]])
    assert len(project.alternatives) == 1
    back = gm.refit(gm.regroup(project, {name: name for name in valley.names}))
    assert sorted(back.model.z.lengths) == pytest.approx(sorted(valley.model.z.lengths), rel=1e-3)


def test_a_course_is_saved(tmp_path):
    tables = [
        "hole,x,y,z,azimuth,dip\nA,0,0,0,90,45\nB,90,50,0,0,90",
        "hole,from,to,facies\nA,0,20,a\nA,20,40,b\nB,0,9,b",
    ]
    project = gm.import_boreholes([gm.Pasted(text) for text in tables])
    gm.save_project(project, tmp_path / "site.toml")
    back = gm.load_project(tmp_path / "site.toml")
    assert back.boreholes.places(np.array([0]), np.array([-10.0]))[0] == pytest.approx(10)
