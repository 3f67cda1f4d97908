"""The npm package, installed from its tarball, in Chromium."""
import json
import socket

import numpy as np
import pytest
from browser_cache import DATABASE, PLACES, RELEASE, WINDOW
from frozen import terrain
from link_proxy import LinkProxy
from programs import DEMS, Server, get, npm_folder, report_of, run, token_for
from rasters import Raster, hills
from sight_lines import Outlook, Source, text_of
from web import SITES, Site, made_site
from web_project import unpack, web_project


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    with web_project(folder) as execute:
        (folder / "libraries").symlink_to(npm_folder() / "node_modules")
        yield execute


@pytest.fixture(scope="module")
def script(page):
    """Runs JavaScript with `dataset` open at its first argument."""
    return lambda code, *arguments: page(f"const dataset = await terrace.open(arguments[0]); {code}", *arguments)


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


SIGHTS = """const verdicts = [];
    for (const [from, to, mast] of arguments[1]) {
      verdicts.push((await dataset.sight({ from, to, fromMast: mast, toMast: mast, maxError: arguments[2] })).verdict);
    }
    return verdicts;"""


def test_sight_lines_that_graze_the_ground_agree_with_brute_force(script, server, serve, tmp_path):
    """Each ray passes 2 cm over or under the ground, which is mostly between samples."""
    whole = Raster.read(DEMS / "bigtujunga_30m_utm.tif") if DEMS.is_dir() else hills(500, 400)
    ground = whole.window(200, 200, 300, 120)
    ground.heights[58:61, 150:153] = np.nan
    url = serve("grazed", ground.write(tmp_path / "in.tif", 32611))
    source, lines, truths = Source(tmp_path / "in.tif"), [], []
    across_void = [[140.3, 59], [160.7, 59.2]]
    for ends in [across_void, *np.random.default_rng(3).uniform(0, [299, 119], (12, 2, 2))]:
        start, end = (source.place(*place) for place in ends)
        clearance = Outlook(source, start).clearance(end, (0, 0))
        for above in (0.02, -0.02):
            if (mast := above - np.nanmin(clearance)) >= 0:
                lines.append([start, end, mast])
                truths.append("hidden" if above < 0 else "unknown" if np.isnan(clearance).any() else "visible")
    assert set(truths) == {"hidden", "visible", "unknown"}

    def check_rough(verdicts):
        assert all(found in (truth, "uncertain", "unknown") for found, truth in zip(verdicts, truths, strict=True))
        assert "uncertain" in verdicts
    check_rough(script(SIGHTS, url, lines, 3))
    assert script(SIGHTS, url, lines, 0) == truths
    saved = "await dataset.save(await dataset.bounds(), arguments[2]); await dataset.setByteCap(0);"
    check_rough(script(f"await dataset.forget(); {saved} {SIGHTS}", url, lines, 3))
    assert script(saved + SIGHTS, url, lines, 0) == truths


@pytest.mark.parametrize("name, ends", [("inset", [[8, 21.3], [45, 30.1]]), ("rotated", [[5, 9], [190, 170]]),
                                        ("pole", [[20, 30], [200, 100]]), ("globe", [[714.2, 100], [4.6, 103]])])
def test_sight_lines_agree_with_the_native_client(script, server, serve, sites, tmp_path, name, ends):
    site, url = sites.get(name), f"{server.url}/{name}"
    if name == "inset":
        site = Site(hills(60, 60), 32633).publish(name, serve, tmp_path)
        ridge = Raster(hills(40, 40, 2).heights + 600, (500203.75, 2.5, 0, 5199796.25, 0, -2.5))
        run("terrace-server", "import", server.store, name, ridge.write(tmp_path / "ridge.tif"))
    start, end = np.c_[site.degrees(*np.transpose(ends))].tolist()
    depth = -script("""const [, from, to] = arguments;
        return (await dataset.sight({ from, to, fromMast: 0, toMast: 0, maxError: 0 })).clearance;""", url, start, end)
    masts = [depth + 0.1, depth - 0.1]
    native = [report_of("sight", url, text_of(start), text_of(end), "--mast", f"{mast},{mast}") for mast in masts]
    assert [report["verdict"] for report in native] == ["visible", "hidden"]
    assert script(SIGHTS, url, [[start, end, mast] for mast in masts], 0) == ["visible", "hidden"]


