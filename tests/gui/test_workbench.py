import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit

import geomarkov as gm
from driving import pixels
from geomarkov_gui.model.forms import TITLES
from known import CARLE, CARLE_PROPORTIONS, CARLE_X, CARLE_Z, POWERS_EASTERLING

CONTROL = Qt.KeyboardModifier.ControlModifier
# As the paper has them: mean lengths on the diagonal, "s" for symmetric, and the background left out.
TYPED_Z = [[0.8, 1.0, 0, None, 0], [0.005, 2.0, 0.6, None, 0], [0.005, 0.02, 0.4, None, 0], [], [0.02, 0, 0, None, 0.4]]
TYPED_X = [
    [10, 0.87, 0.07, None, 0.01],
    ["s", 20, "s", None, 0],
    ["s", 0.5, 25, None, 0],
    [],
    ["s", "s", "s", None, 50],
]


def vertical(user):
    return user.document.project.model.chains["z"]


def test_carles_models_can_be_typed_in_from_the_paper(user):
    panel, facies = user.window.model.matrix, user.window.model.facies
    user.do("New")
    user.go("Model", "Facies")
    for _ in range(2):
        user.do("Add", facies)
        QTest.keyClick(facies.findChildren(QLineEdit)[-1], Qt.Key.Key_Escape)
    for j, name in enumerate(CARLE):
        user.type(j, 0, name, facies.table)
    user.pick(panel.background, "floodplain")
    for j in (0, 1, 2, 4):
        user.type(j, -1, CARLE_PROPORTIONS[j])
    for axis, table in (("z", TYPED_Z), ("x", TYPED_X)):
        user.click(panel.axes[axis])
        for j, values in enumerate(table):
            for k, value in enumerate(values):
                if value is not None:
                    user.type(j, k, value)
    assert user.document.model.problem is None
    model = user.document.project.model
    assert model.proportions == pytest.approx(CARLE_PROPORTIONS)
    assert model.z.rates == pytest.approx(CARLE_Z, abs=6e-5)
    assert model.x.rates == pytest.approx(CARLE_X, abs=6e-5)


def test_readouts_follow_an_edit_and_its_undoing(user):
    user.open("carle-fluvial")
    workspace = user.window.model
    assert "1.840 of at most 2.08" in workspace.figures.words.text()
    assert workspace.eigenvalues.dots.getData()[0] == pytest.approx([0, -0.7153, -1.1629, -2.5047, -4.0826], abs=1e-4)
    before = pixels(workspace.transiograms.grid.grab())
    user.type(4, 4, "0,5")
    assert workspace.figures.table.plain()[5][:3] == ["peat", "10.0%", "0.5"]
    assert "1.840" not in workspace.figures.words.text()
    assert (pixels(workspace.transiograms.grid.grab()) != before).any()
    user.do("Undo")
    assert user.shown(4, 4) == "0.4"
    assert (pixels(workspace.transiograms.grid.grab()) == before).all()
    user.do("Redo")
    assert vertical(user).lengths[4] == pytest.approx(0.5)


def test_every_form_shows_the_same_model(user):
    user.open("carle-fluvial")
    for form, title in TITLES.items():
        user.pick(user.window.model.matrix.form, title)
        assert user.bench.entry.form == form
        assert vertical(user).rates == pytest.approx(CARLE_Z, abs=6e-5)
    user.pick(user.window.model.matrix.form, "Rates")
    assert user.shown(3, 2) == "0.978"


def test_a_change_of_step_follows_the_closed_form(user):
    user.open(gm.blank_project(("a", "b")))
    user.pick(user.window.model.matrix.form, "One-step probabilities")
    user.enter(user.window.model.matrix.step, 0.5)
    assert float(user.shown(0, 0)) == pytest.approx((1 + np.exp(-1)) / 2, abs=1e-3)


