"""The default method on the reference case and its variations: time, memory and fidelity, beside geone's."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import expm

import geomarkov as gm
import peers
from cases import with_holes, with_ten_facies
from geomarkov.arrays import Cells
from geomarkov.chains.transiogram import pair_counts
from timing import in_turn, reference_case, show, simulated

_LAGS = (1, 2, 3, 5, 8, 12, 20)


def fidelity(realizations: list[Cells], project: gm.Project, lags: tuple[int, ...] = _LAGS) -> str:
    """Return the worst miss in a proportion, the range of mean lengths over the model's, and the worst transition."""
    size, shares, ratios, misses = len(project.names), [], [], []
    for cells in realizations:
        shares.append(np.bincount(cells.ravel(), minlength=size) / cells.size - project.model.proportions)
        for axis, (chain, cell) in enumerate(zip(project.model.chains.values(), project.grid.cell, strict=True)):
            for lag in lags:
                pairs = pair_counts(cells, size, [lag * (axis == each) for each in (2, 1, 0)])
                found, due = pairs / pairs.sum(axis=1, keepdims=True), expm(chain.rates * lag * cell)
                misses.append(np.abs(found - due).max())
                if lag == 1:
                    ratios += list((1 - np.diag(due)) / (1 - np.diag(found)))
    return f"{np.abs(shares).max():.3f}; {min(ratios):.2f} to {max(ratios):.2f}; {max(misses):.3f}"


def made(project: gm.Project, count: int = 1, threads: int = 1, seed: int = 1) -> list[Cells]:
    return list(
        gm.simulate_project(replace(project, simulation=gm.Simulation(count=count, seed=seed)), threads=threads)
    )


def singly(project: gm.Project, threads: int = 1) -> list[Cells]:
    """Return four realizations, each of which is a run of its own, with its preparation."""
    return [made(project, 1, threads, seed)[0] for seed in range(1, 5)]


def main() -> None:
    plain = reference_case()
    cases = {"Reference case": plain, "With 200 boreholes": with_holes(200), "With ten facies": with_ten_facies()}
    kept = [singly(each) for each in cases.values()]
    times = in_turn([partial(singly, each) for each in cases.values()]) / 4
    print("Seconds on one thread; peak MB; worst proportion; lengths over the model's; worst transition probability:")
    for (name, project), taken, four in zip(cases.items(), times, kept, strict=True):
        show(f"  {name}", f"{taken:.2f}; {simulated(project)[1]:.0f}; {fidelity(four, project)}")
    theirs, megabytes, cells = peers.geone(plain)
    show("  geone, unquenched", f"{theirs:.1f}; {megabytes:.0f}; {fidelity([cells], plain)}")
    show("Reference case at every lag to 20", fidelity(kept[0], plain, tuple(range(1, 21))), "0.01; ± 0.1; 0.05")
    show("geone over the reference case", f"{theirs / times[0]:.0f} ×", "at least 50")
    show("200 boreholes over none", f"{times[1] / times[0]:.2f} ×", "at most 1.5")
    show("Ten facies over five", f"{times[2] / times[0]:.2f} ×", "at most 2.5")


if __name__ == "__main__":
    main()
