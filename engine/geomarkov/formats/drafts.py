"""The hidden names under which outputs are made until they are whole."""

import os
import re
import shutil
import socket
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

_LETTERS_KEPT = 40
"""How much of the output's own name a draft's keeps. At four bytes a letter, it still fits the 255 that disks allow."""


def draft_path(target: Path) -> Path:
    """Return an unused hidden name beside `target`, with its extension. It tells which process is writing."""
    return target.parent / f"{_prefix()}{os.getpid()}-{uuid.uuid4().hex[:8]}-{target.name[-_LETTERS_KEPT:]}"


def remove_draft(path: Path) -> None:
    """Remove a draft, be it a file or a folder, if it is there."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()


def remove_abandoned_drafts(folder: Path) -> None:
    """Remove the drafts in a folder whose writers, on this computer, were killed before they could do so."""
    import psutil

    pattern = re.compile(re.escape(_prefix()) + r"(\d{1,9})-[0-9a-f]{8}-")
    with suppress(OSError):
        for path in list(folder.iterdir()):
            found = pattern.match(path.name)
            if found and not psutil.pid_exists(int(found[1])):
                remove_draft(path)


def _prefix() -> str:
    """Return how this computer's drafts begin. On a shared disk, another's process numbers would mean nothing here."""
    return f".draft-{zlib.crc32(socket.gethostname().encode()):08x}-"
