import os
import shutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import geomarkov as gm
from known import shared

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the longest tests")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A file's tests share fixtures, and so a process. Windows vie for the focus, unless each process has a screen."""
    own_screens = config.pluginmanager.hasplugin("xvfb") and shutil.which("Xvfb")
    for item in items:
        if item.path.parent.name != "gui":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        elif not own_screens:
            item.add_marker(pytest.mark.xdist_group("window"))
        if item.get_closest_marker("slow") and not config.getoption("--slow"):
            item.add_marker(pytest.mark.skip("it runs with --slow"))


@pytest.fixture(scope="session")
def carle():
    return gm.load_example("carle-fluvial")


@pytest.fixture(scope="session")
def valley():
    return gm.load_example("valley")


@pytest.fixture(scope="session")
def utrecht():
    return gm.read_boreholes(shared("data/boreholes/utrecht.csv"))


@pytest.fixture(scope="session")
def venice():
    return gm.read_boreholes(shared("data/boreholes/venice.csv"), columns={"facies": "MAT3"})