def test_an_impossible_matrix_is_kept_marked_and_mended(user):
    user.open("carle-fluvial")
    valid, banner = user.document.project, user.window.model.matrix.banner
    user.type(1, 2, "-0.3")
    assert user.shown(1, 2) == "-0.3"
    assert user.table.cells.looks[1][3].guilty
    assert '"upper channel"' in banner.text.text()
    assert user.document.project is valid
    user.go("Simulate")
    assert not user.window.simulate.controls.run.isEnabled()
    user.go("Model")
    user.click(banner.button)
    assert user.document.model.problem is None
    assert vertical(user).lengths[[0, 1, 2, 4]] == pytest.approx([0.8, 2, 0.4, 0.4])


def test_what_is_no_number_stays_in_its_cell_to_be_corrected(user):
    user.open("carle-fluvial")
    user.type(0, 0, "1.2.m")
    user.wait(lambda: user.table.indexWidget(user.table.cells.index(0, 1)))
    assert user.table.indexWidget(user.table.cells.index(0, 1)).text() == "1.2.m"
    assert "not a number" in user.window.model.matrix.banner.text.text()
    assert user.document.undo.count() == 0


def test_looking_into_a_cell_does_not_round_it(user):
    user.open("valley", "Model")
    _, index = user.select(0, 1)
    QTest.keyClick(user.table, Qt.Key.Key_Return)
    QTest.keyClick(user.table.indexWidget(index), Qt.Key.Key_Return)
    user.settle()
    assert user.document.undo.count() == 0


def test_a_locked_cell_outlasts_a_fit(user):
    user.open("valley", "Model")
    user.type(0, 0, 3)
    user.type(1, 1, 3)
    user.select(0, 0)
    user.do("Lock")
    user.do("Vertical, to contacts")
    fitted = gm.Chain.fit(user.document.project.boreholes)
    assert vertical(user).lengths[:2] == pytest.approx([3, fitted.lengths[1]], rel=1e-3)


@pytest.mark.parametrize("fit", ["This axis, to all", "This axis, through", "Lateral, to pairs"])
def test_each_fit_undoes_a_wild_edit(user, fit):
    user.open("valley", "Model")
    axis = "x" if "Lateral" in fit else "z"
    user.click(user.window.model.matrix.axes[axis])
    length = user.bench.chain.lengths[0]
    user.type(0, 0, 2 * length)
    user.settle()
    if "through" in fit:
        user.answer("Fit")
    user.do(fit)
    assert user.bench.chain.lengths[0] == pytest.approx(length, rel=0.25)


def test_a_matrix_goes_to_a_spreadsheet_and_back(user):
    user.open("carle-fluvial")
    user.table.selectAll()
    QTest.keyClick(user.table, Qt.Key.Key_C, CONTROL)
    assert QGuiApplication.clipboard().text().splitlines()[1].split("\t") == [
        "lower channel",
        "0.8",
        "1.0",
        *["0.0"] * 3,
    ]
    user.do("Go to maximum entropy")
    assert vertical(user).entropy == pytest.approx(2.0825, abs=1e-4)
    QTest.keyClick(user.table, Qt.Key.Key_V, CONTROL)
    assert vertical(user).rates == pytest.approx(CARLE_Z, abs=6e-5)


def test_a_matrix_in_per_cent_is_read_and_a_wrong_one_changes_nothing(user, tmp_path):
    user.open(gm.blank_project(("B", "G", "W")))
    panel = user.window.model.matrix
    user.will_choose(path := tmp_path / "matrix.csv")
    path.write_text("60;30;10\n10;70;20\n10;10;80\n")
    user.do("Read from CSV")
    assert "per cent" in panel.banner.text.text()
    assert vertical(user).proportions == pytest.approx([0.2, 0.35, 0.45])
    before = user.document.state
    path.write_text("1,2\n3,4\n")
    user.do("Read from CSV")
    assert "matrix.csv" in panel.banner.text.text()
    assert user.document.state is before


def test_the_slider_goes_to_maximum_entropy_and_back_as_one_step(user):
    user.open("carle-fluvial")
    slider = user.window.model.matrix.operations.slider
    for position in (30, 100):
        slider.setValue(position)
    assert vertical(user).entropy == pytest.approx(2.0825, abs=1e-4)
    slider.setValue(0)
    assert vertical(user).entropy == pytest.approx(1.84, abs=1e-4)
    slider.setValue(50)
    assert user.document.undo.count() == 1
    user.do("Undo")
    assert slider.value() == 0


