"""Coupled chains: cells a second, and the paper's cube with its summaries."""

from dataclasses import replace
from functools import partial

import geomarkov as gm
from timing import seconds, show


def summed_up(project: gm.Project) -> object:
    ensemble = gm.Ensemble(project.names, project.grid)
    gm.simulate_project(project, threads=1, ensemble=ensemble)
    return ensemble.most_likely(), ensemble.entropy(), [ensemble.probability(name) for name in project.names]


def main() -> None:
    cube = gm.load_example("coupled-cube")
    published = gm.Simulation("coupled", settings={"form": "published"})
    large = replace(cube, grid=gm.Grid((300, 300, 122), cube.grid.cell), simulation=published)
    rate = large.grid.size / seconds(lambda: gm.simulate_project(large, threads=1))
    show("Published form, 11 million cells with 12 holes, cells a second", f"{rate / 1e6:.0f} M", "at least 25")
    for form, target in (("published", "under 1"), ("balanced", "")):
        project = replace(cube, simulation=gm.Simulation("coupled", 30, settings={"form": form}))
        show(
            f"The cube's 30 realizations and summaries, {form}",
            f"{seconds(partial(summed_up, project), 3):.2f} s",
            target,
        )


if __name__ == "__main__":
    main()
