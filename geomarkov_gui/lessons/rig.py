"""Drilling hidden ground: each hole that is placed on the map is logged from it, while the budget lasts."""

from PySide6.QtWidgets import QWidget

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.lessons.lesson import Drilling
from geomarkov_gui.lessons.truth import show_truth
from geomarkov_gui.library import Library
from geomarkov_gui.loading import await_kernels
from geomarkov_gui.views import parts
from geomarkov_gui.workers import Worker


class Rig(QWidget):
    def __init__(self, parent: QWidget, document: Document, library: Library) -> None:
        super().__init__(parent)
        self._document, self._library, self._worker, self._aquifer = document, library, Worker(self), ""
        self.site: gm.HiddenSite | None = None
        self.score: gm.Score | None = None
        self._budget = parts.label(style="heading", wrap=True)
        self._reveal = parts.button("Reveal the truth", "Score the latest run against the ground.", self._judge, "eye")
        self.setLayout(parts.column(self._budget, self._reveal))
        self.hide()
        parts.Watcher(self, self._refresh, document.changed, library.chosen, self._worker.busy_changed)

    def set_up(self, drilling: Drilling | None) -> None:
        """Make the hidden ground; or, without any, let holes be drawn as usual."""
        self._worker.cancel()
        self.site, self.score, self._document.rule = None, None, self._drill if drilling else None
        self.setVisible(drilling is not None)
        if drilling:
            self._aquifer = drilling.aquifer

            def work(monitor: gm.Monitor) -> gm.HiddenSite:
                await_kernels(monitor, drilling.truth.simulation.method)
                cells = gm.simulate_project(drilling.truth, monitor=monitor)[0]
                return gm.HiddenSite(drilling.truth, cells, drilling.budget)

            self._worker.submit(work, self._take, self._document.report)

    def _take(self, site: gm.HiddenSite) -> None:
        self.site = site
        self._refresh()

    def _drill(self, project: gm.Project) -> gm.Project:
        if project.boreholes is self._document.project.boreholes:
            return project
        if self.site is None:
            raise gm.InputError("the hidden ground is still being made. Try again in a moment.")
        return self.site.drill(project)

    def _refresh(self) -> None:
        site = self.site
        self._budget.setText(
            f"You have {site.budget - site.spent} of {site.budget} holes left." if site else "Making the ground…"
        )
        self._reveal.setEnabled(bool(site and site.spent and self._library.current) and not self._worker.busy)

    def _judge(self) -> None:
        site, run = self.site, self._library.current
        assert site
        assert run

        def work(_: gm.Monitor) -> tuple[gm.Ensemble, gm.Score]:
            return (ensemble := gm.summarise(run)), site.score(ensemble)

        def show(found: tuple[gm.Ensemble, gm.Score]) -> None:
            earlier, self.score = self.score, found[1]
            show_truth(self, site, run.project, found[0], self._aquifer, found[1], earlier)

        self._worker.submit(work, show, self._document.report)
