"""Cesium, RGB tiles and point heights over a dataset with a finer inset."""
import subprocess

import numpy as np
import pytest
from programs import get
from quantized_mesh import QuantizedMesh, listed
from rasters import Raster, hills
from web import Site, ask, pixel_centres, rgb_tile, tile_at


@pytest.fixture(scope="module")
def sites(serve, tmp_path_factory):
    """The inset has a sample every eighth of a cell."""
    coarse = Site(hills(300, 280), 32633).publish("both", serve, tmp_path_factory.mktemp("coarse"))
    raster = Raster(np.rint(hills(260, 240, 2).heights) / 16 + 700, (501004.375, 1.25, 0, 5198995.625, 0, -1.25))
    return coarse, Site(raster, 32633).publish("both", serve, tmp_path_factory.mktemp("fine"))


def test_cesium_goes_deeper_only_over_the_inset_and_keeps_its_bound_there(sites):
    _, fine = sites
    layer = ask(f"{fine.url}/cesium/layer.json").json()
    assert layer["maxzoom"] == 18 and len(listed(layer, 18)) < 60
    rows, columns = np.indices(fine.raster.heights.shape).reshape(2, -1)
    lon, lat = fine.degrees(columns, rows)
    for zoom in range(10, 19):
        keys = listed(layer, zoom)
        assert {(x // 2, y // 2) for x, y in keys} <= set(listed(layer, zoom - 1))
        key = zoom, int((lon.mean() + 180) / 180 * 2**zoom), int((lat.mean() + 90) / 180 * 2**zoom)
        reply = ask("{}/cesium/{}/{}/{}.terrain".format(fine.url, *key))
        assert np.nanmax(np.abs(QuantizedMesh(reply.body, *key).heights_at(lon, lat) - fine.raster.heights.ravel())) <= reply.max_error
    assert reply.max_error < 77067.34 / 2**18


def test_rgb_tiles_show_the_inset(sites):
    _, fine = sites
    listing = ask(f"{fine.url}/terrarium.json").json()
    (lon,), (lat,) = fine.degrees([130], [120])
    for zoom in range(listing["maxzoom"] - 4, listing["maxzoom"] + 1):
        key = tile_at(zoom, lon, lat)
        found, stated = rgb_tile(listing, *key)
        assert np.nanmax(np.abs(found - fine.bilinear(*pixel_centres(*key)))) <= stated
    assert stated < 1


def test_a_point_has_the_height_of_the_finest_source_there(server, sites):
    for site in sites:
        lon, lat = site.degrees([7.3, 41.9], [12.6, 50.2])
        answer = ask(f"{server.url}/opentopodata/v1/both?locations={lat[0]},{lon[0]}|{lat[1]},{lon[1]}").json()
        assert [result["elevation"] for result in answer["results"]] == pytest.approx(site.bilinear(lon, lat), abs=0.006)


@pytest.mark.parametrize("rim, words", [(-20, "every 1.25 m,"), (200, "every 10 m outside its insets")])
def test_a_map_states_the_spacing_of_its_coarsest_source(rim, words, sites, tmp_path):
    coarse, fine = sites
    lon, lat = fine.degrees([-rim, 260 + rim], [240 + rim, -rim])
    get(fine.url.replace("/v1/datasets", ""), tmp_path / "map.pdf", "--bbox", f"{lon[0]},{lat[0]},{lon[1]},{lat[1]}", "--max-error", 1, "--map")
    assert words in " ".join(subprocess.check_output(["pdftotext", tmp_path / "map.pdf", "-"], text=True).split())


def test_two_small_insets_far_apart_do_not_make_a_huge_raster(serve, tmp_path):
    url = serve("apart", hills(400, 400).write(tmp_path / "wide.tif"))
    for corner in (100, 3800):
        serve("apart", Raster(np.full((32, 32), 800.0), (500000 + corner, 0.625, 0, 5200000 - corner, 0, -0.625)).write(tmp_path / "inset.tif"))
    lon, lat = Site(hills(400, 400), 32633).degrees([2, 397], [397, 2])
    get(url, tmp_path / "out.tif", "--bbox", f"{lon[0]},{lat[0]},{lon[1]},{lat[1]}", "--max-error", 50)
    assert Raster.read(tmp_path / "out.tif").transform[1] == 1.25
