"""What `terrace get` costs and writes: refinement, budgets, places and formats."""
import json
import struct
import urllib.request

import numpy as np
import pytest
from link_proxy import LinkProxy
from meshes import mesh_error
from programs import ETOPO5, get, run
from rasters import Raster, hills


@pytest.fixture(scope="module")
def vermont(dems, serve):
    return serve("vermont", dems / "N44W072.hgt"), Raster.read(dems / "N44W072.hgt")


@pytest.fixture(scope="module")
def made(serve, tmp_path_factory):
    truth = hills(600, 520)
    truth.heights[100:140, 230:300] = np.nan
    return serve("made", truth.write(tmp_path_factory.mktemp("made") / "in.tif")), truth


@pytest.fixture(scope="module")
def world(serve):
    return serve("world", ETOPO5), Raster.read(ETOPO5).heights


def test_refining_a_mesh_gives_the_same_surface_and_repeats_no_slice(made, tmp_path):
    url, _ = made
    once = get(url, tmp_path / "once.ply", "--max-error", 1)["bytes"]
    steps = [get(url, tmp_path / "steps.ply", "--max-error", error, "--cache", tmp_path)["bytes"] for error in (20, 5, 2, 1, 1)]
    assert (tmp_path / "steps.ply").read_bytes() == (tmp_path / "once.ply").read_bytes()
    again = steps.pop()
    records = 9 * 20
    assert again < 400
    assert sum(steps) <= once + 3 * (again + records)


def test_refining_a_grid_spends_only_the_old_seal(vermont, tmp_path):
    url, truth = vermont
    direct = get(url, tmp_path / "out.tif", "--max-error", 2)["bytes"]
    steps = [get(url, tmp_path / "out.tif", "--max-error", error, "--cache", tmp_path)["bytes"] for error in (10, 2, 2)]
    assert truth.error_of(tmp_path / "out.tif") <= 2
    assert steps[0] + steps[1] <= 1.25 * direct
    assert steps[2] < 1500


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_a_small_window_costs_a_part_of_its_tile(via, vermont, tmp_path):
    def cost(window, error):
        return get(vermont[0], tmp_path / "out.tif", "--window", window, "--max-error", error, "--via", via)["bytes"]
    fixed = cost("0,0,1,1", 100000)
    assert cost("301,333,64,64", 1) - fixed <= (cost("256,256,256,256", 1) - fixed) / 3


@pytest.mark.parametrize("via", ["grid", "mesh"])
@pytest.mark.parametrize("budget", [700, 3000, 60000])
def test_a_budget_is_kept_and_its_error_is_true(via, budget, vermont, server, tmp_path):
    _, truth = vermont
    with LinkProxy(server.port) as link:
        report = get(link.url + "/vermont", tmp_path / "out.tif", "--max-bytes", budget, "--via", via)
    assert report["bytes"] == link.received <= budget
    assert truth.error_of(tmp_path / "out.tif") <= report["max_error"] + truth.float_slack


def test_a_tight_budget_never_gives_a_void_a_height(made, tmp_path):
    url, truth = made
    for budget in (600, 1500, 20000):
        report = get(url, tmp_path / "out.tif", "--max-bytes", budget)
        assert truth.error_of(tmp_path / "out.tif", exact_voids=budget > 1500) <= report["max_error"] + truth.float_slack


def test_a_budget_buys_the_whole_world(world, tmp_path):
    url, heights = world
    report = get(url, tmp_path / "out.tif", "--max-bytes", 5000)
    assert report["bytes"] <= 5000
    assert np.abs(Raster.read(tmp_path / "out.tif").heights - heights).max() <= report["max_error"]


