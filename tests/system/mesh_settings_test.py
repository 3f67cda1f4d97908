"""Indicators, constraints and lossy storage: each does its job, and none breaks the bound."""
import json

import numpy as np
import pytest
from error_bound_test import check, hostile
from insets_test import box_of, check_seam, on_level
from meshes import read_mesh, require_closed
from programs import get, refusal, run
from rasters import Raster, hills

DEGREES = (10.0, 0.001, 0.0, 47.0, 0.0, -0.001)


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygons(path, *rings_of_each):
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": rings_of_each}))
    return path


def mesh_errors(url, folder, truth, *quality):
    get(url, folder / "mesh.tif", "--via", "mesh", *quality)
    return np.abs(Raster.read(folder / "mesh.tif").heights - truth.heights)


def stored_bytes(url, folder):
    return get(url, folder / "all.ply", "--max-error", 0)["bytes"]


@pytest.mark.parametrize("flags", [
    "--indicator l1", "--indicator l2 --coast-weight 8", "--keep-topography 0",
    "--indicator l1 --keep-topography 40 --coast-weight 3 --lossy 2"])
def test_the_bound_holds(flags, serve, tmp_path):
    truth = Raster(hostile("voids").heights - 750)
    truth.heights[40, 50] = 4000
    url = serve("bound" + flags.replace(" ", ""), truth.write(tmp_path / "in.tif"), *flags.split())
    for tolerance in (0, 7, 120, 6000):
        check(url, truth, tmp_path, tolerance, loss=2 if "lossy" in flags else 0)
    check(url, truth, tmp_path, 20, (201, 3, 56, 254))


def test_integral_indicators_lower_their_own_norm(serve, tmp_path):
    # Spikes draw the default's vertices, though they hold next to no volume.
    truth = hills(513, 513)
    random = np.random.default_rng(3)
    truth.heights[random.integers(513, size=400), random.integers(513, size=400)] += 100
    source = truth.write(tmp_path / "in.tif")
    errors = {name: mesh_errors(serve(name, source, "--indicator", name), tmp_path, truth, "--max-bytes", 6000)
              for name in ("max", "l1", "l2")}
    assert errors["l1"].mean() < 0.8 * errors["max"].mean()
    assert (errors["l2"] ** 2).mean() < 0.8 * (errors["max"] ** 2).mean()


def test_a_tolerance_takes_no_more_of_an_integral_order_than_it_needs(serve, tmp_path):
    url = serve("loose", hills(300, 300).write(tmp_path / "in.tif"), "--indicator", "l1")
    assert 50 < get(url, tmp_path / "mesh.ply", "--max-error", 100)["max_error"] <= 100


def test_the_same_ground_counts_for_less_near_a_pole(serve, tmp_path):
    half = hills(257, 129).heights
    truth = Raster(np.vstack([half, half[-2::-1]]), (0, 0.3, 0, 88, 0, -0.3))
    source = truth.write(tmp_path / "in.tif", 4326)
    for name, least, most in (("max", 1, 1), ("l1", 0.2, 0.7), ("l2", 0.2, 0.8)):
        get(serve("polar" + name, source, "--indicator", name), tmp_path / "mesh.ply", "--max-bytes", 3000)
        latitudes = read_mesh(tmp_path / "mesh.ply")[0][:, 1]
        assert least <= (latitudes > 49.5).sum() / (latitudes < 49.4).sum() <= most


def test_a_focus_is_finer_and_stays_so_after_an_edit(serve, tmp_path):
    truth = Raster(hills(400, 300).heights, DEGREES)
    focus = polygons(tmp_path / "focus.geojson", [box(10.1, 46.72, 10.3, 46.95), box(10.14, 46.8, 10.24, 46.9)],
                     [box(10.27, 46.75, 10.33, 46.8)])
    url = serve("focus", truth.write(tmp_path / "in.tif", 4326), "--focus", focus, "--focus-weight", 10)
    focus.unlink()
    inside = np.zeros(truth.heights.shape, bool)
    inside[50:280, 100:300] = inside[200:250, 270:330] = True
    inside[100:200, 140:240] = False
    for seed in (2, 3):
        errors = mesh_errors(url, tmp_path, truth, "--max-error", 20)
        assert errors[inside].max() <= 2 and errors.max() <= 20
        assert errors[110:190, 150:230].max() > 10 and errors[:, :90].max() > 10
        truth = Raster(hills(400, 300, seed).heights, DEGREES)
        serve("focus", truth.write(tmp_path / "edit.tif", 4326))


