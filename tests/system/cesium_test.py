"""The quantized-mesh tileset, read without Cesium."""
import numpy as np
import pytest
from quantized_mesh import RADII, SIDE, QuantizedMesh, in_space, listed, upwards
from rasters import Raster
from web import SITES, Site, ask, geoid, made_site


def fetch(site, zoom, x, y):
    reply = ask(f"{site.url}/cesium/{zoom}/{x}/{y}.terrain?extensions=octvertexnormals")
    return QuantizedMesh(reply.body, zoom, x, y), reply.max_error


@pytest.fixture(scope="module", params=SITES)
def tileset(request, serve, tmp_path_factory):
    """The site, its layer, and by zoom every tile, or where there are many a block of neighbours."""
    site = made_site(request.param).publish(request.param, serve, tmp_path_factory.mktemp("in"), "--vertical-datum", "EGM96")
    layer = ask(f"{site.url}/cesium/layer.json").json()
    rows, columns = site.raster.heights.shape
    (lon,), (lat,) = site.degrees([0.48 * columns], [0.44 * rows])  # beside the void, the pole or the antimeridian
    zooms = []
    for zoom in range(layer["maxzoom"] + 1):
        keys = listed(layer, zoom)
        if len(keys) > 16:
            x, y = int((lon + 180) / 180 * 2**zoom), int((lat + 90) / 180 * 2**zoom)
            keys = [key for key in keys if (key[0] - x + 1) % 2**(zoom + 1) < 3 and -1 <= key[1] - y < 2]
        zooms.append({key: fetch(site, zoom, *key) for key in keys})
    return site, layer, zooms


def test_every_sample_is_within_its_tiles_stated_error(tileset):
    site, _, zooms = tileset
    rows, columns = np.nonzero(~np.isnan(site.raster.heights))
    lon, lat = site.degrees(columns, rows)
    truth = site.raster.heights[rows, columns] + geoid(lon, lat)
    for zoom, tiles in enumerate(zooms):
        checked = 0
        for key, (mesh, stated) in tiles.items():
            errors = np.abs(mesh.heights_at(lon, lat) - truth)
            assert not (errors > stated).any(), (zoom, key, np.nanmax(errors), stated)
            checked += np.count_nonzero(errors <= stated)
        assert checked > 100
    assert max(stated for _, stated in zooms[-1].values()) < 77067.34 / 2**zoom


def test_neighbours_share_their_border_vertices(tileset):
    for zoom, tiles in enumerate(tileset[2]):
        for (x, y), (mesh, _) in tiles.items():
            for key, own, facing, along in [(((x + 1) % 2**(zoom + 1), y), "east", "west", "v"), ((x, y + 1), "north", "south", "u")]:
                if key in tiles:
                    other = tiles[key][0]
                    a, b = mesh.border(own), other.border(facing)
                    assert getattr(mesh, along)[a].tolist() == getattr(other, along)[b].tolist()
                    assert np.abs(mesh.heights[a] - other.heights[b]).max() <= (mesh.step + other.step) / 2 + 1e-3
                    assert (mesh.normals[a] * other.normals[b]).sum(axis=1).min() > 0.999


