"""An import in the making: its sources and options, and what they give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

import geomarkov as gm
from geomarkov.formats.logs.columns import Layout, lay_out
from geomarkov.formats.logs.reading import assemble, open_sheets
from geomarkov.formats.sheet import Sheet
from geomarkov.formats.sources import Source
from geomarkov.project.importing import start_project
from geomarkov_gui.workers import Worker


@dataclass
class Outcome:
    """As much as could be made before any `error`."""

    layouts: Sequence[Layout] = ()
    reading: gm.Reading | None = None
    project: gm.Project | None = None
    error: Exception | None = None

    @property
    def needs_a_look(self) -> bool:
        """Whether the user should see the import before it is taken: a row was mended, or something looks wrong."""
        return self.reading is None or bool(self.reading.concerns) or any(fault.mended for fault in self.reading.faults)


def attempt(sources: Sequence[Source], options: gm.ImportOptions, sheets: Sequence[Sheet] = ()) -> Outcome:
    outcome = Outcome()
    try:
        outcome.layouts = lay_out(sheets or open_sheets(sources, options), options)
        outcome.reading = assemble(outcome.layouts, options)
        outcome.project = start_project(outcome.reading.boreholes, sources)
    except gm.InputError as error:
        outcome.error = error
    return outcome


class Draft(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, sources: Sequence[Source], options: gm.ImportOptions) -> None:
        super().__init__(parent)
        self.sources, self.options, self.outcome, self.worker = list(sources), options, Outcome(), Worker(self)
        self._read: tuple[object, ...] = ()

    def use(self, sources: Sequence[Source]) -> None:
        self.sources = list(sources)
        self.adjust(columns={}, sheets={}, omit=())

    def adjust(self, **changes: Any) -> None:
        options = self.options = replace(self.options, **changes)
        sources, read = tuple(self.sources), (*self.sources, options.encoding, options.separator)
        sheets = [each.sheet for each in self.outcome.layouts] if read == self._read else []

        def take(outcome: Outcome) -> None:
            self.outcome, self._read = outcome, read
            self.changed.emit()

        self.worker.submit(lambda _: attempt(sources, options, sheets), take, lambda error: take(Outcome(error=error)))
        self.changed.emit()