def test_a_focus_finds_a_grid_with_other_longitudes_or_in_metres(serve, tmp_path):
    heights = hills(200, 200).heights
    for epsg, truth, ring in ((4326, Raster(heights, (179, 0.01, 0, 2, 0, -0.01)), box(-180, -1, -170, 3)),
                              (32633, Raster(heights, (499000, 10, 0, 5200000, 0, -10)), box(15, 46, 16, 48))):
        url = serve(f"focus{epsg}", truth.write(tmp_path / "in.tif", epsg), "--focus", polygons(tmp_path / "f.json", [ring]))
        errors = mesh_errors(url, tmp_path, truth, "--max-error", 20)
        assert errors[:, 100:].max() <= 5 < errors[:, :90].max()


@pytest.mark.parametrize("sea", ["below_zero", "void"])
def test_a_coast_is_finer(sea, serve, tmp_path):
    heights = hills(400, 300).heights - 750
    land = heights > 0
    shore = land & ~(np.roll(land, 1, 0) & np.roll(land, 1, 1))
    shore[0] = shore[:, 0] = False
    truth = Raster(heights if sea == "below_zero" else np.where(land, heights, np.nan))
    url = serve(sea, truth.write(tmp_path / "in.tif"), "--coast-weight", 10)
    errors = mesh_errors(url, tmp_path, truth, "--max-error", 50)
    assert errors[shore].max() <= 5 and 25 < np.nanmax(errors) <= 50


@pytest.mark.parametrize("flags", ["--indicator l1 --coast-weight 4", "--keep-topography 0", "--keep-topography 5"])
def test_an_inset_keeps_the_bound(flags, server, serve, tmp_path):
    coarse = on_level(Raster(np.rint(hills(600, 300).heights / 20) - 40), 0, 0, 0)
    fine = on_level(Raster(np.round(hills(200, 150, seed=2).heights / 100, 2)), -3, 2010, 801)
    name = "inset" + flags.replace(" ", "")
    url = serve(name, coarse.write(tmp_path / "coarse.tif", 4326), *flags.split())
    serve(name, fine.write(tmp_path / "fine.tif", 4326))
    check_seam(url, box_of(fine, margin=300), tmp_path, (0.5, 5, 100))
    assert get(url, tmp_path / "whole.ply", "--max-error", 2)["max_error"] <= 2
    require_closed(tmp_path / "whole.ply")
    run("terrace-server", "check", server.store)


@pytest.mark.parametrize("threshold", [4, 10])
def test_a_lossy_dataset_stays_small_and_bounded_under_many_insets(threshold, dems, server, serve, tmp_path):
    coarse = on_level(Raster(Raster.read(dems / "mt_hood_30m_utm.tif").heights[100:700, 150:700] / 4), 0, 0, 0)
    lidar = np.round(Raster.read(dems / "nrw_ruhr_lidar_dsm_1m.tif").heights, 2) + 300
    fine = on_level(Raster(lidar[:300, :400].copy()), -3, 2010, 1901)
    urls = {}
    for name, flags in ((f"thin{threshold}", ["--lossy", threshold]), (f"full{threshold}", [])):
        urls[name[:4]] = serve(name, coarse.write(tmp_path / "coarse.tif", 4326), *flags)
        for row in range(0, 300, 60):
            serve(name, fine.window(0, row, 400, 60).write(tmp_path / "fine.tif", 4326))
    assert stored_bytes(urls["thin"], tmp_path) < 0.7 * stored_bytes(urls["full"], tmp_path)
    for via in ("grid", "mesh"):
        bound = get(urls["thin"], tmp_path / "out.tif", "--bbox", box_of(fine), "--max-error", 0,
                    "--via", via)["max_error"]
        assert threshold / 2 < fine.error_of(tmp_path / "out.tif") <= bound <= 1.25 * threshold
    far = ["--window", "0,0,245,600", "--max-error", 0]
    bound = get(urls["thin"], tmp_path / "out.tif", *far)["max_error"]
    assert coarse.window(0, 0, 245, 600).error_of(tmp_path / "out.tif") <= bound <= 1.25 * threshold
    get(urls["thin"], tmp_path / "whole.ply", "--max-error", 0)
    require_closed(tmp_path / "whole.ply")
    run("terrace-server", "check", server.store)


