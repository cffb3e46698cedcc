"""The errors that the engine raises on purpose."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy."""

    def at(self, place: object) -> "InputError":
        """Return this error with a wider place, such as the file, put in front."""
        self.args = (f"{place}: {self}",)
        return self


class ModelError(InputError):
    """An impossible model. `axis` and `cells` (row, column) point at the guilty entries, where known."""

    def __init__(self, message: str, cells: Iterable[Iterable[int]] = (), axis: str | None = None) -> None:
        super().__init__(message)
        self.cells = frozenset((int(row), int(column)) for row, column in cells)
        self.axis = axis


class BalanceError(ModelError):
    """Entries that are each possible, but cannot hold together with the proportions."""


class DamagedRunError(InputError):
    """A stored realization that cannot be read as it was written. `repair_run` makes it again.

    `path` is the run's folder, and `index` the realization's number, from 0.
    """

    def __init__(self, message: str, path: Path | None = None, index: int = 0) -> None:
        super().__init__(message)
        self.path = path
        self.index = index


class Stopped(Exception):
    """Raised inside work that was asked to stop. `parked` holds any arrays from which it could go on."""

    def __init__(self, parked: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self.parked = parked
