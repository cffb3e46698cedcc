"""The report card as one HTML page that needs no other file."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from pathlib import Path

from geomarkov.analysis.answers import Answer
from geomarkov.analysis.evidence import MARKED, charts
from geomarkov.analysis.findings import Finding
from geomarkov.analysis.report import Report
from geomarkov.analysis.scores import Validation
from geomarkov.errors import InputError
from geomarkov.formats.files import PathLike, refuse_existing, replacing
from geomarkov.project.file import project_text
from geomarkov.project.store import Run
from geomarkov.runs.results import cells_behind, check, chosen, logged
from geomarkov.version import __version__

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: #fff; max-width: 1040px; margin: 2em auto;
  padding: 0 1em; }
h1 { margin-bottom: 0; } h2 { margin-top: 1.8em; border-bottom: 1px solid #cdd3d9; } h3 { margin: 1.4em 0 0; }
table { border-collapse: collapse; } th { text-align: left; color: #5f6b76; }
td, th { padding: .3em 1em .3em 0; border-bottom: 1px solid #e4e8ec; vertical-align: top; }
img { max-width: 100%; max-height: 100%; } a { color: #1769aa; } section { break-inside: avoid; } p { margin: .4em 0; }
pre { overflow: auto; font-size: 12px; max-height: 30em; }
.ok, .yes { color: #1b7a43; } .outside, .no { color: #c62828; } .too-few, .not-held, .partly { color: #c75400; }
.note, .faint, .cannot-tell, .not-tested, .does-not-apply { color: #5f6b76; }
.key { display: inline-block; width: .8em; height: .8em; margin: 0 .3em 0 .8em; print-color-adjust: exact; }
.lines table { width: 100%; table-layout: fixed; } .lines th { width: 22%; } .lines th:nth-child(2) { width: 9%; }
.lines th:nth-child(3) { width: 44%; }
b { white-space: nowrap; }
"""
_MOST_CHARTS = 15


