"""Flow through the reference case, with conductivities that span six orders."""

from functools import partial

import geomarkov as gm
from timing import reference_case, seconds, show


def main() -> None:
    project = reference_case()
    cells = gm.simulate_project(project)[0]
    for axis in "xyz":
        varied, even = (
            seconds(partial(gm.solve_flow, cells, project.grid, conductivities, [0.3] * 5, axis), 1)
            for conductivities in ([100, 10, 0.1, 1e-4, 1e-2], [1, 1, 1, 1, 2])
        )
        show(f"Flow and particles on 500,000 cells, along {axis}", f"{varied:.1f} s", "under 30")
        show("The same, over the time with a contrast of 2", f"{varied / even:.2f}")


if __name__ == "__main__":
    main()
