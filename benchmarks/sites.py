"""Real sites: what directions and trends cost."""

from dataclasses import replace
from functools import partial

import numpy as np

import geomarkov as gm
from timing import in_turn, reference_case, show


def sites(plain: gm.Project) -> dict[str, tuple[gm.Site, str]]:
    """Return sites for the reference case by name, each with its target."""
    grid, names, shares = plain.grid, plain.names, plain.model.proportions
    ends = shares * np.linspace([0.4, 1.6], [1.6, 0.4], len(names)).T
    ends /= ends.sum(axis=1, keepdims=True)
    curve = gm.ProportionCurve(names, np.array([0, grid.extent[2]]), ends)
    halves = gm.Grid((1, 2, 1), tuple(grid.extent / (1, 2, 1)))
    cube = gm.ProportionCube(names, gm.Cube(ends.T.reshape(-1, 1, 2, 1).astype(np.float32), halves))
    z, y, x = np.indices(grid.array_shape) / np.reshape(grid.array_shape, (3, 1, 1, 1))
    each = gm.Directions(gm.Cube(60 * np.sin(6 * y + 3 * z), grid), gm.Cube(0.5 * np.cos(3 * x + 2 * z), grid))
    return {
        "An azimuth of 30° and a dip of 0.5°": (gm.Site(directions=gm.Directions(30, 0.5)), ""),
        "A fan": (gm.Site(directions=gm.Directions(apex=(grid.extent[0] / 2, -20))), "at most 4"),
        "An azimuth and a dip for each cell": (gm.Site(directions=each), "at most 4"),
        "A proportion curve": (gm.Site(curve=curve), "at most 2"),
        "A curve and a map of proportions": (gm.Site(curve=curve, trend=cube), "at most 2"),
    }


def main() -> None:
    plain = reference_case()
    cases = sites(plain)
    projects = [plain, *(replace(plain, site=site) for site, _ in cases.values())]
    least, *times = in_turn([partial(gm.simulate_project, each, threads=1) for each in projects])
    for (name, (_, target)), taken in zip(cases.items(), times, strict=True):
        show(f"{name}, over the plain case", f"{taken / least:.2f} ×", target)


if __name__ == "__main__":
    main()
