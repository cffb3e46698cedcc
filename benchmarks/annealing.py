"""Annealing on the paper's 100 × 100 grid: swaps a second, the automatic schedule, and the cost of watching."""

from dataclasses import replace
from typing import Any

import geomarkov as gm
from geomarkov_gui.selftest import scratch_window, settle, wait
from timing import seconds, show


def timed(project: gm.Project, **settings: Any) -> tuple[float, dict[str, Any]]:
    project = replace(project, simulation=gm.Simulation("annealing", settings=settings))
    details = gm.simulate_project(project).details(0)
    return seconds(lambda: gm.simulate_project(project), 3), details


def main() -> None:
    gloucester = gm.load_example("parks-gloucester")
    _, details = timed(gm.use_model(gm.load_example("parks-matrices"), "1C"), schedule="improvement")
    show("1C to 1e-6 by iterative improvement, swaps tried", f"{details['tries']:,}", "at most 200,000")
    paper, details = timed(gloucester, schedule="hybrid", significance=0.05)
    show(
        "Swaps tried a second, Gloucester by the paper's schedule",
        f"{details['tries'] / paper / 1e6:.1f} M",
        "at least 20",
    )
    show(f"The paper's schedule stops ({details['stop']}) at χ² {details['chi_square']:.0f}", f"{paper:.2f} s")
    slow, details = timed(gloucester, schedule="hybrid", significance=0.05, cooling=0.7, tried=1000, budget=50_000)
    show(f"Cooled more slowly, it stops ({details['stop']}) at χ² {details['chi_square']:.0f}", f"{slow:.2f} s")
    ours, details = timed(gloucester, significance=0.05)
    show(f"The automatic schedule stops ({details['stop']}) at χ² {details['chi_square']:.0f}", f"{ours:.2f} s")
    show("The sooner of those two over the automatic", f"{min(paper, slow) / ours:.0f} ×", "at least 5")

    project = replace(
        gloucester,
        simulation=gm.Simulation("annealing", settings={"schedule": "annealing", "cooling": 0.7, "tried": 1000}),
    )
    with scratch_window(1366, 768) as window:
        window.document.open(project)
        window.go("Simulate")
        settle(window)
        ratios = []
        for _ in range(5):
            alone = seconds(lambda: gm.simulate_project(project), 1)
            window.runner.start()
            ratios.append(wait(lambda: not window.runner.running) / alone)
            settle(window)
    show(f"Live display over none, on a run of {alone:.1f} s, median of 5", f"{sorted(ratios)[2]:.2f} ×", "under 1.10")


if __name__ == "__main__":
    main()
