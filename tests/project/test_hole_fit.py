from dataclasses import replace

import pytest

import geomarkov as gm
from geomarkov.chains.operations import is_placeholder
from geomarkov.project.hole_fit import fit_to_holes, is_unedited


def test_a_placeholder_stays_one_through_saving_and_new_facies_until_a_number_is_typed(tmp_path):
    gm.save_project(gm.add_facies(gm.blank_project(), "peat"), tmp_path / "new.toml")
    model = gm.load_project(tmp_path / "new.toml").interpretation
    assert is_placeholder(gm.set_form(model, "z", "rates"))
    assert not is_placeholder(gm.set_cells(model, "x", {(0, 0): 30}))
    assert not is_placeholder(gm.set_proportion(model, "sand", 0.4))


def test_the_placeholder_of_an_earlier_release_is_known_by_its_numbers():
    assert is_placeholder(gm.Interpretation.of(gm.blank_project().model))


def test_a_facies_in_no_hole_gets_one_per_cent_and_the_fit_counts_as_unedited():
    project = gm.add_hole(gm.blank_project(), 10, 10)
    fitted = fit_to_holes(gm.set_log(project, "BH-1", [(10, 7, "sand"), (7, 6, "clay"), (6, 5, "sand")]))
    assert fitted.model.proportions == pytest.approx([0.8 * 0.99, 0.01, 0.2 * 0.99])
    assert is_unedited(fitted)
    assert not is_unedited(replace(fitted, interpretation=gm.walther(fitted.interpretation, 3, 3)))
