"""Sizes that are refused at once, before memory is taken."""

from geomarkov.errors import InputError

MAX_FACIES = 32
MAX_CELLS = 500_000_000
MAX_INTERVALS = 5_000_000
MAX_FILE_BYTES = 2_000_000_000


def require_memory(needed: float, work: str, remedy: str) -> None:
    """Refuse work that needs more bytes than are free."""
    import psutil

    free = psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"{work} needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free. {remedy}"
        )
