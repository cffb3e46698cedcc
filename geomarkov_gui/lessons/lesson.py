"""A lesson, and its file."""

import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geomarkov as gm
from geomarkov.formats.files import read_text
from geomarkov.formats.toml import to_toml
from geomarkov.project.examples import example_text
from geomarkov.project.file import check_format, parse_project
from geomarkov.project.sections import Section, section
from geomarkov_gui.lessons.conditions import Condition, Work

FORMAT = 1
WORKSPACES = ("Boreholes", "Model", "Simulate", "Review")
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(
    rf"(?P<number>[-+]?{_DECIMAL})\s*(?:/\s*(?P<divisor>{_DECIMAL}))?\s*(?P<unit>%|[a-z ]*)", re.IGNORECASE
)


@dataclass(frozen=True)
class Pointer:
    """The words that lead to a control, from its workspace inward; and the row and column of a cell in it."""

    names: tuple[str, ...] = ()
    cell: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    text: str
    pointer: Pointer
    done: tuple[Condition, ...]
    then: str


@dataclass(frozen=True)
class Question:
    """The `answer` is one of the `choices` or, without any, a number that may be missed by `within`."""

    text: str
    pointer: Pointer
    choices: tuple[str, ...]
    answer: str | float
    within: float
    hint: str
    then: str

    def read_number(self, text: str) -> float:
        """Read an answer such as "0,25", "25 %", "1/4" or "8 m". A per cent is a fraction if the answer is one."""
        found = _NUMBER.fullmatch(text.strip().replace(",", ".").replace("−", "-"))
        if found is None or float(found["divisor"] or 1) == 0:
            raise gm.InputError(f'"{text}" is not a number. Type one.')
        number = float(found["number"]) / float(found["divisor"] or 1)
        wants_fraction = not isinstance(self.answer, str) and abs(self.answer) <= 1
        in_per_cent = found["unit"].replace(" ", "").lower() in ("%", "percent")
        return number / 100 if in_per_cent and wants_fraction else number

    def accepts(self, given: str | float) -> bool:
        if isinstance(given, str) or isinstance(self.answer, str):
            return given == self.answer
        return abs(given - self.answer) <= self.within


@dataclass(frozen=True)
class Drilling:
    """The hidden ground is the first realization of `truth`."""

    truth: gm.Project
    budget: int
    aquifer: str


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str
    project: gm.Project
    steps: tuple[Step, ...]
    question: Question | None
    drilling: Drilling | None


def read_lesson(path: Path) -> Lesson:
    """Read a lesson and its project. Each condition is tried, so that a teacher hears of a mistake at once."""
    with section(_table(path), str(path)) as top:
        check_format(top.take("format", int), FORMAT)
        title, _ = top.take("title", str), top.take("summary", str, "")
        project, drilling = _read_project(top, path.parent, title), None
        if "drilling" in top:
            project, drilling = _read_drilling(top.take("drilling", dict), project)
        steps = tuple(_read_step(each, number, project) for number, each in enumerate(top.take("step", list), 1))
        question = _read_question(top.take("question", dict)) if "question" in top else None
        return Lesson(path, title, project, steps, question, drilling)


def _table(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise gm.InputError(f"{path}: this is not valid TOML: {error}. Correct that line.") from None


def _read_project(top: Section, folder: Path, title: str) -> gm.Project:
    """The keys of [project] take the place of those of any example or file."""
    table: dict[str, Any] = {"format": 1}
    if "example" in top:
        table = tomllib.loads(example_text(top.take("example", str)))
    elif "file" in top:
        table, folder = _table(file := folder / top.take("file", str)), file.parent
    elif "project" not in top:
        raise gm.InputError('the lesson has no project. Name an "example" or a "file", or write a [project].')
    return parse_project(to_toml(table | {"title": title} | top.take("project", dict, {})), "[project]", folder)


def _read_drilling(table: object, project: gm.Project) -> tuple[gm.Project, Drilling]:
    """Return the student's project, from which the true model has been taken out."""
    with section(table, "[drilling]") as drilling:
        name, budget, aquifer = drilling.take("truth", str), drilling.take("budget", int), drilling.take("aquifer", str)
        Work(project).code(aquifer)
        if not 0 < budget < project.grid.shape[0] * project.grid.shape[1]:
            raise gm.InputError(f"the budget is {budget}. Give at least 1, and fewer than the grid has columns.")
        simulation = replace(project.simulation, count=1, seed=drilling.take("seed", int))
        truth = replace(gm.use_model(project, name), boreholes=None, simulation=simulation)
        others = tuple(each for each in project.alternatives if each.name != name)
        return replace(project, alternatives=others), Drilling(truth, budget, aquifer)


def _read_step(table: object, number: int, project: gm.Project) -> Step:
    with section(table, f"step {number}") as step:
        text, pointer, done = step.take("text", str), _read_pointer(step), step.take("done", object, [])
        conditions = tuple(Condition.read(str(each)) for each in (done if isinstance(done, list) else [done]))
        for each in conditions:
            each.holds(Work(project))
        return Step(text, pointer, conditions, step.take("then", str, ""))


def _read_question(table: object) -> Question:
    with section(table, "[question]") as question:
        text, pointer = question.take("text", str), _read_pointer(question)
        choices = tuple(map(str, question.take("choices", list, [])))
        answer = question.take("answer", str if choices else float)
        if choices and answer not in choices:
            raise gm.InputError("the answer is none of the choices. Copy the right one word for word.")
        within = 0 if choices else question.take("within", float, 0.02 * abs(answer))
        hint, then = question.take("hint", str, ""), question.take("then", str, "")
        return Question(text, pointer, choices, answer, within, hint, then)


def _read_pointer(table: Section) -> Pointer:
    names = tuple(filter(None, map(str.strip, table.take("point", str, "").replace("›", ">").split(">"))))
    cell = tuple(map(str, table.take("cell", list, [])))
    if names and names[0] not in WORKSPACES:
        raise gm.InputError(f'"point" begins with "{names[0]}". Begin with one of: {", ".join(WORKSPACES)}.')
    if len(cell) not in (0, 2):
        raise gm.InputError('"cell" must name a row and a column. Write such as ["sand", "clay"].')
    return Pointer(names, cell)
