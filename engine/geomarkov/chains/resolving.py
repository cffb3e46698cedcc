"""From a matrix as it was entered to valid rates, or to the reason why there are none."""

from collections.abc import Sequence

import numpy as np

from geomarkov.arrays import Floats, Mask, positions, row_shares
from geomarkov.chains.balance import cell_mask, fit_margins
from geomarkov.chains.forms import Entry, Form, reference_embedded
from geomarkov.chains.rates import (
    close_background_column,
    close_background_row,
    close_rows,
    from_flux,
    off_diagonal,
    rates_from_probabilities,
    reverse_rates,
    stationary,
    to_flux,
)
from geomarkov.chains.validity import ROUNDING, check_connected, disagreement
from geomarkov.errors import BalanceError, ModelError

_EXACT = 1e-5
LARGEST = 1e12


def resolve(
    entry: Entry, names: Sequence[str], proportions: Floats | None, background: int | None
) -> tuple[Floats, list[str]]:
    """Return the rates that an entry stands for, and a note for each repair that was made."""
    matrix, notes = closed_matrix(entry, names, proportions, background)
    check_connected(matrix, names)
    if proportions is not None:
        implied = stationary(matrix)
        if (j := disagreement(implied, proportions)) is not None:
            raise BalanceError(
                f'the proportions disagree: this matrix makes "{names[j]}" {implied[j]:.1%} of the volume, '
                f"against {proportions[j]:.1%} in the rest of the model. Choose a background facies to take up "
                "the difference, or change the mean lengths.",
                [(j, j)],
            )
    if entry.form == Form.PROBABILITIES:
        assert entry.step
        matrix, miss = rates_from_probabilities(matrix + np.eye(len(matrix)), entry.step)
        if miss > _EXACT:
            notes.append(
                "No rates give exactly these probabilities (the matrix has no valid logarithm). The nearest "
                f"valid rates are used; they move a probability by at most {miss:.2g}."
            )
    return matrix, notes


def closed_matrix(
    entry: Entry, names: Sequence[str], proportions: Floats | None, background: int | None
) -> tuple[Floats, list[str]]:
    """Return `literal_rates` checked, with the derived cells filled in and every row adding up to zero."""
    notes: list[str] = []
    derived = _check_cells(entry, names, proportions, background)
    matrix = literal_rates(entry, proportions, background)
    if entry.form == Form.ENTROPY_FACTORS:
        assert proportions is not None
        matrix = _scaled_to_lengths(matrix, entry, names, proportions, notes)
    elif background is not None:
        matrix = _closed(matrix, entry, names, proportions, background, ~derived)
    return _with_whole_rows(matrix, entry, names, notes), notes


def literal_rates(entry: Entry, proportions: Floats | None, background: int | None) -> Floats:
    """Return the rates that the entered cells state, unchecked, with NaN where the background derives them.

    For probabilities P this is P − I, which obeys the same sums as rates do.
    """
    size, form = len(entry.values), entry.form
    derived = entry.derived(background, proportions is not None)
    values = np.where(derived, np.nan, entry.values)
    mirrored = cell_mask(entry.symmetric, size) & ~derived.T
    if background is not None and form != Form.ENTROPY_FACTORS:
        mirrored[background] = mirrored[:, background] = False
    if form.has_lengths:
        lengths, embedded = np.diag(values), off_diagonal(values)
        if form.is_tally:
            embedded = row_shares(np.where(mirrored, embedded.T, embedded), 0)
        elif form.is_factors:
            assert proportions is not None
            embedded = embedded * reference_embedded(form, lengths, proportions)
        values = (embedded - np.eye(size)) / lengths[:, None]
    elif form == Form.PROBABILITIES:
        values = values - np.eye(size)
    return values if proportions is None else np.where(mirrored, reverse_rates(values, proportions), values)


def _check_cells(entry: Entry, names: Sequence[str], proportions: Floats | None, background: int | None) -> Mask:
    """Refuse cells that are impossible by themselves, and return the derived ones."""
    values, form, size = entry.values, entry.form, len(names)
    if len(values) != size:
        raise ModelError(f"the matrix has {len(values)} rows for {size} facies. Give a row and a column each.")
    if form == Form.PROBABILITIES and not 1 / LARGEST < (entry.step or 0) < LARGEST:
        raise ModelError("one-step probabilities need a step above zero. Give the length of the step.")
    if proportions is None and (form.is_factors or entry.symmetric):
        raise ModelError("factors and symmetric pairs need the proportions. Type the proportions in.")
    derived, diagonal = entry.derived(background, proportions is not None), np.eye(size, dtype=bool)
    marked = cell_mask(entry.symmetric, size)

    def refuse(guilty: Mask, cause: str) -> None:
        for j, k in np.argwhere(guilty) if guilty.any() else ():
            place = f'"{names[j]}" → "{names[k]}"'
            if j == k and form.has_lengths:
                place = f'the mean length of "{names[j]}"'
            raise ModelError(f"{place} {cause.format(values[j, k])}", np.argwhere(guilty))

    refuse(marked & marked.T, "and its mirror are each marked as following the other. Unmark one.")
    refuse(
        np.isnan(values) & ~derived,
        "is empty. Type a number: only symmetric cells, the background's column and, once the proportions are "
        "given, its row can be derived.",
    )
    refuse(~derived & (np.abs(values) > LARGEST), "is {:g}, which is too large. Correct it.")
    refuse(~derived & ~diagonal & (values < 0), "is {:g}, and cannot be negative. Use 0 to forbid a contact.")
    own = ~derived & diagonal
    if form.has_lengths:
        refuse(own & (values < 1 / LARGEST), "is {:g}. Make it more than zero.")
    elif form == Form.RATES:
        refuse(own & (values > 0), "is {:g}. A diagonal rate is −1 / mean length: make it negative.")
        refuse(own & (values > -1 / LARGEST), "is 0, so the facies is absorbing: it never ends. Make it negative.")
    else:
        refuse(own & (values == 1), "is 1, so the facies is absorbing: it never ends. Make it less than 1.")
        refuse(own & (values < 0), "is {:g}, and cannot be negative. Correct it.")
    if form in (Form.PROBABILITIES, Form.EMBEDDED):
        chances = ~derived & (~diagonal | (form == Form.PROBABILITIES))
        refuse(chances & (values > 1), "is {:g}, and a probability cannot pass 1. Use fractions, not per cent.")
    return derived


