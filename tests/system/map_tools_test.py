"""The map's settings and smaller tools, and the files that it is made of."""
import gzip
import http.server
import re
import threading

import numpy as np
import pytest
from chromium import as_phone, downloaded, photograph, start_chromium, until
from link_proxy import LinkProxy
from map_page import SHARP, fill, press, result, tap
from osgeo import gdal
from rasters import Raster, hills
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait
from web import Site, ask


@pytest.fixture(scope="module")
def site(serve, tmp_path_factory):
    return Site(hills(250, 250), 32633).publish("site", serve, tmp_path_factory.mktemp("in"))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with start_chromium(tmp_path_factory.mktemp("downloads"), "MAP camp.test 127.0.0.1,") as driver:
        as_phone(driver)
        yield driver


@pytest.fixture(scope="module")
def shown(browser, server, site):
    """The browser, with the map open."""
    browser.get(f"{server.url}/site/map")
    until(browser, SHARP)
    return browser


class RedTiles(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200 if self.path.startswith("/red/") else 403)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(self.server.picture.read_bytes())


def redness(browser):
    gdal.FileFromMemBuffer("/vsimem/map.png", browser.find_element(By.ID, "map").screenshot_as_png)
    red, green = gdal.Open("/vsimem/map.png").ReadAsArray()[:2].astype(float)
    return np.median(red - green)


def test_imagery_is_draped_and_a_bad_address_is_told(shown, tmp_path):
    tile = gdal.GetDriverByName("MEM").Create("", 256, 256, 3)
    tile.GetRasterBand(1).Fill(255)
    gdal.Translate(str(tmp_path / "red.png"), tile)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), RedTiles) as host:
        host.picture = tmp_path / "red.png"
        threading.Thread(target=host.serve_forever, daemon=True).start()
        press(shown, "More")
        assert redness(shown) < 50
        fill(shown, "imagery", f"http://127.0.0.1:{host.server_port}/red/{{z}}/{{x}}/{{y}}.png")
        WebDriverWait(shown, 90).until(lambda _: redness(shown) > 100)
        photograph(shown, "imagery")
        fill(shown, "imagery", f"http://127.0.0.1:{host.server_port}/refused/{{z}}/{{x}}/{{y}}.png")
        result(shown, "imagery did not load")
        fill(shown, "imagery", "tiles.png")
        result(shown, "no tile address")
        fill(shown, "imagery", "")
        host.shutdown()


def test_a_box_tells_its_size_or_its_fault_before_a_download(shown, site):
    press(shown, "Box")
    tap(shown, site, 400, 20)
    tap(shown, site, 440, 60)
    press(shown, "GeoTIFF")
    result(shown, "No file: ")
    tap(shown, site, 20, 90)
    tap(shown, site, 80, 30)
    press(shown, "GeoTIFF")
    kilobytes, error = map(float, re.search(r"(\S+) kB, ±(\S+) m", result(shown, "Download")).groups())
    photograph(shown, "box")
    shown.find_element(By.LINK_TEXT, "Download").click()
    file = downloaded(shown, "*.tif")
    assert file.stat().st_size == pytest.approx(1000 * kilobytes, abs=50)
    found = Raster.read(file)
    left, top = np.subtract(found.transform, site.raster.transform)[[0, 3]] / (10, -10)
    rows, columns = found.heights.shape
    assert 18 <= left <= 21 and 28 <= top <= 31 and 60 <= min(rows, columns) <= max(rows, columns) <= 65
    assert site.raster.window(round(left), round(top), columns, rows).error_of(file) <= error <= 0.5


@pytest.mark.parametrize("text, words", [
    ('{"type": "LineString", "coordinates": [["15.001", "46.95"], ["15.001", "46.941"]]}', "1.00 km, heights"),
    ("<kml><Placemark><LineString><coordinates>15.001, 46.95, 0\n15.001, 46.941, 0</coordinates></LineString>"
     "</Placemark></kml>", "1.00 km, heights"),
    ('{"type": "LineString", "coordinates": [[15.001, 46.95], [null, 46.941]]}', "point 2 of a line"),
    ('<gpx><rte><rtept lon="15,001" lat="46,95"/><rtept lon="15,002" lat="46,941"/></rte></gpx>', "point 1 of a line"),
    ("", "is empty")], ids=["numbers as text", "spaced KML", "null", "decimal commas", "empty"])
def test_a_track_is_read_rightly_or_refused(shown, tmp_path, text, words):
    press(shown, "Profile")
    (tmp_path / "track.json").write_text(text)
    shown.find_element(By.ID, "track").send_keys(str(tmp_path / "track.json"))
    assert words in result(shown, words)


