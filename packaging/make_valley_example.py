"""Write the synthetic example `valley`: holes drilled through one realization of a made-up model."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

import geomarkov as gm
from geomarkov.project.file import project_text

FACIES = ("gravel", "sand", "silt", "clay")
TARGET = Path(__file__).parents[1] / "resources/geomarkov_resources/examples/valley.toml"


def main() -> None:
    embedded = [[0, 0.8, 0.15, 0.05], [0.1, 0, 0.65, 0.25], [0.05, 0.15, 0, 0.8], [0.5, 0.35, 0.15, 0]]
    model = gm.Model.from_vertical(gm.Chain.from_embedded([2.0, 2.4, 1.2, 3.0], embedded, FACIES), 50, 50)
    grid, random = gm.Grid((100, 75, 160), (8.0, 8.0, 0.2), (0.0, 0.0, 18.0)), np.random.default_rng(4)
    truth, rows = gm.simulate(model, grid, seed=11)[0], []
    for number in range(24):
        column, row = (8 + 16 * (number % 6) + random.integers(-6, 7), 9 + 19 * (number // 6) + random.integers(-7, 8))
        first = random.integers(0, 70) if number % 3 else 0
        log = truth[first:, row, column]
        edges = [0, *(np.flatnonzero(np.diff(log)) + 1), len(log)]
        for start, end in itertools.pairwise(edges):
            base, top = (round(18 + 0.2 * (first + edge), 1) for edge in (start, end))
            rows.append((f"V{number + 1:02}", 8 * column + 4, 8 * row + 4, top, base, FACIES[log[start]]))
    holes = gm.Boreholes.from_intervals(*zip(*rows, strict=True)).grouped(FACIES)
    project = replace(
        gm.Project.from_boreholes(holes, "A valley fill with 24 boreholes"),
        description="A synthetic site: holes through a made-up fining-upward aquifer, and a model fitted to them.",
        grid=gm.Grid((100, 75, 80), (8.0, 8.0, 0.4), (0.0, 0.0, 18.0)),
        simulation=gm.Simulation(count=4),
    )
    TARGET.write_text("# Synthetic: no real site or person is behind these logs.\n" + project_text(project), "utf-8")


if __name__ == "__main__":
    main()
