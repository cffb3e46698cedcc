"""How the inputs of two runs differ, in words."""

from dataclasses import asdict

import numpy as np

from geomarkov.project.changes import changes_since
from geomarkov.project.project import Project
from geomarkov.project.summary import site_lines

_CLOSE = 1e-6


def input_differences(one: Project, other: Project) -> list[str]:
    """List how the inputs of two projects differ.

    Parameters
    ----------
    one, other
        Two projects, such as the `project` of two runs.

    Returns
    -------
    list of str
        A line for each difference, such as "Seed: 1 against 2". Empty if they would give the same realizations.
    """
    first, second = _facts(one), _facts(other)
    # A setting of one method, or a length of one facies, is not listed when the other run has no such thing.
    lines = [
        f"{name}: {first[name]} against {second[name]}"
        for name in first
        if second.get(name, "") not in ("", first[name])
    ]
    if one.names == other.names:
        for axis, chain in one.model.chains.items():
            theirs = other.model.chains.get(axis)
            if theirs and not np.allclose(chain.embedded, theirs.embedded, atol=_CLOSE, equal_nan=True):
                lines.append(f"Which facies follows which along {axis}: the probabilities differ")
    for part in changes_since(one, other):
        if part == "site":
            lines.append(f"Site: {_only_in(one, other)} against {_only_in(other, one)}")
        elif part not in ("model", "grid"):
            lines.append(f"{part.capitalize()}: not the same")
    return lines


def _facts(project: Project) -> dict[str, str]:
    simulation, grid, unit = project.simulation, project.grid, project.unit
    facts = {
        "Model": project.interpretation.name,
        "Facies": ", ".join(project.names),
        "Method": simulation.method,
        "Seed": str(simulation.seed),
        "Realizations": f"{simulation.count:,}",
        "Simulated in": "time" if simulation.in_time else "thickness",
        "Bootstrap": "on" if simulation.bootstrap else "off",
        "Second order": "on" if project.interpretation.second_order else "off",
        "Holes in use": str(len(project.boreholes) - len(project.boreholes.off) if project.boreholes else 0),
        "Cells": " × ".join(map(str, grid.shape)),
        "Cell size": " × ".join(f"{size:.6g}" for size in grid.cell) + f" {unit}",
        "Origin": ", ".join(f"{value:.12g}" for value in grid.origin),
        "Rotation": f"{grid.rotation:g}°",
    }
    for name, value in asdict(simulation.all_settings).items():
        facts[f"Setting {name}"] = str(value)
    for code, name in enumerate(project.names):
        facts[f"Proportion of {name}"] = f"{project.model.proportions[code]:.4g}"
        for axis, chain in project.model.chains.items():
            facts[f"Length of {name} along {axis}"] = f"{chain.lengths[code]:.5g} {unit}"
    return facts


def _only_in(one: Project, other: Project) -> str:
    theirs = site_lines(other)
    return "; ".join(line for line in site_lines(one) if line not in theirs) or "other details"
