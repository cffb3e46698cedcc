"""Soft data: intervals whose facies is not certain."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from geomarkov.arrays import Floats, Ints
from geomarkov.errors import InputError

Belief = float | Mapping[str, float]
"""The confidence in the logged facies, from 0 (it tells nothing) to 1, or the probability of each facies."""
_ROUNDING = 0.03


@dataclass(frozen=True, eq=False)
class SoftData:
    """The `chances` [cell, facies] in some `cells` (rows of z, y, x). What a row lacks of 1 is unknown."""

    cells: Ints
    chances: Floats

    def __len__(self) -> int:
        return len(self.cells)


def checked_belief(belief: object, facies: Sequence[str]) -> Belief | None:
    """Return a belief as plain numbers, or None if it is a confidence of 1."""
    values: list[Any] = list(belief.values()) if isinstance(belief, Mapping) else [belief]
    for value in values:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise InputError(f"the confidence or probability {value!r} is not valid. Give a number from 0 to 1.")
    if not isinstance(belief, Mapping):
        return None if values[0] == 1 else float(values[0])
    for name in belief.keys() - set(facies):
        raise InputError(f'there is a probability for "{name}", which is no facies. Choose from: {", ".join(facies)}.')
    if sum(values) > 1 + _ROUNDING:
        raise InputError(f"the probabilities add up to {sum(values):g}. Make them add up to 1 at most.")
    return {name: float(value) for name, value in belief.items() if value}


def chances_of(belief: Belief | None, logged: int, facies: Sequence[str]) -> Floats:
    """Return what a belief about an interval, logged as one of the facies, gives to each."""
    if isinstance(belief, Mapping):
        chances = np.array([belief.get(name, 0.0) for name in facies])
        return chances / max(chances.sum(), 1)
    return (np.arange(len(facies)) == logged) * (1.0 if belief is None else belief)


def renamed_belief(belief: Belief, names: Mapping[str, str | None]) -> Belief:
    if not isinstance(belief, Mapping):
        return belief
    merged: dict[str, float] = {}
    for old, value in belief.items():
        if new := names.get(old, old):
            merged[new] = min(merged.get(new, 0) + value, 1.0)
    return merged


def belief_words(belief: Belief | None) -> str:
    """Return a belief as it is typed: "0.7", or "sand 0.6; clay 0.4"."""
    if isinstance(belief, Mapping):
        return "; ".join(f"{name} {value:.3g}" for name, value in belief.items()) or "0"
    return f"{1 if belief is None else belief:.3g}"


def typed_belief(text: str) -> Belief:
    """Return the belief that `belief_words` gives this text for. Commas may part facies, or be decimal marks."""
    number = r"(\d*[.,]?\d+)\s*(%?)"
    found = [re.fullmatch(rf"\s*(.*?)[\s:=]*(?<![^\s:=]){number}\s*", part) for part in re.split(r";|,(?!\d)", text)]
    if not all(found):
        raise InputError(f'"{text}" is not a confidence. Type a number from 0 to 1, or such as: sand 0.6; clay 0.4')
    values = {each[1]: float(each[2].replace(",", ".")) / (100 if each[3] else 1) for each in found if each}
    return values[""] if [*values] == [""] else values
