from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

import geomarkov as gm
from driving import where
from geomarkov_gui.views.grouping import GroupingTable
from known import shared

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def ready(user, wizard):
    user.wait(lambda: not wizard.draft.worker.busy)
    return wizard


def test_three_holes_are_drawn_fitted_and_honoured(user):
    user.click(
        next(each for each in user.window.findChildren(QPushButton) if each.accessibleName() == "Draw boreholes")
    )
    user.settle()
    workspace = user.window.boreholes
    for place in ((30, 50), (100, 150), (170, 90)):
        user.drag(workspace.map, place)
    user.wait(user.window.isActiveWindow)
    for hole in range(3):
        for key, top, base in (("1", 10, 7 - hole), ("2", 7 - hole, 3), ("3", 3, 0)):
            QTest.keyClicks(workspace.logs, key)
            user.drag(workspace.logs, (hole, top), (hole, base))
    holes = user.document.project.boreholes
    assert np.column_stack([holes.x, holes.y]) == pytest.approx(np.array([[30, 50], [100, 150], [170, 90]]), abs=2)
    assert holes.thickness == pytest.approx([12, 9, 9], abs=0.3)
    assert workspace.facies.table.plain()[1][2].startswith(("39", "40"))
    user.click(workspace.tools.fit)
    user.settle()
    assert user.document.project.model.proportions == pytest.approx([0.4, 0.3, 0.3], abs=0.01)
    data = user.document.project.conditioning
    assert (user.run()[0][tuple(data.cells.T)] == data.facies).sum() == 150
    user.document.undo.setIndex(0)
    assert user.document.project.boreholes is None


@pytest.fixture
def drawn(user):
    project = gm.set_log(gm.add_hole(gm.blank_project(), 50, 50), "BH-1", [(10, 6, "sand"), (6, 0, "clay")])
    user.open(project)
    user.click(user.window.boreholes.tools.modes["Draw"])
    user.settle()
    return user.window.boreholes


def log(user):
    return [(round(top, 1), round(base, 1), label) for top, base, label in user.document.project.boreholes.log("BH-1")]


def test_a_log_is_drawn_where_its_beds_are(user, drawn):
    sand = np.argwhere(where(drawn.logs.grab(), user.document.project.facies[0].colour))[:, 0]
    assert (sand.min(), sand.max()) == pytest.approx(
        (drawn.logs.point_of(0, 10).y(), drawn.logs.point_of(0, 6).y()), abs=2
    )


def test_holes_contacts_and_the_grid_are_dragged(user, drawn):
    user.drag(drawn.map, (50, 50), (120, 80))
    assert user.document.project.boreholes.x[0] == pytest.approx(120, abs=2)
    user.drag(drawn.logs, (0, 6), (0, 4))
    assert log(user) == [(10, 4, "sand"), (4, 0, "clay")]
    user.drag(drawn.map, (0, 100), (50, 100))
    assert user.document.project.grid.origin[0] == pytest.approx(50, abs=2.5)
    assert f"{user.document.project.grid.shape[0] * 4000:,} cells" in drawn.map.cost.toPlainText()


def test_beds_are_split_from_the_menu_and_typed_in_the_table(user, drawn):
    drawn.logs.menu_at(drawn.logs.point_of(0, 3)).actions()[0].trigger()
    assert len(log(user)) == 3
    user.drag(drawn.map, (50, 50))
    user.type(0, 2, "2,5", drawn.beds.table)
    user.type(3, 2, "12", drawn.beds.table)
    assert [bed for bed in log(user) if bed[2] == "sand"] == [(10, 7.5, "sand"), (0, -2, "sand")]


def test_a_hole_is_switched_off_from_the_list(user, drawn):
    drawn.holes.texts.setData(
        drawn.holes.texts.index(0, 0), Qt.CheckState.Unchecked.value, Qt.ItemDataRole.CheckStateRole
    )
    assert len(user.document.project.conditioning) == 0
    user.go("Model", "Tests")
    user.go("Model", "Intervals")


def test_a_body_sketched_on_a_section_is_in_the_realization(user, drawn):
    user.click(drawn.tools.modes["Section"])
    user.settle()
    user.drag(drawn.map, (0, 60), (200, 60))
    assert list(drawn.section.projected) == ["BH-1"]
    user.pick(drawn.tools.brush, "2  silt")
    user.drag(drawn.section, (100, 2), (180, 2), (180, 5), (100, 5))
    row = int(user.document.project.sketches[0].line.project(np.array(140), np.array(0))[1] / -2.5)
    assert (user.run()[0][12:23, row, 50:62] == 1).mean() > 0.9
    user.go("Boreholes")
    drawn.section.menu_at(drawn.section.point_of(140, 3)).actions()[0].trigger()
    assert not user.document.project.sketches


def test_a_dropped_table_whose_facies_column_is_unknown_is_asked_about(user):
    def choose(wizard):
        assert "facies" in ready(user, wizard).status.text.text()
        assert not wizard.go.isEnabled()
        user.pick(wizard.sheets.roles["MAT3"], "Facies")
        assert "Holes: 11." in ready(user, wizard).status.text.text()

    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(shared("data/boreholes/venice.csv"))])
    user.answer("Import", choose)
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    user.wait(lambda: user.document.project.boreholes)
    assert user.document.project.boreholes.thickness.tolist() == [1442, 695, 184]
    assert user.run().complete


