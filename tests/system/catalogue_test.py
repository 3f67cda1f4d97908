"""The catalogue as a person meets it, on a private server and a phone."""
import http.server
import re
import ssl
import subprocess
import threading
import urllib.error
import urllib.request

import pytest
from chromium import MARKUP, as_phone, photograph, start_chromium, until
from nginx import Nginx
from programs import Server, npm_folder, run, token_for
from rasters import Raster, hills
from selenium.webdriver.common.by import By
from web import made_site


class Libraries(http.server.SimpleHTTPRequestHandler):
    """Stands in for the host of the snippets' libraries, at the versions that are installed."""

    def translate_path(self, path):
        name, version, rest = re.fullmatch(r"/npm/([\w-]+)@([\d.]+)/([^?]*).*", path).groups()
        folder = self.server.folder / "node_modules" / name
        return str(folder / (rest if f'"version": "{version}"' in (folder / "package.json").read_text() else "none"))

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")
        super().end_headers()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=libraries",
                    "-keyout", folder / "key", "-out", folder / "chain"], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "chain", folder / "key")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Libraries) as host:
        host.folder = npm_folder()
        host.socket = context.wrap_socket(host.socket, server_side=True)
        threading.Thread(target=host.serve_forever, daemon=True).start()
        hosts = f"MAP cdn.jsdelivr.net 127.0.0.1:{host.server_port},"
        with start_chromium(folder, hosts, ["ignore-certificate-errors"]) as driver:
            as_phone(driver)
            yield driver
        host.shutdown()


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    store = tmp_path_factory.mktemp("private") / "store.db"
    raster = made_site("utm").raster
    run("terrace-server", "import", store, "utm", raster.write(store.with_name("utm.tif")), "--description", MARKUP)
    x, step, _, y, _, _ = raster.transform
    inset = Raster(hills(80, 80).heights, (x + 20 * step, step / 4, 0, y - 20 * step, 0, -step / 4))
    run("terrace-server", "import", store, "utm", inset.write(store.with_name("inset.tif")), "-m", MARKUP)
    run("terrace-server", "import", store, "fiji", made_site("dateline").raster.write(store.with_name("f.tif"), 4326))
    token = token_for(store)
    with Server(store, "--private") as server:
        server.token = token
        yield server


def text_of(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector).text


def test_a_visitor_gives_a_token_and_reads_the_facts(browser, private):
    browser.get(f"{private.url}/utm/")
    photograph(browser, "token")
    for token, answer in (("wrong", "has been revoked"), (private.token, "WGS 84 / UTM zone 33N")):
        browser.find_element(By.NAME, "token").send_keys(token + "\n")
        until(browser, f"document.readyState == 'complete' && document.body.innerText.includes('{answer}')")
    assert "An inset, spaced" in text_of(browser, ".insets") and MARKUP in text_of(browser, ".history")
    assert browser.title == "Terrace" and browser.execute_script("return document.documentElement.scrollWidth") <= 390
    assert browser.find_element(By.CSS_SELECTOR, "form button").size["height"] >= 44
    photograph(browser, "dataset")
    browser.find_element(By.LINK_TEXT, "All datasets").click()
    until(browser, "document.querySelector('.search:not([hidden])')")
    photograph(browser, "list")
    browser.find_element(By.CSS_SELECTOR, ".search input").send_keys("zone 33n")
    assert [browser.find_element(By.ID, name).is_displayed() for name in ("utm", "fiji")] == [True, False]


def test_mistakes_are_told_on_a_page_but_programs_still_get_json(browser, private):
    browser.get(f"{private.url}/utm?token={private.token}")
    box = browser.find_element(By.NAME, "bbox")
    box.clear()
    box.send_keys("1,2,3\n")
    assert "1,2,3" in until(browser, "document.querySelector('.outcome.fault')?.textContent")
    photograph(browser, "form")
    browser.get(f"{private.url}/utn?token={private.token}")
    assert "no such" in text_of(browser, ".fault") and browser.find_element(By.LINK_TEXT, "All datasets")
    with pytest.raises(urllib.error.HTTPError) as refused:
        urllib.request.urlopen(urllib.request.Request(f"{private.url}/utm", headers={"Accept": "text/html, */*"}))
    assert refused.value.headers["Content-Type"] == "application/json"


@pytest.mark.parametrize("client, shown", [
    ("Cesium", "window.map?.scene?.globe.getHeight(Cesium.Cartographic.fromDegrees(...PLACE)) > 100"),
    ("MapLibre", "window.map?.loaded?.() && map.queryTerrainElevation(PLACE) > 100")], ids=["Cesium", "MapLibre"])
def test_a_snippet_works_when_pasted_unchanged(browser, private, client, shown):
    browser.get(f"{private.url}/utm?token={private.token}")
    snippet = browser.find_element(By.XPATH, f"//details[contains(summary, '{client}')]/pre")
    (lon,), (lat,) = made_site("utm").degrees([240], [240])
    with Nginx("server { listen 127.0.0.1:@PORT@; root @FOLDER@; default_type text/html; }") as files:
        (files.folder / "page.html").write_text(snippet.get_attribute("textContent"))
        browser.get(f"{files.url}/page.html")
        assert until(browser, shown.replace("PLACE", f"[{lon}, {lat}]"))
    photograph(browser, client)
    browser.get("about:blank")
