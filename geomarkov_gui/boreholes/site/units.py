"""The page for stratigraphic units."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QLineEdit

from geomarkov.project import siting
from geomarkov.site.site import Unit
from geomarkov_gui.boreholes.desk import Desk
from geomarkov_gui.boreholes.site.choosers import LAYER_HINT, LAYER_WORDS, Page, surface_chooser
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts

_LAYERS = (None, *LAYER_WORDS)


class UnitsPage(Page):
    def __init__(self, desk: Desk, files: Files) -> None:
        super().__init__(desk, files)
        self._place = 0
        self.which = parts.combo("The units, from the top down.", self._choose, letters=8)
        self.add = parts.button("Add", "Split the lowest unit in two.", self._add)
        self.remove = parts.button("Remove", "Remove this unit, and keep its model.", self._remove)
        self.name = QLineEdit()
        self.name.editingFinished.connect(self._rename)
        self.base = surface_chooser(
            self, "the unit's base", "The surface between this unit and the one below.",
            lambda project, new: siting.set_unit(project, self._unit.name, base=new), None,
        )  # fmt: skip
        hint = "The unit's model. To edit it, choose it by this name in the Model workspace."
        self.model = parts.combo(hint, lambda i: self._set("model", model=self.model.itemText(i)), letters=8)
        self.fit = parts.button("Fit", "Fit that model to the parts of the holes that lie in this unit.", self._fit)
        words = ["As the site's do", *LAYER_WORDS.values()]
        self.layers = parts.combo(LAYER_HINT, lambda i: self._set("layers", layers=_LAYERS[i]), words, 12)
        self.trend = parts.having(QCheckBox("Trend"), toolTip="The site's trend gives this unit its proportions.")
        self.directions = parts.having(QCheckBox("Directions"), toolTip="The site's azimuth and dip hold in this unit.")
        self.trend.clicked.connect(lambda on: self._set("trend", trend=on))
        self.directions.clicked.connect(lambda on: self._set("directions", directions=on))
        self._none = parts.label(
            "One model holds everywhere. Add a unit to give the lower part its own.", "faint", True
        )
        self.form.addRow(parts.row(self.which, self.add, self.remove, grow=0))
        self.form.addRow(self._none)
        self.form.addRow("Name", self.name)
        self.form.addRow("Base", self.base)
        self.form.addRow("Model", parts.row(self.model, self.fit, grow=0))
        self.form.addRow("Layers", self.layers)
        self.form.addRow("Uses the site's", parts.row(self.trend, self.directions, None))

    @property
    def _unit(self) -> Unit:
        units = self.document.project.site.units
        return units[min(self._place, len(units) - 1)]

    def refresh(self) -> None:
        project = self.document.project
        units = project.site.units
        for row in range(1, self.form.rowCount()):
            self.form.setRowVisible(row, bool(units) == (row > 1))
        self.remove.setEnabled(bool(units))
        self.which.setEnabled(bool(units))
        parts.offer(self.which, [unit.name for unit in units] or ["No units"], units.index(self._unit) if units else 0)
        if units:
            unit, models = self._unit, sorted(each.name for each in project.interpretations)
            self.name.setText(unit.name)
            self.base.say(unit.base or "The base of the site")
            self.base.button.setEnabled(unit.base is not None)
            parts.offer(self.model, models, models.index(unit.model))
            self.fit.setEnabled(project.boreholes is not None)
            self.layers.setCurrentIndex(_LAYERS.index(unit.layers))
            self.trend.setChecked(unit.trend)
            self.directions.setChecked(unit.directions)

    def _choose(self, place: int) -> None:
        self._place = place
        self.refresh()

    def _set(self, what: str, **changes: object) -> None:
        self.edit(f"change a unit's {what}", lambda project: siting.set_unit(project, self._unit.name, **changes))

    def _add(self) -> None:
        self._place = max(len(self.document.project.site.units) - 1, 0)  # the one whose base is new
        self.edit("add a unit", siting.add_unit)

    def _remove(self) -> None:
        self.edit("remove a unit", partial(siting.remove_unit, name=self._unit.name))

    def _rename(self) -> None:
        if self.document.project.site.units and self.name.text().strip() != self._unit.name:
            self._set("name", name=self.name.text().strip())

    def _fit(self) -> None:
        news = f'The model "{self._unit.model}" now fits the holes in its unit.'
        self.files.edit_slowly("fit a unit's model", partial(siting.fit_unit, name=self._unit.name), news)
