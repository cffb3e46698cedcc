"""The loop of annealing. Fields and counts are as `objective` describes them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from geomarkov.arrays import Cells, Floats, Ints
from geomarkov.methods.lanes import bare_kernel, inlined, peek
from geomarkov.methods.random import mixed

_U = np.uint64
_HEIGHTS = -np.log(np.r_[1, np.arange(1, 1024) + 0.5] / 1024)
"""Exponential draws by table, which is quicker than a logarithm. The first stands for the tail, and adds another."""


@inlined
def _below(bits: np.uint64, count: int) -> int:
    """Return a number below `count` from the low 32 bits."""
    return np.int64(((bits & _U(0xFFFFFFFF)) * _U(count)) >> _U(32))  # type: ignore[return-value]


@inlined
def _place(bits: np.uint64, shape: tuple[int, int, int]) -> tuple[int, int, int, int]:
    """Return a random cell's x, y, z and flat position. Each product's low half feeds the next, to spare dividing."""
    first = (bits >> _U(24)) * _U(shape[0])
    second = (first & _U(2**40 - 1)) * _U(shape[1])
    third = (second & _U(2**40 - 1)) * _U(shape[2])
    x, y, z = np.int64(first >> _U(40)), np.int64(second >> _U(40)), np.int64(third >> _U(40))
    return x, y, z, 1 + x + shape[0] * (y + shape[1] * z)  # type: ignore[return-value]


@inlined
def _list_bins(
    field: Cells,
    place: tuple[int, int, int, int],
    new: int,
    size: int,
    tables: tuple[Ints, ...],
    counts: tuple[int, int],
    bins: Ints,
    at: int,
) -> int:
    """Give a cell another facies, and list the counts that lose one and gain one, in turn. Return the list's end."""
    pair_axes, pair_steps, triple_axes, triple_steps = tables
    x, y, z, cell = place
    old, codes, longest = peek(field, cell), 2 * size + 1, pair_steps.shape[1]
    for lag in range(counts[0]):
        axis = peek(pair_axes, lag)
        row, table = 2 * (lag * longest + (x if axis == 0 else y if axis == 1 else z)), lag * codes * codes
        ahead = table + peek(field, max(cell + peek(pair_steps, row), 0))
        behind = table + codes * peek(field, max(cell + peek(pair_steps, row + 1), 0))
        bins[_U(at)], bins[_U(at + 1)] = ahead + old * codes, ahead + new * codes
        bins[_U(at + 2)], bins[_U(at + 3)] = behind + old, behind + new
        at += 4
    kinds = size + 1
    for triple in range(counts[1]):
        axis = peek(triple_axes, triple)
        row = 6 * (triple * longest + (x if axis == 0 else y if axis == 1 else z))
        table = counts[0] * codes * codes + triple * kinds**3
        for own, first, second in ((kinds * kinds, kinds, 1), (kinds, kinds * kinds, 1), (1, kinds * kinds, kinds)):
            one = peek(field, max(cell + peek(triple_steps, row), 0))
            two = peek(field, max(cell + peek(triple_steps, row + 1), 0))
            others = table + first * (one - size * (one >= size)) + second * (two - size * (two >= size))
            bins[_U(at)], bins[_U(at + 1)] = others + own * old, others + own * new
            at, row = at + 2, row + 2
    field[_U(cell)] = new
    return at


@inlined
def _loop(counts: tuple[int, int], given: tuple[Any, ...]) -> tuple[int, int, float]:
    field, shape, size, tables, misses, weights, value, temperature, limits, at_contacts, key, bins, waiting = given
    most_tries, most_accepted, goal = limits
    axes, steps, longest = (shape[0] > 1) + (shape[1] > 1) + (shape[2] > 1), tables[1], tables[1].shape[1]
    tries, accepted = 0, 0
    while tries < most_tries and accepted < most_accepted and value > goal:
        tries += 1
        key += _U(2)
        bits, more = mixed(key), mixed(key + _U(1))
        one = _place(bits, shape)
        mine = peek(field, one[3])
        if mine >= size:
            continue
        if at_contacts and tries & 7:
            side = _below(more >> _U(32), 2 * axes)
            axis = peek(tables[0], side >> 1)
            row = 2 * ((side >> 1) * longest + (one[0] if axis == 0 else one[1] if axis == 1 else one[2]))
            beside = peek(field, max(one[3] + peek(steps, row + (side & 1)), 0))
            beside -= size * (beside >= size)
            if beside in (mine, size):
                continue
            waiting[_U(mine * size + beside)] = bits
            two = _place(waiting[_U(beside * size + mine)], shape)
        else:
            two = _place(more, shape)
        theirs = peek(field, two[3])
        if theirs == mine or theirs >= size:
            continue
        allowed = temperature * (_HEIGHTS[bits & _U(1023)] + (bits & _U(1023) == 0) * _HEIGHTS[more & _U(1023)])
        _list_bins(
            field, two, mine, size, tables, counts, bins, _list_bins(field, one, theirs, size, tables, counts, bins, 0)
        )
        slope = 0.0
        for i in range(0, 8 * counts[0] + 12 * counts[1], 2):
            down, up = _U(peek(bins, i)), _U(peek(bins, i + 1))
            slope += weights[up] * misses[up] - weights[down] * misses[down]
        if 2 * slope <= allowed:
            change = 0.0
            for i in range(0, 8 * counts[0] + 12 * counts[1], 2):
                down, up = _U(peek(bins, i)), _U(peek(bins, i + 1))
                change += weights[down] * (1 - 2 * misses[down])
                misses[down] -= 1
                change += weights[up] * (1 + 2 * misses[up])
                misses[up] += 1
            if change < allowed + 1e-13:
                accepted += abs(change) > 1e-13 or temperature > 0
                value += change
                continue
            for i in range(0, 8 * counts[0] + 12 * counts[1], 2):
                misses[_U(peek(bins, i))] += 1
                misses[_U(peek(bins, i + 1))] -= 1
        field[_U(one[3])], field[_U(two[3])] = mine, theirs
    return tries, accepted, value


@bare_kernel
def swap(
    field: Cells,
    shape: tuple[int, int, int],
    size: int,
    tables: tuple[Ints, ...],
    misses: Floats,
    weights: Floats,
    value: float,
    temperature: float,
    limits: tuple[int, int, float],
    at_contacts: bool,
    key: np.uint64,
    bins: Ints,
    waiting: NDArray[np.uint64],
) -> tuple[int, int, float]:
    """Try swaps until the tries, the accepted swaps or the objective reach their `limits`. Return the three.

    Two cells are drawn at random; or, mostly, `at_contacts`, two that each touch the other's facies. The change in
    the objective is never less than its linear part, so most swaps are refused on that alone, with nothing written.
    `bins` and `waiting` are scratch space: the counts that a swap touches, and the last cell seen on each contact.
    """
    counts = len(tables[0]), len(tables[2])
    given = field, shape, size, tables, misses, weights, value, temperature, limits, at_contacts, key, bins, waiting
    if counts == (2, 0):  # the paper's case gets a copy of the loop in which these are constants, and so unrolled
        return _loop((2, 0), given)
    return _loop(counts, given)
