"""The method, the count and the seed, and a form made from the method's own settings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from geomarkov.methods.registry import METHODS
from geomarkov.methods.settings import Setting, describe_settings
from geomarkov_gui.cluster import SchedulerField
from geomarkov_gui.document import Document
from geomarkov_gui.simulate.seismic import SeismicRow
from geomarkov_gui.theme import set_glyph
from geomarkov_gui.views import parts


class SettingsForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._built = document, ""
        self.fields: dict[str, Any] = {}
        titles = [method.title for method in METHODS.values()]
        self.method = parts.combo("How realizations are made.", self._choose, titles, 12)
        self.count = parts.whole("How many equally likely realizations to make.", 1, 1_000_000)
        self.seed = parts.whole("The same seed gives the same realizations.", 0, 2**31 - 1)
        self.count.valueChanged.connect(lambda value: self._change("the count", count=value))
        self.seed.valueChanged.connect(lambda value: self._change("the seed", seed=value))
        self.in_time = QCheckBox("Simulate in time")
        self.in_time.setToolTip("Use the rates of deposition in the Model's Time tab, and pile the result up.")
        self.in_time.clicked.connect(lambda on: self._change("simulation in time", in_time=on))
        self.bootstrap, self.seismic = QCheckBox("Bootstrap the model"), SeismicRow(document)
        self.bootstrap.setToolTip("Give each realization its own model, from holes drawn at random.")
        self.bootstrap.clicked.connect(lambda on: self._change("the bootstrap", bootstrap=on))
        self.scheduler = SchedulerField()
        form, self._advanced = QFormLayout(), QFormLayout()
        form.addRow("Method", self.method)
        form.addRow("Realizations", self.count)
        form.addRow("Seed", self.seed)
        form.addRow("Cluster", self.scheduler)
        for wide in (self.in_time, self.bootstrap, self.seismic):
            form.addRow(wide)
        self._folded = parts.holding(self._advanced)
        self._folded.hide()
        self._fold = parts.action(
            self, "Method's settings", self._toggle, "The method's own settings.", "chevron-right"
        )
        self.setLayout(parts.column(form, parts.row(parts.tool(self._fold, text=True), None), self._folded))
        parts.Watcher(self, self._refresh, document.changed)

    def _toggle(self) -> None:
        self._folded.setVisible(self._folded.isHidden())
        set_glyph(self._fold, "chevron-right" if self._folded.isHidden() else "chevron-down")

    def _refresh(self) -> None:
        simulation = self._document.project.simulation
        self.method.setCurrentIndex(list(METHODS).index(simulation.method))
        parts.show_value(self.count, simulation.count)
        # A seed from a file may be too large for the field, which then shows it as the text of its lowest value.
        too_large = simulation.seed > self.seed.maximum()
        self.seed.setSpecialValueText(str(simulation.seed) if too_large else "")
        parts.show_value(self.seed, 0 if too_large else simulation.seed)
        self.in_time.setChecked(simulation.in_time)
        self.bootstrap.setChecked(simulation.bootstrap)
        self.bootstrap.setVisible(simulation.bootstrap or self._document.project.boreholes is not None)
        if self._built != simulation.method:
            self._built, self.fields = simulation.method, {}
            while self._advanced.rowCount():
                self._advanced.removeRow(0)
            for key, setting in describe_settings(METHODS[simulation.method].settings).items():
                self.fields[key] = self._field(key, setting)
                self._advanced.addRow(setting.label, self.fields[key])
        for key, field in self.fields.items():
            with QSignalBlocker(field):
                value = getattr(simulation.all_settings, key)
                kind = (
                    "text" if isinstance(field, QLineEdit) else {bool: "checked", str: "currentText"}.get(type(value))
                )
                field.setProperty(kind or "value", value)

    def _field(self, key: str, setting: Setting) -> QWidget:
        edited = partial(self._set, key, setting.label.lower())
        if setting.parts:
            line = parts.having(QLineEdit(), toolTip=parts.tip(setting.help))
            line.editingFinished.connect(partial(_typed, line, edited))
            return line
        if setting.choices:
            return parts.combo(setting.help, lambda i: edited(setting.choices[i]), setting.choices, 8)
        if isinstance(setting.default, bool):
            box = QCheckBox()
            box.setToolTip(parts.tip(setting.help))
            box.toggled.connect(edited)
            return box
        if isinstance(setting.default, int):
            count = parts.whole(setting.help, int(setting.low), int(setting.high))
            count.valueChanged.connect(edited)
            return count
        number = parts.Number(setting.help, setting.low, setting.high)
        number.valueChanged.connect(edited)
        return number

    def _choose(self, index: int) -> None:
        if (name := list(METHODS)[index]) != self._document.project.simulation.method:
            self._change("the method", method=name, settings={})

    def _set(self, key: str, what: str, value: object) -> None:
        self._change(what, settings={**self._document.project.simulation.settings, key: value})

    def _change(self, what: str, **changes: Any) -> None:
        if not self._document.edit(f"change {what}", lambda p: replace(p, simulation=replace(p.simulation, **changes))):
            self._refresh()


def _typed(line: QLineEdit, edited: Callable[[str], object]) -> None:
    if line.isModified():
        line.setModified(False)
        edited(line.text())
