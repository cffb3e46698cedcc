"""Finding reversed, empty, repeated and overlapping intervals, and gaps, and mending all but the gaps."""

from collections.abc import Callable, Sequence

import numpy as np

from geomarkov.arrays import Floats, Ints, order_by
from geomarkov.formats.logs.table import Fault
from geomarkov.site.boreholes import TOUCHING

Reporter = Callable[[str, int, str, str], Fault]
"""Makes the fault of a row from its kind, the row, the problem and the repair."""


def mended(
    names: Sequence[str],
    hole: Ints,
    start: Floats,
    end: Floats,
    label: Ints,
    shown: Callable[[int, float], str],
    fault: Reporter,
    faults: list[Fault],
) -> tuple[Ints, Floats, Floats]:
    """Return the rows that are kept, in order down each hole, and where they start and end.

    Of two intervals that overlap, the upper keeps its length. `shown` writes a level as its row gave it.
    """
    start, end = np.round(start, 9), np.round(end, 9)

    def report(kind: str, row: int, problem: str, repair: str) -> None:
        span = f"in hole {names[hole[row]]}, {shown(row, start[row])} to {shown(row, end[row])}"
        faults.append(fault(kind, row, f"{span} {problem}.", repair))

    for row in np.flatnonzero(end < start - TOUCHING).tolist():
        report("reversed", row, "has its base above its top", "They are swapped.")
    start, end = np.minimum(start, end), np.maximum(start, end)
    for row in np.flatnonzero(end - start <= TOUCHING).tolist():
        report("no thickness", row, "has no thickness", "It is left out.")
    rows = np.flatnonzero(end - start > TOUCHING)
    rows = rows[order_by(hole[rows], start[rows])]
    if ((np.diff(hole[rows]) == 0) & (np.diff(start[rows]) == 0)).any():
        rows = rows[np.lexsort((end[rows], start[rows], hole[rows]))]
    if not len(rows):
        return rows, start[rows], end[rows]

    # Complex numbers compare by their real parts first, so this running maximum starts afresh in each hole.
    deepest = np.maximum.accumulate(hole[rows] + 1j * end[rows]).imag
    first = np.r_[True, np.diff(hole[rows]) != 0]
    reached = np.where(first, start[rows], np.roll(deepest, 1))
    covered, previous = end[rows] <= reached + TOUCHING, np.roll(rows, 1)
    for i in np.flatnonzero(np.abs(start[rows] - reached) > TOUCHING).tolist():
        row, above, level = int(rows[i]), previous[i], shown(int(rows[i]), reached[i])
        if start[row] > reached[i]:
            report("gap", row, f"follows a gap from {level}", "The gap stays, as not logged.")
        elif (start[row], end[row], label[row]) == (start[above], end[above], label[above]):
            report("duplicate", row, "repeats an earlier row", "It is left out.")
        else:
            repair = "It is left out." if covered[i] else f"It begins at {level} instead."
            report("overlap", row, f"overlaps an interval that reaches {level}", repair)
    begun = np.where(start[rows] - reached > TOUCHING, start[rows], reached)
    return rows[~covered], begun[~covered], end[rows][~covered]
