"""The loops that part a sweep into two halves, and join what the halves have done."""

from geomarkov.arrays import Cells, Floats, Ints, Mask
from geomarkov.methods.lanes import kernel, peek, uint

_THEIRS = 128
"""A bit that no code has."""


@kernel
def picked(pieces: Ints, order: Ints, rows: Ints, wanted: Mask, into: Ints) -> int:
    """Copy, in this order, the pieces that lie in the wanted rows. Return how many they are."""
    count = 0
    for piece in order:
        into[count, 0], into[count, 1], into[count, 2] = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        count += wanted[rows[piece]]
    return count


@kernel
def join(field: Cells, twin: Cells, ours: Ints, theirs: Ints, lags: Ints, offsets: Ints, counts: Floats) -> None:
    """Give each of two fields the other's changes: `ours` were made in `field`, and `theirs` in `twin`.

    The halves' running counts miss the pairs of which each changed one end. At these `lags`, which are `offsets`
    apart, `counts` [lag, from, to] is put right.
    """
    for node in theirs:
        field[uint(node)] |= _THEIRS
    for node in ours:
        old, new = peek(twin, node), peek(field, node)
        for i in range(len(lags)):
            ahead, behind = node + peek(offsets, i), node - peek(offsets, i)
            if peek(field, ahead) & _THEIRS:
                for other, sign in ((peek(twin, ahead), 1), (peek(field, ahead) - _THEIRS, -1)):
                    counts[lags[i], new, other] += sign
                    counts[lags[i], old, other] -= sign
            if peek(field, behind) & _THEIRS:
                for other, sign in ((peek(twin, behind), 1), (peek(field, behind) - _THEIRS, -1)):
                    counts[lags[i], other, new] += sign
                    counts[lags[i], other, old] -= sign
    for node in theirs:
        field[uint(node)] = peek(twin, node)
    for node in ours:
        twin[uint(node)] = peek(field, node)
