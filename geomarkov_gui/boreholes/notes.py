"""What the project says of itself, what should be checked, and what was assumed on import."""

from html import escape

from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QWidget

import geomarkov as gm
from geomarkov.formats.logs.checks import CHECK
from geomarkov.project.contacts import forbidden_sentence
from geomarkov.wording import counted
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
        notes = project.boreholes.notes if project.boreholes else ()
        checks = [note for note in notes if note.startswith(CHECK)]
        if contacts := forbidden_sentence(project):
            checks.insert(0, CHECK + contacts)
        lines = [project.description]
        if holes := project.boreholes:
            logged = f"{holes.thickness.sum():,.1f} {project.unit} logged"
            lines.append(f"{counted(len(holes), 'hole')}, {logged}, {counted(holes.contacts.sum(), 'contact')}.")
        lines += [message_of(gm.InputError(note)) for note in notes if note not in checks]
        if project.boreholes or project.sketches or project.surface:
            lines.append(str(project.conditioning))
        self.text.clear()
        for check in checks:
            self.text.appendHtml(f"<b>{escape(message_of(gm.InputError(check)))}</b><br>")
        self.text.setCurrentCharFormat(QTextCharFormat())
        self.text.appendPlainText("\n\n".join(filter(None, lines)))
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._again.setVisible(self._files.imported is not None)

    def _reimport(self) -> None:
        if self._files.imported:
            self._files.guide(*self._files.imported)
