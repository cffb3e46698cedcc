"""What the pages of figures share: following the run under review, saving, and keeping a figure for the report."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

import geomarkov as gm
from geomarkov.figures.saving import FORMATS, Result
from geomarkov.project.figures import PAPERS
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.files import Files
from geomarkov_gui.review.figures.picture import FigurePicture
from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts
from geomarkov_gui.views.saving import ask_to_save

Job = Callable[..., Result]
"""One of the engine's functions with all its arguments but `on_each`."""


class FigurePage(QWidget):
    """A subclass lays out its controls, fills them in `take_up`, and says in `job` what they ask for."""

    def __init__(self, name: str, document: Document, sitting: Sitting, files: Files) -> None:
        super().__init__()
        self.document = document
        self.sitting = sitting
        self.picture = FigurePicture(name)
        self.save = parts.button("Save…", "Save the figure as PDF, SVG or PNG, or save its numbers.", self._save)
        self._files = files
        self._project: gm.Project | None = None
        self._asked: object = None
        self.picture.changed.connect(self.enable_buttons)
        document.opened.connect(self.forget)
        parts.Watcher(self, self.refresh, sitting.changed)

    def take_up(self, project: gm.Project) -> None:
        """Fill the controls for the project of another run."""

    def forget(self) -> None:
        """Drop the choices that belong to the site that was open before."""
        self._project = None

    def job(self, run: gm.Run) -> tuple[object, Job]:
        """Return what the controls ask for: a value by which to tell whether that has changed, and the work."""
        raise NotImplementedError

    def enable_buttons(self) -> None:
        self.save.setEnabled(self.picture.result is not None)

    def refresh(self, *_: object) -> None:
        run = self.sitting.run
        try:
            if not run:
                raise gm.InputError("there are no realizations yet. Make a run first.")
            if run.project is not self._project:
                self._project = run.project
                self.take_up(run.project)
            wanted, job = self.job(run)
        except gm.InputError as error:
            self._asked = None
            self.picture.say(message_of(error))
            return
        if (asked := (run, len(run), wanted)) != self._asked:
            self._asked = asked
            self.picture.show_result(lambda monitor: job(on_each=lambda _: monitor.checkpoint()))

    def _save(self) -> None:
        result = self.picture.result
        if result and (path := ask_to_save(self, "Save the figure", result.heading, FORMATS[type(result)])):
            self._files.export(path, lambda: gm.save_figure(result, path, overwrite=True))


class PrintedPage(FigurePage):
    """A section or a map: it has a paper and a scale, can show a difference, and can be kept for the report."""

    def __init__(self, name: str, document: Document, sitting: Sitting, files: Files, printing: dict[str, Any]) -> None:
        super().__init__(name, document, sitting, files)
        self.printing = printing
        """The fields of the figure's description that the Layout dialog sets."""
        self._usual_printing = dict(printing)
        self.minus = parts.having(QCheckBox("Less the run beside"), toolTip="Subtract the run chosen under Beside.")
        self.minus.toggled.connect(self.refresh)
        self.arrange = parts.button("Layout…", "Set the title, the paper and the scale.", self._ask_for_layout)
        self.keep = parts.button("Add to the report", "Keep this figure in the project, for every run.", self._keep)
        parts.Watcher(self, self.enable_buttons, document.changed)

    def forget(self) -> None:
        super().forget()
        self.printing = dict(self._usual_printing)

    def subtracted(self, possible: bool) -> gm.Run | None:
        """Offer a difference if the figure can show one and another run stands beside; return that run if asked."""
        other = self.sitting.beside.run
        possible = possible and other is not None and other is not self.sitting.run
        self.minus.setVisible(possible)
        return other if possible and self.minus.isChecked() else None

    def enable_buttons(self) -> None:
        super().enable_buttons()
        result = self.picture.result
        figure = result.figure if isinstance(result, gm.CrossSection | gm.FaciesMap) and result.minus is None else None
        is_kept = figure in self.document.project.figures
        self.keep.setText("In the report" if is_kept else "Add to the report")
        self.keep.setEnabled(figure is not None and not is_kept)

    def _keep(self) -> None:
        result = self.picture.result
        if isinstance(result, gm.CrossSection | gm.FaciesMap):
            self.document.edit("Add a figure", lambda old: replace(old, figures=(*old.figures, result.figure)))

    def _ask_for_layout(self) -> None:
        dialog = LayoutDialog(self, self.printing)
        if dialog.exec():
            self.printing = dialog.chosen()
            self.refresh()
        dialog.deleteLater()


class LayoutDialog(QDialog):
    """Has a field for each key of `printing`."""

    def __init__(self, parent: QWidget, printing: dict[str, Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Layout")
        self.title = parts.having(QLineEdit(printing["title"]), placeholderText="Says what is shown", minimumWidth=260)
        self.label = parts.having(QLineEdit(printing.get("label", "")), maxLength=3)
        self.paper = parts.combo("The size of a saved figure.", lambda _: None, list(PAPERS))
        self.paper.setCurrentText(printing["paper"])
        self.numbers: dict[str, parts.Number] = {}
        form = QFormLayout(self)
        form.addRow("Title", self.title)
        if "label" in printing:
            form.addRow("Letter at the ends", self.label)
        form.addRow("Paper", self.paper)
        for key, words, hint in (
            ("scale", "Scale, 1 to", "Such as 5000. It holds on paper, not on the screen."),
            ("exaggeration", "Vertical exaggeration", "How many times the vertical is stretched."),
            ("corridor", "Project holes from up to", "Holes up to this far from the line are drawn on it."),
        ):
            if key in printing:
                self.numbers[key] = parts.Number(hint, 0, 1e9, printing[key] or 0)
                form.addRow(words, self.numbers[key])
        form.addRow(parts.label("Leave a number at 0 to have it chosen for you.", "faint"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self._keys = list(printing)

    def chosen(self) -> dict[str, Any]:
        values: dict[str, Any] = {key: field.value() or None for key, field in self.numbers.items()}
        values["title"] = self.title.text().strip()
        values["label"] = self.label.text().strip() or "A"
        values["paper"] = self.paper.currentText()
        return {key: values[key] for key in self._keys}
