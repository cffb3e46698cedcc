"""The matrix with its settings above, and its messages and operations below."""

from functools import partial

from PySide6.QtWidgets import QButtonGroup, QCheckBox, QToolButton, QWidget

import geomarkov as gm
from geomarkov.arrays import AXES
from geomarkov_gui.model.bench import DIRECTIONS, Bench
from geomarkov_gui.model.forms import TITLES, meaning
from geomarkov_gui.model.matrix import MatrixView
from geomarkov_gui.model.measuring import Measuring
from geomarkov_gui.model.operations import Operations
from geomarkov_gui.model.versions import ModelChooser
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner


class MatrixPanel(QWidget):
    def __init__(self, bench: Bench, measuring: Measuring) -> None:
        super().__init__()
        self._bench, self.table, self.banner = bench, MatrixView(bench), Banner(stacked=True)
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
        hint = "The facies that fills the space the others leave. Its row and column are derived."
        self.background = parts.combo(hint, self._set_background, letters=8)
        self.typed = QCheckBox("Fix proportions")
        self.typed.setToolTip("Hold the proportions as typed. Otherwise they follow from the vertical matrix.")
        self.typed.clicked.connect(self._fix_proportions)
        self._key = parts.label(style="faint", wrap=True)
        layout = parts.column(
            parts.row(switch, self.form, self.step, self.models, grow=1),
            parts.row("Background", self.background, self.typed, grow=1),
            self.table, self._key, self.banner, self.operations, margin=6, grow=2,
        )  # fmt: skip
        self.setLayout(layout)
        parts.Watcher(self, self._refresh, bench.changed, bench.said)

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
        parts.offer(self.background, ["(none)", *model.facies], chosen, ["", *(each.colour for each in project.facies)])
        self.typed.setChecked(model.proportions is not None)
        diagonal = f" Diagonal: {meaning(entry.form, project.unit, True)}." * (entry.form != gm.Form.PROBABILITIES)
        key = f"From row to column, {DIRECTIONS[bench.axis]}.{diagonal} Orange contacts are preferred, blue avoided."
        self._key.setText(key)
        self._key.setVisible(not model.problem and not bench.message)
        self._speak()

    def _speak(self) -> None:
        bench, outcome = self._bench, self._bench.model.outcome(self._bench.axis)
        problem = outcome if isinstance(outcome, gm.ModelError) else bench.model.problem
        if problem:
            mend = ("Use the nearest valid matrix", lambda: bench.apply("mend the matrix", gm.nearest_valid))
            self.banner.say(bench.message if bench.message and bench.refused else str(problem), True, mend)
        elif bench.message:
            self.banner.say(bench.message, bench.refused)
        else:
            self.banner.say(" ".join(dict.fromkeys(filter(None, [bench.entry.basis, *bench.chain.notes]))))

    def _choose_axis(self, axis: str, _: bool = False) -> None:
        self._bench.choose_axis(axis)

    def _set_form(self, form: gm.Form, step: float | None = None) -> None:
        self._bench.apply("change the form", lambda model: gm.set_form(model, self._bench.axis, form, step))

    def _set_background(self, index: int) -> None:
        name = self._bench.model.facies[index - 1] if index else None
        if name != self._bench.model.background:
            self._bench.apply("change the background", lambda model: gm.set_background(model, name))

    def _fix_proportions(self, on: bool) -> None:
        self._bench.apply(
            "fix the proportions" if on else "derive the proportions", partial(gm.fix_proportions, typed=on)
        )
