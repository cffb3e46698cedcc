"""Notices and progress on standard error, results on standard output."""

import json
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import geomarkov as gm
from geomarkov.errors import InputError


def notice(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def pairs(items: list[str] | None, option: str) -> dict[str, str]:
    """Return repeated KEY=VALUE options as a mapping."""
    for item in items or []:
        if "=" not in item:
            raise InputError(f'{option} {item}: there is no "=". Write it as {option} KEY=VALUE.')
    return {key.strip(): value for key, _, value in (item.partition("=") for item in items or [])}


@contextmanager
def progress_bar(title: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Show a bar in a terminal, and a line for each tenth elsewhere. Yields a function that advances it."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    bars = Progress(console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    # Outside a terminal it is never started: older versions of rich print an empty line when it stops, even disabled.
    with bars if console.is_terminal else nullcontext():
        task = bars.add_task(title, total=total)

        def advance(amount: float) -> None:
            before = int(bars.tasks[0].percentage / 10 + 1e-6)
            bars.advance(task, amount)
            after = int(bars.tasks[0].percentage / 10 + 1e-6)
            if after > before and not console.is_terminal:
                notice(f"{title}: {10 * after}%")

        yield advance


def tell_waiting(progress: "gm.Progress") -> None:
    from geomarkov.methods.monitor import WAITING

    if progress.stage == WAITING:
        notice("The cluster has no workers yet. Waiting for one; Ctrl+C gives up.")


class RunProgress:
    """Adds up the progress of realizations that run side by side."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self._advance, self._fractions, self._lock = advance, dict[int, float](), threading.Lock()

    def __call__(self, progress: "gm.Progress") -> None:
        tell_waiting(progress)
        with self._lock:
            self._advance(progress.fraction - self._fractions.pop(progress.realization, 0))
            if not progress.done:
                self._fractions[progress.realization] = progress.fraction
