"""What the project says of itself, and what was assumed on import."""

from PySide6.QtWidgets import QFrame, QPlainTextEdit, QWidget

import geomarkov as gm
from geomarkov_gui.document import Document, message_of
from geomarkov_gui.files import Files
from geomarkov_gui.views import parts


class Notes(QWidget):
    def __init__(self, document: Document, files: Files) -> None:
        super().__init__()
        self._document, self._files, self.text = document, files, QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QFrame.Shape.NoFrame)
        self._again = parts.button("Import options…", "Read the files again, with other options.", self._reimport)
        self.setLayout(parts.column(self.text, parts.row(self._again, None), margin=5))
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        project = self._document.project
        lines = [project.description]
        if holes := project.boreholes:
            logged = f"{holes.thickness.sum():,.1f} {project.unit} logged"
            lines += [
                f"{len(holes):,} holes, {logged}, {holes.contacts.sum():,} contacts.",
                *(message_of(gm.InputError(note)) for note in holes.notes),
            ]
        if project.boreholes or project.sketches or project.surface:
            lines.append(str(project.conditioning))
        self.text.setPlainText("\n\n".join(filter(None, lines)))
        self._again.setVisible(self._files.imported is not None)

    def _reimport(self) -> None:
        if self._files.imported:
            self._files.guide(*self._files.imported)
