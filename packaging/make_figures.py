"""Remake the printed figures in the manual, from the synthetic valley: python packaging/make_figures.py"""

from dataclasses import replace
from pathlib import Path

import geomarkov as gm
from geomarkov.figures.sheet import house_style

IMAGES = Path(__file__).parents[1] / "docs/images"
_DOTS_AN_INCH = 110


def main() -> None:
    run = gm.simulate_project(replace(gm.load_example("valley"), simulation=gm.Simulation(count=50)))
    line = gm.SectionFigure(through=("V13", "V14", "V16", "V17", "V12"), corridor=50)
    section = gm.cut_section(run, line)
    clay = gm.make_map(run, gm.MapFigure("thickness", "clay"))
    with house_style():
        gm.draw_figure(section).savefig(IMAGES / "figure-section.png", dpi=_DOTS_AN_INCH)
        gm.draw_figure(clay).savefig(IMAGES / "figure-map.png", dpi=_DOTS_AN_INCH)


if __name__ == "__main__":
    main()
