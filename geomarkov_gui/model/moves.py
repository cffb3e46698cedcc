"""The cells that an edit has moved, and what they held before."""

from collections.abc import Collection, Sequence

import numpy as np

import geomarkov as gm
from geomarkov.chains.rates import without_traces
from geomarkov.wording import counted, listed
from geomarkov_gui.views.parts import figure

Cell = tuple[int, int]
Moves = dict[str, dict[Cell, str]]
SHARE = -1
"""The column that holds the proportions."""
_MOST_NAMED = 3
_NO_NUMBER = "–"


def cell_text(value: float, is_length: bool = False) -> str:
    """Return a number as the table shows it, in at most about six characters."""
    if np.isnan(value):
        return _NO_NUMBER
    if is_length or abs(value) >= 0.1 or abs(value) < 1e-12:
        return figure(value, 4 if is_length else 3)
    return f"{value:.4f}".rstrip("0") if abs(value) >= 1e-4 else f"{value:.0e}".replace("e-0", "e-")


def moves_between(before: gm.Interpretation, after: gm.Interpretation, axis: str, asked: Collection[Cell]) -> Moves:
    """Return, by axis, the old text of each cell that now reads otherwise, but for those `asked` for along `axis`."""
    if before.facies != after.facies:
        return {}
    moves, shares = {}, _moved_shares(before, after)
    for each in before.entries.keys() & after.entries.keys():
        old_entry, new_entry = before.entries[each], after.entries[each]
        if (old_entry.form, old_entry.step) != (new_entry.form, new_entry.step):
            continue
        is_as_it_was = not shares and np.array_equal(old_entry.values, new_entry.values, equal_nan=True)
        moved = {} if is_as_it_was else _moved_cells(before, after, each) | shares
        moves[each] = {
            cell: text for cell, text in moved.items() if cell not in asked or (each != axis and cell[1] != SHARE)
        }
    return moves


def _moved_cells(before: gm.Interpretation, after: gm.Interpretation, axis: str) -> dict[Cell, str]:
    old, new = without_traces(before.table(axis)), without_traces(after.table(axis))
    moved = {}
    for j, k in np.argwhere(np.abs(old - new) > 1e-9 * np.abs(old)).tolist():
        is_length = j == k and after.entries[axis].form.has_lengths
        if (text := cell_text(old[j, k], is_length)) != cell_text(new[j, k], is_length):
            moved[j, k] = text
    return moved


def _moved_shares(before: gm.Interpretation, after: gm.Interpretation) -> dict[Cell, str]:
    if before.problem or after.problem:
        return {}
    pairs = zip(map(cell_text, before.model.proportions), map(cell_text, after.model.proportions), strict=True)
    return {(j, SHARE): old for j, (old, new) in enumerate(pairs) if old != new}


def describe_moves(moves: Moves, axis: str, facies: Sequence[str]) -> str:
    """Say which cells along an axis have moved, and along which other axes some have."""
    sentences = []
    if own := moves.get(axis):
        if len(own) <= _MOST_NAMED:
            olds = listed(f"{_name(cell, facies)} was {text}" for cell, text in own.items())
            sentences.append(f"{counted(len(own), 'cell')} moved with this edit: {olds}.")
        else:
            sentences.append(f"{len(own)} cells moved with this edit. Each shows its old number, struck through.")
    others = sorted(each for each, cells in moves.items() if each != axis and any(k != SHARE for _, k in cells))
    if others:
        sentences.append(f"Cells along {listed(others)} moved{' too' if own else ''}, and are marked there.")
    return " ".join(sentences)


def _name(cell: Cell, facies: Sequence[str]) -> str:
    row, column = cell
    if column == SHARE:
        return f"the share of {facies[row]}"
    return f"{facies[row]}'s own cell" if row == column else f"{facies[row]} → {facies[column]}"
