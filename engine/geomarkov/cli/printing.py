"""Projects and reports as tables for a terminal."""

from collections.abc import Iterable, Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from geomarkov.analysis.answers import on_prediction
from geomarkov.analysis.findings import Finding
from geomarkov.analysis.report import Report
from geomarkov.analysis.scores import Validation
from geomarkov.arrays import divide
from geomarkov.chains.wording import describe_cycles, describe_order, describe_succession
from geomarkov.project.contacts import forbidden_sentence
from geomarkov.project.project import Project
from geomarkov.project.rare_facies import rare_facies
from geomarkov.runs.ranking import Candidate
from geomarkov.wording import counted

_WORST_HOLES = 5


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    rows = list(rows)
    for i, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if isinstance(rows[0][i], str) else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell if isinstance(cell, str) else _number(cell)) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=400)).print(table)


def _number(value: object) -> str:
    return f"{float(f'{value:.4g}'):g}" if value == value else "-"


def _print_site(project: Project) -> None:
    grid, holes, unit = project.grid, project.boreholes, project.unit
    if holes:
        print(f"Boreholes: {counted(len(holes), 'hole')}, {counted(len(holes.hole), 'interval')}.")
    shape, cell = (" × ".join(f"{value:g}" for value in values) for values in (grid.shape, grid.cell))
    origin = ", ".join(f"{value:.10g}" for value in grid.origin)
    print(f"Grid: {shape} = {grid.size:,} cells of {cell} {unit}, from ({origin}).")
    if holes:
        print(project.conditioning)
    chains = project.model.chains
    print_table(
        ["Facies", *([f"Logged ({unit})"] if holes else []), "Proportion", *(f"Length {a} ({unit})" for a in chains)],
        (
            [
                name,
                *([f"{holes.thickness[j]:.2f}"] if holes else []),
                project.model.proportions[j],
                *(chain.lengths[j] for chain in chains.values()),
            ]
            for j, name in enumerate(project.names)
        ),
    )


def print_import(project: Project) -> None:
    """Print what was read, and all that was assumed."""
    _print_site(project)
    entries = project.interpretation.entries
    notes = project.boreholes.notes if project.boreholes else ()
    for note in (*notes, f"Vertical model: {entries['z'].basis}", f"Lateral model: {entries['x'].basis}"):
        print(f"- {note}")
    _print_rare_facies(project)


def _print_rare_facies(project: Project) -> None:
    rare = rare_facies(project)
    for each in rare:
        print(f'- {each} It could be merged into "{each.into}".')
    if rare:
        print("- To merge them so, run: geomarkov merge PROJECT --rare")


def print_project(project: Project) -> None:
    for line in filter(None, (project.title, project.description)):
        print(line)
    _print_site(project)
    if contacts := forbidden_sentence(project):
        print(f"Check: {contacts}\n")
    _print_rare_facies(project)
    if project.alternatives:
        others = ", ".join(other.name for other in project.alternatives)
        print(f"Model in use: {project.interpretation.name}. Others: {others}.\n")
    for axis, chain in project.model.chains.items():
        print(f"Along {axis}. {project.interpretation.entries[axis].basis}".strip())
        print(describe_succession(chain, project.unit))
        values = (f"{v.real:.4g}" + (f" ± {v.imag:.4g}i" if v.imag else "") for v in chain.eigenvalues if v.imag >= 0)
        print(f"Eigenvalues: {', '.join(values)}. {describe_cycles(chain, project.unit)}")
        print(describe_order(chain))
        rows = np.round(chain.embedded, 4)
        print_table(["Embedded", *project.names], ([name, *row] for name, row in zip(project.names, rows, strict=True)))


def print_validation(found: Validation, title: str) -> None:
    """Print the scores beside the yardsticks, the reliability, the confusion matrix and the worst holes."""
    answer = on_prediction(found, len(found.places))
    print(answer.question, answer.text)
    scores = [(title, found.brier, found.accuracy), *found.yardsticks]
    print_table(
        ["Forecast by", "Skill", "Brier score", "Accuracy"],
        ((name, round(found.skill_of(brier), 3), brier, accuracy) for name, brier, accuracy in scores),
    )
    print_table(
        ["Forecast chance", "Came true", "Forecasts"],
        ((f"{chance:.0%}", f"{true:.0%}", f"{count:,.0f}") for chance, true, count in found.reliability),
    )
    print_table(
        ["Logged \\ likeliest", *found.facies],
        ((name, *row) for name, row in zip(found.facies, found.confusion, strict=True)),
    )
    print_table(
        ["Worst predicted holes", "x", "y", "Cells", "Brier score", "That of the proportions"],
        (
            (each.name, f"{each.x:.10g}", f"{each.y:.10g}", each.cells, each.brier, each.baseline_brier)
            for each in found.by_hole[:_WORST_HOLES]
        ),
    )


def print_ranking(candidates: Sequence[Candidate]) -> None:
    """Print models and methods with the yardsticks among them, and the best first."""
    tested = [(each.title, each.validation) for each in candidates if each.validation]
    rows = [(title, found.skill, found.brier, found.accuracy, found.confidence) for title, found in tested]
    best = tested[0][1]
    rows += [(name, best.skill_of(brier), brier, accuracy, np.nan) for name, brier, accuracy in best.yardsticks]
    print_table(["Forecast by", "Skill", "Brier score", "Accuracy", "Confidence"], sorted(rows, key=lambda row: row[2]))
    for each in candidates:
        if each.refusal:
            print(f"Not tested: {each.title}. {each.refusal}")


def _print_lines(lines: Sequence[Finding]) -> None:
    if not lines:
        print()
        return
    print_table(
        ["Check", "Verdict", "Found", "Tolerance"],
        (
            [each.title, each.verdict if each.passed else each.verdict.upper(), each.figure, each.tolerance]
            for each in lines
        ),
    )
    advised = [each for each in lines if not (each.passed and each.told) or each.kind == "skipped"]
    if advised:
        print(*(f"{each.title}: {each.advice}" for each in advised), sep="\n", end="\n\n")


def print_report(report: Report, unit: str) -> None:
    findings = report.findings
    shown = "their mean" if report.of_mean else "the worst of them"
    print(f"{report.headline} Realizations checked: {len(report.honoured)}. Each line shows {shown}.\n")
    for answer in report.answers:
        print(answer.question, answer.text + (" Add --predict to test it." if answer.verdict == "not tested" else ""))
        _print_lines([each for each in findings if each.topic == answer.topic])
    print(*report.remarks, "What else was measured:", sep="\n\n")
    _print_lines(report.observations)
    for name, figures in (report.units or {"Mean of all": report}).items():
        _print_figures(figures, name, unit)


def _print_figures(report: Report, title: str, unit: str) -> None:
    headers, columns = ["Proportion", report.reference], [report.proportions.measured, report.proportions.model[None]]
    for axis, found in report.lengths.items():
        headers += [f"Run {axis} ({unit})", report.reference]
        columns += [found.measured, found.model[None]]
    means = [divide(np.nansum(column, axis=0), np.isfinite(column).sum(axis=0)) for column in columns]
    print_table([title, *headers], zip(report.facies, *means, strict=True))
    for axis, found in report.transiograms.items():
        misses = zip(report.lags[axis], found.misses.max(axis=(0, 2, 3)), strict=True)
        print(f"Worst transiogram error along {axis}, by lag: " + ", ".join(f"{h:g}: {m:.3f}" for h, m in misses))
