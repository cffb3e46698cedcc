"""Pasting and typing, as someone does who has a matrix from a paper, or only an idea."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit

import geomarkov as gm
from driving import where
from geomarkov_gui.theme import theme
from known import CARLE, CARLE_PROPORTIONS, CARLE_X, CARLE_Z

PARKS_1D = [[0.6, 0.3, 0.1], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]]


def message(user):
    return user.window.model.matrix.banner.text.text()


def on_show(user):
    size = len(user.document.project.names)
    return {(j, k): user.shown(j, k) for j in range(size) for k in range(-1, size)}


def marked(user):
    looks = user.table.cells.looks
    return {(j, k - 1): look.was for j, row in enumerate(looks) for k, look in enumerate(row) if look.was}


def test_a_published_matrix_pasted_into_a_new_project_stands_as_printed(user):
    user.do("New")
    user.paste(PARKS_1D)
    assert [[float(user.shown(j, k)) for k in range(3)] for j in range(3)] == PARKS_1D
    assert "one-step probabilities" in message(user)
    assert "sand 20.0%, silt 35.0% and clay 45.0%" in message(user)
    assert user.document.undo.count() == 1
    user.answer("Set", lambda dialog: dialog.findChild(QDoubleSpinBox).setValue(0.5))
    user.press("Set the step…")
    assert user.bench.chain.one_step.runs == pytest.approx([0.5 / 0.4, 0.5 / 0.3, 0.5 / 0.2])


def test_a_labelled_matrix_brings_its_own_facies_and_a_lateral_one_leaves_the_vertical_alone(user):
    user.do("New")
    user.paste([["", *CARLE], *([name, *row] for name, row in zip(CARLE, CARLE_Z, strict=True))])
    assert user.document.project.names == CARLE
    user.click(user.window.model.matrix.axes["x"])
    user.paste(CARLE_X.tolist())
    model = user.document.project.model
    assert model.proportions == pytest.approx(CARLE_PROPORTIONS, abs=1e-4)
    assert (user.document.model.table("z") == CARLE_Z).all()
    assert (user.document.model.table("x") == CARLE_X).all()
    for _ in range(2):
        user.do("Undo")
    assert user.document.project.names == ("sand", "silt", "clay")


def test_a_misprint_is_marked_in_its_row_and_a_small_block_goes_where_it_is_put(user):
    user.do("New")
    user.paste([[0.6, 0.3, 0.1], [0.1, 0.7, 0.7], [0.1, 0.1, 0.8]])
    assert '"silt" adds up to 1.5' in message(user)
    user.type(1, 2, 0.2)
    assert user.document.model.model.proportions == pytest.approx([0.2, 0.35, 0.45])
    user.select(0, 0)
    user.paste([[0.5, 0.4]])
    assert (user.shown(0, 0), user.shown(0, 1), user.shown(0, 2)) == ("0.5", "0.4", "0.1")


def test_every_cell_that_moves_is_marked_with_its_old_number_until_the_next_edit(user):
    user.open("valley", "Model")
    for cell, value in (((0, 1), "0.9"), ((2, 2), "2"), ((1, -1), "0.25")):
        before = on_show(user)
        user.type(*cell, value)
        after = on_show(user)
        assert marked(user) == {each: old for each, old in before.items() if old != after[each] and each != cell} != {}
        assert "moved" in message(user)
    j, k = next(iter(marked(user)))
    index = user.table.cells.index(j, k + 1)
    assert f"It was {before[j, k]}" in index.data(Qt.ItemDataRole.ToolTipRole)
    assert where(user.table.viewport().grab(user.table.visualRect(index)), theme.colours.accent).sum() > 10
    user.do("Undo")
    assert not marked(user)


def test_a_contact_that_is_squeezed_out_reads_zero(user):
    user.open(gm.blank_project("ABCD"))
    user.pick(user.window.model.matrix.background, "No background")
    for j in range(3):
        user.type(j, j + 1, 1)
    assert {text for (j, k), text in on_show(user).items() if 0 <= k != j} == {"0", "1"}


def test_a_lateral_matrix_stays_symmetric_until_that_is_switched_off(user):
    def asymmetry():
        frequencies = user.document.model.model.x.frequencies
        return np.abs(frequencies - frequencies.T).max()

    user.open("valley", "Model")
    panel = user.window.model.matrix
    user.click(panel.axes["x"])
    for cell, value in (((0, 1), "0.6"), ((2, 1), "0.3"), ((1, 1), "150"), ((0, -1), "0.2"), ((3, 0), "0.2")):
        user.type(*cell, value)
        assert user.shown(*cell) == value
        assert asymmetry() < 1e-6
    user.click(panel.operations.keep_symmetric)
    user.type(0, 1, 0.3)
    assert asymmetry() > 0.01
    user.click(panel.operations.keep_symmetric)
    assert asymmetry() < 1e-6


def test_a_background_cell_takes_what_is_typed_or_says_in_place_why_not(user):
    user.open("carle-fluvial")
    for cell, value in (((1, 3), "0.5"), ((3, 4), "0.3"), ((3, 3), "0.6")):
        user.type(*cell, value)
        assert user.shown(*cell) == value
        assert user.document.model.model.proportions == pytest.approx(CARLE_PROPORTIONS, abs=1e-5)
    before = user.document.state
    user.type(3, 0, 7)
    assert user.document.state is before
    assert '"floodplain" is the background' in message(user)
    user.press("No background")
    assert not user.document.model.derived("z").any()


def test_twelve_facies_are_added_at_the_table_and_all_in_view_on_a_small_screen(user):
    user.open(gm.blank_project([f"silty sand {n}" for n in range(11)]))
    user.answer("Add", lambda dialog: dialog.findChild(QLineEdit).setText("peat"))
    user.press("Add facies")
    user.type(11, 11, 0.3)
    user.settle()
    assert user.document.project.names[11] == "peat"
    assert user.table.horizontalScrollBar().maximum() == user.table.verticalScrollBar().maximum() == 0
    assert user.fits()


def test_an_idea_with_arrows_becomes_a_model_whose_order_leads_the_readouts(user):
    def draw(dialog, first, second):
        diagram = dialog.diagram
        QTest.mousePress(diagram, Qt.MouseButton.LeftButton, pos=diagram.place(first).toPoint() + QPoint(3, 2))
        QTest.mouseRelease(diagram, Qt.MouseButton.LeftButton, pos=diagram.place(second).toPoint())

    def describe(dialog):
        user.click(next(each for each in dialog.findChildren(type(dialog.message.button)) if "Add" in each.text()))
        QTest.keyClick(dialog.table.findChild(QLineEdit), Qt.Key.Key_Escape)
        rows = [("gravel", 20, 2, 40), ("sand", 10, 1, 30), ("clay", 40, 4, 90), ("peat", 1, 1, 30)]
        for j, row in enumerate(rows):
            for k, value in enumerate(row):
                user.type(j, k, value, dialog.table)
        for upper, lower in ((1, 0), (2, 1), (0, 2), (3, 0), (3, 0)):
            draw(dialog, upper, lower)
        user.pick(dialog.rule, "never touches")
        draw(dialog, 3, 0)
        user.wait(lambda: dialog.outcome)
        assert "scaled to 100" in dialog.message.text.text()

    user.answer("Make the model", describe)
    user.do("New from an idea")
    model = user.document.project.model
    assert model.proportions == pytest.approx(np.array([20, 10, 40, 1]) / 71)
    assert model.z.lengths == pytest.approx([2, 1, 4, 1])
    assert model.x.lengths == pytest.approx([40, 30, 90, 30])
    assert model.z.embedded[[0, 1, 2], [1, 2, 0]].min() > 0.8 - 1e-6
    assert user.shown(0, 3) == user.shown(3, 0) == "0"
    order = user.window.model.eigenvalues.order.text()
    assert order.startswith("gravel → sand → clay → gravel, in ")
    assert "about 7 m a cycle" in order


def test_a_starting_point_says_where_its_figures_come_from_and_runs(user):
    def choose(dialog):
        user.pick(dialog.start, "Meandering river")
        user.wait(lambda: dialog.outcome)

    user.do("New")
    user.answer("Make the model", choose)
    user.press("From an idea…")
    assert "Carle (1997)" in message(user)
    cells = user.run()[0]
    assert np.bincount(cells.ravel()) / cells.size == pytest.approx(CARLE_PROPORTIONS, abs=0.04)
