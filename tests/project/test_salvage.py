from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geomarkov as gm
from geomarkov.project.changes import changes_since
from geomarkov.project.file import parse_project, project_text
from geomarkov.project.salvage import salvage_project


def test_a_file_that_was_cut_short_keeps_its_model_and_the_holes_before_the_cut(tmp_path, valley):
    text = project_text(valley)
    (path := tmp_path / "site.toml").write_text(text[: text.index('name = "V11"') + 90])
    project, lost = salvage_project(path)
    assert project.boreholes.names == valley.boreholes.names[:10]
    assert changes_since(valley, project) == ["boreholes"]
    assert lost == ["boreholes.hole V11"]


def test_a_garbled_model_is_named_and_the_holes_are_kept(tmp_path, valley):
    (path := tmp_path / "site.toml").write_text(project_text(valley).replace("lengths = [", "lengths = \0[", 1))
    project, lost = salvage_project(path)
    assert changes_since(valley, project) == ["model"]
    assert lost == ["model.x", "model"]


@given(st.floats(0, 1), st.integers(0, 400), st.binary(max_size=6))
def test_any_damage_gives_a_project_or_a_message(tmp_path, valley, where, length, noise):
    data = project_text(replace(valley, boreholes=valley.boreholes.only(["V01", "V02"]))).encode()
    at = int(where * len(data))
    (path := tmp_path / "site.toml").write_bytes(data[:at] + noise + data[at + length :])
    if at > data.index(b"[grid]") + 7:
        assert salvage_project(path)[0].names == valley.names
    else:
        try:
            assert salvage_project(path)[0].grid.size
        except gm.InputError as error:
            assert "earlier copy" in str(error)


@pytest.mark.parametrize("name", gm.list_examples())
def test_being_stored_changes_nothing_in_a_project(name):
    project = gm.load_example(name)
    assert changes_since(parse_project(project_text(project), name), project) == []


def test_only_what_shapes_a_realization_counts_as_a_change(valley):
    rewritten = replace(valley, interpretation=gm.set_form(valley.interpretation, "z", gm.Form.RATES), title="Other")
    assert changes_since(valley, gm.set_hydraulics(rewritten, "sand", conductivity=3)) == []
    twin = gm.max_entropy_twin(valley)
    assert changes_since(valley, twin) == []
    assert changes_since(twin, valley) == ["model"]
    moved = replace(gm.switch_holes(valley, ["V03"], False), grid=gm.Grid((9, 9, 9), (8, 8, 1)))
    assert changes_since(valley, moved) == ["grid", "boreholes"]
