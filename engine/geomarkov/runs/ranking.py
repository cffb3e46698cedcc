"""A project's models and methods, ranked by how well they predict holes that are left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from geomarkov.analysis.scores import Validation
from geomarkov.errors import InputError
from geomarkov.project.edits import use_model
from geomarkov.project.project import Project
from geomarkov.project.refusing import refusals
from geomarkov.runs.validation import validate


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model with a method, and either its `validation` or the `refusal` that says why it could not be tested."""

    project: Project = field(repr=False)
    validation: Validation | None = field(default=None, repr=False)
    refusal: str = ""
    refit: bool = False
    """Whether a starting model was fitted in each fold, in place of the project's."""

    @property
    def model(self) -> str:
        return "refitted" if self.refit else self.project.interpretation.name

    @property
    def method(self) -> str:
        return self.project.simulation.method

    @property
    def title(self) -> str:
        return f"{self.method}, {self.model}"

    def as_dict(self) -> dict[str, Any]:
        scores = self.validation.as_dict() if self.validation else {}
        return {"model": self.model, "method": self.method, "refusal": self.refusal, **scores}


def with_method(project: Project, method: str | None) -> Project:
    """Return the project with a method. Another than its own gets its default settings."""
    if method in (None, project.simulation.method):
        return project
    return replace(project, simulation=replace(project.simulation, method=str(method), settings={}))


def best_first(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Return candidates by rising Brier score, with those that could not be tested last."""
    return sorted(candidates, key=lambda each: each.validation.brier if each.validation else float("inf"))


def rank_models(
    project: Project,
    methods: Sequence[str] = (),
    *,
    refit: bool = False,
    on_each: Callable[[float], object] | None = None,
    **options: Any,
) -> list[Candidate]:
    """Cross-validate each of a project's models with each method, on the same folds, and put the best first.

    Parameters
    ----------
    project
        With stratigraphic units, whose models work together, only the methods are ranked.
    methods
        The names of methods to try besides the project's own, each with its default settings.
    refit
        Whether to rank, besides the project's models, a starting model that is fitted anew in each fold.
    on_each
        Is called with the share of the work that each realization was.
    **options
        Those of `validate`: `folds`, `count`, `threads`, `monitor` and `scheduler`.

    Returns
    -------
    list of Candidate
        One that cannot be tested, as when its method cannot honour the site, comes last and has the reason.
    """
    models = [project.interpretation] if project.site.units else project.interpretations
    candidates = []
    for method in dict.fromkeys([project.simulation.method, *methods]):
        simulated = with_method(project, method)
        candidates += [Candidate(use_model(simulated, model.name)) for model in models]
        if refit:
            candidates.append(Candidate(simulated, refit=True))

    def advance(share: float) -> None:
        if on_each:
            on_each(share / len(candidates))

    tested = []
    for each in candidates:
        try:
            if reasons := refusals(each.project):
                raise InputError(" ".join(reasons))
            tested.append(
                replace(each, validation=validate(each.project, refit=each.refit, on_each=advance, **options))
            )
        except InputError as error:
            tested.append(replace(each, refusal=str(error)))
            advance(1)
    if not any(each.validation for each in tested):
        raise InputError(tested[0].refusal)
    return best_first(tested)
