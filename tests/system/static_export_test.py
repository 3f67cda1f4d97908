"""`terrace-server export`, read back by other people's code, and the edges of web tiles."""
import contextlib
import hashlib
import json
import signal
import sqlite3
import subprocess

import numpy as np
import pytest
from field_ground import lidar_inset, pyrenees
from nginx import Nginx
from osgeo import gdal
from programs import DEMS, ETOPO5, command, npm_folder, refusal, run
from rasters import Raster, hills
from web import Site, ask, geoid, pixel_centres, rgb_tile, tile_at
from wire import eventually


@pytest.fixture(scope="module")
def ground(dems, serve, tmp_path_factory):
    """With a void, an inset and an edit."""
    raster, folder = pyrenees(), tmp_path_factory.mktemp("in")
    serve("hills", raster.write(folder / "in.tif", 4326), "--attribution", "SRTM")
    serve("hills", lidar_inset(raster).write(folder / "in.tif", 4326))
    raster.heights[100:110, 100:110] += 30
    serve("hills", raster.window(100, 100, 10, 10).write(folder / "in.tif", 4326))
    return raster


def tiles_within(bounds, last_zoom):
    for zoom in range(last_zoom + 1):
        (_, x0, y0), (_, x1, y1) = tile_at(zoom, bounds[0], bounds[3]), tile_at(zoom, bounds[2], bounds[1])
        yield from (f"{zoom}/{x}/{y}" for x in range(x0, x1 + 1) for y in range(y0, y1 + 1))


def test_a_cog_has_the_samples_and_overviews(ground, server, tmp_path):
    run("terrace-server", "export", server.store, "hills", tmp_path / "out.tif")
    subprocess.run(["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_cloud_optimized_geotiff", "-q",
                    tmp_path / "out.tif"], check=True)
    cog = gdal.Open(str(tmp_path / "out.tif"))
    assert np.array_equal(cog.ReadAsArray(0, 0, 4400, 4400)[::8, ::8], ground.heights[:550, :550], equal_nan=True)
    assert np.abs(cog.ReadAsArray(4800, 4800, 241, 241) - lidar_inset(ground).heights).max() < 1e-3
    assert np.nanmedian(np.abs(cog.GetRasterBand(1).GetOverview(2).ReadAsArray() - ground.heights)) < 15
    run("terrace-server", "export", server.store, "hills", tmp_path / "old.tif", "--revision", 1)
    assert pyrenees().error_of(tmp_path / "old.tif") == 0
    assert {path.name for path in tmp_path.iterdir()} == {"out.tif", "old.tif"}


