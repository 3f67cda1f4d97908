"""CesiumJS, MapLibre and the catalogue page in headless Chromium.

Screenshots go to the folder that TERRACE_SCREENSHOTS names, if any.
"""
import http.server
import os
import threading
import urllib.request
from functools import partial

import numpy as np
import pytest
from chromium import MARKUP, downloaded, start_chromium
from nginx import Nginx
from programs import npm_folder, run
from rasters import Raster
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait
from web import ask, geoid, made_site, pixel_centres, tile_at


@pytest.fixture(scope="module")
def pages():
    """The test pages, on another origin than the terrain."""
    folder = npm_folder()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), partial(http.server.SimpleHTTPRequestHandler, directory=folder)) as host:
        threading.Thread(target=host.serve_forever).start()
        yield f"http://127.0.0.1:{host.server_port}"
        host.shutdown()


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with start_chromium(tmp_path_factory.mktemp("downloads")) as driver:
        yield driver


@pytest.fixture
def browser(chromium, request):
    """Fails the test if a request failed, or a script did."""
    chromium.set_window_size(500, 360)  # drawing in software is slow
    yield chromium
    if folder := os.environ.get("TERRACE_SCREENSHOTS"):
        chromium.save_screenshot(f"{folder}/{request.node.name}.png")
    statuses = chromium.execute_script("return performance.getEntriesByType('resource').map(entry => [entry.name, entry.responseStatus])")
    log = chromium.get_log("browser")
    chromium.get("about:blank")
    assert [entry for entry in log if entry["level"] == "SEVERE"] == []
    # A request that fails is logged as severe. One with no status was cancelled, as MapLibre does
    # with tiles that leave its view, so it is asked again here.
    assert {status or urllib.request.urlopen(url).status for url, status in statuses if "/v1/" in url} == {200}


@pytest.fixture(scope="module")
def sites(serve, tmp_path_factory):
    flags = ["--vertical-datum", "EGM96", "--description", MARKUP, "--attribution", MARKUP]
    return {name: made_site(name).publish(name, serve, tmp_path_factory.mktemp("in"), *flags) for name in ("utm", "globe")}


@pytest.mark.parametrize("name, pitch, distance", [("utm", -35, 7000), ("globe", -90, 1.2e7)])
def test_cesium(browser, pages, sites, name, pitch, distance):
    site = sites[name]
    rows, columns = np.random.default_rng(1).integers(100, 240, (2, 200))
    rows, columns = (values[~np.isnan(site.raster.heights[rows, columns])] for values in (rows, columns))
    lon, lat = site.degrees(columns, rows)
    truth = site.raster.heights[rows, columns] + geoid(lon, lat)
    last = ask(f"{site.url}/cesium/layer.json").json()["maxzoom"]
    zooms = [last - 2, last]
    camera = {"lon": lon.mean(), "lat": lat.mean(), "height": 800, "pitch": pitch, "range": distance}
    browser.get(f"{pages}/cesium.html")
    found = browser.execute_script("return visit(...arguments)", f"{site.url}/cesium/", camera, np.c_[lon, lat].tolist(), zooms)
    assert found["normals"]
    for zoom, heights in zip(zooms, found["heights"]):
        keys = [(int((x + 180) / 180 * 2**zoom), int((y + 90) / 180 * 2**zoom)) for x, y in zip(lon, lat)]
        stated = {(x, y): ask(f"{site.url}/cesium/{zoom}/{x}/{y}.terrain").max_error for x, y in set(keys)}
        assert (np.abs(heights - truth) <= [stated[key] for key in keys]).all()
    assert browser.title != "run"


@pytest.mark.parametrize("name, encoding", [("utm", "terrain-rgb"), ("globe", "terrarium")])
def test_maplibre(browser, pages, sites, name, encoding):
    site = sites[name]
    last = ask(f"{site.url}/{encoding}.json").json()["maxzoom"]
    (middle_lon,), (middle_lat,) = site.degrees([170], [170])
    key = tile_at(last, middle_lon, middle_lat)
    lon, lat = pixel_centres(*key)
    nearest = np.argsort(np.hypot(lon - middle_lon, lat - middle_lat))[:100]
    lon, lat = lon[nearest], lat[nearest]
    browser.get(f"{pages}/maplibre.html")
    heights = browser.execute_script("return visit(...arguments)", f"{site.url}/{encoding}.json", [middle_lon, middle_lat],
                                     last + 2, np.c_[lon, lat].tolist(), last - 2)
    stated = ask("{}/{}/{}/{}/{}.png".format(site.url, encoding, *key)).max_error
    assert np.abs(heights - site.bilinear(lon, lat)).max() <= stated
    assert MARKUP in browser.find_element(By.CLASS_NAME, "maplibregl-ctrl-attrib-inner").get_attribute("textContent")


def test_cesium_reads_an_export_from_a_plain_file_server(browser, pages, server, sites, tmp_path):
    site = sites["utm"]
    (lon,), (lat,) = site.degrees([170], [170])
    with Nginx("server { listen 127.0.0.1:@PORT@; root @FOLDER@; add_header Access-Control-Allow-Origin *; }") as files:
        run("terrace-server", "export", server.store, "utm", files.folder / "tiles", "--format", "cesium")
        last = ask(f"{files.url}/tiles/layer.json").json()["maxzoom"]
        browser.get(f"{pages}/cesium.html")
        camera = {"lon": lon, "lat": lat, "height": 800, "pitch": -35, "range": 7000}
        found = browser.execute_script("return visit(...arguments)", f"{files.url}/tiles/", camera, [[lon, lat]], [last])
        truth = site.raster.heights[170, 170] + geoid(np.array([lon]), np.array([lat]))[0]
        assert found["normals"] and abs(found["heights"][0][0] - truth) < 2
        browser.execute_script("return fetch(arguments[0]).then(reply => reply.text())", f"{site.url}/cesium/layer.json")


def test_catalogue(browser, server, sites):
    browser.set_window_size(1100, 1200)
    browser.get(server.url)
    card = browser.find_element(By.ID, "utm")
    assert card.find_element(By.CLASS_NAME, "description").text == card.find_element(By.TAG_NAME, "figcaption").text == MARKUP
    assert browser.title == "Terrace" and "EPSG:32633" in card.text
    (preview,) = card.find_elements(By.TAG_NAME, "img")
    WebDriverWait(browser, 60).until(lambda _: preview.get_property("naturalWidth") == 480)

    error = card.find_element(By.NAME, "max_error")
    error.clear()
    error.send_keys("2.5")
    card.find_element(By.NAME, "bbox").clear()
    card.find_element(By.TAG_NAME, "button").click()
    link = WebDriverWait(browser, 60).until(lambda _: card.find_element(By.LINK_TEXT, "Download"))
    told = card.find_element(By.CLASS_NAME, "outcome").text
    link.click()
    file = downloaded(browser, "utm.tif")
    assert 0 < sites["utm"].raster.error_of(file) <= 2.5
    assert f"{file.stat().st_size / 1000:.1f} kB, from samples" in told

    snippet = card.find_element(By.XPATH, ".//details[contains(summary, 'QGIS')]")
    snippet.find_element(By.TAG_NAME, "summary").click()
    copy = snippet.find_element(By.TAG_NAME, "button")
    copy.click()
    WebDriverWait(browser, 60).until(lambda _: copy.text == "Copied")
    assert Raster.read(snippet.find_element(By.TAG_NAME, "pre").text).heights.size > 10_000
