"""The panels of the Review workspace."""

from PySide6.QtWidgets import QStackedWidget

import geomarkov as gm
from geomarkov.analysis.evidence import MARKED
from geomarkov_gui.document import Document
from geomarkov_gui.files import Files
from geomarkov_gui.library import Library
from geomarkov_gui.loading import Loader
from geomarkov_gui.notices import outdated_remark
from geomarkov_gui.review.card import ReportCard
from geomarkov_gui.review.checks import Checks
from geomarkov_gui.review.figures.log import LogPage
from geomarkov_gui.review.figures.map import MapPage
from geomarkov_gui.review.figures.report import ReportPage
from geomarkov_gui.review.figures.section import SectionPage
from geomarkov_gui.review.figures.volumes import VolumesPage
from geomarkov_gui.review.filming import Filming
from geomarkov_gui.review.flow import FlowPanel
from geomarkov_gui.review.gallery import Gallery
from geomarkov_gui.review.recovery import RecoveryTest
from geomarkov_gui.review.runs import RunList
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.review.transiograms import MeasuredCurves
from geomarkov_gui.review.validation import CrossValidation
from geomarkov_gui.review.variograms import Variograms
from geomarkov_gui.review.wheeler import Wheeler
from geomarkov_gui.runner import Runner
from geomarkov_gui.views import parts
from geomarkov_gui.views.banner import Banner
from geomarkov_gui.views.grouped_tabs import GroupedTabs
from geomarkov_gui.views.saving import ask_to_save
from geomarkov_gui.views.volume import VolumeView
from geomarkov_gui.views.workspace import LEFT, RIGHT, Workspace


