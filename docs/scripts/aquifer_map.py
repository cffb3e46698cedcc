"""From a table of boreholes to a map of the thickness of sand, with its uncertainty."""

from dataclasses import replace

import numpy as np

import geomarkov as gm

gm.write_boreholes(gm.load_example("valley").boreholes, "holes.csv")  # stands in for a table of your own

holes = gm.read_boreholes("holes.csv")
project = replace(gm.Project.from_boreholes(holes), grid=gm.Grid.around(holes, max_cells=50_000))
run = gm.simulate(project.model, project.grid, holes, count=10, seed=1)

sand, height = project.names.index("sand"), project.grid.cell[2]
thickness = np.array([(cells == sand).sum(axis=0) * height for cells in run])  # [realization, y, x]
low, high = np.percentile(thickness, [10, 90], axis=0)
np.savez("sand.npz", mean=thickness.mean(axis=0), low=low, high=high)
print(f"Sand is {thickness.mean():.1f} m thick on average, with an 80 % range of {(high - low).mean():.1f} m.")
