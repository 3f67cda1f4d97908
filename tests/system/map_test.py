"""The map, on a phone: a crew's whole job, with an inset, a void, an edit and then no link."""
import re

import numpy as np
from chromium import MARKUP, as_phone, photograph, start_chromium, until
from map_page import SHARP, press, result, tap
from programs import DEMS, Server, run, token_for
from rasters import Raster
from selenium.webdriver.common.by import By
from web import Site, made_site


def check_height(text, truth, most):
    height, error = map(float, re.match(r"(\S+) m ±(\S+) m", text).groups())
    assert abs(height - truth) <= error + 1e-3 and error <= most


def site_with_voids():
    """Real ground where the sample DEMs are present."""
    made = made_site("utm")
    if not DEMS.is_dir():
        return made
    real = Raster.read(DEMS / "bigtujunga_30m_utm.tif").window(0, 0, *made.raster.heights.shape[::-1])
    real.heights[np.isnan(made.raster.heights)] = np.nan
    return Site(real, 32611)


def test_a_day_in_the_field(tmp_path):
    site, store = site_with_voids(), tmp_path / "store.db"
    x, step, _, y, _, _ = site.raster.transform

    def level_ground(name, metres, column, spacing):
        raster = Raster(np.full((40, 40), metres), (x + column * step, spacing, 0, y - 180 * step, 0, -spacing))
        return raster.write(tmp_path / name, site.epsg)
    source = site.raster.write(tmp_path / "site.tif", site.epsg)
    run("terrace-server", "import", store, "site", source, "--attribution", MARKUP)
    run("terrace-server", "import", store, "site", level_ground("pit.tif", 700.0, 200, step / 4))
    token = token_for(store, "--scope", "write")
    with start_chromium(tmp_path) as browser:
        as_phone(browser)
        with Server(store, "--private") as server:
            browser.get(f"{server.url}/site/map/?token={token}")
            until(browser, SHARP)
            assert browser.find_element(By.ID, "credit").text == MARKUP and browser.title == "site · Terrace"
            tap(browser, site, 120, 200)
            check_height(result(browser, "from site.tif"), site.raster.heights[200, 120], 0.02)
            run("terrace", "push", f"{server.url}/site", level_ground("wall.tif", 2500.0, 100, step), "--token", token)
            check_height(result(browser, "from wall.tif"), 2500, 0.02)
            until(browser, SHARP)
            photograph(browser, "height")
            tap(browser, site, 300, 300)
            result(browser, "no height here")

            press(browser, "Profile")
            ends = zip(*site.degrees([20, 220], [185, 185]))
            points = "".join(f'<trkpt lon="{lon}" lat="{lat}"/>' for lon, lat in ends)
            (tmp_path / "walk.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
            browser.find_element(By.ID, "track").send_keys(str(tmp_path / "walk.gpx"))
            assert abs(float(result(browser, "km, heights ±").split()[0]) * 1000 / (200 * step) - 1) < 0.01
            photograph(browser, "profile")

            press(browser, "Save")
            press(browser, "Save this area")
            told = float(re.search(r"about (\S+) kB", result(browser, "takes about"))[1]) * 1000
            before = until(browser, "terrace.dataset.status()")["received"]
            press(browser, "Download")
            result(browser, "Saved")
            assert 0.5 * told < until(browser, "terrace.dataset.status()")["received"] - before < 1.2 * told
            until(browser, "document.getElementById('limits').textContent == 'This page opens with no link.'")
            photograph(browser, "save")
            address = browser.current_url
            assert "#" in address

        browser.get("about:blank")
        browser.get(address)
        until(browser, SHARP)
        until(browser, "document.getElementById('status').textContent.includes('no link')")
        tolerance = float(browser.find_element(By.ID, "error").get_attribute("value")) + 0.02
        for column, row, truth in ((150, 170, site.raster.heights[170, 150]), (204.5, 184.5, 700)):
            press(browser, "Height")
            tap(browser, site, column, row)
            check_height(result(browser, "±"), truth, tolerance)
        press(browser, "Sight")
        tap(browser, site, 80, 200)
        tap(browser, site, 160, 200)
        result(browser, "hidden")
        press(browser, "3D")
        until(browser, "terrace.map.loaded() && terrace.map.queryTerrainElevation(terrace.map.getCenter()) > 100")
        photograph(browser, "sight")