def test_settings_show_and_cannot_change(server, serve, tmp_path):
    source = hills(40, 40).write(tmp_path / "in.tif")
    flags = ["--indicator", "l2", "--focus", polygons(tmp_path / "f.json", [box(15, 46, 16, 48)]),
             "--coast-weight", 2.5, "--keep-topography", 12, "--lossy", 0.5]
    url = serve("shown", source, *flags)
    serve("shown", source, *flags)
    serve("shown", source)
    facts = json.loads(run("terrace", "info", url, "--json").stdout)
    assert [facts[name] for name in ("indicator", "focus_weight", "coast_weight", "keep_topography", "lossy")] == [
        "l2", 4, 2.5, 12, 0.5]
    text = run("terrace", "info", url).stdout
    assert all(words in text for words in ("l2, focus weight 4, coast weight 2.5", "prominence of 12 m", "lossy"))
    assert "new dataset" in refusal("terrace-server", "import", server.store, "shown", source, "--lossy", 1)


def test_bad_settings_are_refused(server, tmp_path):
    command = ("terrace-server", "import", server.store, "refused", hills(40, 40).write(tmp_path / "in.tif"))
    for flags in ("--indicator l3", "--coast-weight 0.5", "--coast-weight nan", "--focus-weight 2", "--lossy -1",
                  "--lossy 0.0001", "--lossy inf", "--keep-topography -1"):
        refusal(*command, *flags.split(), status=2)
    (tmp_path / "line.json").write_text(json.dumps({"type": "LineString", "coordinates": box(0, 0, 1, 1)}))
    assert "no polygon" in refusal(*command, "--focus", tmp_path / "line.json")
    assert "simplify" in refusal(*command, "--focus", polygons(tmp_path / "f.json", [box(15, 46, 16, 47) * 2001]))


@pytest.mark.parametrize("threshold", [0.9, 8.67, 40])
def test_lossy_storage_is_smaller_and_says_so(threshold, serve, tmp_path):
    truth = Raster(hills(600, 300).heights / (1 if threshold > 1 else 7.3))
    source = truth.write(tmp_path / "in.tif")
    url = serve(f"lossy{threshold}", source, "--lossy", threshold)
    assert stored_bytes(url, tmp_path) < 0.7 * stored_bytes(serve(f"whole{threshold}", source), tmp_path)
    for tolerance in (0, threshold, 3 * threshold, 30 * threshold):
        check(url, truth, tmp_path, tolerance, loss=threshold)


@pytest.mark.parametrize("flags", ["", "--indicator l2 --coast-weight 4 --keep-topography 60"])
def test_edits_do_not_compound_the_loss(flags, server, serve, tmp_path):
    random = np.random.default_rng(11)
    whole = hills(560, 330)
    truth = Raster(np.full(whole.heights.shape, np.nan))
    name = f"edited{len(flags)}"

    def edit(column, row, width, height, rise):
        patch = whole.window(column, row, width, height)
        patch.heights += rise
        patch.heights[patch.heights > 1050] = np.nan
        patch.heights[0, 0] = 700
        there = truth.heights[row:row + height, column:column + width]
        there[:] = np.where(np.isnan(patch.heights), there, patch.heights)
        return patch.write(tmp_path / "edit.tif")

    url = serve(name, edit(0, 0, 257, 330, 0), "--lossy", 12, *flags.split())
    serve(name, edit(257, 0, 303, 200, 0))
    token = run("terrace-server", "token", "add", server.store, "--scope", "write").stdout.strip()
    for count in range(1, 25):
        # Crowded around a corner of four tiles, so that each edit moves ground that others have.
        patch = edit(*random.integers(190, 280, 2), *random.integers(1, 50, 2), random.integers(-80, 80))
        run("terrace", "push", url, patch, "--token", token)
        if count % 12 == 0:
            for tolerance in (0, 12, 25, 200):
                check(url, truth, tmp_path, tolerance, loss=12)
    run("terrace-server", "check", server.store)
