"""Terrarium and Terrain-RGB tiles, read without MapLibre."""
import numpy as np
import pytest
from osgeo import gdal
from rasters import Raster
from web import SITES, Site, ask, made_site


def tile_at(zoom, lon, lat):
    northing = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return zoom, int((lon + 180) / 360 * 2**zoom), int((1 - northing / np.pi) / 2 * 2**zoom)


def pixel_centres(zoom, x, y):
    rows, columns = (np.indices((256, 256)).reshape(2, -1) + 0.5) / 256
    return (x + columns) / 2**zoom * 360 - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + rows) / 2**zoom))))


def fetch(listing, zoom, x, y):
    reply = ask(listing["tiles"][0].format(z=zoom, x=x, y=y))
    assert not any(chunk in reply.body[:reply.body.index(b"IDAT")] for chunk in (b"gAMA", b"sRGB", b"iCCP"))
    gdal.FileFromMemBuffer("/vsimem/tile.png", reply.body)
    red, green, blue = gdal.Open("/vsimem/tile.png").ReadAsArray().reshape(3, 256 * 256).astype(float)
    if listing["encoding"] == "terrarium":
        return 256 * red + green + blue / 256 - 32768, reply.max_error
    return (65536 * red + 256 * green + blue) / 10 - 10000, reply.max_error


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
            found, stated = fetch(listing, *key)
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
    found, stated = fetch(listing, *key)
    assert found.min() < carry < found.max()
    assert np.abs(found - site.bilinear(*pixel_centres(*key))).max() <= stated < step / 2 + 0.006


def test_a_trench_is_kept_by_terrarium_and_owned_up_to_by_terrain_rgb(serve, tmp_path):
    site = Site(Raster(np.full((9, 9), -10900.0)), 32633).publish("trench", serve, tmp_path)
    for encoding, depth, error in [("terrarium", -10900, 0), ("terrain-rgb", -10000, 900)]:
        found, stated = fetch(ask(f"{site.url}/{encoding}.json").json(), 0, 0, 0)
        assert set(found) == {depth} and error <= stated <= error + 0.5
