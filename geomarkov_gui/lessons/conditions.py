"""What a lesson can ask of the student's work. A condition is matched against a list of facts, and never run."""

import difflib
import operator
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import geomarkov as gm
from geomarkov.site.facies import index_of
from geomarkov.stratigraphy.deposition import deposition_of

Value = float | bool | str
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NEAR = 0.02


@dataclass(frozen=True)
class Work:
    """The student's project, and what has been done with it in the window."""

    project: gm.Project
    selected: int = 0
    realizations: int = 0
    solved: bool = False
    revealed: bool = False
    axis: str = "z"
    control: Value = ""

    def chain(self, axis: str) -> gm.Chain:
        if axis not in self.project.model.chains:
            raise gm.InputError(f'the model has no axis "{axis}". Choose from: {", ".join(self.project.model.chains)}.')
        return self.project.model.chains[axis]

    def code(self, facies: str) -> int:
        return index_of(facies, self.project.names)


def _setting(work: Work, key: str) -> Value:
    return vars(work.project.simulation.all_settings).get(key, "")


FACTS: dict[str, Callable[..., Any]] = {
    "holes": lambda work: len(work.project.boreholes or ()),
    "selected": lambda work: work.selected,
    "axis": lambda work: work.axis,
    "model": lambda work: work.project.interpretation.name,
    "share FACIES": lambda work, facies: work.project.model.proportions[work.code(facies)],
    "length AXIS FACIES": lambda work, axis, facies: work.chain(axis).lengths[work.code(facies)],
    "embedded AXIS FROM TO": lambda work, axis, j, k: work.chain(axis).embedded[work.code(j), work.code(k)],
    "ratio AXIS": lambda work, axis: work.chain(axis).typical_length / work.chain("z").typical_length,
    "disorder AXIS": lambda work, axis: work.chain(axis).entropy / work.chain(axis).max_entropy,
    "wavelength AXIS": lambda work, axis: work.chain(axis).wavelength or 0,
    "deposition FACIES": lambda work, facies: deposition_of(work.project.facies[work.code(facies)])[0],
    "method": lambda work: work.project.simulation.method,
    "setting KEY": _setting,
    "count": lambda work: work.project.simulation.count,
    "in_time": lambda work: work.project.simulation.in_time,
    "realizations": lambda work: work.realizations,
    "solved": lambda work: work.solved,
    "revealed": lambda work: work.revealed,
    "control": lambda work: work.control,
}
"""Each fact as it is written, and how it is found."""


@dataclass(frozen=True)
class Condition:
    fact: str
    arguments: Sequence[str]
    sign: str
    wanted: str

    @classmethod
    def read(cls, text: str) -> "Condition":
        """Read words such as `length z "fine sand" > 2`."""
        try:
            name, *arguments, sign, wanted = shlex.split(text)
        except ValueError:
            sign = ""
        if sign not in ("=", *_COMPARISONS):
            raise gm.InputError(f'"{text}" is no condition. Write a fact, a sign and a value, such as "holes >= 3".')
        forms = {form.split()[0]: form for form in FACTS}
        if name not in forms:
            near = difflib.get_close_matches(name, forms, 1) or forms
            raise gm.InputError(f'there is no fact "{name}". Choose from: {", ".join(near)}.')
        if len(arguments) != forms[name].count(" "):
            raise gm.InputError(f'"{text}" has too many or too few words. Write "{forms[name]} {sign} {wanted}".')
        if sign != "=":
            _number(wanted)
        return cls(forms[name], arguments, sign, wanted)

    def holds(self, work: Work) -> bool:
        """Numbers are equal within 2 %, and words whatever their case."""
        found = FACTS[self.fact](work, *self.arguments)
        if isinstance(found, bool):
            if self.wanted not in ("true", "false"):
                raise gm.InputError(f'"{self.wanted}" is neither true nor false. Write one of those.')
            return found == (self.wanted == "true")
        if isinstance(found, str):
            return self.sign == "=" and found.lower() == self.wanted.lower()
        wanted = _number(self.wanted)
        if self.sign == "=":
            return bool(abs(found - wanted) <= _NEAR * abs(wanted) + 1e-9)
        return bool(_COMPARISONS[self.sign](found, wanted))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise gm.InputError(f'"{text}" is not a number. Write one.') from None
