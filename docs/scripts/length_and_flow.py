"""How much does the lateral length, which boreholes rarely fix, matter for flow?"""

import numpy as np

import geomarkov as gm

vertical = gm.Chain.from_embedded([1.0, 2.0], [[0, 1], [1, 0]], facies=["sand", "clay"])  # mean thicknesses
grid = gm.Grid((100, 1, 80), (2, 2, 0.25))
conductivities, porosities = np.array([10, 0.01]), np.array([0.3, 0.4])

for ratio in (5, 20, 80):
    model = gm.Model.from_vertical(vertical, x_ratio=ratio, y_ratio=ratio)
    run = gm.simulate(model, grid, count=5, seed=1)
    along = [gm.solve_flow(cells, grid, conductivities, porosities, "x").conductivity for cells in run]
    print(f"Bodies {ratio} times as long as thick: a median conductivity of {np.median(along):.3f} m a day.")
