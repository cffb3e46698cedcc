"""Counts and lists as they are said in a sentence."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 hole" or "1,200 holes"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[str]) -> str:
    """Return items as "a", "a and b", or "a, b and c"."""
    words = list(items)
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"
