"""One report on a run: the holes, the model, sections and maps, volumes, the report card, and the recipe."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

from geomarkov.errors import InputError
from geomarkov.figures.charts import draw_volumes, volume_words
from geomarkov.figures.document import Block, Heading, Listing, Plate, Table, write_html, write_pdf
from geomarkov.figures.map import draw_map
from geomarkov.figures.section import draw_section
from geomarkov.figures.sheet import Sheet
from geomarkov.formats.crs import crs_name
from geomarkov.formats.files import PathLike, refuse_existing, replacing
from geomarkov.project.figures import FigureDescription, MapFigure, SectionFigure
from geomarkov.project.file import project_text
from geomarkov.project.project import Project
from geomarkov.project.run_names import run_name
from geomarkov.project.store import Run
from geomarkov.project.summary import site_lines
from geomarkov.runs.columns import OnEach
from geomarkov.runs.cross_sections import cut_section, suggested_section
from geomarkov.runs.maps import make_map
from geomarkov.runs.results import check
from geomarkov.runs.volumes import Volumes, measure_volumes
from geomarkov.version import __version__

REPORT_FORMATS = {".pdf": "PDF", ".html": "Web page"}

_MOST_HOLES_LISTED = 500
"""Ten pages. Beyond that, a table of holes belongs in a spreadsheet."""
_MOST_USUAL_MAPS = 6
_MOST_IN_A_MATRIX = 10
"""A matrix of more facies does not fit across a page."""


def save_site_report(
    run: Run,
    path: PathLike,
    figures: Sequence[FigureDescription] | None = None,
    *,
    overwrite: bool = False,
    on_each: OnEach = None,
) -> None:
    """Write one report on a run, as a PDF or as a web page that needs no other file.

    Parameters
    ----------
    run
        The run. Its finished realizations are used.
    path
        Its extension chooses the format: .pdf or .html.
    figures
        The sections and maps. By default they are those that the run's project keeps or, if it keeps none, a section
        along the site and one across it, and the thickness of each facies.
    overwrite
        Whether the file may exist already.
    on_each
        Called with a realization's index each time that one has been read.

    Examples
    --------
    >>> gm.save_site_report(run, "site.pdf", project.figures)
    """
    suffix = Path(path).suffix.lower()
    if suffix not in REPORT_FORMATS:
        raise InputError(f"{path}: the report is a PDF or a web page. End the name in .pdf or .html.")
    refuse_existing(path, overwrite)
    project = run.project
    volumes = measure_volumes(run, on_each=on_each)
    blocks = [
        *_opening(run),
        *_boreholes(project),
        *_model(project),
        *_volumes(volumes),
        *_report_card(run, on_each),
        *_recipe(run),
        *_figures(run, figures or project.figures or usual_figures(project), volumes, on_each),
        *_list_of_holes(project),
    ]
    write = write_pdf if suffix == ".pdf" else write_html
    with replacing(path, overwrite) as draft:
        write(draft, project.title or (run_name(run) if run.path else "Facies model"), blocks)


def usual_figures(project: Project) -> list[FigureDescription]:
    """Return the figures of a report for which none were chosen."""
    if "x" not in project.grid.axes or "y" not in project.grid.axes:
        return [suggested_section(project)]
    maps = [MapFigure("thickness", name) for name in project.names[:_MOST_USUAL_MAPS]]
    return [suggested_section(project), suggested_section(project, crosswise=True), *maps]


def _opening(run: Run) -> Iterator[Block]:
    if run.project.description:
        yield run.project.description
    yield (
        "This report sums up a Markov-chain model of the site's sediments. A realization is one arrangement of the "
        "facies that fits the model and any boreholes, and a probability is a share of the realizations. The number of "
        f"realizations here is {len(run):,}. The sections and maps follow the tables."
    )
    if len(run) < 30:
        yield "That is few, so the probabilities and the 10 and 90 % values are rough. A hundred would steady them."


def _boreholes(project: Project) -> Iterator[Block]:
    yield Heading("The boreholes")
    holes, unit = project.boreholes, project.unit
    if not holes or not holes.thickness.any():
        yield "No borehole was used."
        return
    beds = np.bincount(holes.beds.facies, minlength=len(project.names))
    total = holes.thickness.sum()
    yield f"Holes in use: {len(holes) - len(holes.off):,}, with {total:,.1f} {unit} of log. They are listed at the end."
    rows = [
        [name, f"{length:,.1f}", f"{100 * length / total:.1f} %", f"{count:,}"]
        for name, length, count in zip(project.names, holes.thickness, beds, strict=True)
    ]
    yield Table(["Facies", f"Logged ({unit})", "Share", "Beds"], rows)


def _model(project: Project) -> Iterator[Block]:
    yield Heading("The model")
    if project.simulation.method == "mesh":
        yield "The realizations imitate a training image. The figures below only describe it."
    used = dict.fromkeys(unit.model for unit in project.site.units) or [project.interpretation.name]
    for interpretation in (each for each in project.interpretations if each.name in used):
        model, names = interpretation.model, project.names
        yield f'The model "{interpretation.name}" has these proportions, and these mean lengths of bodies.'
        lengths = np.transpose([chain.lengths for chain in model.chains.values()])
        rows = [
            [name, f"{100 * share:.1f} %", *map(volume_words, own)]
            for name, share, own in zip(names, model.proportions, lengths, strict=True)
        ]
        yield Table(["Facies", "Proportion", *(f"Along {axis} ({project.unit})" for axis in model.chains)], rows)
        yield from dict.fromkeys(entry.basis for entry in interpretation.entries.values() if entry.basis)
        if upward := model.chains.get("z"):
            yield (
                f"The entropy of the upward succession is {upward.entropy:.3f}. It would be {upward.max_entropy:.3f} "
                "if beds followed each other in no preferred order."
            )
        if upward and len(names) <= _MOST_IN_A_MATRIX:
            chances = [[f"{chance:.2f}" if chance > 0 else "–" for chance in row] for row in upward.embedded]
            yield Table(
                ["Chance that next above it is", *names],
                [[name, *row] for name, row in zip(names, chances, strict=True)],
            )


def _volumes(volumes: Volumes) -> Iterator[Block]:
    project = volumes.project
    yield Heading("Volumes")
    yield "These are bulk volumes in the whole site. P10 is the volume that 10 % of the realizations fall below."
    rows = [[name, *map(volume_words, own)] for name, own in zip(project.names, volumes.percentiles, strict=True)]
    yield Table(["Facies", *(f"P{percent} ({project.unit}³)" for percent in (10, 50, 90))], rows)


def _figures(run: Run, figures: Sequence[FigureDescription], volumes: Volumes, on_each: OnEach) -> Iterator[Block]:
    project = run.project
    # The sections come first, so that a fault in one is not blamed on a map that shows its line.
    sections = tuple(figure for figure in figures if isinstance(figure, SectionFigure))
    for figure in sorted(figures, key=lambda figure: isinstance(figure, MapFigure)):
        caption = figure.heading if isinstance(figure, SectionFigure) else figure.heading_in(project.unit)
        yield Plate(caption, figure.paper, partial(_draw, run, figure, caption, sections, on_each))
    yield Plate(volumes.heading, "A4", partial(draw_volumes, volumes))


def _draw(
    run: Run, figure: FigureDescription, caption: str, lines: tuple[SectionFigure, ...], on_each: OnEach, sheet: Sheet
) -> None:
    try:
        if isinstance(figure, SectionFigure):
            draw_section(cut_section(run, figure, on_each=on_each), sheet)
        else:
            draw_map(make_map(run, figure, on_each=on_each), sheet, lines)
    except InputError as error:
        raise error.at(f'the figure "{caption}"') from None


def _report_card(run: Run, on_each: OnEach) -> Iterator[Block]:
    report = check(run, on_each=on_each)
    yield Heading("The report card")
    yield report.headline
    rows = [[line.title, line.verdict, line.figure, line.tolerance] for line in report.findings]
    yield Table(["Check", "Verdict", "Found", "Tolerance"], rows)


def _recipe(run: Run) -> Iterator[Block]:
    project, grid, simulation = run.project, run.project.grid, run.project.simulation
    yield Heading("Making it again")
    yield (
        "The run's folder holds the whole project as it was simulated. With that project, the same version of "
        "GeoMarkov and the same seed, every realization comes out the same."
    )
    facts = {
        "Run": run.path.name if run.path else "not saved",
        "Run made by": f"GeoMarkov {run._keeper.recipe.get('version')}",
        "Report written by": f"GeoMarkov {__version__}",
        "Method": f"{simulation.method}, in time" if simulation.in_time else simulation.method,
        "Seed": simulation.seed,
        "Realizations": f"{len(run):,} of {run.count:,}",
        "Bootstrap of the model": "yes" if simulation.bootstrap else "no",
        "Cells": " × ".join(map(str, grid.shape)),
        "Cell size": " × ".join(f"{size:g}" for size in grid.cell) + f" {project.unit}",
        "Origin": ", ".join(f"{value:.12g}" for value in grid.origin),
        "Coordinate system": crs_name(project.crs) if project.crs else "not stated",
        **dict(line.split(": ", 1) for line in site_lines(project)),
        **{f"Setting {name}": value for name, value in asdict(simulation.all_settings).items()},
    }
    yield Table(["Input", "Value"], [[name, str(value)] for name, value in facts.items()])
    yield Listing("The whole project file", project_text(project))


def _list_of_holes(project: Project) -> Iterator[Block]:
    if not (holes := project.boreholes):
        return
    yield Heading("The list of holes")
    if len(holes) > _MOST_HOLES_LISTED:
        yield f"These are the first {_MOST_HOLES_LISTED} of {len(holes):,}. Export the boreholes for them all."
    rows = []
    for name, east, north in zip(holes.names[:_MOST_HOLES_LISTED], holes.x, holes.y, strict=False):
        log = holes.log(name)
        ends = [f"{log[0][0]:.2f}", f"{log[-1][1]:.2f}"] if log else ["", ""]
        rows.append([f"{name} (not used)" if name in holes.off else name, f"{east:.2f}", f"{north:.2f}", *ends])
    yield Table(["Hole", "East", "North", f"Top ({project.unit})", f"Base ({project.unit})"], rows)
