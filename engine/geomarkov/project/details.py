"""What a run keeps of each realization beside its cells: the method's remarks, and where a stopped one stood."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from geomarkov.methods.method import Parked

GROUP = "details"
_NAME = "name.txt"
BY_TPROGS = "Made by T-PROGS"
"""How the summary begins of a realization that was read from TSIM's file."""


class Details:
    """Small files in one folder of the store, or in memory. One that is missing or damaged reads as none."""

    def __init__(self, store: Path | None) -> None:
        self._folder, self._held = store and store / GROUP, dict[str, bytes]()

    @property
    def name(self) -> str:
        """The name that the user gave the run, or ""."""
        return self._read(_NAME).decode("utf-8", "replace")

    def rename(self, name: str) -> None:
        self._write(_NAME, name.encode("utf-8", "replace"))

    def remarks(self, index: int) -> dict[str, Any]:
        try:
            return dict(json.loads(self._read(f"{index}.json")))
        except (ValueError, TypeError):
            return {}

    def finish(self, index: int, remarks: Mapping[str, object]) -> None:
        if remarks:
            self._write(f"{index}.json", json.dumps(remarks).encode())
        if self._folder:
            (self._folder / f"{index}.npz").unlink(missing_ok=True)

    def parked(self, index: int) -> Parked | None:
        try:
            return dict(np.load(io.BytesIO(self._read(f"{index}.npz")), allow_pickle=False))
        except (ValueError, EOFError, OSError, RuntimeError, zipfile.BadZipFile):
            return None

    def park(self, index: int, arrays: Parked) -> None:
        np.savez(data := io.BytesIO(), allow_pickle=False, **arrays)
        self._write(f"{index}.npz", data.getvalue())

    @property
    def any_parked(self) -> bool:
        return bool(self._folder and any(self._folder.glob("[0-9]*.npz")))

    def _read(self, name: str) -> bytes:
        if self._folder and (self._folder / name).is_file():
            return (self._folder / name).read_bytes()
        return self._held.get(name, b"")

    def _write(self, name: str, data: bytes) -> None:
        if self._folder:
            self._folder.mkdir(exist_ok=True)
            draft = self._folder / f"{name}.partial"  # a store has one writer, so the name is free
            try:
                draft.write_bytes(data)
                draft.replace(self._folder / name)
            finally:
                draft.unlink(missing_ok=True)
        else:
            self._held[name] = data
