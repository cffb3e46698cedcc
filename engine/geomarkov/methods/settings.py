"""Settings of a method: one dataclass, from which the window's form and `--set` are both made."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from geomarkov.errors import InputError

_WORDS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Setting:
    """How to show and check one field of a settings class."""

    label: str
    help: str
    default: bool | int | float | str
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    """For several whole numbers written as one text: what each is."""

    def read(self, key: str, given: object) -> bool | int | float | str:
        """Return a value given as a number or as text, checked."""
        if self.parts:
            words = list(map(str, given)) if isinstance(given, list | tuple) else str(given).replace(",", " ").split()
            if len(words) != len(self.parts) or not all(w.isdecimal() and int(w) <= self.high for w in words):
                raise InputError(
                    f'setting {key}: "{given}" will not do. Give {len(self.parts)} whole numbers up to {self.high:g}, '
                    f"for {', '.join(self.parts)}."
                )
            return " ".join(str(int(word)) for word in words)
        if isinstance(self.default, str):
            if given not in self.choices:
                raise InputError(f'setting {key}: "{given}" will not do. Choose from: {", ".join(self.choices)}.')
            return str(given)
        if isinstance(self.default, bool):
            if str(given).lower() not in _WORDS:
                raise InputError(f'setting {key}: "{given}" is neither true nor false. Give one of the two.')
            return _WORDS[str(given).lower()]
        try:
            value = type(self.default)(str(given))
        except ValueError:
            value = float("nan")
        if not self.low <= value <= self.high:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            raise InputError(f'setting {key}: "{given}" will not do. Give {kind} from {self.low:g} to {self.high:g}.')
        return value


def setting(default: Any, label: str, help: str, low: float = 0, high: float = 1) -> Any:
    """Declare a field of a settings class."""
    return field(default=default, metadata={"setting": Setting(label, help, default, low, high)})


def choice(choices: tuple[str, ...], label: str, help: str) -> Any:
    """Declare a field that is one of some words, by default the first."""
    return field(default=choices[0], metadata={"setting": Setting(label, help, choices[0], choices=choices)})


def several(default: str, label: str, help: str, parts: tuple[str, ...], high: int) -> Any:
    """Declare a field of several whole numbers, written with spaces between."""
    words = f"{help} In order: {', '.join(parts)}."
    return field(default=default, metadata={"setting": Setting(label, words, default, high=high, parts=parts)})


def numbers_of(text: str) -> list[int]:
    """Return the numbers of a field that was declared by `several`."""
    return [int(word) for word in text.split()]


def describe_settings(kind: type) -> dict[str, Setting]:
    """Return the settings of a class by key."""
    return {item.name: item.metadata["setting"] for item in fields(kind)}


S = TypeVar("S")


def read_settings(kind: type[S], given: Mapping[str, object]) -> S:
    """Return the defaults with the given values in their place."""
    known = describe_settings(kind)
    for key in given.keys() - known.keys():
        raise InputError(f'there is no setting "{key}". Choose from: {", ".join(known)}.')
    return kind(**{key: known[key].read(key, value) for key, value in given.items()})
