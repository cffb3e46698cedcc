from contextlib import closing
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

import geomarkov as gm
from clustering import Farm


@pytest.mark.slow
def test_a_run_waits_at_the_scheduler_in_the_field_until_a_worker_makes_it(user, tmp_path_factory):
    project = replace(gm.load_example("carle-fluvial"), grid=gm.Grid((30, 20, 25), (5, 15, 0.3)))
    user.open(replace(project, simulation=gm.Simulation(count=3)), "Simulate")
    workspace = user.window.simulate
    with closing(Farm(tmp_path_factory.mktemp("farm"))) as farm:
        user.enter(workspace.settings.scheduler, farm.address)
        user.click(workspace.controls.run)
        user.wait(lambda: user.window.runner.status.waiting)
        farm.add_workers(1)
        user.settle()
    assert_array_equal(list(user.window.library.current), list(gm.simulate_project(user.document.project)))
    user.run()
    assert f"{farm.address}: no scheduler answers" in user.told[-1]
    remote = user.window.library.current
    user.press("Run on this computer")
    assert user.window.library.current.path != remote.path
    assert_array_equal(list(user.window.library.current), list(remote))
