"""The names that users give to runs."""

from geomarkov.errors import InputError
from geomarkov.formats.files import writing
from geomarkov.project.details import Details
from geomarkov.project.store import Run


def run_name(run: Run) -> str:
    """Return the name that a run was given, or else that of its folder."""
    return Details(run.path).name or (run.path.stem if run.path else "another run")


def name_run(run: Run, name: str) -> None:
    """Give a stored run a name, which lists and figures then show. Its folder keeps its own.

    Parameters
    ----------
    run
        A run on disk.
    name
        Any text, such as "Long channels". An empty name brings back that of the folder.
    """
    if run.path is None:
        raise InputError("a run in memory cannot be named. Save it first.")
    with writing(run.path):
        Details(run.path).rename(" ".join(name.split()))
