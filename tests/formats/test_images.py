import numpy as np
import pytest
import pyvista
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import geomarkov as gm
from geomarkov.formats.grid_text import parse_grid
from geomarkov.project.importers import IMAGE, find_importer
from known import shared

CELLS = np.random.default_rng(0).integers(3, size=(2, 4, 5)).astype(np.uint8)


def column(values, form="{}"):
    return "".join(form.format(value) + "\n" for value in np.ravel(values))


@pytest.mark.parametrize(
    ("name", "shape", "shares"),
    [
        ("strebelle_channels.sgems", (250, 250, 1), [0.7326, 0.2674]),
        ("dunes.sgems", (114, 114, 1), [0.5149, 0.2311, 0.2539]),
        ("channels_3d.gslib", (125, 125, 9), [0.9039, 0.0961]),
    ],
)
def test_public_images_have_their_published_shapes_and_proportions(name, shape, shares):
    path = shared(f"data/training_images/{name}")
    project = find_importer([path]).read([path])[0]
    assert (project.grid.shape, project.simulation.method) == (shape, "mesh")
    assert project.model.proportions == pytest.approx(shares, abs=1e-4)


@given(
    head=st.sampled_from(["5 4 2\n1", "5 4 2 1 1 1 0 0 0\n1", "grid (5x4x2)\n1", "a title\n1 5 4 2 .5 .5 .5 1 1 1"]),
    form=st.sampled_from(["{}", "{:.1f}", "{:.6e}", "  {}  ", "{},0", '"{}"', "{}\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_gslib_grid_reads_alike_however_it_was_saved(tmp_path_factory, head, form, end, encoding):
    path = tmp_path_factory.mktemp("grid") / "image.dat"
    path.write_bytes(f"{head}\nfacies\n{column(CELLS, form)}".replace("\n", end).encode(encoding))
    assert find_importer([path]) is IMAGE
    assert (gm.import_image(path).training_image.cells == CELLS).all()


def test_a_plain_list_begins_at_the_top_and_needs_its_size(tmp_path):
    (path := tmp_path / "ti.txt").write_text(column(CELLS[::-1]))
    assert (gm.import_image(path, shape=(5, 4, 2)).training_image.cells == CELLS).all()
    with pytest.raises(gm.InputError, match=r"ti.txt: it lists 40 values.*--shape"):
        find_importer([path]).read([path])
    assert (parse_grid("0 1 2\n2 1 0\n").values == [[[[0, 1, 2], [2, 1, 0]]]]).all()


def test_arrays_vtk_images_and_pictures_keep_their_orientation(tmp_path):
    np.save(tmp_path / "a.npy", CELLS * 10.0)
    volume = pyvista.ImageData(dimensions=(6, 5, 3), spacing=(2, 3, 0.5), origin=(100, 200, -1))
    volume.cell_data["rock"] = CELLS.ravel()
    colours = np.array([[0, 0, 200], [10, 120, 0], [250, 220, 0]], np.uint8)
    Image.fromarray(colours[CELLS[0, ::-1]]).save(tmp_path / "a.png")
    for name in ("a.vti", "a.vtk"):
        volume.save(tmp_path / name)
        assert gm.import_image(tmp_path / name).grid == gm.Grid((5, 4, 2), (2, 3, 0.5), (100, 200, -1))
    for name, cells in (("a.npy", CELLS), ("a.vti", CELLS), ("a.vtk", CELLS), ("a.png", CELLS[:1])):
        assert (gm.import_image(tmp_path / name).training_image.cells == cells).all()
    assert [each.colour for each in gm.import_image(tmp_path / "a.png").facies] == ["#0000c8", "#0a7800", "#fadc00"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("5 4 2\n1\nporosity\n" + column(CELLS / 7), "continuous property"),
        ("5 4 3\n1\nfacies\n" + column(CELLS), "holds 40 values, and 5 × 4 × 3 cells need 60"),
        ("5 4 2\n1\nfacies\n0\n1\nsand\n", 'line 6: "sand" is not a number'),
        ("5 4 2\n1\nfacies\n" + column(CELLS * 0), "one facies"),
        ("5 4 1\n2\nold\nnew\n" + column(CELLS), "columns old, new"),
    ],
)
def test_a_bad_image_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "bad.gslib").write_text(text)
    with pytest.raises(gm.InputError, match=f"bad.gslib: .*{words}"):
        gm.import_image(tmp_path / "bad.gslib")


def test_tables_of_boreholes_are_not_taken_for_images(tmp_path):
    (tmp_path / "holes.dat").write_text("10 holes 5 x 2\n4\nx\ny\nz\nsand\n" + "1 2 3 1\n" * 30)
    (tmp_path / "holes.csv").write_text("hole,x,y,top,base,facies\n" + "1,2,3,4,5,6\n" * 30)
    assert find_importer([tmp_path / "holes.dat"]) is not IMAGE
    assert find_importer([tmp_path / "holes.csv"]) is None


def test_a_project_names_its_files_and_a_run_outlives_them(tmp_path):
    cells = np.random.default_rng(1).integers(2, size=(1, 30, 30))
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data/image.npy", cells)
    (tmp_path / "data/cube.txt").write_text(column([0.1 + 0.8 * cells, 0.9 - 0.8 * cells]))
    project = gm.import_image(tmp_path / "data/image.npy")
    gm.save_project(project, tmp_path / "site.toml")
    with (tmp_path / "site.toml").open("a") as file:
        file.write('\n[seismic]\nfile = "data/cube.txt"\nexponent = 1\n')
    gm.save_project(gm.load_project(tmp_path / "site.toml"), tmp_path / "site.toml", overwrite=True)
    assert (tmp_path / "site.toml").read_text().count('file = "data/') == 2
    gm.simulate_project(gm.load_project(tmp_path / "site.toml"), path=tmp_path / "run.zarr")
    (tmp_path / "data").rename(tmp_path / "moved")
    run = gm.open_run(tmp_path / "run.zarr")
    assert (gm.simulate_project(run.project)[0] == run[0]).all()
    assert (run[0] != cells).mean() > 0.65
    with pytest.raises(gm.InputError, match=r'"data/image.npy" is not there'):
        gm.load_project(tmp_path / "site.toml")