def refuse_page(path: PathLike, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is a web page. Give a name that ends in .html.")
    refuse_existing(path, overwrite)


def save_report(
    run: Run,
    path: PathLike,
    realizations: Sequence[int] | None = None,
    *,
    report: Report | None = None,
    overwrite: bool = False,
) -> None:
    """Write the report card of the finished realizations, or the chosen ones, with its pictures, settings and seed.

    `report` spares measuring again, if `check` has already been given the same realizations.
    """
    refuse_page(path, overwrite)
    indices = chosen(run, realizations)
    report = report or check(run, indices)
    if (report.facies, len(report.honoured)) != (run.project.names, len(indices)):
        raise InputError("the report is of other realizations. Give those that were checked, or leave the report out.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text still has such names in full
        page = _page(run, indices, report)
    with replacing(path, overwrite) as draft:
        draft.write_text(page, encoding="utf-8")


def _page(run: Run, indices: Sequence[int], report: Report) -> str:
    from geomarkov.runs.pictures import slices_picture

    project, lines = run.project, [*report.findings, *report.observations]
    title, grid, simulation = (
        escape(project.title or (run.path.stem if run.path else "Run")),
        project.grid,
        project.simulation,
    )
    key = "".join(f'<span class="key" style="background: {f.colour}"></span>{escape(f.name)}' for f in project.facies)
    facts = {
        "Model": project.interpretation.name,
        "Method": simulation.method + ", in time" * simulation.in_time,
        "Seed": simulation.seed,
        "Realizations checked, from 0": f"all {len(indices):,}"
        if len(indices) == run.count
        else ", ".join(map(str, indices)),
        "Cells": " × ".join(map(str, grid.shape)),
        "Cell size": " × ".join(f"{size:g}" for size in grid.cell) + f" {project.unit}",
        "Origin": ", ".join(f"{value:.12g}" for value in grid.origin),
        "Rotation": f"{grid.rotation:g}° clockwise",
        "Boreholes": len(project.boreholes or ()),
        **asdict(simulation.all_settings),
    }
    verdicts = {each.verdict for each in lines}
    tone = next((each.replace(" ", "-") for each in ("outside", "not held") if each in verdicts), "ok")
    if tone == "ok" and report.answers[1].verdict == "cannot tell":
        tone = "cannot-tell"
    remarks = "".join(f"<p>{escape(each)}</p>" for each in report.remarks)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}: report card</title><style>{_STYLE}</style></head><body>
<h1>{title}</h1>
<p class="faint">Report card by GeoMarkov {__version__}. Each line gives the
{"mean" if report.of_mean else "worst"} of the realizations checked.</p>
<h2 class="{tone}">{escape(report.headline)}</h2>
{"".join(_answer(run, report, each, lines) for each in report.answers)}
<h3>What else was measured</h3>{_lines(lines, "")}
{f"<h3>What the run rests on</h3>{remarks}" if remarks else ""}
<h2>Realization {indices[0]}</h2>
<img alt="Slices of the realization" src="{slices_picture(project, run[indices[0]])}"><p>{key}</p>
<h2>What lies behind each line</h2>
<p class="faint">Solid lines and dots are the mean of the realizations, with their range in colour. Dashes are the
{report.reference}, grey is the tolerance, and crosses are the boreholes.</p><p>{key}</p>
{"".join(_section(run, indices, report, each, i) for i, each in enumerate(lines))}
<h2>Settings</h2>
{_table([escape(name), escape(str(value))] for name, value in facts.items())}
<details><summary>The whole project</summary><pre>{escape(project_text(project))}</pre></details>
</body></html>
"""


def _answer(run: Run, report: Report, answer: Answer, lines: Sequence[Finding]) -> str:
    """Return one of the card's questions, with its answer and the figures behind that."""
    behind = _lines(lines, answer.topic)
    if answer.topic == "prediction" and report.prediction:
        behind = _prediction(report.prediction, run.project.unit)
    tone = answer.verdict.replace(" ", "-")
    return f'<h3>{escape(answer.question)}</h3><p class="{tone}">{escape(answer.text)}</p>{behind}\n'


def _lines(lines: Sequence[Finding], topic: str) -> str:
    rows = [
        [f'<a href="#line-{i}">{escape(each.title)}</a>', _verdict(each), escape(each.figure), escape(each.tolerance)]
        for i, each in enumerate(lines)
        if each.topic == topic
    ]
    return f'<div class="lines">{_table(rows, ["Check", "Verdict", "Found", "Tolerance"])}</div>' if rows else ""


def _prediction(found: Validation, unit: str) -> str:
    from geomarkov.runs.pictures import prediction_picture

    rows = (
        [name, f"{found.skill_of(brier):.2f}", f"{brier:.3f}", f"{accuracy:.0%}"]
        for name, brier, accuracy in [("this model", found.brier, found.accuracy), *found.yardsticks]
    )
    table = _table(rows, ["Forecast by", "Skill", "Brier score", "Accuracy"])
    notes = "".join(f'<p class="faint">{escape(note)}</p>' for note in found.notes)
    return f'{table}<img alt="Reliability, and the misses on the map" src="{prediction_picture(found, unit)}">{notes}'


def _section(run: Run, indices: Sequence[int], report: Report, line: Finding, number: int) -> str:
    from geomarkov.runs.pictures import chart_picture, slices_picture

    project, index = run.project, indices[line.worst]
    parts = [f"<h3>{escape(line.title)}: {_verdict(line)}</h3><p>{escape(line.figure)}</p>"]
    parts.append(f'<p class="faint">{escape(line.counsel)}</p>')
    if found := charts(
        report.units.get(line.unit, report),
        line.kind,
        project.unit,
        logged(project, report) if line.kind == "transiograms" else None,
    ):
        picture = chart_picture(found[-_MOST_CHARTS:], [each.colour for each in project.facies])
        parts.append(f'<img alt="{escape(line.title)}" style="width: {min(len(found), 2) * 50}%" src="{picture}">')
        parts.append(
            f'<p class="faint">The last {_MOST_CHARTS} of {len(found)} plots.</p>' * (len(found) > _MOST_CHARTS)
        )
    if line.kind in MARKED and not line.passed:
        marked = cells_behind(run, index, report, line)
        parts.append(f"<p>In pink, in realization {index}: {MARKED[line.kind]} ({marked.sum():,} in all).</p>")
        parts.append(f'<img alt="{MARKED[line.kind]}" src="{slices_picture(project, run[index], marked)}">')
    return f'<section id="line-{number}">{"".join(parts)}</section>\n'


def _verdict(line: Finding) -> str:
    return f'<b class="{line.verdict.replace(" ", "-")}">{line.verdict}</b>'


def _table(rows: Iterable[Sequence[str]], headings: Sequence[str] = ()) -> str:
    head = "".join(f"<th>{each}</th>" for each in headings)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
    return f"<table>{f'<tr>{head}</tr>' * bool(head)}{body}</table>"
