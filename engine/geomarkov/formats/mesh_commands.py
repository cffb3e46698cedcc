"""The model file of Stien et al.: commands in capitals, each ended by a semicolon, with comments after "!"."""

import difflib
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from geomarkov.errors import InputError
from geomarkov.formats.files import read_text
from geomarkov.formats.images import opening

KEYWORDS = (
    "WORKFLOW", "REALIZATIONS", "SIMBOXDEFINITION", "TI", "DIRECTION", "FACIES", "NEIGHBOURHOOD", "TWOPOINT",
    "CONDITIONING", "WELLDATA", "SEISMICATTRIBUTES", "LOCALUPDATE", "ITERATIONS",
)  # fmt: skip


def is_model_file(path: Path) -> bool:
    return bool(re.search(r"(?mi)^\s*(WORKFLOW|SIMBOXDEFINITION)\b", opening(path)))


@dataclass
class Command:
    """A command's words, each with its line. They are taken one by one; an error names the line and the keyword."""

    path: Path
    keyword: str
    line: int
    words: list[tuple[int, str]] = field(default_factory=list)

    def error(self, message: object) -> InputError:
        return InputError(f"{self.path}, line {self.line}, {self.keyword}: {message}")

    def _next(self, what: str) -> str:
        if not self.words:
            raise self.error(f'{what} is missing. Add it before the ";".')
        self.line, word = self.words.pop(0)
        return word

    def number(self, what: str, low: float = -1e12, high: float = 1e12, whole: bool = False) -> float:
        word = self._next(what)
        try:
            value = float(word.replace(",", "."))
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and not value.is_integer()):
            span = f" from {low:g} to {high:g}" if low > -1e12 else ""
            raise self.error(f'{what} is "{word}". Give {"a whole" if whole else "a"} number{span}.')
        return value

    def whole(self, what: str, low: int, high: int) -> int:
        return int(self.number(what, low, high, True))

    def name(self, what: str, numbers_after: int = 0) -> str:
        """Take the name of a file, which may hold spaces, and backslashes between folders."""
        words = [self._next(what)]
        while len(self.words) > numbers_after and self.words[0][0] == self.line:
            words.append(self._next(what))
        return " ".join(words).strip('"').replace("\\", "/")

    def finish(self) -> None:
        if self.words:
            word = self._next("")
            raise self.error(f'"{word}" is one value too many. Remove it, or put "!" before a comment.')


class Commands:
    def __init__(self, path: Path) -> None:
        self.path, self._found, current = path, dict[str, Command](), None
        for number, line in enumerate(read_text(path)[0].split("\n"), 1):
            for word in line.partition("!")[0].replace(";", " ; ").split():
                keyword = word.upper().replace("NEIGHBORHOOD", "NEIGHBOURHOOD")
                if current is None:
                    current = self._begin(keyword, word, number)
                elif word == ";":
                    current = None
                elif keyword in KEYWORDS and word.isupper():
                    raise current.error(f'it is not ended before {word} on line {number}. Add a ";".')
                else:
                    current.words.append((number, word))
        if current:
            raise current.error('it is not ended. Add a ";".')

    def _begin(self, keyword: str, word: str, line: int) -> Command:
        command = Command(self.path, keyword[:40], line)
        if keyword not in KEYWORDS:
            near = difflib.get_close_matches(keyword, KEYWORDS, 1)
            raise command.error(
                f'"{word[:40]}" is no command. '
                + (f"Did you mean {near[0]}?" if near else f"Use {', '.join(KEYWORDS)}.")
            )
        if keyword in self._found:
            raise command.error(f"it was given before, on line {self._found[keyword].line}. Remove one of the two.")
        return self._found.setdefault(keyword, command)

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._found

    def take(self, keyword: str, asker: Command | None = None) -> Command:
        """Return a command that is needed, because of the `asker` if there is one."""
        if keyword not in self._found:
            words = f"the command {keyword} is needed, and is missing. Add it."
            raise asker.error(words) if asker else InputError(f"{self.path}: {words}")
        return self._found.pop(keyword)

    @property
    def left(self) -> list[str]:
        return list(self._found)