def test_a_full_cache_drops_what_was_used_longest_ago_but_no_saved_area(page, server, sites):
    limit = 20_000
    costs, saved, cache = page(DATABASE + """await done(indexedDB.deleteDatabase("terrace"));
        const [url, cacheBytes] = arguments;
        const dataset = await terrace.open(url, { cacheBytes });
        const cost = async (column) => {
          const before = await dataset.status();
          await dataset.fetch({ window: [column, 0, 100, 100], maxError: 0 });
          return (await dataset.status()).received - before.received;
        };
        const box = await dataset.bounds();
        const size = await dataset.sizeOf(box, 0);
        await dataset.save(box, 0);
        for (let column = 1; column < 12; ++column) await cost(0), await cost(10 * column);
        return [[await cost(0), await cost(110), await cost(10)], [size, await dataset.sizeOf(box, 0)], await dump()];
        """, f"{server.url}/utm", limit)
    assert costs[:2] == [0, 0] and costs[2] > limit / 11
    assert saved[0] > limit and saved[1] == 0
    stores = json.loads(cache)["stores"]
    unsaved = [key for key, usage in stores["usage"] if "savedWithin" not in usage]
    streams = [held["whole"]["streams"]["base64"] for key, held in stores["answers"] if key in unsaved]
    assert len(stores["answers"]) == len(stores["usage"]) and limit / 2 < sum(map(len, streams)) * 3 / 4 <= limit


def test_a_saved_area_outlasts_the_datasets_growth(script, server, serve, tmp_path):
    site = Site(hills(300, 60), 32633).publish("growing", serve, tmp_path)
    lon, lat = site.degrees([3, 280, -30], [30, 30, 5])
    with LinkProxy(server.port) as link:
        url = f"{link.url}/growing"
        script("await dataset.save(await dataset.bounds(), 0);", url)
        serve("growing", Raster(np.full((9, 9), 5.0), (499650, 10, 0, 5200020, 0, -10)).write(tmp_path / "west.tif"))
        # With a cap of 0 it fetches no ground, and knows the dataset as it last heard of it.
        heights = script("""
            while ((await dataset.info()).revision < 2) await new Promise((done) => dataset.onChange(done));
            await dataset.setByteCap(0);
            return pack((await dataset.heights(arguments[1], 0)).heights);""", url, np.c_[lon, lat].tolist())
    assert np.allclose(unpack(heights), [*site.raster.heights[30, [3, 280]], np.nan], atol=0.01, equal_nan=True)


def test_an_area_across_a_globes_seam_costs_only_its_two_sides(script, server, sites):
    west, east, both = script("""await dataset.forget();
        return Promise.all([[-9, 0, -1, 5], [1, 0, 9, 5], [-9, 0, 9, 5]].map((box) => dataset.sizeOf(box, 0)));""",
                              f"{server.url}/globe")
    assert max(west, east) < both <= west + east


@pytest.mark.parametrize("version", [1, 2])
def test_a_frozen_cache_opens_with_no_link_and_its_saved_area_survives_a_trim(page, server, sites, version):
    text = (RELEASE / f"browser-cache-{version}.json").read_text()
    (frozen_url, _), = json.loads(text)["stores"]["datasets"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/frozen"
        raster, *points = page(DATABASE + """const [text, url, other, request, places] = arguments;
            await restore(text);
            const dataset = await terrace.open(url);
            const raster = await dataset.fetch(request);
            const exact = await dataset.heights(places.slice(0, 1), 0);
            await (await terrace.open(other, { cacheBytes: 0 })).fetch({ window: [0, 0, 8, 8], maxError: 1 });
            const saved = await dataset.heights(places, 0);
            return Promise.all([raster.heights, exact.heights, exact.errors, saved.heights, saved.errors].map(pack));
            """, text.replace(frozen_url, url), url, f"{server.url}/utm", WINDOW, PLACES)
    ground = Raster(terrain(280, 40, 500))
    ground.heights[10:16, 250:262] = np.nan
    assert np.allclose(unpack(raster), ground.heights[:, 200:].ravel(), rtol=0, atol=1, equal_nan=True)
    inset = Raster(terrain(24, 24, 2100) / 4, (500332.5, 5, 0, 5199897.5, 0, -5))
    truth = [Site(raster, 32633).bilinear(*np.c_[place])[0] for raster, place in zip((inset, ground), PLACES)]
    exact, exact_error, saved, saved_errors = map(unpack, points)
    assert exact_error[0] <= 0.01 and exact[0] == pytest.approx(truth[0], abs=0.01)
    assert (saved_errors < 0.51).all() and (np.abs(saved - truth) <= saved_errors + 1e-3).all()


def test_a_refused_token_is_told_apart_from_a_dead_link(script, tmp_path):
    store = tmp_path / "store.db"
    run("terrace-server", "import", store, "hills", hills(100, 100).write(tmp_path / "in.tif"))
    token = token_for(store)
    with Server(store, "--private") as private:
        assert "valid token" in script("""const again = await terrace.open(arguments[0], { token: "wrong" });
            return new Promise((done) => again.onChange(({ problem }) => problem && done(problem)));""",
                                       f"{private.url}/hills?token={token}")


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
