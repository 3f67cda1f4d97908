"""Terrarium and Terrain-RGB tiles, read without MapLibre."""
import numpy as np
import pytest
from rasters import Raster
from web import SITES, Site, ask, made_site, pixel_centres, rgb_tile, tile_at


@pytest.mark.parametrize("name", SITES)
def test_every_pixel_is_within_the_stated_error_and_none_is_a_spike(serve, tmp_path, name):
    site = made_site(name)
    if name == "pole":  # Mercator stops at 85 degrees
        site.raster.transform = (-250000, 2000, 0, -500000, 0, -2000)
    site.publish(name, serve, tmp_path)
    heights = site.raster.heights
    listing = ask(f"{site.url}/terrarium.json").json()
    west, south, east, north = listing["bounds"]
    assert -180 <= west < east <= 180 and -85.06 < south < north < 85.06
    last = listing["maxzoom"]
    rows, columns = heights.shape
    places = list(zip(*site.degrees([3, columns * 0.43, columns - 4], [3, rows * 0.47, rows - 4])))
    for zoom in sorted({0, last // 2, max(0, last - 2), last - 1, last}):
        checked = 0
        for key in {tile_at(zoom, *place) for place in places}:
            found, stated = rgb_tile(listing, *key)
            errors = np.abs(found - site.bilinear(*pixel_centres(*key)))
            assert not (errors > stated).any(), (key, np.nanmax(errors), stated)
            assert np.nanmin(heights) - 1 <= found.min() and found.max() <= np.nanmax(heights) + 1
            assert zoom < last or stated < (np.nanmax(heights) - np.nanmin(heights)) / 200
            checked += np.count_nonzero(errors <= stated)
        assert checked > 1000 or zoom < last - 2
    _, x, y = tile_at(last, *places[0])
    for missing in [(last + 1, 2 * x, 2 * y), (last, 2**last, y), (last, x, -1)] + [(last, x, 0)] * (name != "globe"):
        ask("{}/terrarium/{}/{}/{}.png".format(site.url, *missing), status=404)


@pytest.mark.parametrize("encoding, step", [("terrarium", 1 / 256), ("terrain-rgb", 0.1)])
def test_a_gentle_ramp_is_smooth_across_a_carry(serve, tmp_path, encoding, step):
    carry = 256 if encoding == "terrarium" else 2 * 6553.6 - 10000
    ramp = np.tile(carry + (np.arange(900) - 450) * 0.02, (900, 1))
    site = Site(Raster(ramp), 32633).publish(encoding, serve, tmp_path)
    listing = ask(f"{site.url}/{encoding}.json").json()
    (lon,), (lat,) = site.degrees([450], [450])
    key = tile_at(listing["maxzoom"], lon, lat)
    found, stated = rgb_tile(listing, *key)
    assert found.min() < carry < found.max()
    assert np.abs(found - site.bilinear(*pixel_centres(*key))).max() <= stated < step / 2 + 0.006


def test_a_trench_is_kept_by_terrarium_and_owned_up_to_by_terrain_rgb(serve, tmp_path):
    site = Site(Raster(np.full((9, 9), -10900.0)), 32633).publish("trench", serve, tmp_path)
    for encoding, depth, error in [("terrarium", -10900, 0), ("terrain-rgb", -10000, 900)]:
        found, stated = rgb_tile(ask(f"{site.url}/{encoding}.json").json(), 0, 0, 0)
        assert set(found) == {depth} and error <= stated <= error + 0.5