def test_a_box_crosses_the_end_of_the_world(world, tmp_path):
    url, heights = world
    get(url, tmp_path / "out.tif", "--bbox", "-10,40,10,55", "--max-error", 0)
    found = Raster.read(tmp_path / "out.tif")
    column, row = round(found.transform[0] * 12 + 0.5), round((90 - found.transform[3]) * 12 + 0.5)
    rows, columns = found.heights.shape
    assert (found.heights == np.roll(heights, -column, axis=1)[row:row + rows, :columns]).all()
    get(url, tmp_path / "out.obj", "--bbox", "-10,40,10,55", "--max-error", 50)
    assert mesh_error(tmp_path / "out.obj", found) <= 50


def test_a_dry_run_tells_the_size(made, tmp_path):
    url, _ = made
    told = json.loads(run("terrace", "get", url, "--max-error", 3, "--dry-run", "--json").stdout)
    report = get(url, tmp_path / "out.tif", "--max-error", 3)
    assert report["bytes"] <= told["bytes"] <= report["bytes"] + 20
    assert told["max_error"] == report["max_error"]


def test_automatic_quality_spends_more_on_rough_ground(made, serve, tmp_path):
    url, truth = made
    gentle = Raster(np.rint(truth.heights / 20))
    rough = get(url, tmp_path / "out.tif", "--quality", "auto")
    assert truth.error_of(tmp_path / "out.tif") <= rough["max_error"]
    assert get(serve("gentle", gentle.write(tmp_path / "in.tif")), tmp_path / "out.tif", "--quality", "auto")["bytes"] < rough["bytes"]


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_a_corridor_holds_the_ground_near_its_track(via, vermont, tmp_path):
    url, truth = vermont
    track = tmp_path / "track.geojson"
    track.write_text(json.dumps({"type": "LineString", "coordinates": [[-71.9, 44.1], [-71.3, 44.7]]}))
    report = get(url, tmp_path / "out.tif", "--along", track, "--within", 600, "--max-error", 2, "--via", via)
    found = Raster.read(tmp_path / "out.tif")
    column, row = (round((found.transform[i] - truth.transform[i]) / truth.transform[step]) for i, step in ((0, 1), (3, 5)))
    expected = truth.window(column, row, *found.heights.shape[::-1]).heights
    assert np.nanmax(np.abs(found.heights - expected)) <= 2
    on_track = np.arange(120, 841)
    assert not np.isnan(found.heights[1200 - on_track - row, on_track - column + np.array([[-6], [0], [6]])]).any()
    box = get(url, tmp_path / "box.tif", "--bbox", "-71.9,44.1,-71.3,44.7", "--max-error", 2, "--via", via)
    assert report["bytes"] < box["bytes"] / 6


def test_every_format_holds_the_terrain(made, tmp_path):
    url, truth = made
    reports = {kind: get(url, tmp_path / f"out.{kind}", "--max-error", 5) for kind in ("asc", "png", "obj", "glb")}
    assert truth.error_of(tmp_path / "out.asc") <= 5
    assert mesh_error(tmp_path / "out.obj", truth) <= 5
    assert struct.unpack(">II", (tmp_path / "out.png").read_bytes()[16:24]) == (600, 520)
    glb = (tmp_path / "out.glb").read_bytes()
    scene = json.loads(glb[20:20 + struct.unpack("<I", glb[12:16])[0]])
    assert scene["accessors"][scene["meshes"][0]["primitives"][0]["indices"]]["count"] == 3 * reports["obj"]["triangles"]


def test_tile_routes_serve_ranges_of_one_stream(made, server):
    def tile(query):
        with urllib.request.urlopen(f"{server.url}/v1/datasets/made/tiles/mesh/0/1/1?{query}") as response:
            return response.read()
    assert tile("max_error=10") + tile("max_error=1&from_error=10") == tile("max_error=1")
    assert 0 < len(tile("max_error=10")) < len(tile("max_error=1"))


def test_info_agrees_with_the_metadata_route(made, server):
    with urllib.request.urlopen(f"{server.url}/v1/datasets/made") as response:
        assert json.loads(run("terrace", "info", made[0], "--json").stdout).items() <= json.load(response).items()
    assert "made" in run("terrace", "info", server.url).stdout
