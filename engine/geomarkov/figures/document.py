"""A report as a list of headings, paragraphs, tables and figures, and its writing as PDF or HTML."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from geomarkov.figures.sheet import FAINT, INK, RULE, Sheet, house_style, shortened, text_width, wrapped
from geomarkov.project.figures import PAPERS


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Plate:
    """A figure with a sheet of its own. It is drawn only when it is written, and then let go."""

    caption: str
    paper: str
    draw: Callable[[Sheet], object]

    def sheet(self) -> Sheet:
        self.draw(sheet := Sheet.of_paper(self.paper))
        return sheet


@dataclass(frozen=True)
class Listing:
    """Text too long to print, which a web page folds away and a PDF leaves out."""

    caption: str
    text: str


Block = str | Heading | Table | Plate | Listing

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: #fff; max-width: 1100px; margin: 2em auto;
  padding: 0 1em; }
h2 { margin-top: 1.8em; border-bottom: 1px solid #cdd3d9; }
table { border-collapse: collapse; margin: 1em 0; } th { text-align: left; color: #5f6b76; }
td, th { padding: .25em 1.2em .25em 0; border-bottom: 1px solid #e4e8ec; vertical-align: top; }
img { width: 100%; break-inside: avoid; } pre { overflow: auto; font-size: 12px; max-height: 30em; }
"""
_MARGIN = 20.0
_BODY_POINTS = 9
_TABLE_POINTS = 7.5
_GUTTER = 4.0
_NARROWEST_COLUMN = 13.0


def write_html(path: Path, title: str, blocks: Iterable[Block]) -> None:
    """Write one page that needs no other file."""
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta name="viewport" content="width=device-width"><title>{escape(title)}</title>',
        f"<style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>",
        *map(_as_html, blocks),
        "</body></html>\n",
    ]
    path.write_text("\n".join(parts), encoding="utf-8")


def _as_html(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h2>{escape(block.text)}</h2>"
    if isinstance(block, Listing):
        return f"<details><summary>{escape(block.caption)}</summary><pre>{escape(block.text)}</pre></details>"
    if isinstance(block, Table):
        lines = ["".join(f"<th>{escape(each)}</th>" for each in block.headings)]
        lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in block.rows]
        return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
    if isinstance(block, Plate):
        with house_style():
            block.sheet().figure.savefig(picture := io.BytesIO(), format="svg")
        source = base64.b64encode(picture.getvalue()).decode()
        return f'<img alt="{escape(block.caption)}" src="data:image/svg+xml;base64,{source}">'
    return f"<p>{escape(block)}</p>"


def write_pdf(path: Path, title: str, blocks: Iterable[Block]) -> None:
    """Write upright pages of A4. Each figure has a page of its own, on its own paper and so at its stated scale."""
    # The fonts are embedded as the file closes, so the style must hold until then.
    with house_style(), PdfPages(path, metadata={"Title": title}) as file:
        pages = _Pages(file, title)
        for block in blocks:
            pages.add(block)
        pages.finish_page()


class _Pages:
    """Sets text down one page after another."""

    def __init__(self, file: PdfPages, title: str) -> None:
        self._file = file
        self._title = title
        self._height, self._width = PAPERS["A4"]
        self._measure = self._width - 2 * _MARGIN
        self._sheet: Sheet | None = None
        self._y = 0.0

    def add(self, block: Block) -> None:
        if isinstance(block, Plate):
            self.finish_page()
            self._file.savefig(block.sheet().figure)
        elif isinstance(block, Heading):
            self._room_for(35)
            self._y -= 4
            self._lines([block.text], 12, 7, weight="bold")
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, str):
            self._lines(wrapped(block, self._measure, _BODY_POINTS), _BODY_POINTS, 4.5)
            self._y -= 2

    def finish_page(self) -> None:
        if self._sheet:
            self._sheet.text(_MARGIN, 11, shortened(self._title, self._measure - 20), color=FAINT)
            self._sheet.text(self._width - _MARGIN, 11, str(self._file.get_pagecount() + 1), color=FAINT, ha="right")
            self._file.savefig(self._sheet.figure)
        self._sheet = None

    def _room_for(self, height: float) -> Sheet:
        """Return the page on which so many millimetres fit, which may be a new one."""
        if self._y - height < _MARGIN:
            self.finish_page()
        if self._sheet is None:
            self._sheet = Sheet(self._width, self._height, "A4")
            self._y = self._height - _MARGIN
            if not self._file.get_pagecount():
                self._lines(wrapped(self._title, 0.85 * self._measure, 18)[:4], 18, 9, weight="bold")
        return self._sheet

    def _lines(self, lines: list[str], points: float, pitch: float, weight: str = "normal") -> None:
        for line in lines:
            self._room_for(pitch).text(_MARGIN, self._y - pitch / 2, line, size=points, weight=weight)
            self._y -= pitch

    def _table(self, table: Table) -> None:
        longest = (max(column, key=len) for column in zip(table.headings, *table.rows, strict=True))
        needed = np.array([1.08 * text_width(" ".join(text.split()), _TABLE_POINTS) + _GUTTER for text in longest])
        needed = np.maximum(needed, _NARROWEST_COLUMN)
        widths = needed.copy()
        while widths.sum() > self._measure:  # the widest column gives way, and wraps
            widths[widths.argmax()] -= 1
        page = None
        for row in table.rows:
            cells = self._wrap(row, widths, needed)
            if self._room_for(3.4 * max(map(len, cells)) + 10) is not page:
                page = self._sheet
                self._row(self._wrap(table.headings, widths, needed), widths, FAINT)
            self._row(cells, widths, INK)
        self._y -= 4

    @staticmethod
    def _wrap(row: Sequence[str], widths: np.ndarray, needed: np.ndarray) -> list[list[str]]:
        return [
            [" ".join(cell.split())] if width == need else wrapped(cell, width - _GUTTER, _TABLE_POINTS)
            for cell, width, need in zip(row, widths, needed, strict=True)
        ]

    def _row(self, cells: list[list[str]], widths: np.ndarray, colour: str) -> None:
        height = 3.4 * max(map(len, cells)) + 1.2
        sheet = self._room_for(height)
        for left, lines in zip(_MARGIN + widths.cumsum() - widths, cells, strict=True):
            for number, line in enumerate(lines):
                sheet.text(left, self._y - 3.2 - 3.4 * number, line, size=_TABLE_POINTS, color=colour, va="baseline")
        self._y -= height
        sheet.line([_MARGIN, _MARGIN + widths.sum()], [self._y] * 2, RULE, 0.3)
