"""--keep-topography, against a count of peaks and pits that shares nothing with Terrace's."""
import numpy as np
import pytest
from meshes import mesh_error, read_mesh
from programs import get, run
from prominence import crater, mesh_edges, pits, raster_edges
from rasters import Raster, hills

COARSEST = 1e6


def fetch(url, folder, tolerance, truth):
    """The mesh's vertices as places in the flattened raster, their heights, and its edges."""
    report = get(url, folder / "mesh.ply", "--max-error", tolerance)
    assert mesh_error(folder / "mesh.ply", truth) <= report["max_error"] + truth.float_slack
    assert report["max_error"] <= tolerance
    vertices, triangles = read_mesh(folder / "mesh.ply")
    x0, dx, _, y0, _, dy = truth.transform
    x, y = np.rint((vertices[:, :2] - (x0, y0)) / (dx, dy) - 0.5).astype(int).T
    return y * truth.heights.shape[1] + x, vertices[:, 2], mesh_edges(triangles)


def lake_depth(url, folder, tolerance, truth):
    _, heights, edges = fetch(url, folder, tolerance, truth)
    return max((depth for vertex, depth in pits(heights, edges).items() if heights[vertex] == 200), default=0)


@pytest.mark.parametrize("centre", [(141, 109), (243, 270)], ids=["in_a_tile", "on_four_tiles"])
def test_a_crater_lake_stays_closed(centre, serve, tmp_path):
    truth = Raster(crater(400, *centre))
    source = truth.write(tmp_path / "crater.tif")
    plain = serve(f"plain{centre[0]}", source)
    assert lake_depth(plain, tmp_path, 0, truth) == 60
    assert lake_depth(plain, tmp_path, 100, truth) < 10
    for prominence in (0, 30):
        url = serve(f"kept{centre[0]}-{prominence}", source, "--keep-topography", prominence)
        for tolerance in (1, 20, 50, 100, COARSEST):
            assert lake_depth(url, tmp_path, tolerance, truth) == 60


def test_an_edit_brings_its_own_topography(server, serve, tmp_path):
    truth = Raster(crater(400, 243, 270))
    url = serve("edited", Raster(np.full((400, 400), 100.0)).write(tmp_path / "flat.tif"), "--keep-topography", 30)
    token = run("terrace-server", "token", "add", server.store, "--scope", "write").stdout.strip()
    run("terrace", "push", url, truth.write(tmp_path / "crater.tif"), "--token", token)
    assert lake_depth(url, tmp_path, COARSEST, truth) == 60


@pytest.mark.parametrize("voids", [False, True])
def test_with_zero_every_contour_keeps_its_structure(voids, serve, tmp_path):
    # Steps of 10 m make plateaus everywhere.
    truth = Raster(np.rint(hills(300, 280).heights / 10) * 10)
    if voids:
        truth.heights[100:130, 240:270] = np.nan
    url = serve(f"contours{voids}", truth.write(tmp_path / "in.tif"), "--keep-topography", 0)

    def structure(tolerance):
        _, heights, edges = fetch(url, tmp_path, tolerance, truth)
        return len(heights), [sorted((side[vertex], depth) for vertex, depth in pits(side, edges).items())
                              for side in (heights, -heights)]

    all_vertices, exact = structure(0)
    assert min(map(len, exact)) > 100
    for tolerance in (10, COARSEST):
        vertices, found = structure(tolerance)
        assert found == exact and vertices < 0.6 * all_vertices


def check_prominent_features(truth, prominence, url, folder):
    places, heights, edges = fetch(url, folder, COARSEST, truth)
    assert len(places) < 0.1 * truth.heights.size
    columns = truth.heights.shape[1]
    # A sample that is the corner of no whole cell is in rasters only.
    valid = np.pad(~np.isnan(truth.heights), 1)
    whole = valid[1:, 1:] & valid[:-1, 1:] & valid[1:, :-1] & valid[:-1, :-1]
    meshed = (whole[1:, 1:] | whole[:-1, 1:] | whole[1:, :-1] | whole[:-1, :-1]).ravel()
    counted = 0
    for sign in (1, -1):
        source = sign * truth.heights.ravel()
        in_mesh = pits(sign * heights, edges)
        for place, depth in pits(source, raster_edges(truth.heights)).items():
            if depth < prominence or not meshed[place]:
                continue
            counted += 1
            # A flat top, or twin tops, may be counted at any of their samples.
            assert any(sign * heights[vertex] == source[place] and found >= 0.75 * prominence
                       and np.hypot(*np.subtract(divmod(places[vertex], columns), divmod(place, columns))) < 20
                       for vertex, found in in_mesh.items()), divmod(place, columns)
    assert counted >= 20


def test_the_coarsest_mesh_has_every_prominent_feature(serve, tmp_path):
    truth = hills(530, 300, seed=4)
    url = serve("prominent", truth.write(tmp_path / "in.tif"), "--keep-topography", 35)
    check_prominent_features(truth, 35, url, tmp_path)


def test_so_it_has_on_real_terrain(dems, serve, tmp_path):
    truth = Raster(Raster.read(dems / "N42E001.hgt").heights[300:850, 300:850])
    url = serve("pyrenees", truth.write(tmp_path / "in.tif"), "--keep-topography", 100)
    check_prominent_features(truth, 100, url, tmp_path)


def test_a_budget_overrides_what_is_kept(serve, tmp_path):
    truth = hills(300, 280)
    url = serve("budget", truth.write(tmp_path / "in.tif"), "--keep-topography", 0)
    budget = get(url, tmp_path / "mesh.ply", "--max-error", COARSEST)["bytes"] // 3
    report = get(url, tmp_path / "mesh.ply", "--max-bytes", budget)
    assert report["bytes"] <= budget and report["vertices"] > 500
    assert mesh_error(tmp_path / "mesh.ply", truth) <= report["max_error"]
