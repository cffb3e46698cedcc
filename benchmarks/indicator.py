"""The default method on the reference case: speed against geone, memory, and fidelity."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import geomarkov as gm
from timing import reference_case, seconds, show


def geone_seconds(project: gm.Project) -> float:
    """Time geone's indicator simulation, with exponential covariances that have the model's slopes."""
    from geone import covModel, geosclassicinterface

    shares, chains = project.model.proportions, project.model.chains.values()
    covariances = [
        covModel.CovModel3D(
            elem=[("exponential", {"w": p * (1 - p), "r": [3 * c.lengths[j] * (1 - p) for c in chains]})]
        )
        for j, p in enumerate(shares)
    ]
    return seconds(
        lambda: geosclassicinterface.simulateIndicator3D(
            np.arange(len(shares)), covariances, project.grid.shape, project.grid.cell, probability=shares,
            nneighborMax=12, seed=1, nthreads=1, verbose=0,
        ),
        1,
    )  # fmt: skip


def peak_megabytes(project: gm.Project) -> float:
    with tempfile.TemporaryDirectory() as folder:
        gm.save_project(project, path := Path(folder) / "case.toml")
        command = [sys.executable, "-m", "geomarkov.cli", "simulate", str(path), "-o", f"{folder}/run.zarr"]
        process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
                process.wait(0.002)
            except (psutil.TimeoutExpired, psutil.NoSuchProcess):
                pass
        gm.open_run(f"{folder}/run.zarr")[0]
    return peak / 1e6


def fidelity(project: gm.Project) -> None:
    run = gm.simulate_project(replace(project, simulation=gm.Simulation(count=4)))
    report, cells = gm.check(run), np.array(list(run))
    ratios = np.array(list(report.length_ratios.values()))
    show("Worst miss in a proportion, of 4 realizations", f"{report.proportions.misses.max():.4f}", "at most 0.01")
    show("Length ratios", f"{ratios.min():.2f} to {ratios.max():.2f}", "0.9 to 1.1")
    show("Worst error at lags 1, 2, 3, 5, 8, 12, 20", f"{report.worst_error:.3f}", "at most 0.04")
    show("Worst error at every lag to 20", f"{gm.check(run, lags=range(1, 21)).worst_error:.3f}", "at most 0.05")
    for name, axis in (("x", 3), ("y", 2)):
        contacts = np.moveaxis(np.diff(cells, axis=axis) != 0, axis, 0)
        shares = [contacts[phase::4].mean() for phase in range(4)]
        show(f"Contacts by {name} index modulo 4, most over fewest", f"{max(shares) / min(shares):.2f}", "at most 1.25")


def main() -> None:
    project = reference_case()
    fidelity(project)
    ours, theirs = seconds(lambda: gm.simulate_project(project, threads=1)), geone_seconds(project)
    show("One realization on one thread, preparation included", f"{ours:.2f} s")
    show("geone's simulateIndicator3D, 12 neighbours, one thread", f"{theirs:.1f} s")
    show("geone over GeoMarkov", f"{theirs / ours:.0f} ×", "at least 15")
    show("Peak memory of geomarkov simulate", f"{peak_megabytes(project):.0f} MB", "under 400")


if __name__ == "__main__":
    main()
