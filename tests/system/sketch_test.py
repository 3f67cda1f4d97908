"""The sketch stream, through `terrace get`."""
import json

import numpy as np
import pytest
from meshes import mesh_error
from osgeo import gdal
from programs import get, refusal
from rasters import Raster, hills
from sketches import agreement, read_features, samples_under
from web import convert

SKETCH = ("--via", "sketch")


@pytest.fixture(scope="module")
def lake(serve, tmp_path_factory):
    truth = hills(300, 280)
    rows, columns = np.indices(truth.heights.shape)
    truth.heights[np.hypot(rows - 120, columns - 250) < 30] = np.nan
    return serve("lake", truth.write(tmp_path_factory.mktemp("lake") / "in.tif")), truth


@pytest.mark.parametrize("budget", [900, 1777, 4000])
def test_a_budget_is_kept_and_its_error_is_true(lake, tmp_path, budget):
    url, truth = lake
    report = get(url, tmp_path / "out.tif", *SKETCH, "--max-bytes", budget, "--window", "10,5,200,270")
    assert 0.7 * budget < report["bytes"] <= budget
    error = truth.window(10, 5, 200, 270).error_of(tmp_path / "out.tif")
    assert 0.9 * report["max_error"] <= error <= report["max_error"]


def test_rasters_meshes_and_curves_keep_a_tolerance_and_the_voids(lake, tmp_path):
    url, truth = lake
    report = get(url, tmp_path / "out.tif", *SKETCH, "--max-error", 40)
    assert truth.error_of(tmp_path / "out.tif") <= report["max_error"] <= 40
    assert get(url, tmp_path / "out.ply", *SKETCH, "--max-error", 40)["max_error"] == report["max_error"]
    assert mesh_error(tmp_path / "out.ply", truth) <= report["max_error"]
    get(url, tmp_path / "out.gpkg", "--max-error", 40)
    for kind in ("ravine", "ridge", "summit"):
        assert not np.isnan(truth.heights[samples_under(tmp_path / "out.gpkg", kind, truth)]).any()


def test_geojson_and_geopackage_hold_the_same_features(lake, tmp_path):
    url, truth = lake
    report = get(url, tmp_path / "out.geojson", "--quality", "auto")
    get(url, tmp_path / "out.gpkg", "--quality", "auto")
    assert len(json.loads((tmp_path / "out.geojson").read_text())["features"]) == report["features"] > 50
    in_degrees = sorted(read_features(tmp_path / "out.geojson"), key=lambda feature: len(feature[1]) == 1)
    in_metres = read_features(tmp_path / "out.gpkg")
    assert [fields for fields, _ in in_degrees] == [fields for fields, _ in in_metres]
    projected = convert("OGC:CRS84", "EPSG:32633", *np.concatenate([p for _, p in in_degrees]).T).T
    assert np.allclose(projected, np.concatenate([points for _, points in in_metres]), rtol=0, atol=0.01)
    summits = [fields["height"] for fields, _ in in_metres if fields["kind"] == "summit"]
    assert summits == list(truth.heights[samples_under(tmp_path / "out.gpkg", "summit", truth)])


def test_the_map_draws_ravines_where_they_are(lake, tmp_path):
    url, truth = lake
    get(url, tmp_path / "map.png", *SKETCH, "--max-bytes", 3000)
    get(url, tmp_path / "map.gpkg", "--max-bytes", 3000)
    red, _, blue = gdal.Open(str(tmp_path / "map.png")).ReadAsArray().astype(int)
    is_blue = blue > red + 60
    ravines = samples_under(tmp_path / "map.gpkg", "ravine", truth)
    rows, columns = (np.rint(at * 1199 / 299).astype(int) for at in ravines)
    assert is_blue[rows, columns].mean() > 0.5 > 0.05 > is_blue.mean()


def test_an_unreachable_tolerance_names_the_best_one_and_the_stream_that_can(lake, tmp_path):
    url, _ = lake
    message = refusal("terrace", "get", url, "-o", tmp_path / "out.gpkg", "--max-error", 0.5)
    assert "--via grid" in message and not (tmp_path / "out.gpkg").exists()
    best = float(message.split("allow an error of ")[1].split()[0])
    assert get(url, tmp_path / "out.gpkg", "--max-error", best)["max_error"] == best
    assert "budget" in refusal("terrace", "get", url, "-o", tmp_path / "out.gpkg", "--max-bytes", 350)
    assert "sketch" in refusal("terrace", "get", url, "-o", tmp_path / "out.gpkg", "--via", "grid", "--max-error", 9,
                               status=2)


def test_refining_pays_the_difference_and_the_cache_answers_offline(lake, tmp_path):
    url, truth = lake
    cached = ("--cache", tmp_path / "cache")
    direct = get(url, tmp_path / "direct.tif", *SKETCH, "--max-error", 40)
    coarse = get(url, tmp_path / "out.tif", *SKETCH, "--max-error", 70, *cached)
    fine = get(url, tmp_path / "out.tif", *SKETCH, "--max-error", 40, *cached)
    assert coarse["bytes"] + fine["bytes"] < direct["bytes"] + 500
    offline = get(url, tmp_path / "offline.tif", *SKETCH, "--max-error", 50, "--offline", *cached)
    assert truth.error_of(tmp_path / "offline.tif") <= offline["max_error"] == direct["max_error"]
    assert "cache" in refusal("terrace", "get", url, "-o", tmp_path / "grid.tif", "--max-error", 99, "--offline",
                              *cached)


