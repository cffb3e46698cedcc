import os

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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Windows share one screen and its focus, so their tests go to one process. A file's tests share fixtures."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("window" if item.path.parent.name == "gui" else item.path.stem))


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