def test_own_position_is_shown_and_followed(shown, server, site):
    def stand_at(column, row):
        (lon,), (lat,) = site.degrees([column], [row])
        shown.execute_cdp_cmd("Emulation.setGeolocationOverride", {"longitude": lon, "latitude": lat, "accuracy": 8})
        return f"terrace.map.getCenter().distanceTo({{ lng: {lon}, lat: {lat} }}) < 0.01"
    shown.execute_cdp_cmd("Emulation.setEmulatedMedia",
                          {"features": [{"name": "prefers-reduced-motion", "value": "reduce"}]})
    shown.execute_cdp_cmd("Browser.grantPermissions", {"origin": server.url, "permissions": ["geolocation"]})
    press(shown, "Height")
    arrived = stand_at(60, 200)
    shown.find_element(By.CLASS_NAME, "maplibregl-ctrl-geolocate").click()
    until(shown, arrived)
    until(shown, stand_at(70, 190))
    assert shown.find_element(By.CLASS_NAME, "maplibregl-user-location-dot").is_displayed()
    shown.find_element(By.CSS_SELECTOR, "#map canvas").send_keys("\n")
    assert float(result(shown, "from site.tif").split()[0]) == pytest.approx(site.raster.heights[190, 70], abs=0.05)
    photograph(shown, "position")
    shown.execute_cdp_cmd("Emulation.setGeolocationOverride", {})
    result(shown, "no position")


def test_ground_that_widens_the_dataset_is_drawn(shown, serve, tmp_path):
    reach = "terrace.map.getSource('relief')?.bounds[2]"
    before = until(shown, reach)
    # A new source has no bounds until the next frame. Frames are slowed, as on a busy phone, so that the gap shows.
    shown.execute_script("window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 400)")
    serve("site", Raster(np.full((9, 9), 800.0), (502600, 10, 0, 5199000, 0, -10)).write(tmp_path / "east.tif"))
    until(shown, f"{reach} > {before + 0.001}")
    assert shown.execute_script("return terrace.map.getLayersOrder()") == ["relief", "line", "taps"]


def test_the_byte_cap_stops_the_ground_until_it_is_raised(browser, server, site):
    # The proxy is another origin, so its cache is empty.
    with LinkProxy(server.port) as link:
        browser.get(f"{link.url}/v1/web/licences.txt")
        browser.execute_script("localStorage.setItem('terrace cap', 0)")
        browser.get(f"{link.url}/site/map")
        until(browser, "document.getElementById('problem').textContent.includes('byte cap is reached')")
        fill(browser, "cap", 2)
        until(browser, "window.terrace && document.getElementById('status').textContent.includes('cap reached')")
        capped = until(browser, "terrace.dataset.status()")
        assert 2000 <= capped["received"] <= 2000 + 1100 and capped["pending"] > 0
        photograph(browser, "cap")
        press(browser, "More")
        fill(browser, "cap", "")
        until(browser, SHARP)
        assert until(browser, "terrace.dataset.status()")["received"] > 2 * capped["received"]


def test_over_plain_http_the_map_works_and_says_what_it_cannot_do(browser, server, site):
    browser.get(f"http://camp.test:{server.port}/site/map")
    until(browser, SHARP)
    assert "https://" in result(browser, "no position")
    assert not browser.find_elements(By.CLASS_NAME, "maplibregl-ctrl-geolocate")
    photograph(browser, "plain")
    press(browser, "Save")
    press(browser, "Save this area")
    result(browser, "takes about")
    press(browser, "Download")
    result(browser, "Saved")
    assert "not this page" in browser.find_element(By.ID, "limits").text
    photograph(browser, "plain-saved")


def test_the_maps_files_come_plain_or_gzipped_and_are_revalidated(server):
    url = f"{server.url}/v1/web/map.js"
    plain, packed = ask(url, Accept_Encoding="gzip;q=0"), ask(url, Accept_Encoding="br, gzip")
    assert "Content-Encoding" not in plain.headers and packed.headers["Content-Encoding"] == "gzip"
    assert gzip.decompress(packed.body) == plain.body and packed.headers["Vary"] == "Accept-Encoding"
    assert ask(url, status=304, Accept_Encoding="gzip", If_None_Match=packed.headers["ETag"]).body == b""
    assert ask(url, If_None_Match=packed.headers["ETag"]).body == plain.body
    assert ask(url, status=206, Accept_Encoding="gzip", Range="bytes=5-9").body == plain.body[5:10]
