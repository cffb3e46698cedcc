"""Flow through the reference case, with conductivities that span six orders."""

from functools import partial

import geomarkov as gm
from timing import reference_case, seconds, show


def main() -> None:
    project = reference_case()
    cells = gm.simulate_project(project)[0]
    for axis in "xyz":
        solve = partial(gm.solve_flow, cells, project.grid, [100, 10, 0.1, 1e-4, 1e-2], [0.3] * 5, axis)
        show(f"Flow and particles on 500,000 cells, along {axis}", f"{seconds(solve, 1):.1f} s", "under 30")


if __name__ == "__main__":
    main()
