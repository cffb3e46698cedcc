import numpy as np

import geomarkov as gm


def test_an_image_is_painted_fitted_and_kept(user, tmp_path):
    user.open("mesh-channels")
    panel, before = user.window.model.training, user.document.project.training_image.cells
    assert panel.isVisible()
    assert not panel.fit.start.isVisible()
    user.drag(panel.plane, (20, 50.5), (120, 50.5))
    after = user.document.project.training_image.cells
    assert after[0, 49:52, 22:118].all()
    assert (after[0, 60:] == before[0, 60:]).all()
    user.click(panel.fit.start)
    user.settle()
    assert "Fitted with" in panel.fit.words.text()
    assert len(panel.fit.picture.rows) > 80
    user.will_choose(tmp_path / "painted.toml")
    user.do("Save as")
    assert gm.load_project(tmp_path / "painted.toml").mesh_model.costs == user.document.project.mesh_model.costs
    user.go("Model", "Transiograms")
    assert user.window.model.matrix.isVisible()
    assert user.fits()


def test_a_well_and_a_box_update_only_their_part_of_a_realization(user):
    user.open("mesh-channels", "Simulate")
    user.enter(user.window.simulate.settings.fields["iterations"], 200)
    first, panel = user.run()[0], user.window.simulate.updating
    y, x = np.argwhere(first[0, 100:, 100:] == 0)[0] + 100
    user.drag(panel.plane, (x + 0.5, y + 0.5))
    (well,) = user.document.project.conditioning.cells
    assert np.abs(well - [0, y, x]).max() <= 1
    user.drag(panel.plane, (80, 70), (160, 150))
    user.click(panel.update_button)
    user.settle()
    second = user.window.library.current[0]
    changed = np.argwhere(second != first)[:, 1:]
    assert second[tuple(well)] == 1
    assert len(changed)
    assert ((changed >= [68, 78]) & (changed <= [152, 162])).all()
    assert user.window.simulate.progress.shares.rows[0] == ("Blocks proposed", "acceptance")
    assert user.document.project.start is None
    user.click(panel.finer)
    user.settle()
    assert (user.window.simulate.view.cells[:, ::2, ::2] == second).mean() > 0.9999


def test_a_plain_list_is_asked_its_size_and_a_seismic_cube_is_weighed(user, tmp_path):
    cells = np.random.default_rng(0).integers(3, size=(1, 30, 30))
    np.savetxt(tmp_path / "image.txt", cells.ravel(), "%d")
    np.save(tmp_path / "cube.npy", np.full((3, 1, 30, 30), 1 / 3))
    user.open(gm.blank_project())
    user.go("Model", "Training image")
    user.will_choose(tmp_path / "image.txt")
    user.answer("Open")
    user.do("Open an image")
    assert (user.document.project.training_image.cells == cells).all()
    assert (user.document.project.grid.shape, user.document.project.simulation.method) == ((30, 30, 1), "mesh")
    user.go("Simulate")
    user.will_choose(tmp_path / "cube.npy")
    user.click((row := user.window.simulate.settings.seismic).add)
    user.settle()
    user.enter(row.exponent, 0.25)
    assert user.run().project.seismic.exponent == 0.25
