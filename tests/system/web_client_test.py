"""The npm package, installed from its tarball, in Chromium."""
import base64
import http.server
import subprocess
import threading
from functools import partial

import numpy as np
import pytest
from chromium import start_chromium
from link_proxy import LinkProxy
from programs import ROOT, get, npm_folder, report_of
from rasters import Raster
from web import SITES, made_site

PRELUDE = """
const terrace = await import("./node_modules/terrace-web/dist/package/index.js");
const dataset = await terrace.open(arguments[0]);
const pack = (numbers) => new Promise((done) => {
  const reader = new FileReader();
  reader.onload = () => done(reader.result.split(",")[1]);
  reader.readAsDataURL(new Blob([Float64Array.from(numbers)]));
});
"""


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    """Runs JavaScript with `dataset` open, in a project outside the checkout."""
    project = tmp_path_factory.mktemp("project")
    (project / "package.json").write_text("{}")
    (project / "index.html").write_text("<!doctype html><div id=map style='width: 200px; height: 200px'></div>")
    (project / "libraries").symlink_to(npm_folder() / "node_modules")
    for command in (["pack", ROOT / "client" / "web"], ["install", "--offline", "./terrace-web-1.0.0.tgz"]):
        subprocess.run(["npm", *command, "--no-audit"], cwd=project, check=True, capture_output=True, timeout=120)
    files = partial(http.server.SimpleHTTPRequestHandler, directory=project)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as host, start_chromium(project) as browser:
        threading.Thread(target=host.serve_forever, daemon=True).start()

        def execute(code, *arguments):
            browser.get(f"http://127.0.0.1:{host.server_port}/")
            return browser.execute_script(f"return (async () => {{ {PRELUDE} {code} }})()", *arguments)
        yield execute
        host.shutdown()


def unpack(text):
    return np.frombuffer(base64.b64decode(text))


def fetch(script, url, **request):
    text, error, status = script("""const raster = await dataset.fetch(arguments[1]);
        return [await pack(raster.heights), raster.maxError, await dataset.status()];""", url, request)
    return unpack(text), error, status["received"]


@pytest.fixture(scope="module")
def sites(serve, tmp_path_factory):
    return {name: made_site(name).publish(name, serve, tmp_path_factory.mktemp("in")) for name in SITES}


def check_against_native(script, server, name, source, tmp_path):
    """Both clients refine what they hold, step by step."""
    url = f"{server.url}/{name}"
    for tolerance in (8, 1, 0):
        heights, error, received = fetch(script, url, maxError=tolerance)
        with LinkProxy(server.port) as link:
            get(f"{link.url}/{name}", tmp_path / "native.tif", "--max-error", tolerance, "--cache", tmp_path)
        native = Raster.read(tmp_path / "native.tif").heights.ravel()
        assert np.array_equal(heights.astype("f4"), native.astype("f4"), equal_nan=True)
        assert np.array_equal(np.isnan(heights), np.isnan(source.heights.ravel())) and error <= tolerance
        assert np.nanmax(np.abs(heights - source.heights.ravel())) <= error + source.float_slack
        print(f"{name} at {tolerance} m: {received} bytes, {received / link.received:.3f} of terrace get's")
        assert received <= 1.2 * link.received
    assert fetch(script, url, maxError=0)[2] < 500


def test_heights_and_bytes_are_the_native_clients(script, server, sites, tmp_path):
    check_against_native(script, server, "utm", sites["utm"].raster, tmp_path)


def test_the_same_on_real_terrain(script, server, serve, dems, tmp_path):
    source = dems / "N44W072.hgt"
    serve("real", source)
    check_against_native(script, server, "real", Raster.read(source), tmp_path)


def test_cuts_change_nothing(script, server, sites):
    whole, _, size = fetch(script, f"{server.url}/pole", maxError=0.5, window=[0, 0, 260, 230])
    get_again = """await dataset.forget(); const errors = [];
        const raster = await dataset.fetch(arguments[1], (part) => errors.push(part.maxError));
        return [await pack(raster.heights), errors, await dataset.status()];"""
    with LinkProxy(server.port, cuts=[size // 6 + 1500] * 4) as link:
        text, errors, status = script(get_again, f"{link.url}/pole", {"maxError": 0.5, "window": [0, 0, 260, 230]})
    assert np.array_equal(unpack(text), whole) and link.connections == 5
    assert errors and errors == sorted(errors, reverse=True) and status["received"] < size + 5 * 400


@pytest.mark.parametrize("name", SITES)
def test_places_in_any_crs(script, server, sites, name):
    site = sites[name]
    columns, rows = np.random.default_rng(2).uniform(1, np.array(site.raster.heights.shape)[::-1] - 2, (20, 2)).T
    lon, lat = site.degrees(columns, rows)
    found = script("""const { heights, errors } = await dataset.heights(arguments[1], 0.5);
        const drawn = [];
        for (const [lon, lat] of arguments[1]) {
          drawn.push(...await dataset.sample({ lons: Float64Array.of(lon), lats: Float64Array.of(lat), step: 0.1,
                                               maxError: 2 }));
        }
        return Promise.all([heights, errors, drawn].map(pack));""", f"{server.url}/{name}", np.c_[lon, lat].tolist())
    (heights, errors, drawn), truth = map(unpack, found), site.bilinear(lon, lat)
    ground = ~np.isnan(truth)
    assert ground.sum() > 10 and (np.abs(heights - truth)[ground] <= errors[ground] + 0.01).all()
    assert errors[ground].max() <= 0.5 and np.abs(drawn - truth)[ground].max() <= 2.01


def test_sight_lines_never_contradict_the_native_client(script, server, sites):
    url = f"{server.url}/rotated"
    ends = np.c_[sites["rotated"].degrees(*np.random.default_rng(3).uniform(5, 190, (2, 12)))].reshape(6, 2, 2).tolist()
    found = script("""return Promise.all(arguments[1].map(async (line) =>
        terrace.sightAlong(await dataset.profile(line, 0), 20, 20).verdict));""", url, ends)
    native = [report_of("sight", url, *(f"{lon},{lat}" for lon, lat in line), "--mast", "20,20") for line in ends]
    assert found == [report["verdict"] for report in native]


def test_the_adapters(script, server, sites):
    lon, lat = sites["utm"].degrees([170], [170])
    heights = script("""const [place, drawing] = [arguments[1], { maxError: 0.25 }];
        const maplibre = await import("./libraries/maplibre-gl/dist/maplibre-gl.mjs");
        const sources = { ground: await terrace.maplibreSource(maplibre, dataset, drawing) };
        const map = new maplibre.Map({ container: "map", center: place, zoom: 15,
          style: { version: 8, sources, layers: [], terrain: { source: "ground" } } });
        await map.once("idle");
        const Cesium = await import("./libraries/cesium/Build/Cesium/index.js");
        const [found] = await Cesium.sampleTerrain(await terrace.cesiumTerrain(Cesium, dataset, drawing), 17,
                                                   [Cesium.Cartographic.fromDegrees(...place)], true);
        return [map.queryTerrainElevation(place), found.height];""", f"{server.url}/utm", [lon[0], lat[0]])
    around = sites["utm"].raster.heights[169:172, 169:172]
    assert around.min() - 0.25 <= heights[0] <= around.max() + 0.25
    assert heights[1] == pytest.approx(around[1, 1], abs=1)