@pytest.mark.parametrize(
    ("name", "holes", "faults"),
    [
        ("kelvinside.ags", 25, 0),
        ("abermule.ags", 25, 10),
        ("easterhouse_v3.ags", 31, 2),
        ("inclined_holes.xlsx", 10, 9),
    ],
)
@pytest.mark.slow
def test_real_files_go_through_the_wizard_to_a_realization(user, name, holes, faults):
    def look(wizard):
        assert len(ready(user, wizard).report.plain()) == faults + 1
        assert len(wizard.map.dots.points()) == holes

    user.will_choose(shared(f"data/boreholes/{name}"))
    user.answer("Import", look)
    user.do("Import boreholes")
    assert len(user.document.project.boreholes) == holes
    assert user.run().complete


CASES = Path(__file__).parents[1] / "formats" / "imports"


def test_a_far_hole_is_put_to_the_user_who_leaves_it_out_with_one_click(user):
    def leave_out(wizard):
        assert "BH4 lies 388 km" in ready(user, wizard).concern.text.text()
        assert "--" not in wizard.concern.text.text()
        user.click(wizard.concern.button)
        assert "Holes: 3." in ready(user, wizard).status.text.text()
        assert (wizard.concern.isVisible(), wizard.guesses.omitted.text()) == (False, "BH4")

    user.answer("Import", leave_out)
    user.open(CASES / "mistyped_easting.csv")
    assert user.document.project.boreholes.names == ("BH1", "BH2", "BH3")


def test_the_wizard_shows_the_length_that_each_rule_placed_as_labels_are_moved(user):
    def move(wizard):
        table = ready(user, wizard).groups
        assert "4.50 m by the logger's code" in table.lengths.text()
        table.tree.findItems("gravel", Qt.MatchFlag.MatchExactly)[0].setSelected(True)
        table.move_to("sand")
        ready(user, wizard)
        assert "6.50 m by your groups; 4.50 m by the logger's code" in table.lengths.text()

    user.will_choose(CASES / "made_ground_by_code.ags")
    user.answer("Import", move)
    user.do("Import boreholes")
    assert user.document.project.boreholes.thickness.tolist() == [14.5, 5, 4.5]


def test_the_notes_say_when_the_holes_show_a_contact_that_the_model_forbids(user):
    project = gm.import_boreholes([CASES / "plain.csv"])
    user.open(project, "Boreholes")
    assert "forbids" not in user.window.boreholes.notes.text.toPlainText()
    chain = gm.Chain.from_embedded([1, 1, 1], [[0, 1, 0], [0, 0, 1], [1, 0, 0]], project.names)
    cyclic = gm.Interpretation.of(gm.Model.from_vertical(chain, 10, 10))
    user.document.edit("Forbid", lambda project: replace(project, interpretation=cyclic))
    user.settle()
    assert "forbids: clay on sand, 3 times (BH1, BH2, BH3)" in user.window.boreholes.notes.text.toPlainText()


def test_a_pasted_sequence_can_be_turned_over_in_the_wizard(user):
    def turn(wizard):
        user.pick(ready(user, wizard).guesses.boxes["vertical"], "Depths")
        ready(user, wizard)

    QGuiApplication.clipboard().setText("ABCABCAB")
    user.answer("Read", lambda _: user.answer("Import", turn))
    user.do("Paste or type boreholes")
    assert user.document.project.boreholes.contacts.tolist() == [[0, 0, 2], [3, 0, 0], [0, 2, 0]]


def test_cancelling_the_question_about_saving_returns_to_the_wizard_as_it_was(user):
    def again(wizard):
        assert ready(user, wizard).guesses.boxes["vertical"].currentText() == "Depths"
        user.answer("Discard")

    def turn(wizard):
        user.pick(ready(user, wizard).guesses.boxes["vertical"], "Depths")
        ready(user, wizard)
        user.answer("Cancel", lambda _: user.answer("Import", again))

    user.open("valley")
    user.document.edit("Rename", lambda project: replace(project, title="Changed"))
    QGuiApplication.clipboard().setText("ABCABCAB")
    user.answer("Read", lambda _: user.answer("Import", turn))
    user.do("Paste or type boreholes")
    assert user.document.project.boreholes.contacts.tolist() == [[0, 0, 2], [3, 0, 0], [0, 2, 0]]


def test_regrouping_by_dragging_is_one_step_of_undo(user):
    def group(dialog):
        table = dialog.findChild(GroupingTable)
        gravel, sand = (table.tree.findItems(name, Qt.MatchFlag.MatchExactly)[0] for name in ("gravel", "sand"))
        gravel.setSelected(True)
        onto, data = QPointF(table.tree.visualItemRect(sand).center()), QMimeData()
        table.tree.dropEvent(QDropEvent(onto, Qt.DropAction.MoveAction, data, LEFT, PLAIN))
        user.wait(lambda: table.grouping["gravel"] == "sand")

    user.open("valley")
    before = user.document.project
    user.answer("Apply", group)
    user.do("Group labels")
    assert user.document.project.names == ("sand", "silt", "clay")
    assert user.document.project.model.proportions[0] == pytest.approx(before.model.proportions[:2].sum())
    user.do("Undo")
    assert user.document.project is before


def test_boreholes_are_exported(user, tmp_path):
    user.open("valley")
    user.will_choose(tmp_path / "holes.xlsx")
    user.do("Export…", user.window.boreholes)
    assert gm.read_boreholes(tmp_path / "holes.xlsx").contacts.sum() == user.document.project.boreholes.contacts.sum()


def test_a_facies_that_no_hole_has_still_gets_curves(user):
    user.open(gm.add_facies(gm.load_example("valley"), "peat"), "Model")
    assert where(user.window.model.transiograms.grid.grab(), user.document.project.facies[4].colour).any()
