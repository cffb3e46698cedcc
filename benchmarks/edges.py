"""Whether any slice of the reference case is special: its mean share and its spread, over 160 realizations."""

from dataclasses import replace

import numpy as np

import geomarkov as gm
from indicator import fidelity
from timing import reference_case, show

_COUNT = 160


def main() -> None:
    project = replace(reference_case(), simulation=gm.Simulation(count=_COUNT))
    run, size = gm.simulate_project(project), len(project.names)
    for axis, others in zip("zyx", ((1, 2), (0, 2), (0, 1)), strict=True):
        shares = np.array([[(cells == facies).mean(axis=others) for facies in range(size)] for cells in run])
        spread = shares.std(axis=0, ddof=1)
        errors = (shares.mean(axis=0) - project.model.proportions[:, None]) / spread * np.sqrt(_COUNT)
        show(
            f"Slices along {axis}: the worst mean share, in standard errors",
            f"{np.abs(errors).max():.1f}",
            "at most 4.5",
        )
        show(
            "  The least spread, over the median", f"{(spread.T / np.median(spread, axis=1)).min():.2f}", "at least 0.6"
        )
    show("The worst proportion, lengths and transition of all", fidelity(list(run), project), "0.01; ± 0.1; 0.04")


if __name__ == "__main__":
    main()
