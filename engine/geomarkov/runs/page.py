"""The report card as one HTML page that needs no other file."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from pathlib import Path

from geomarkov.analysis.evidence import MARKED, charts
from geomarkov.analysis.findings import Finding
from geomarkov.analysis.report import Report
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
.ok { color: #1b7a43; } .outside { color: #c62828; } .too-few, .not-held { color: #c75400; }
.note, .faint { color: #5f6b76; }
.key { display: inline-block; width: .8em; height: .8em; margin: 0 .3em 0 .8em; print-color-adjust: exact; }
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
    card = (
        [f'<a href="#line-{i}">{escape(each.title)}</a>', _verdict(each), escape(each.figure), escape(each.tolerance)]
        for i, each in enumerate(lines)
    )
    tone = "outside" if not report.passed else "ok" if all(each.held for each in lines) else "not-held"
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}: report card</title><style>{_STYLE}</style></head><body>
<h1>{title}</h1>
<p class="faint">Report card by GeoMarkov {__version__}. Each line gives the worst of the realizations checked.</p>
<h2 class="{tone}">{escape(report.headline)}</h2>
{_table(card, ["Check", "Verdict", "Found", "Tolerance"])}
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
