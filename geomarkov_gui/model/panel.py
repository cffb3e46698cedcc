"""The matrix with its settings above, and its messages and operations below."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QToolButton, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov.chains.operations import is_placeholder
from geomarkov_gui.model.bench import DIRECTIONS, Bench
from geomarkov_gui.model.forms import TITLES, meaning
from geomarkov_gui.model.matrix import MatrixView
from geomarkov_gui.model.measuring import Measuring
from geomarkov_gui.model.operations import Operations
from geomarkov_gui.model.versions import ModelChooser
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import MessageBox

_TALL = 420
"""The height of panel above which its message gets five lines in place of three."""


class MatrixPanel(QWidget):
    def __init__(self, bench: Bench, measuring: Measuring) -> None:
        super().__init__()
        self._bench, self.table, self.banner = bench, MatrixView(bench), MessageBox()
        self.models, self.operations = ModelChooser(bench.document), Operations(bench, measuring, self.table)
        self.axes, group = (
            {axis: parts.having(QToolButton(), text=axis, checkable=True) for axis in AXES},
            QButtonGroup(self),
        )
        for axis, choice in self.axes.items():
            choice.setObjectName("choice")
            choice.setToolTip(f"The matrix {DIRECTIONS[axis]}.")
            choice.clicked.connect(partial(self._choose_axis, axis))
            group.addButton(choice)
        switch = parts.row(*self.axes.values())
        switch.setSpacing(0)
        hint = "How the matrix is written. Switching changes nothing in the model."
        self.form = parts.combo(hint, lambda i: self._set_form(list(TITLES)[i]), list(TITLES.values()), 12)
        self.step = parts.Number("The distance over which the probabilities apply.")
        self.step.setPrefix("step ")
        self.step.setFixedWidth(96)
        self.step.valueChanged.connect(lambda step: self._set_form(gm.Form.PROBABILITIES, step))
        hint = (
            "The facies that fills the space the others leave, so that its row and column follow from theirs. "
            "Choose No background to set every cell yourself."
        )
        self.background = parts.combo(hint, self._set_background, letters=8)
        self.typed = QCheckBox("Fix proportions")
        self.typed.setToolTip("Hold the proportions as typed. Otherwise they follow from the vertical matrix.")
        self.typed.clicked.connect(self._fix_proportions)
        self.banner.set_lines(3)
        layout = parts.column(
            parts.row(switch, self.form, self.step, self.models, grow=1),
            parts.row("Background", self.background, self.typed, grow=1),
            self.table, self.banner, self.operations, margin=6, grow=2,
        )  # fmt: skip
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, bench.changed, bench.said)

    def whole_size(self) -> QSize:
        """Return the size at which the whole matrix is in view."""
        table, least = self.table.whole_size(), self.minimumSizeHint()
        around = (
            least.height() - self.table.minimumHeight() - self.banner.height() + 6 * self.fontMetrics().lineSpacing()
        )
        return QSize(table.width() + 12, table.height() + around)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.banner.set_lines(5 if self.height() > _TALL else 3)

    def _refresh(self) -> None:
        bench, project = self._bench, self._bench.document.project
        model, entry = bench.model, bench.entry
        for axis, choice in self.axes.items():
            choice.setEnabled(axis in model.entries)
        self.axes[bench.axis].setChecked(True)
        self.form.setCurrentIndex(list(TITLES).index(entry.form))
        self.step.setVisible(entry.step is not None)
        self.step.set_unit(project.unit)
        parts.show_value(self.step, entry.step or 1)
        chosen = model.facies.index(model.background) + 1 if model.background else 0
        parts.offer(
            self.background, ["No background", *model.facies], chosen, ["", *(each.colour for each in project.facies)]
        )
        self.typed.setChecked(model.proportions is not None)
        self._speak()

    def _speak(self) -> None:
        bench, outcome = self._bench, self._bench.model.outcome(self._bench.axis)
        problem = outcome if isinstance(outcome, gm.ModelError) else bench.model.problem
        if problem:
            mend = ("Mend it", lambda: bench.apply("mend the matrix", gm.nearest_valid))
            self.banner.say(bench.message if bench.message and bench.refused else str(problem), True, mend)
        elif bench.message:
            self.banner.say(bench.message, bench.refused, bench.remedy)
        elif is_placeholder(bench.model):
            words = (
                f"This model is only a placeholder. Type over it, paste a matrix, or start from an idea. {self._key()}"
            )
            self.banner.say(words, False, ("From an idea…", self.operations.start_from_idea))
        else:
            self.banner.say(" ".join(dict.fromkeys(filter(None, [bench.entry.basis, *bench.chain.notes, self._key()]))))
        self.banner.button.setToolTip("Use the nearest valid matrix." if problem else "")

    def _key(self) -> str:
        """Return how the table is to be read."""
        bench = self._bench
        sentences = [f"Read from row to column, {DIRECTIONS[bench.axis]}."]
        if bench.entry.form != gm.Form.PROBABILITIES:
            sentences.append(f"The diagonal is {meaning(bench.entry.form, bench.document.project.unit, True)}.")
        return " ".join([*sentences, "Orange contacts are preferred, and blue ones avoided."])

    def _choose_axis(self, axis: str, _: bool = False) -> None:
        self._bench.choose_axis(axis)

    def _set_form(self, form: gm.Form, step: float | None = None) -> None:
        self._bench.apply("change the form", lambda model: gm.set_form(model, self._bench.axis, form, step))

    def _set_background(self, index: int) -> None:
        self._bench.set_background(self._bench.model.facies[index - 1] if index else None)

    def _fix_proportions(self, on: bool) -> None:
        self._bench.apply(
            "fix the proportions" if on else "derive the proportions", partial(gm.fix_proportions, typed=on)
        )
