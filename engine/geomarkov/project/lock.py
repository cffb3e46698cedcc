"""The lock that gives a run store one writer at a time.

It is the operating system's own lock on a hidden file beside the store. The system lets go of it when its holder
ends, however that happens, so a writer that was killed blocks nobody.
"""

import errno
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, writing

_HELD = (errno.EAGAIN, errno.EWOULDBLOCK, errno.EACCES)
"""The answers that mean that another has the lock. Any other means that the disk has no locks."""


@contextmanager
def sole_writer(path: PathLike | None) -> Iterator[None]:
    """Keep every other writer, in this process or another, from the store at `path` until the block ends.

    Parameters
    ----------
    path
        The store, which need not exist yet. None stands for a run in memory, which needs no lock.

    Raises
    ------
    InputError
        If another writer has the store.
    """
    if path is None:
        yield
        return
    with writing(path):
        store = Path(path).resolve()
        lock = store.parent / f".geomarkov-{zlib.crc32(os.fsencode(store.name.casefold())):08x}.lock"
        descriptor = _acquire(lock)
    if descriptor is None:
        raise InputError(
            f"{path}: another GeoMarkov is writing this run now. Wait until it ends, stop it, or choose another name."
        )
    try:
        yield
    finally:
        _release(lock, descriptor)


def _acquire(lock: Path) -> int | None:
    """Return the descriptor that holds the lock, or None if another holds it."""
    while True:
        # Only reading is asked for where the file is another user's: on most disks that is enough to lock it.
        mode = os.O_RDONLY if lock.exists() and not os.access(lock, os.W_OK) else os.O_RDWR | os.O_CREAT
        descriptor = os.open(lock, mode, 0o666)
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno not in _HELD:
                return descriptor
            os.close(descriptor)
            return None
        # The last holder may have removed the file just after it was opened here. Its lock then guards nothing.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(lock: Path, descriptor: int) -> None:
        os.close(descriptor)
        with suppress(OSError):  # Windows refuses to remove it if the next writer has it open, which is as it should be
            lock.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(lock: Path, descriptor: int) -> None:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)
