"""Choosing among the project's named models."""

from functools import partial
from itertools import count

from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton

import geomarkov as gm
from geomarkov_gui.document import Document
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask


class ModelChooser(QPushButton):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setToolTip("The model in use. Keep several, to compare interpretations.")
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self._list)
        parts.Watcher(self, self._refresh, document.changed)

    def _refresh(self) -> None:
        name = self._document.model.name
        self.setText((name if len(name) < 18 else f"{name[:16]}…").replace("&", "&&"))

    def _list(self) -> None:
        menu, project = self.menu(), self._document.project
        menu.clear()
        for name in sorted(each.name for each in project.interpretations):
            choice = menu.addAction(name.replace("&", "&&"), partial(self.use, name))
            choice.setCheckable(True)
            choice.setChecked(name == project.interpretation.name)
        menu.addSeparator()
        menu.addAction("Work on a copy…", self.copy)
        menu.addAction("Rename…", self._rename)
        remove = menu.addAction("Remove", lambda: self._document.edit("remove a model", gm.remove_model))
        remove.setEnabled(bool(project.alternatives))

    def use(self, name: str) -> None:
        if name != self._document.model.name:
            self._document.edit("switch models", lambda project: gm.use_model(project, name))

    def copy(self) -> None:
        taken = {each.name for each in self._document.project.interpretations}
        fresh = next(f"Model {n}" for n in count(2) if f"Model {n}" not in taken)
        if name := self._ask("Copy", "The present model is kept, and you go on with a copy.", fresh):
            self._document.edit("copy the model", lambda project: gm.copy_model(project, name))

    def _rename(self) -> None:
        if name := self._ask("Rename", "Give the model a name that says what it assumes.", self._document.model.name):
            self._document.edit("rename the model", lambda project: gm.rename_model(project, name))

    def _ask(self, verb: str, words: str, name: str) -> str:
        field = QLineEdit(name)
        field.selectAll()
        return field.text().strip() if ask(self, f"{verb} the model", words, {"Name": field}, verb) else ""