def test_a_sketch_follows_a_change(serve, tmp_path):
    truth = hills(150, 150, seed=4)
    url = serve("changing", truth.write(tmp_path / "in.tif"))
    flags = (*SKETCH, "--max-error", 50, "--cache", tmp_path / "cache")
    get(url, tmp_path / "out.tif", *flags)
    truth.heights[60:80, 60:80] += 400
    serve("changing", truth.window(60, 60, 20, 20).write(tmp_path / "hill.tif"))
    report = get(url, tmp_path / "out.tif", *flags)
    assert truth.error_of(tmp_path / "out.tif") <= report["max_error"] <= 50


@pytest.mark.parametrize("window", [(7, 9, 1, 1), (299, 0, 1, 90), (0, 279, 90, 1)])
def test_the_thinnest_regions(lake, tmp_path, window):
    url, truth = lake
    flags = (*SKETCH, "--max-error", 3, "--window", ",".join(map(str, window)))
    report = get(url, tmp_path / "out.tif", *flags)
    assert truth.window(*window).error_of(tmp_path / "out.tif") <= report["max_error"] <= 3
    get(url, tmp_path / "out.png", *flags)


def test_a_corridor_keeps_its_bound(lake, tmp_path):
    url, truth = lake
    track = tmp_path / "walk.geojson"
    track.write_text(json.dumps({"type": "LineString", "coordinates": [[15.003, 46.951], [15.03, 46.933]]}))
    flags = ("--along", track, "--within", 200, "--max-error", 15)
    report = get(url, tmp_path / "sketch.tif", *SKETCH, *flags)
    get(url, tmp_path / "exact.tif", *flags[:-1], 0)
    assert Raster.read(tmp_path / "exact.tif").error_of(tmp_path / "sketch.tif") <= report["max_error"] <= 15


def test_a_large_region_is_sketched_from_a_coarser_level(serve, tmp_path):
    truth = hills(1400, 1150, seed=2)
    truth.heights[301:420, 505:777] = np.nan
    url = serve("large", truth.write(tmp_path / "in.tif"))
    report = get(url, tmp_path / "out.tif", *SKETCH, "--max-bytes", 5000, "--window", "1,3,1398,1146")
    error = truth.window(1, 3, 1398, 1146).error_of(tmp_path / "out.tif", exact_voids=False)
    assert 0.6 * report["max_error"] < error <= report["max_error"]


def test_a_box_across_the_antimeridian_gives_both_sides(serve, tmp_path):
    world = Raster(hills(360, 180, seed=3).heights, (-180, 1, 0, 90, 0, -1))
    url = serve("world", world.write(tmp_path / "in.tif", epsg=4326))
    flags = ("--bbox", "140,-30,-150,30", "--max-error", 30)
    get(url, tmp_path / "exact.tif", *flags[:-1], 0)
    truth = Raster.read(tmp_path / "exact.tif")
    report = get(url, tmp_path / "out.tif", *SKETCH, *flags)
    assert truth.error_of(tmp_path / "out.tif") <= report["max_error"] <= 30
    get(url, tmp_path / "out.obj", *SKETCH, *flags)
    assert mesh_error(tmp_path / "out.obj", truth) <= report["max_error"]
    get(url, tmp_path / "out.geojson", *flags)
    longitudes = np.concatenate([points[:, 0] for _, points in read_features(tmp_path / "out.geojson")])
    assert longitudes.min() < -150 and longitudes.max() > 140 and 149 < np.abs(longitudes).max() <= 180


def test_geojson_lines_are_cut_at_the_antimeridian(serve, tmp_path):
    pacific = Raster(hills(100, 100).heights, (175, 0.1, 0, 5, 0, -0.1))
    get(serve("pacific", pacific.write(tmp_path / "in.tif", epsg=4326)), tmp_path / "out.geojson", "--quality", "auto")
    lines = [points[:, 0] for _, points in read_features(tmp_path / "out.geojson")]
    assert max(np.ptp(longitudes) for longitudes in lines) <= 5
    assert {-180, 180} <= set(np.concatenate(lines))


def test_ravines_lie_in_the_valleys_and_ridges_on_the_crests(dems, serve, tmp_path):
    source = dems / "bigtujunga_30m_utm.tif"
    report = get(serve("tujunga", source), tmp_path / "out.gpkg", "--window", "342,65,512,512", "--max-bytes", 4000)
    assert report["bytes"] <= 4000
    for kind in ("ravine", "ridge"):
        found = agreement(tmp_path / "out.gpkg", kind, Raster.read(source).window(342, 65, 512, 512))
        assert found["on_channel"] > 0.8 and found["main_channels_drawn"] > 0.8, found
