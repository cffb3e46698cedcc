"""The recovery test: how much of a known grid comes back from holes drilled in it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.arrays import Cells
from geomarkov.formats.npy import read_npy
from geomarkov.wording import counted
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.views.saving import ask_to_open
from geomarkov_gui.workers import Worker

_PURPOSE = "Drill virtual holes in a known grid, and simulate from them with the project's present model and method."
_NO_RUN = " To drill a realization, make a run first."


class RecoveryTest(QWidget):
    _advanced = Signal()

    def __init__(self, document: Document, sitting: Sitting) -> None:
        super().__init__()
        self._news = ""
        self._document, self._sitting, self._worker, self._made = document, sitting, Worker(self), 0
        self.plot, self._legend, self.words = Plot("recovery"), Legend(), parts.label(_PURPOSE, "faint", wrap=True)
        self.found: gm.Recovery | None = None
        self.count = parts.whole("How many realizations are made for each number of holes.", 1, 1000, 8)
        self.start = parts.button(
            "Drill this realization", "Take the realization on show as the truth.", self._own, primary=True
        )
        self._other = parts.button("Drill a file…", "Take a NumPy array (z, y, x) as the truth.", self._from_file)
        self._stop = parts.button("Stop", "", self._cancel)
        self._advanced.connect(self._count, Qt.ConnectionType.QueuedConnection)
        bar = parts.row(self.start, self._other, self._stop, None, "Realizations", self.count)
        layout = parts.column(parts.column(bar, self.words, margin=5), self.plot, self._legend, grow=1)
        layout.setSpacing(0)
        self.setLayout(layout)
        document.opened.connect(self._cancel)
        parts.Watcher(self, self._refresh, self._worker.busy_changed, sitting.changed)

    def _own(self) -> None:
        if (cells := self._sitting.cells) is not None:
            self._begin(lambda: cells)

    def _from_file(self) -> None:
        if paths := ask_to_open(self, "The known grid", "NumPy arrays (*.npy)"):
            self._begin(lambda: read_npy(paths[0]))

    def _begin(self, truth: Callable[[], Cells]) -> None:
        project, count, self._made = self._document.project, self.count.value(), 0

        def work(monitor: gm.Monitor) -> gm.Recovery:
            await_kernels(monitor, project.simulation.method)
            return gm.recover(project, truth(), count=count, monitor=monitor, on_each=self._advanced.emit)

        self._say("Simulating…")
        self._worker.submit(work, self._take, lambda error: self._say(message_of(error)))

    def _count(self) -> None:
        self._made += 1
        if self._worker.busy:
            self._say(f"Simulating… {counted(self._made, 'realization')} so far.")

    def _cancel(self) -> None:
        self._worker.cancel()
        self._take(None)

    def _take(self, found: gm.Recovery | None) -> None:
        self.found = found
        self._say("")
        self._refresh()

    def _say(self, news: str) -> None:
        self._news = news
        self.words.setText(news or _PURPOSE + _NO_RUN * (not self._sitting.run))

    def _refresh(self) -> None:
        busy, c, found = self._worker.busy, theme.colours, self.found
        self.start.setEnabled(not busy and self._sitting.cells is not None)
        self._other.setEnabled(not busy)
        self._say(self._news)
        self._stop.setVisible(busy)
        self.plot.clear()
        self.plot.entitle("Holes", "Share of the other cells recovered")
        self.plot.setRange(xRange=(0, found.holes[-1] if found else 64), yRange=(0, 1))
        key = [
            gm.Facies("Most likely facies", c.accent),
            gm.Facies("One realization", c.data),
            gm.Facies("Always the commonest", c.faint),
        ]
        self._legend.show_facies(key)
        series = (found.most_likely, found.single, found.baseline) if found else ()
        for each, values in zip(key, series, strict=False):
            assert found
            self.plot.join_dots(found.holes, values, each.colour)
        self.plot.rows = [
            ("holes", *(each.name for each in key)),
            *(zip(found.holes, *series, strict=True) if found else ()),
        ]
