"""Why a project cannot be simulated by its method."""

from geomarkov.chains.bootstrap import FEWEST_HOLES
from geomarkov.methods.method import FEATURES
from geomarkov.methods.registry import METHODS, find_method
from geomarkov.project.parts import units_of
from geomarkov.project.project import Project


def features(project: Project) -> list[str]:
    """Return which of `FEATURES` a project has."""
    site, holes, units = project.site, project.boreholes, units_of(project)
    directed, follows = any(unit.directions for unit in units), {unit.layers or site.layers for unit in units}
    present = {
        "layers": (directed and site.directions.dips)
        or (follows != {"level"} and (site.ground or site.base or site.units)),
        "soft": holes and any(beliefs for name, beliefs in holes.soft.items() if name not in holes.off),
        "units": site.units,
        "bootstrap": project.simulation.bootstrap,
        "azimuth": directed and site.directions.turns(project.grid),
        "trend": (site.curve or site.trend) and any(unit.trend for unit in units),
        "seismic": project.seismic,
        "start": project.start,
    }
    return [name for name in FEATURES if present[name]]


def refusals(project: Project) -> list[str]:
    """Return a sentence, with its remedy, for each thing in a project that its method cannot honour."""
    method, present, found = find_method(project.simulation.method), features(project), []
    for name in present:
        if project.simulation.in_time:
            found.append(f"Simulating in time cannot honour {FEATURES[name]}. Remove that, or switch time off.")
        elif name not in method.honours:
            able = " or ".join(each.name for each in METHODS.values() if name in each.honours)
            remedy = (
                "Rotate the grid instead" if name == "azimuth" and not project.site.directions.varies else "Remove that"
            )
            found.append(
                f'The method "{method.name}" cannot honour {FEATURES[name]}. {remedy}{f", or use {able}" * bool(able)}.'
            )
    for name in ("layers", "units") if "start" in present else ():
        if name in present:
            found.append(f"A grid to start from cannot be used with {FEATURES[name]}. Remove one of the two.")
    logged = len({*project.boreholes.beds.hole.tolist()}) if project.boreholes and "bootstrap" in present else 0
    if "bootstrap" in present and logged < FEWEST_HOLES:
        found.append(
            f"A bootstrap resamples the holes, and needs {FEWEST_HOLES} that are logged, not {logged}. Switch it off."
        )
    return found