def test_tiles_are_whole_round_and_without_spikes(tileset):
    site, _, zooms = tileset
    for tiles in zooms:
        for mesh, stated in tiles.values():
            u, v = mesh.u[mesh.triangles].T, mesh.v[mesh.triangles].T
            areas = (u[1] - u[0]) * (v[2] - v[0]) - (v[1] - v[0]) * (u[2] - u[0])
            assert areas.min() > 0 and areas.sum() == 2 * SIDE**2
            for side, on in zip(mesh.borders.values(), (mesh.u == 0, mesh.v == 0, mesh.u == SIDE, mesh.v == SIDE)):
                assert sorted(side) == np.flatnonzero(on).tolist()
            assert np.nanmin(site.raster.heights) - 107 < mesh.heights.min() <= mesh.heights.max() < np.nanmax(site.raster.heights) + 86
            for pole in (-90, 90):
                assert len(set(mesh.heights[mesh.lat == pole])) <= 1
            points = in_space(mesh.lon, mesh.lat, mesh.heights)
            assert np.linalg.norm(points - mesh.centre, axis=1).max() <= mesh.radius + 1e-6
            middles = (values[mesh.triangles].mean(axis=1) for values in (mesh.lon, mesh.lat, mesh.heights))
            sag = np.linalg.norm(in_space(*middles), axis=1) - np.linalg.norm(points[mesh.triangles].mean(axis=1), axis=1)
            assert sag.max() <= stated
            assert ((mesh.normals * upwards(mesh.lon, mesh.lat)).sum(axis=1) > 0).all()
            if mesh.size < 180:
                # Each vertex lies within the horizon that the occlusion point sees.
                scaled = points / RADII
                reach = np.arccos(1 / np.linalg.norm(mesh.occluder)) - np.arccos(1 / np.maximum(1, np.linalg.norm(scaled, axis=1)))
                aside = np.arctan2(np.linalg.norm(np.cross(scaled, mesh.occluder), axis=1), scaled @ mesh.occluder)
                assert (aside <= reach + 1e-7).all()


def test_the_layer_lists_the_roots_every_ancestor_and_nothing_else(tileset):
    site, layer, _ = tileset
    last = layer["maxzoom"]
    assert listed(layer, 0) == [(0, 0), (1, 0)] and len(layer["available"]) == last + 1
    assert layer["vertical_datum"] == "ellipsoid" and "EGM96" in layer["vertical_datum_note"]
    for zoom in range(1, last + 1):
        assert {(x // 2, y // 2) for x, y in listed(layer, zoom)} <= set(listed(layer, zoom - 1))
    keys = listed(layer, last)
    for x, y in (keys[0], keys[-1]):
        ask(f"{site.url}/cesium/{last}/{x}/{y}.terrain")
    for missing in (f"{last + 1}/{2 * x}/{2 * y}", f"{last}/{x}/{y + 1}", "0/2/0", "0/-1/0", "-1/0/0", "99/0/0"):
        assert "layer.json" in ask(f"{site.url}/cesium/{missing}.terrain", status=404).json()["message"]


def test_normals_come_on_request_and_lean_downhill(serve, tmp_path):
    rising_east = np.tile(np.arange(400.0) * 5, (400, 1))
    site = Site(Raster(rising_east), 32633).publish("ramp", serve, tmp_path)
    (lon,), (lat,) = site.degrees([200], [200])
    key = 15, int((lon + 180) / 180 * 2**15), int((lat + 90) / 180 * 2**15)
    url = "{}/cesium/{}/{}/{}.terrain".format(site.url, *key)
    assert QuantizedMesh(ask(url).body, *key).normals is None
    reply = ask(url, Accept="application/vnd.quantized-mesh;extensions=octvertexnormals-metadata,*/*;q=0.01")
    assert "Accept" in reply.headers["Vary"].split(", ")
    east = np.array([-np.sin(np.radians(lon)), np.cos(np.radians(lon)), 0])
    expected = (upwards(lon, lat) - 0.5 * east) / np.hypot(1, 0.5)
    assert (QuantizedMesh(reply.body, *key).normals @ expected).min() > 0.999


@pytest.mark.parametrize("datum, words", [("unknown", "--vertical-datum"), ("NN2000", "geoid grid")])
def test_heights_that_cannot_be_shifted_are_said_to_be_so(serve, tmp_path, datum, words):
    flags = [] if datum == "unknown" else ["--vertical-datum", datum]
    site = Site(Raster(np.full((1, 1), 100.0)), 32633).publish(datum, serve, tmp_path, *flags)
    layer = ask(f"{site.url}/cesium/layer.json").json()
    assert layer["vertical_datum"] == datum and words in layer["vertical_datum_note"]
    for zoom in (0, layer["maxzoom"]):
        assert set(fetch(site, zoom, *listed(layer, zoom)[0])[0].heights) == {100}
