"""Cross-validation, with the methods and models that have been tried in one table."""

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

import geomarkov as gm
from geomarkov_gui.cluster import scheduler, where_work_goes
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.views.table import Table, Text
from geomarkov_gui.workers import Worker

_PURPOSE = "Leave holes out in turn, and predict them from the rest with the project's present method."
_HEADINGS = (
    Text("Forecast by"),
    Text("Brier score", "The squared miss of the forecast chances. Lower is better."),
    Text("Accuracy", "How often the likeliest facies was the one logged."),
)


class CrossValidation(QWidget):
    _advanced = Signal(float)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker, self._done = document, Worker(self), 0.0
        self.results: list[tuple[str, gm.Validation]] = []
        self._site: tuple[object, ...] = ()
        self.scores, self.confusion, self.plot = (
            Table("cross-validation", 90),
            Table("confusion matrix"),
            Plot("reliability"),
        )
        self.plot.setToolTip("Forecasts can be trusted as chances where the points lie on the diagonal.")
        self.words, self._bar = parts.label(_PURPOSE, "faint", wrap=True), QProgressBar(maximum=1000, textVisible=False)
        self.count = parts.whole("How many realizations are made for each hole that is left out.", 2, 1000, 12)
        self.refit = parts.having(QCheckBox("Refit"), checked=True)
        self.refit.setToolTip("Fit a model to the other holes each time. Untick it to test your own model.")
        self.start = parts.button("Cross-validate", _PURPOSE, self._begin, primary=True)
        self._stop = parts.button("Stop", "Give up this test.", self._give_up)
        self._advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        bar = parts.row(self.start, self._stop, self._bar, None, self.refit, " Realizations", self.count)
        lower = parts.row(self.confusion, self.plot)
        lower.setStretch(0, 1)
        lower.setStretch(1, 1)
        self.setLayout(parts.column(bar, self.words, self.scores, lower, margin=5, grow=3))
        document.opened.connect(self._worker.cancel)
        parts.Watcher(self, self._refresh, self._worker.busy_changed, document.changed)

    def _begin(self) -> None:
        project, count, refit, self._done = self._document.project, self.count.value(), self.refit.isChecked(), 0.0
        title = f"{project.simulation.method}, {'refitted' if refit else project.interpretation.name}"
        address = scheduler()

        def work(monitor: gm.Monitor) -> gm.Validation:
            await_kernels(monitor, project.simulation.method)
            return gm.validate(
                project, count=count, refit=refit, monitor=monitor, on_each=self._advanced.emit, scheduler=address
            )

        def take(found: gm.Validation) -> None:
            if (project.boreholes, project.grid) == self._site:
                self.results.append((title, found))
                self.words.setText(" ".join(found.notes) or _PURPOSE)
                self._refresh()

        self._advance(0)
        self.words.setText(f"Cross-validating{where_work_goes()}…")
        self._worker.submit(work, take, lambda error: self.words.setText(message_of(error)))

    def _give_up(self) -> None:
        self._worker.cancel()
        self.words.setText(_PURPOSE)

    def _advance(self, share: float) -> None:
        self._done += share
        self._bar.setValue(round(1000 * self._done))

    def _refresh(self) -> None:
        project, busy, c = self._document.project, self._worker.busy, theme.colours
        if (project.boreholes, project.grid) != self._site:  # scores on other cells do not compare
            self._site, self.results = (project.boreholes, project.grid), []
        self.start.setEnabled(not busy)
        for widget in (self._stop, self._bar):
            widget.setVisible(busy)
        self.plot.clear()
        self.plot.entitle("Forecast chance", "How often it came true")
        self.plot.plot([0, 1], [0, 1], pen=pg.mkPen(c.faint, style=Qt.PenStyle.DashLine))
        rows, counts = [(title, found.brier, found.accuracy) for title, found in self.results], list[list[Text | str]]()
        self.plot.rows = [("forecast", "came true", "forecasts")]
        if self.results:
            last = self.results[-1][1]
            rows += [("the proportions", last.baseline_brier, last.baseline_accuracy)]
            rows += [("the nearest hole", last.nearest_brier, last.nearest_accuracy)]
            counts = [
                [Text(f.name, colour=f.colour), *map("{:,}".format, row)]
                for f, row in zip(project.facies, last.confusion, strict=True)
            ]
            self.plot.join_dots(last.reliability[:, 0], last.reliability[:, 1], c.accent)
            self.plot.rows = [*self.plot.rows, *last.reliability]
        self.scores.fill(_HEADINGS, [[title, f"{brier:.3f}", f"{right:.1%}"] for title, brier, right in rows])
        self.scores.fit_height()
        self.confusion.fill(
            [Text("Logged", "Columns are the likeliest facies in the last test."), *project.names], counts
        )