def _closed(
    matrix: Floats, entry: Entry, names: Sequence[str], proportions: Floats | None, background: int, typed: Mask
) -> Floats:
    """Fill in the background's column and, with proportions, its row."""
    size, name = len(names), names[background]
    matrix = close_background_column(matrix, background)
    others = np.flatnonzero(np.arange(size) != background)
    slack = -np.diag(matrix) * 0.1 * ROUNDING
    for j in others[matrix[others, background] < -slack[others]]:
        raise BalanceError(
            f'the row of "{names[j]}" is {matrix[j, background] / matrix[j, j]:.1%} over full before the '
            f'background "{name}" gets a share, which makes a negative background rate. Lower the row.',
            [(j, k) for k in range(size) if k != j],
        )
    matrix[others, background] = np.maximum(matrix[others, background], 0)
    matrix[others] = close_rows(matrix)[others]
    if proportions is None:
        return matrix
    matrix = close_background_row(matrix, proportions, background)
    for k in others[(matrix[background] * proportions[background] < -slack * proportions)[others]]:
        raise BalanceError(
            f'"{names[k]}" is entered more often than its proportion and mean length allow, which makes a '
            f'negative background rate from "{name}". Shorten it, raise its proportion, or lower its column.',
            [(background, k), *((int(j), k) for j in others if typed[j, k] and matrix[j, k] != 0)],
        )
    matrix[background, others] = np.maximum(matrix[background, others], 0)
    matrix[background] = close_rows(matrix)[background]
    if entry.form == Form.PROBABILITIES and matrix[background, background] < -1:
        raise BalanceError(
            f'the background "{name}" is too rare to take up so many contacts in one step. Choose a commoner '
            "facies as the background, or raise the diagonal.",
            [(background, background)],
        )
    return matrix


def _with_whole_rows(matrix: Floats, entry: Entry, names: Sequence[str], notes: list[str]) -> Floats:
    """Repair rows that miss their total by rounding, and refuse the rest."""
    leaving, stated = off_diagonal(matrix).sum(axis=1), -np.diag(matrix)
    if not leaving.all():
        check_connected(matrix, names)
    one_step = entry.form == Form.PROBABILITIES
    totals = 1 + leaving - stated if one_step else leaving / stated
    for j in positions(np.abs(totals - 1) > ROUNDING):
        found, whole = (leaving[j] - stated[j], 0) if entry.form == Form.RATES else (totals[j], 1)
        measure = ", as probabilities," if entry.form.is_factors or entry.form.is_tally else ""
        raise BalanceError(
            f'the row of "{names[j]}"{measure} adds up to {found:.4g}. Make it add up to {whole}.',
            [(j, k) for k in range(len(names)) if k != j or not entry.form.has_lengths],
        )
    if rounded := [f'"{names[j]}"' for j in positions(np.abs(totals - 1) > _EXACT)]:
        notes.append(f"Rows that missed their total by rounding were scaled: {', '.join(rounded)}.")
    return close_rows(matrix / totals[:, None])


def _scaled_to_lengths(
    matrix: Floats, entry: Entry, names: Sequence[str], proportions: Floats, notes: list[str]
) -> Floats:
    """Scale factors on maximum entropy until they fit the lengths and proportions that define it."""
    margins, typed = -np.diag(matrix) * proportions, to_flux(matrix, proportions)
    common = int(np.argmax(margins))
    if margins[common] > margins.sum() / 2 * (1 + 1e-7):
        raise BalanceError(
            f'"{names[common]}" would have more beds than all other facies together, so they cannot separate '
            "them. Lengthen it, or shorten the others.",
            [(common, common)],
        )
    check_connected(typed, names)
    flux = fit_margins(typed, margins, symmetric=entry.symmetric)
    if flux is None:
        raise BalanceError(
            "these factors forbid too many contacts for the lengths and proportions. Raise the smallest ones.",
            np.argwhere(entry.values <= off_diagonal(entry.values).max() / 100),
        )
    if not np.allclose(flux, typed, rtol=1e-3, atol=1e-9 * margins.max()):
        notes.append("The factors were scaled, by rows and columns, to fit the lengths and proportions.")
    return from_flux(flux, proportions)