@pytest.mark.parametrize("last_zoom", [9, 13])
def test_pmtiles_has_every_tile_that_it_advertises(last_zoom, ground, server):
    with Nginx("server { listen 127.0.0.1:@PORT@; root @FOLDER@; }") as files:
        run("terrace-server", "export", server.store, "hills", files.folder / "out.pmtiles", "--max-zoom", last_zoom)
        listing = ask(f"{server.url}/v1/datasets/hills/terrarium.json").json()
        names = list(tiles_within(listing["bounds"], last_zoom))
        found = json.loads(subprocess.check_output(["node", npm_folder() / "read_pmtiles.mjs",
                                                    files.url + "/out.pmtiles",
                                                    *names, "5/0/0"]))
    header = found["header"]
    assert [header[name] for name in ("minLon", "minLat", "maxLon", "maxLat")] == pytest.approx(listing["bounds"])
    assert (header["maxZoom"], header["numAddressedTiles"]) == (last_zoom, len(names))
    assert (header["leafDirectoryLength"] > 0) == (last_zoom == 13)
    assert (found["metadata"]["encoding"], found["metadata"]["attribution"]) == ("terrarium", "SRTM")
    assert found["tiles"].pop("5/0/0") is None and all(found["tiles"].values())
    for name in names[::len(names) // 12]:
        served = ask(f"{server.url}/v1/datasets/hills/terrarium/{name}.png").body
        assert found["tiles"][name] == hashlib.sha256(served).hexdigest()


def test_mbtiles_has_every_tile_that_it_advertises(ground, server, tmp_path):
    run("terrace-server", "export", server.store, "hills", tmp_path / "out.mbtiles", "--max-zoom", 10)
    assert [path.name for path in tmp_path.iterdir()] == ["out.mbtiles"]
    with contextlib.closing(sqlite3.connect(f"file:{tmp_path}/out.mbtiles?mode=ro", uri=True)) as file:
        facts = dict(file.execute("SELECT name, value FROM metadata"))
        tiles = {f"{z}/{x}/{2**z - 1 - y}": data for z, x, y, data in file.execute("SELECT * FROM tiles")}
        assert file.execute("PRAGMA journal_mode").fetchone() != ("wal",)
    assert set(tiles) == set(tiles_within(json.loads(f"[{facts['bounds']}]"), int(facts["maxzoom"])))
    assert tiles["10/516/378"] == ask(f"{server.url}/v1/datasets/hills/terrarium/10/516/378.png").body
    assert gdal.Open(str(tmp_path / "out.mbtiles")).GetDriver().ShortName == "MBTiles"


def listed_tiles(layer):
    return {f"{zoom}/{x}/{y}.terrain" for zoom, ranges in enumerate(layer["available"]) for each in ranges
            for x in range(each["startX"], each["endX"] + 1) for y in range(each["startY"], each["endY"] + 1)}


def test_a_cesium_tree_lists_the_tiles_around_each_inset(serve, server, tmp_path):
    serve("two", Raster(hills(200, 200).heights, (500000, 32, 0, 5200000, 0, -32)).write(tmp_path / "in.tif"))
    for x, y in ((500208, 5199792), (505808, 5194192)):
        serve("two", Raster(hills(200, 200).heights[:60, :60], (x, 1, 0, y, 0, -1)).write(tmp_path / "in.tif"))
    run("terrace-server", "export", server.store, "two", tmp_path / "tree", "--format", "cesium")
    layer = json.loads((tmp_path / "tree/layer.json").read_text())
    files = {str(path.relative_to(tmp_path / "tree")) for path in (tmp_path / "tree").rglob("*.terrain")}
    assert files == listed_tiles(layer) == listed_tiles(ask(f"{server.url}/v1/datasets/two/cesium/layer.json").json())
    assert len(layer["available"][-1]) == 2 and len(files) < 400
    assert "in use" in refusal("terrace-server", "export", server.store, "two", tmp_path / "tree", "--format", "cesium")


def test_dted_is_laid_out_for_atak(ground, serve, server, tmp_path):
    run("terrace-server", "export", server.store, "hills", tmp_path / "DTED", "--format", "dted1")
    assert [str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*.*")] == ["DTED/e001/n42.dt1"]
    cell = Raster.read(tmp_path / "DTED/e001/n42.dt1")
    assert np.allclose(cell.transform, ground.transform)
    assert np.array_equal(cell.heights[:590], ground.heights[:590], equal_nan=True)

    flat = Raster(np.full((60, 60), 500.0), (-70.5, 0.01, 0, -50.2, 0, -0.01))
    serve("south", flat.write(tmp_path / "in.tif", 4326), "--vertical-datum", "ellipsoid")
    run("terrace-server", "export", server.store, "south", tmp_path / "south", "--format", "dted2")
    assert sorted(path.parent.name + path.name for path in tmp_path.rglob("*.dt2")) == ["w070s51.dt2", "w071s51.dt2"]
    cell = Raster.read(tmp_path / "south/w071/s51.dt2").heights
    assert cell.shape == (3601, 1801) and abs(cell[1800, 1440] - 500 + geoid(np.r_[-70.2], np.r_[-50.5])[0]) <= 0.5


@pytest.mark.parametrize("target", [["out.tif"], ["out.pmtiles"], ["out.mbtiles"], ["out", "--format", "cesium"]])
def test_an_interrupted_export_leaves_nothing(target, ground, server, tmp_path):
    export = subprocess.Popen(command("terrace-server", "export", server.store, "hills", tmp_path / target[0],
                                      *target[1:]))
    eventually(lambda: list(tmp_path.iterdir()))
    export.send_signal(signal.SIGINT)
    assert export.wait(60) == 1 and not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def hood(dems, serve, tmp_path_factory):
    raster = Raster.read(DEMS / "mt_hood_30m_utm.tif")
    raster.heights[440:520, 380:480] = np.nan
    return Site(raster, 26710).publish("hood", serve, tmp_path_factory.mktemp("in"))


def heights_of(listing, key):
    return rgb_tile(listing, *key)[0].reshape(256, 256)


def test_edges_ease_into_a_plain_and_voids_are_smooth(hood):
    listing = ask(hood.url + "/terrarium.json").json()
    key = tile_at(8, -121.7, 45.37)
    lon, lat = pixel_centres(*key)
    west, south, east, north = listing["bounds"]
    far = np.maximum.reduce([west - lon, lon - east, south - lat, lat - north]) > 0.15
    assert far.mean() > 0.5 and np.abs(heights_of(listing,
                                                  key).ravel()[far] - np.nanmin(hood.raster.heights)).max() <= 0.5

    (lon,), (lat,) = hood.degrees([430], [480])
    key = tile_at(12, lon, lat)
    void = np.isnan(hood.bilinear(*pixel_centres(*key))).reshape(256, 256)
    steps = np.abs(np.diff(heights_of(listing, key)))
    assert void.sum() > 3000 and (steps[void[:, 1:]] < 0.01).mean() < 0.02
    assert steps[void[:, 1:]].max() <= steps[~void[:, 1:]].max()


def test_a_fallback_shows_around_it_and_follows_its_own_edits(hood, serve, server, tmp_path):
    serve("world", ETOPO5, "--attribution", "NOAA")
    assert "wider" in refusal("terrace-server", "set", server.store, "hood", "--fallback", "hood")
    run("terrace-server", "set", server.store, "hood", "--fallback", "world")
    run("terrace-server", "rename", server.store, "world", "earth")
    listing, earth = (ask(f"{server.url}/v1/datasets/{name}/terrarium.json").json() for name in ("hood", "earth"))
    assert listing["bounds"] == earth["bounds"] and listing["attribution"] == "NOAA"
    assert np.abs(heights_of(listing, (5, 16, 11)) - heights_of(earth, (5, 16, 11))).max() <= 1
    key = tile_at(12, -121.7, 45.33)
    heights, bound = rgb_tile(listing, *key)
    assert np.nanmax(np.abs(heights - hood.bilinear(*pixel_centres(*key)))) <= bound
    assert ask(f"{hood.url}/cesium/3/8/6.terrain").body != ask(f"{hood.url}/cesium/3/9/6.terrain").body

    before = heights_of(listing, (5, 16, 11))
    serve("earth", Raster(np.full((20, 20), 7000.0), (5, 1 / 12, 0, 46, 0, -1 / 12)).write(tmp_path / "in.tif", 4326))
    assert heights_of(listing, (5, 16, 11)).max() > 6900 > before.max()
    run("terrace-server", "remove", server.store, "earth")
    assert ask(hood.url + "/terrarium.json").json()["bounds"][0] > -122
