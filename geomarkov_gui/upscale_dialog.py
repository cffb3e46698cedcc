"""The dialog that puts a run's realizations on an existing flow model."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QFormLayout, QProgressBar, QWidget

import geomarkov as gm
from geomarkov.project.flow_model import open_link
from geomarkov.project.hydraulics import PROPERTIES
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.files import Files
from geomarkov_gui.flow_model import FlowModelLinker
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_save
from geomarkov_gui.views.table import Text, TypedTable, typed_number
from geomarkov_gui.workers import Worker

_PURPOSE = (
    "Each cell of your MODFLOW model gets the average properties of the facies within it, in every realization. The "
    "model's own files are not changed."
)
_HEADINGS = (
    Text("Facies"),
    Text("Kh", "The horizontal conductivity, in the project's length per the model's unit of time."),
    Text("Kh / Kv", "The horizontal conductivity over the vertical, within the facies."),
    Text("Spread", "The standard deviation of log10 of the conductivity from cell to cell, within the facies."),
    Text("Ss", "The specific storage, per unit of the project's length. It is written if every facies has one."),
    Text("Sy", "The specific yield. It is written if every facies has one."),
    Text("Porosity", "It is written if every facies has one."),
)
_BLANKS = ("type one", "1", "0", "none", "none", "none")
_AVERAGES = ("By how the facies lie in each cell", "Power means")
_OUTPUTS = {"A folder of MODFLOW arrays": ".arrays", "One NetCDF file": ".nc"}
_TALLEST_TABLE = 200


class UpscaleDialog(QDialog):
    _advanced = Signal()

    def __init__(self, parent: QWidget, document: Document, files: Files, run: gm.Run) -> None:
        super().__init__(parent)
        self.setWindowTitle("Upscale onto a flow model")
        self.setMinimumWidth(760)
        self._document, self._run, self._worker = document, run, Worker(self)
        linker = FlowModelLinker(self, document, files, self._fail)
        self.model, self.news = parts.label(), parts.label(wrap=True)
        choose = parts.button("Choose…", "Open the name file of a MODFLOW 6, 2005 or NWT model.", linker.choose)
        self.properties = TypedTable("hydraulic properties", lambda _, column: column > 0, self._type)
        hint = "The first estimates the flow through each cell. Power means heed only the shares of the facies."
        self.average = parts.combo(hint, lambda _: self._refresh(), _AVERAGES)
        hint = "1 gives the arithmetic mean, 0 the geometric and −1 the harmonic."
        self.exponents = parts.Number(hint, -1, 1, 1), parts.Number(hint, -1, 1, -1)
        self._powers = parts.holding(parts.row("for Kh", self.exponents[0], "for Kv", self.exponents[1], None))
        self.least = parts.whole("A cell of which the run covers less than this keeps the model's values.", 0, 100)
        self.least.setSuffix(" %")
        hint = "The folder also holds the NetCDF file, zones, a PEST template, and the lines that load the arrays."
        self.output = parts.combo(hint, lambda _: None, list(_OUTPUTS))
        self._progress = QProgressBar(maximum=len(run), format="%v of %m realizations")
        self.start = parts.button("Upscale…", "Choose where to write, and begin.", self._begin, primary=True)
        self._close = parts.button("Close", "Any upscaling that is under way is given up.", self.reject)
        for button in (choose, self.start, self._close):
            button.setAutoDefault(False)  # Enter ends the typing of a value

        top, self._form = QFormLayout(), QFormLayout()
        top.addRow("Flow model", parts.row(self.model, choose, grow=0))
        self._form.addRow("Average conductivities", parts.row(self.average, None))
        self._form.addRow("Exponents", self._powers)
        self._form.addRow("Leave cells covered less than", parts.row(self.least, None))
        self._form.addRow("Write", parts.row(self.output, None))
        buttons = parts.row(self._progress, None, self.start, self._close)
        purpose = parts.label(_PURPOSE, "faint", True)
        layout = parts.column(purpose, top, self.properties, self._form, self.news, None, buttons, margin=14)
        layout.setSpacing(10)
        self.setLayout(layout)
        self._advanced.connect(lambda: self._progress.setValue(self._progress.value() + 1))
        self.finished.connect(self._worker.close)
        parts.Watcher(self, self._refresh, document.changed, self._worker.busy_changed)

    def _refresh(self) -> None:
        project, faint = self._document.project, theme.colours.faint
        link = project.links.flow_model
        self.model.setText(link.path.name if link else "None has been chosen yet.")
        rows = []
        for each in project.facies:
            values = [
                Text(f"{each.properties[key]}") if key in each.properties else Text(blank, ink=faint)
                for key, blank in zip(PROPERTIES, _BLANKS, strict=True)
            ]
            rows.append([Text(each.name, colour=each.colour), *values])
        headings = list(_HEADINGS)
        headings[1] = Text(f"Kh ({project.unit} / time)", _HEADINGS[1].hint)
        headings[4] = Text(f"Ss (1/{project.unit})", _HEADINGS[4].hint)
        self.properties.fill(headings, rows)
        self.properties.setFixedHeight(min(self.properties.verticalHeader().length() + 28, _TALLEST_TABLE))
        self._form.setRowVisible(self._powers, self.average.currentIndex() == 1)
        self._progress.setVisible(self._worker.busy)
        self.start.setEnabled(bool(link) and not self._worker.busy)

    def _type(self, row: int, column: int, text: str) -> None:
        key, name = PROPERTIES[column - 1], self._document.project.names[row]
        try:
            changed = gm.set_hydraulics(self._document.project, name, **{key: typed_number(text)})
        except gm.InputError as error:
            self._fail(error)
        else:
            self._say("")
            self._document.edit(f"change the {key.replace('_', ' ')} of {name}", lambda _: changed)

    def _begin(self) -> None:
        project, run = self._document.project, self._run
        link = project.links.flow_model
        if lacking := [each.name for each in project.facies if "conductivity" not in each.properties]:
            self._fail(gm.InputError(f"These facies have no conductivity: {', '.join(lacking)}. Type one under Kh."))
            return
        if not link or not (path := self._ask_path()):
            return
        exponents = (self.exponents[0].value(), self.exponents[1].value()) if self.average.currentIndex() else None
        least_cover = self.least.value() / 100

        def work(monitor: gm.Monitor) -> list[str]:
            def advance(_: int) -> None:
                monitor.checkpoint()
                self._advanced.emit()

            return gm.upscale(
                run,
                open_link(link),
                path,
                project=project,
                exponents=exponents,
                least_cover=least_cover,
                overwrite=True,
                on_each=advance,
            )

        self._say("")
        self._progress.setValue(0)
        self._worker.submit(work, lambda notes: self._say("\n\n".join([f"Wrote {path}.", *notes])), self._fail)

    def _ask_path(self) -> Path | None:
        kind, name = self.output.currentText(), f"{self._document.title} upscaled"
        return ask_to_save(self, "Upscale", name, {_OUTPUTS[kind]: kind})

    def _fail(self, error: Exception) -> None:
        self._say(message_of(error), theme.colours.bad)

    def _say(self, words: str, colour: str = "") -> None:
        self.news.setText(words)
        self.news.setStyleSheet(f"color: {colour}" if colour else "")
        self.resize(self.width(), max(self.heightForWidth(self.width()), self.minimumSizeHint().height()))


def ask_to_upscale(parent: QWidget, document: Document, files: Files, run: gm.Run | None) -> None:
    """Show the dialog for a run, if there is one."""
    if run:
        dialog = UpscaleDialog(parent, document, files, run)
        dialog.exec()
        dialog.deleteLater()