class ReviewWorkspace(Workspace):
    def __init__(self, document: Document, library: Library, runner: Runner, files: Files, loader: Loader) -> None:
        super().__init__("Review")
        self._document, self._files, self._first = document, files, QStackedWidget()
        self.sitting, self.view, self.marked = Sitting(document, library), VolumeView(document, loader), Banner()
        sitting = self.sitting
        self.runs = RunList(document, library, runner, files, sitting, lambda: self.view.busy)
        self.card, self.checks, self.gallery = ReportCard(sitting, self._save_card), Checks(sitting), Gallery(sitting)
        self.curves, self.filming = MeasuredCurves(document, sitting), Filming(document, sitting, self.view)
        self.variograms, self.wheeler = Variograms(document, sitting), Wheeler(document, sitting)
        self.recovery = RecoveryTest(document, sitting)
        self.validation, self.flow = CrossValidation(document), FlowPanel(document, sitting, runner)
        self.section = SectionPage(document, sitting, files)
        self.map = MapPage(document, sitting, files)
        self.volumes = VolumesPage(document, sitting, files)
        self.log = LogPage(document, sitting, files)
        self.report = ReportPage(document, sitting)
        self._of_a_run = (self.gallery, self.checks, self.curves, self.variograms)
        self.pages = GroupedTabs(
            {
                "What is there?": {"Realization": self._first, "Gallery": self.gallery, "Time": self.wheeler},
                "How much, and where?": {
                    "Section": self.section,
                    "Map": self.map,
                    "Volumes": self.volumes,
                    "Forecast log": self.log,
                    "Report": self.report,
                },
                "Can I trust it?": {
                    "Checks": self.checks,
                    "Transiograms": self.curves,
                    "Variograms": self.variograms,
                    "Prediction": self.validation,
                    "Recovery": self.recovery,
                },
                "How does water move?": {"Flow": self.flow},
            }
        )
        words = parts.label("There are no realizations to review yet.", "faint")
        run = parts.button("Run", "Make realizations of the model.", runner.start, "play", primary=True)
        empty = parts.column(None, parts.row(None, words, None), parts.row(None, run, None), None)
        self._first.addWidget(parts.holding(empty))
        self._first.addWidget(parts.holding(parts.column(self.view, self.marked, grow=0)))
        self.setCentralWidget(self.pages)
        self.dock("Runs", self.runs, LEFT, 0.16)
        self.dock("Report card", self.card, RIGHT, 0.25)
        self.card.line_clicked.connect(self._explain)
        self.checks.cells_asked.connect(self._show_cells)
        self.checks.bodies_asked.connect(self._show_bodies)
        self.map.picture.clicked.connect(self._forecast_at)
        self.report.opened.connect(self._open_figure)
        self.gallery.opened.connect(lambda: self.pages.show_page(self._first))
        parts.Watcher(self, sitting.follow, library.chosen, library.changed)
        parts.Watcher(self, self._arrange, sitting.changed)
        parts.Watcher(self._first, self._draw, sitting.changed, self.flow.solved, document.changed, library.changed)

    def _arrange(self) -> None:
        run = self.sitting.run
        self._first.setCurrentIndex(run is not None)
        for page in self._of_a_run:
            self.pages.offer_page(page, run is not None)
        self.pages.offer_page(self.wheeler, bool(run and run.project.simulation.in_time))

    def _forecast_at(self, east: float, north: float) -> None:
        self.pages.show_page(self.log)
        self.log.go_to(east, north)

    def _open_figure(self, figure: gm.SectionFigure | gm.MapFigure) -> None:
        if isinstance(figure, gm.SectionFigure):
            self.pages.show_page(self.section)
            self.section.open_figure(figure)
        else:
            self.pages.show_page(self.map)
            self.map.open_figure(figure)

    def _draw(self) -> None:
        sitting, view, latest = self.sitting, self.view, self.flow.latest
        run, other, marks = sitting.run, sitting.beside, sitting.marks
        if run is None or (sitting.cells is None and len(run)):
            return
        view.paths = latest[2].paths if latest and latest[:2] == (run, sitting.index) else ()
        view.mark(marks.cells if marks else None)
        words = f"Marked in pink: {MARKED[marks.kind]} ({len(marks.cells):,})." if marks else ""
        if view.paths and not marks:
            self.marked.say("Pink lines in 3-D are the paths of particles.", False, ("Clear", self.flow.clear_paths))
        else:
            self.marked.say(words, False, ("Clear", lambda: sitting.mark(None)))
        view.beside(None if other.run is None else other.run.project, other.cells, other.ensemble)
        for shelf, pane in ((sitting.shelf, view.pane), (other, view.other)):
            caption = "No realization is finished."
            if shelf.run:
                caption = f"Realization {shelf.index + 1}{outdated_remark(shelf.run.project, self._document.project)}"
            pane.caption.setText(caption)
            pane.name = ""
            if shelf.run is not None and other.run not in (None, run):
                project = shelf.run.project
                pane.name = f"{project.interpretation.name}, {project.simulation.method}, {gm.run_name(shelf.run)}"
        view.display(run.project, sitting.cells, sitting.ensemble)

    def _explain(self, finding: gm.Finding) -> None:
        """Show the plot behind a line of the card, or its cells if it has no plot."""
        self.sitting.choose_line(finding)
        if finding.kind == "honoured":
            self._show_cells(finding)
        elif finding.kind == "transiograms" and self.sitting.figures:
            self.pages.show_page(self.curves)
            self.curves.show_worst(self.sitting.figures)
        else:
            self.pages.show_page(self.checks)

    def _show_cells(self, finding: gm.Finding) -> None:
        self.pages.show_page(self._first)
        self.sitting.mark(finding)

    def _show_bodies(self, facies: int) -> None:
        self.pages.show_page(self._first)
        self.view.show_bodies(facies)

    def _save_card(self) -> None:
        from geomarkov.runs.page import save_report

        run, report, chosen, name = self.sitting.run, self.sitting.report, self.sitting.checked, self._document.title
        if run and (path := ask_to_save(self, "Save the report card", f"{name} report", {".html": "Web page"})):
            self._files.export(path, lambda: save_report(run, path, chosen, report=report, overwrite=True))