def test_dragging_a_tangent_along_the_axis_sets_the_mean_length(user):
    user.open("carle-fluvial")
    grid = user.window.model.transiograms.grid
    grip, box = grid.handle((4, 4)).toPoint(), grid.panel((4, 4))
    QTest.mousePress(grid, Qt.MouseButton.LeftButton, pos=grip)
    for share in (0.15, 0.25):
        QTest.mouseMove(grid, end := QPoint(round(box.left() + share * box.width()), grip.y()))
    reach = grid.curves.lags[-1]
    QTest.mouseRelease(grid, Qt.MouseButton.LeftButton, pos=end)
    assert vertical(user).lengths[4] == pytest.approx(0.25 * reach, rel=0.05)
    assert user.document.undo.count() == 1


def test_walthers_law_stretches_the_vertical_lengths(user):
    user.open("carle-fluvial")
    user.answer(
        "Apply",
        lambda dialog: [f.setValue(v) for f, v in zip(dialog.findChildren(QDoubleSpinBox), (30, 70), strict=True)],
    )
    user.do("Lateral from vertical")
    model = user.document.project.model
    assert (model.x.lengths[0], model.y.lengths[0]) == pytest.approx((24, 56))


def test_named_models_are_kept_and_compared(user):
    user.open("carle-fluvial")
    user.answer("Copy")
    user.window.model.matrix.models.copy()
    user.type(4, 4, 0.7)
    user.go("Model", "Models")
    assert user.window.model.comparison.plain()[5] == ["peat", "10.0%, 0.4 m", "10.0%, 0.7 m"]
    user.window.model.matrix.models.use("Interpreted")
    assert user.shown(4, 4) == "0.4"


def test_merging_facies_adds_their_proportions(user):
    user.open("carle-fluvial")
    user.go("Model", "Facies")
    user.select(0, 0, user.window.model.facies.table)
    user.window.model.facies.merge("upper channel")
    user.go("Model", "Figures")
    assert user.window.model.figures.table.plain()[1][:2] == ["upper channel", "25.0%"]


def test_typed_counts_give_powers_and_easterlings_statistic(user):
    user.open(gm.blank_project("ABCD"))
    user.paste(POWERS_EASTERLING)
    user.go("Model", "Tests")
    assert "χ² = 35.76 on 5 degrees" in user.window.model.tests.verdicts["embedded"].text()


def test_the_newest_edit_is_the_one_previewed(user):
    user.open("carle-fluvial")
    preview, first, drawn = user.window.model.preview, user.document.project.model, []
    preview.redrawn.connect(lambda: drawn.append(preview.shown[1]))
    for length in (0.5, 0.6, 0.7):
        user.bench.type_cell((4, 4), length)
    user.settle()
    assert len(drawn) == 1
    assert (drawn[0] == gm.Preview(first).realize(user.document.project.model)).all()


def test_points_come_from_boreholes_or_a_realization_in_any_direction(user):
    user.open("valley", "Model")
    view, measuring = user.window.model.transiograms, user.window.model.measuring
    assert view.grid.data.low is not None
    assert "pairs" in view.grid.describe(view.grid.panel((1, 1)).center())
    user.run()
    user.go("Model")
    user.pick(view.source, "Realization")
    measuring.adjust(azimuth=45, dip=0, reach=120)
    user.settle()
    assert view.grid.data.lags[0] == pytest.approx(8 * np.sqrt(2))
    model = np.interp(view.grid.data.lags, view.grid.curves.lags, view.grid.curves.model[:, 1, 1])
    assert view.grid.data.probabilities[:, 1, 1] == pytest.approx(model, abs=0.07)


def test_the_map_of_lags_is_one_at_its_centre_and_follows_the_axes(user):
    user.open("carle-fluvial")
    user.go("Model", "T(h) map")
    view = user.window.model.lag_map
    lags = np.array([row[0] for row in view.plot.rows[1:]])
    assert view.image.image[:, 30] == pytest.approx(vertical(user).transition(lags)[:, 0, 0], abs=1e-9)
    assert view.image.image[30, 30] == pytest.approx(1)
