import numpy as np
import pytest
from scipy import ndimage
from typer.testing import CliRunner

import geomarkov as gm
from geomarkov.cli.app import app
from geomarkov.project.importers import find_importer

SHAPE = (4, 14, 16)
FILE = """WORKFLOW
 {flow}  ! estimate, only kriging, wells, seismic, iterate
;
REALIZATIONS
 2
 {header}
 out\\run_  ! the prefix
;
SIMBOXDEFINITION
 100 200 1000
 10 10 2
 16 14 4
;
TI
 my image.txt
 24 20 8
;
DIRECTION {path} ;
FACIES 2 0.6 0.4 ;
NEIGHBORHOOD 3 3 1 3 1 1 1 ;
TWOPOINT 2 2  1 1  1 1 ;
CONDITIONING {variogram} 6 6 2 4 5 5 ;
WELLDATA welldata.txt ;
SEISMICATTRIBUTES 1 seismic.txt ;
LOCALUPDATE mask.txt ;
ITERATIONS 25  1 1 0  3 3 1 ;
"""


@pytest.fixture
def folder(tmp_path):
    image = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(8, 20, 24)), 1) > 0.02
    np.savetxt(tmp_path / "my image.txt", image.ravel(), "%d")
    (tmp_path / "welldata.txt").write_text("105 205 1001 1\n105 205 1007 0\n155 235 1003 1\n")
    (tmp_path / "mask.txt").write_text("".join(f"{x} {y} 1003\n" for x in range(135, 195, 10) for y in (225, 235, 245)))
    top = np.indices(SHAPE)[0] == 0
    np.savetxt(tmp_path / "seismic.txt", np.reshape([1.0 - top, top], (2, -1)))
    return tmp_path


def written(folder, flow, header=0, path=0, variogram=1):
    (folder / "model.txt").write_text(FILE.format(flow=flow, header=header, path=path, variogram=variogram))
    return folder / "model.txt"


def names(paths):
    return {path.name.removeprefix("run_") for path in paths}


def grid(folder, name):
    return np.loadtxt(folder / "out" / f"run_{name}.txt").reshape(SHAPE)


def test_estimating_with_wells_and_then_updating_write_the_files_of_the_paper(folder):
    made = gm.run_mesh_file(written(folder, "1 0 1 0 0"))
    assert names(made) == {"0.txt", "1.txt", "coeff.txt", "correlations.txt", "model.txt", "welldata.txt"}
    first = grid(folder, 0)
    assert [first[0, 0, 0], first[3, 0, 0], first[1, 3, 5]] == [1, 0, 1]
    with pytest.raises(gm.InputError, match="exists already"):
        gm.run_mesh_file(folder / "model.txt")
    gm.run_mesh_file(written(folder, "0 0 1 0 0"), overwrite=True)
    assert (grid(folder, 0) == first).all()

    (folder / "initialgrid.txt").write_bytes((folder / "out/run_0.txt").read_bytes())
    made = gm.run_mesh_file(written(folder, "0 0 1 0 1", path=3), overwrite=True)
    assert {"0_10after.txt", "1_20after.txt", "1_faciesCount_n25_N25.txt", "maskslocalupdate.txt"} <= names(made)
    changed = np.argwhere(grid(folder, 0) != first)
    assert len(changed)
    assert ((changed >= [1, 2, 3]) & (changed <= [1, 4, 8])).all()
    counts = np.loadtxt(folder / "out/run_0_faciesCount_n25_N25.txt").reshape(2, *SHAPE)
    assert (counts.sum(axis=0) == 25).all()
    assert (counts[1, 0] == 25 * first[0]).all()
    assert np.loadtxt(folder / "out/run_accept.txt")[:, :2].tolist() == [[0, 25], [1, 25]]


def test_seismic_begins_at_the_top_and_a_header_says_so(folder):
    result = CliRunner().invoke(app, ["mesh", str(written(folder, "1 0 0 1 0", header=1))])
    assert result.exit_code == 0
    project = gm.import_image(folder / "out/run_0.txt")
    assert project.grid == gm.Grid((16, 14, 4), (10, 10, 2), (100, 200, -1008))
    assert project.training_image.cells.mean(axis=(1, 2)) == pytest.approx([0, 0, 0, 1], abs=0.03)


def test_kriging_alone_fills_in_a_coarse_grid(folder):
    coarse = np.random.default_rng(1).integers(2, size=(2, 7, 8))
    np.savetxt(folder / "coarsegrid.txt", coarse.ravel(), "%d")
    gm.run_mesh_file(written(folder, "0 1 0 0 0", path=2, variogram=0))
    assert (grid(folder, 0)[1::2, ::2, ::2] == coarse).all()


def test_a_model_file_imports_as_a_project_that_gives_the_same_realization(folder):
    gm.run_mesh_file(path := written(folder, "1 0 1 0 0"))
    project, notes = find_importer([path]).read([path])
    gm.save_project(project, folder / "site.toml")
    assert (gm.simulate_project(gm.load_project(folder / "site.toml"))[1][::-1] == grid(folder, 1)).all()
    assert notes == ("The workflow does not use SEISMICATTRIBUTES, LOCALUPDATE, ITERATIONS.",)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("TWOPOINT", "TWOPIONT", "line 21, TWOPIONT: .*Did you mean TWOPOINT"),
        ("10 10 2", "10 ten 2", 'line 11, SIMBOXDEFINITION: dy is "ten"'),
        ("16 14 4\n;", "16 14 4", "line 9, SIMBOXDEFINITION: it is not ended before TI"),
        ("16 14 4", "16 14", "line 12, SIMBOXDEFINITION: nz is missing"),
        ("DIRECTION 0", "DIRECTION 0 1", 'line 18, DIRECTION: "1" is one value too many'),
        ("24 20 8", "24 20 9", "line 16, TI: .*holds 3,840 values"),
        ("WELLDATA welldata.txt ;", "", "line 1, WORKFLOW: the command WELLDATA is needed"),
        ("100 200 1000", "100 200 0", "line 23, WELLDATA: .*welldata.txt: line 1 lies outside"),
        ("1 0 1 0 0", "0 0 1 0 0", "line 1, WORKFLOW: estimate is 0, and there is no .*coeff.txt"),
    ],
)
def test_an_error_names_the_line_and_the_keyword(folder, old, new, words):
    path = written(folder, "1 0 1 0 0")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(gm.InputError, match=words):
        gm.run_mesh_file(path)
    assert not (folder / "out").exists()
