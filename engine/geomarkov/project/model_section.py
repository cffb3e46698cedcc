"""A model in the project file, in the form in which it was entered."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geomarkov.arrays import AXES
from geomarkov.chains.chain import with_lengths
from geomarkov.chains.forms import Entry, Form, square
from geomarkov.chains.interpretation import Interpretation
from geomarkov.chains.rates import off_diagonal
from geomarkov.chains.repair import nearest_valid
from geomarkov.chains.second_order import SecondOrder
from geomarkov.errors import BalanceError, InputError
from geomarkov.project.sections import Section, numbers, section
from geomarkov.site.facies import index_of


def read_model(table: object, facies: tuple[str, ...], key: str, name: str, reconcile: bool) -> Interpretation:
    """Return the valid model that a table describes."""
    with section(table, f"[{key}]") as model:
        name, background = model.take("name", str, name), model.take("background", str, None)
        proportions = numbers(model.take("proportions", list), "proportions") if "proportions" in model else None
        tables = {axis: model.take(axis, dict) for axis in AXES if axis in model}
        written_second = model.take("second_order", dict, None)
    entries, second = {}, None
    if written_second is not None:
        with section(written_second, f"[{key}.second_order]") as order:
            second = SecondOrder(
                order.take("tables", list), order.take("lag", int), tuple(map(str, order.take("axes", list, ["z"])))
            )
    for axis, written in tables.items():
        with section(written, f"[{key}.{axis}]") as matrix:
            entries[axis] = _read_entry(matrix, facies)
    try:
        shares = None if proportions is None else np.array(proportions)
        interpretation = Interpretation(facies, entries, background, shares, name, second)
    except InputError as error:
        raise error.at(f"[{key}]") from None
    if reconcile and (not second or len(second.tables) == len(facies)):
        return nearest_valid(interpretation)
    if problem := interpretation.problem:
        if isinstance(problem, BalanceError):
            problem.args = (f"{problem} Or take the nearest valid model with --reconcile.",)
        raise problem.at(f"[{key}.{problem.axis}]" if problem.axis else f"[{key}]")
    return interpretation


def _read_entry(matrix: Section, facies: Sequence[str]) -> Entry:
    forms = [form for form in Form if form in matrix]
    if len(forms) != 1:
        raise InputError(
            f"it has {' and '.join(forms) or 'no matrix'}. Give just one of: rates; step and probabilities; or "
            f"lengths and one of {', '.join(form for form in Form if form.has_lengths)}."
        )
    form = forms[0]
    values = square([numbers(row, form) for row in matrix.take(form, list)])
    if form.has_lengths:
        for j in np.flatnonzero(np.nan_to_num(np.diag(values)) != 0)[: not form.is_factors]:
            raise InputError(f'"{form}" has {values[j, j]:g} on the diagonal of row {j + 1}. Make it 0.')
        values = with_lengths(values, np.array(numbers(matrix.take("lengths", list), "lengths")))
    step = matrix.take("step", float) if form == Form.PROBABILITIES else None
    marks = {}
    for key in ("symmetric", "locked"):
        pairs = matrix.take(key, list, [])
        if not all(isinstance(pair, list) and len(pair) == 2 and {*map(type, pair)} == {str} for pair in pairs):
            raise InputError(f'"{key}" is not a list of pairs. Write it as [["from", "to"], ...].')
        marks[key] = frozenset((index_of(row, facies), index_of(column, facies)) for row, column in pairs)
    if len(values) != len(facies):
        raise InputError(f'"{form}" has {len(values)} rows for {len(facies)} facies. Give a row and a column each.')
    return Entry(form, values, step, marks["symmetric"], marks["locked"], matrix.take("basis", str, ""))


def model_table(interpretation: Interpretation) -> dict[str, Any]:
    """Return a model as a table. Derived cells are written out, for the reader's sake."""
    table: dict[str, Any] = {"name": interpretation.name}
    if interpretation.background is not None:
        table["background"] = interpretation.background
    if interpretation.proportions is not None:
        table["proportions"] = interpretation.proportions.tolist()
    names = interpretation.facies
    for axis, entry in interpretation.entries.items():
        values, written = interpretation.table(axis), dict[str, Any]()
        if interpretation.context(axis)[1] is None:  # written out in full, so it is read as it stands
            values = np.where(np.isnan(entry.values), values, entry.values)
        elif interpretation.proportions is None:  # only the blanks say that the background is derived
            values = entry.values
        if entry.basis:
            written["basis"] = entry.basis
        if entry.form == Form.PROBABILITIES:
            written["step"] = entry.step
        if entry.form.has_lengths:
            written["lengths"], values = np.diag(values).tolist(), off_diagonal(values)
        written[entry.form.value] = values.tolist()
        for key, cells in (("symmetric", entry.symmetric), ("locked", entry.locked)):
            if cells:
                written[key] = [[names[row], names[column]] for row, column in sorted(cells)]
        table[axis] = written
    if second := interpretation.second_order:
        table["second_order"] = {"lag": second.lag, "axes": second.axes, "tables": second.tables.tolist()}
    return table
