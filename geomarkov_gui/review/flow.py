"""Whether it matters for flow: effective conductivities and breakthrough curves, of several realizations at once."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov.project.hydraulics import USUAL_POROSITY
from geomarkov.site.facies import PALETTE
from geomarkov_gui.cluster import scheduler, where_work_goes
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.runner import Runner
from geomarkov_gui.theme import theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.plot import Plot
from geomarkov_gui.views.table import Table, Text, TypedTable, typed_number
from geomarkov_gui.workers import Worker, in_child_process

_PURPOSE = "Type a conductivity for each facies, in any one unit of time, and solve for the realization on show."
_KEYS = ("conductivity", "porosity")
_COLOURS = [colour for colour in PALETTE[:7] if colour != "#f0e442"]
_HEADINGS = (
    Text("Realization"),
    Text("K", "The effective conductivity."),
    *(
        Text(
            f"Time to {share} %",
            "The time by which this share of the particles has come through, under a gradient of 1.",
        )
        for share in (5, 50)
    ),
)


class FlowPanel(QWidget):
    solved = Signal()

    def __init__(self, document: Document, sitting: Sitting, runner: Runner) -> None:
        super().__init__()
        self._news = ""
        self._document, self._sitting, self._runner, self._worker = document, sitting, runner, Worker(self)
        self.results: list[tuple[str, gm.Flow]] = []
        self.latest: tuple[gm.Run, int, gm.Flow] | None = None
        self.properties = TypedTable("hydraulic properties", lambda _, column: column > 0, self._type)
        self.table, self.plot, self.words = (
            Table("flow", 84),
            Plot("breakthrough curves"),
            parts.label(_PURPOSE, "faint", True),
        )
        self.axis = parts.combo("The direction of flow. The other sides are sealed.", lambda _: None)
        self.start = parts.button("Solve", "Solve steady flow, and track particles.", self._begin, primary=True)
        self._stop = parts.button("Stop", "Give up this solve.", self._give_up)
        hint = "Copy the model with its contacts made random, and run that, to see whether their order matters."
        self.twin = parts.button("Run the maximum-entropy twin", hint, self._run_twin)
        bar = parts.row(self.start, self._stop, "along", self.axis, None, self.twin)
        self.setLayout(parts.column(bar, self.words, self.properties, self.table, self.plot, margin=5, grow=4))
        document.opened.connect(self._forget)
        parts.Watcher(self, self._refresh, self._worker.busy_changed, document.changed, sitting.changed)

    def clear_paths(self) -> None:
        self.latest = None
        self.solved.emit()

    def _forget(self) -> None:
        self._worker.cancel()
        self.results, self.latest = [], None

    def _give_up(self) -> None:
        self._worker.cancel()
        self._say("")

    def _type(self, row: int, column: int, text: str) -> None:
        key, name = _KEYS[column - 1], self._document.project.names[row]
        if self._document.edit(
            f"change a {key}", lambda project: gm.set_hydraulics(project, name, **{key: typed_number(text)})
        ):
            self._forget()
            self._refresh()

    def _run_twin(self) -> None:
        if self._document.edit("make the maximum-entropy twin", gm.max_entropy_twin):
            self._runner.start()

    def _begin(self) -> None:
        project, run, cells, index = self._document.project, self._sitting.run, self._sitting.cells, self._sitting.index
        if run is None or cells is None:
            return
        axis, grid, address = self.axis.currentText(), run.project.grid, scheduler()
        title = (
            f"{run.project.interpretation.name}, {run.project.simulation.method}, realization {index + 1}, along {axis}"
        )

        def work(monitor: gm.Monitor) -> gm.Flow:
            if run.project.names != project.names:
                raise gm.InputError("this run has other facies than the project. Run the project again.")
            medium = (cells, grid, *gm.hydraulics(project))
            if address:
                return dict(gm.solve_flows(*medium, [axis], scheduler=address, monitor=monitor))[axis]
            return in_child_process(monitor, gm.solve_flow, *medium, axis)

        def take(found: gm.Flow) -> None:
            self.results, self.latest = [*self.results, (title, found)][-len(_COLOURS) :], (run, index, found)
            self._say("Path lines are drawn in the Realization tab. Solve another run to compare them here.")
            self._refresh()
            self.solved.emit()

        self._say(f"Solving{where_work_goes()}…")
        self._worker.submit(work, take, lambda error: self._say(message_of(error, "below")))

    def _say(self, news: str) -> None:
        self._news = news
        self.words.setText(news or _PURPOSE + " Make a run first." * (not self._sitting.run))

    def _refresh(self) -> None:
        project, run, faint = self._document.project, self._sitting.run, theme.colours.faint
        parts.offer(self.axis, (run.project.grid.axes if run else ()) or ("x",))
        self.start.setEnabled(not self._worker.busy and self._sitting.cells is not None)
        self._stop.setVisible(self._worker.busy)
        self._say(self._news)
        blanks = (Text("type one", ink=faint), Text(f"{USUAL_POROSITY:g} (assumed)", ink=faint))
        rows: list[list[Text | str]] = [
            list[Text | str]([Text(each.name, colour=each.colour)])
            + [
                Text(f"{each.properties[key]}") if key in each.properties else blank
                for key, blank in zip(_KEYS, blanks, strict=True)
            ]
            for each in project.facies
        ]
        self.properties.fill(["Facies", f"Conductivity ({project.unit} per time)", "Porosity"], rows)
        self.properties.setFixedHeight(min(self.properties.verticalHeader().length() + 26, 170))
        self.plot.clear()
        self.plot.entitle("Time, under a gradient of 1", "Share that has arrived")
        arrived = [found.times[np.isfinite(found.times)] for _, found in self.results]
        every = np.concatenate([[], *arrived])
        decades = len(every) > 0 and every.max() > 100 * every.min()
        self.plot.setLogMode(x=bool(decades))
        self.plot.getAxis("bottom").setTickSpacing(levels=[(1, 0)] if decades else None)
        rows, numbers = [], [("realization", "time", "share")]
        for (title, found), times, colour in zip(self.results, arrived, _COLOURS, strict=False):
            arrivals = (parts.figure(found.arrival(share) or np.nan) for share in (0.05, 0.5))
            rows.append([Text(title, colour=colour), parts.figure(found.conductivity), *arrivals])
            shares = np.arange(1, len(times) + 1) / max(len(found.times), 1)
            self.plot.plot(times, shares, pen=pg.mkPen(colour, width=2))
            numbers += [(title, str(time), str(share)) for time, share in zip(times, shares, strict=True)]
        self.plot.rows = numbers
        self.table.fill(_HEADINGS, rows)
        self.table.fit_height()
