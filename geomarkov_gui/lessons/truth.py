"""The hidden ground beside what the student made of it, with the score."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QSlider, QWidget

import geomarkov as gm
from geomarkov_gui.theme import blend, theme
from geomarkov_gui.views import parts
from geomarkov_gui.views.legend import Legend
from geomarkov_gui.views.plot import Plot, painted
from geomarkov_gui.views.table import Table, Text

_MEASURES = {
    "skill": Text("Score", "100 is perfect, and 0 is no better than knowing the proportions."),
    "right": Text("Cells right", "The cells whose most likely facies is the true one."),
    "expected": Text("Expected to be right", "How often your realizations agree with their most likely facies."),
    "baseline": Text("Right by guessing", "The cells that always guessing the commonest facies gets right."),
}


def show_truth(
    parent: QWidget,
    site: gm.HiddenSite,
    project: gm.Project,
    ensemble: gm.Ensemble,
    aquifer: str,
    score: gm.Score,
    earlier: gm.Score | None,
) -> None:
    grid, unit, code, c = site.grid, project.unit, site.names.index(aquifer), theme.colours
    depths = [each.sum(axis=0) * grid.cell[2] for each in (site.truth == code, ensemble.probability(code))]
    most, slider = max(each.max() for each in depths) or 1, QSlider(Qt.Orientation.Vertical)
    shades = [gm.Facies(str(n), blend(c.paper, project.facies[code].colour, n / 63)) for n in range(64)]
    views, lines, sections = QGridLayout(), [], []
    titles = (f"The truth: thickness of {aquifer}", "Your mean thickness"), ("The truth", "Your most likely facies")
    for column, cells in enumerate((site.truth, ensemble.most_likely())):
        plan, cut = Plot(f"thickness of {aquifer}"), Plot("section")
        plan.entitle(f"x ({unit})", f"y ({unit})")
        cut.entitle(f"x ({unit})", f"z ({unit})")
        _picture(plan, grid, 1).setImage(
            painted((63 * depths[column] / most).astype(np.uint8), shades), autoLevels=False
        )
        plan.rows = depths[column].tolist()
        if holes := project.boreholes:
            plan.addItem(pg.ScatterPlotItem(*grid.to_grid(holes.x, holes.y), brush=c.ink, pen=c.paper, size=9))
        lines.append(plan.addLine(y=0, pen=pg.mkPen(c.ink, style=Qt.PenStyle.DashLine)))
        sections.append((cut, _picture(cut, grid, 2), cells))
        for row, plot in enumerate((plan, cut)):
            views.addWidget(parts.label(titles[row][column], "heading"), 2 * row, column)
            views.addWidget(plot, 2 * row + 1, column)
    views.addWidget(slider, 1, 2)
    views.setRowStretch(1, 5)
    views.setRowStretch(3, 3)

    def cut_at(row: int) -> None:
        for line, (plot, image, cells) in zip(lines, sections, strict=True):
            line.setValue(grid.centres("y")[row])
            image.setImage(painted(cells[:, row], project.facies), autoLevels=False)
            plot.rows = cells[::-1, row].tolist()

    slider.setRange(0, grid.shape[1] - 1)
    slider.setValue(grid.shape[1] // 2)
    slider.setToolTip("Where the section cuts the site.")
    slider.valueChanged.connect(cut_at)
    cut_at(slider.value())
    dialog, legend = QDialog(parent), Legend()
    legend.show_facies(project.facies)
    words = parts.label(
        f"On the maps, full colour is {most:.3g} {unit} of {aquifer}. The dots are your holes.", "faint"
    )
    foot = parts.row(words, None, parts.button("Close", "", dialog.accept, primary=True))
    dialog.setLayout(parts.column(_scores(score, earlier), views, legend, foot, margin=12, grow=1))
    dialog.setWindowTitle("The truth")
    dialog.resize(940, 660)
    dialog.exec()
    dialog.deleteLater()


def _picture(plot: Plot, grid: gm.Grid, upward: int) -> pg.ImageItem:
    """Add an image that spans the grid along x and along one other axis."""
    (left, bottom), (width, height) = np.take(grid.origin, [0, upward]), grid.extent[[0, upward]]
    image = pg.ImageItem(np.zeros((grid.shape[upward], grid.shape[0], 4), np.uint8), levels=(0, 255))
    image.setRect(left, bottom, width, height)
    plot.addItem(image)
    plot.setRange(xRange=(left, left + width), yRange=(bottom, bottom + height), padding=0)
    return image


def _scores(score: gm.Score, earlier: gm.Score | None) -> Table:
    table, named = Table("score"), {"This run": score, "The one before": earlier}
    rows = [
        [name, *(f"{100 * getattr(each, key):.0f}{' %' * (key != 'skill')}" for key in _MEASURES)]
        for name, each in named.items()
        if each
    ]
    table.resize(900, 100)
    table.fill(["", *_MEASURES.values()], rows)
    table.fit_height()
    return table
