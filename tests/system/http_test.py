"""HTTP as browsers, caches and GDAL expect it, and finished files."""
import gzip
import re
import socket

import numpy as np
import pytest
from meshes import mesh_error
from programs import refusal, run
from rasters import Raster, hills
from web import Site, ask, made_site
from wire import fetch

ROUTES = ["", "/cesium/layer.json", "/cesium/0/1/0.terrain", "/terrarium.json", "/terrarium/0/0/0.png",
          "/terrain-rgb/0/0/0.png", "/preview.png", "/region.tif?max_error=5", "/region.obj?max_error=20",
          "/region.glb?max_error=20", "/region.png?max_error=20"]


@pytest.fixture(scope="module")
def site(serve, tmp_path_factory):
    return made_site("utm").publish("utm", serve, tmp_path_factory.mktemp("in"))


@pytest.mark.parametrize("route", [*ROUTES, "/tiles/mesh/0/0/0?max_error=1"])
def test_every_route_has_cors_head_etags_and_honest_gzip(site, route):
    url = site.url + route
    plain = ask(url, Origin="http://localhost")
    assert plain.body and plain.headers["Access-Control-Allow-Origin"] == "*"
    assert plain.headers["Cache-Control"] == "no-cache" and "Content-Encoding" not in plain.headers
    head = ask(url, "HEAD")
    assert head.body == b"" and head.headers.items() == plain.headers.items()
    again = ask(url, status=304, If_None_Match=f'"other", W/{plain.headers["ETag"]}')
    assert again.body == b"" and again.headers["ETag"] == plain.headers["ETag"]
    assert ask(url, Accept_Encoding="br, gzip;q=0, *").body == plain.body
    offered = ask(url, Accept_Encoding="br, GZIP; q=0.5")
    if re.search(r"\.png|\.tif|/tiles/", route):
        assert offered.body == plain.body and "Content-Encoding" not in offered.headers
    else:
        assert offered.headers["Content-Encoding"] == "gzip" and gzip.decompress(offered.body) == plain.body
        assert "Accept-Encoding" in plain.headers["Vary"] and offered.headers["ETag"] != plain.headers["ETag"]
        ask(url, status=304, Accept_Encoding="gzip", If_None_Match=offered.headers["ETag"])


@pytest.mark.parametrize("route", ["", "/terrarium/0/0/0.png", "/region.tif?max_error=5"])
def test_if_match_takes_only_the_present_strong_tag(site, route):
    tag = ask(site.url + route).headers["ETag"]
    for held, status in ((tag, 200), (f'"other", {tag}', 200), ("*", 200), ('"other"', 412), (f"W/{tag}", 412)):
        ask(site.url + route, status=status, If_Match=held)
    ask(site.url + route, status=412, If_Match='"other"', If_None_Match=tag, Range="bytes=0-9")


def test_a_whole_url_as_the_target_names_the_route_and_the_host(server, site):
    listing = fetch(server.port, "http://maps.example:81/v1/datasets/utm/terrarium.json", {"Host": "other.example"})
    assert b'"http://maps.example:81/v1/datasets/utm/terrarium/' in listing.body
    assert b"All datasets" in fetch(server.port, "HTTP://maps.example?a=://b").body
    assert fetch(server.port, "/v1/datasets/utm?a=http://b/c").status == 200


def test_a_preflight_is_answered_before_any_parameter_is_read(server):
    reply = ask(f"{server.url}/v1/datasets/none/region.tif?bbox=%", "OPTIONS", status=204)
    assert reply.headers["Access-Control-Allow-Origin"] == "*" and "POST" in reply.headers["Access-Control-Allow-Methods"]
    assert "authorization" in reply.headers["Access-Control-Allow-Headers"]


@pytest.mark.parametrize("route, status, words", [
    ("/region.tif?bbox=1,2,3", 400, "bbox"), ("/region.tif?bbox=1,2,3,4", 400, ""), ("/region.tif?max_error=-1", 400, "max_error"),
    ("/region.tif?bbox=%", 400, "%"), ("/region.bmp", 404, "tif"), ("/cesium/a/0/0.terrain", 400, "whole number"),
    ("/cesium", 404, "route"), ("/terrarium/0/0/0.jpg", 404, "route")])
def test_failures_are_json_that_a_page_may_read(site, route, status, words):
    reply = ask(site.url + route, status=status)
    assert words in reply.json()["message"] and reply.headers["Access-Control-Allow-Origin"] == "*"
    assert reply.headers["Cache-Control"] == "no-store"


def test_ranges(site):
    url = f"{site.url}/region.obj?max_error=20"
    whole = ask(url)
    size = len(whole.body)
    for wish, first, last in [("0-0", 0, 0), ("10-", 10, size - 1), ("-7", size - 7, size - 1), (f"5-{size}", 5, size - 1)]:
        part = ask(url, status=206, Range=f"bytes={wish}", If_Range=whole.headers["ETag"], Accept_Encoding="gzip")
        assert part.body == whole.body[first:last + 1] and part.headers["Content-Range"] == f"bytes {first}-{last}/{size}"
    assert ask(url, status=416, Range=f"bytes={size}-").headers["Content-Range"] == f"bytes */{size}"
    for ignored in ("bytes=9-2", "bytes=0-1,5-6", "bytes=-", "lines=1-2"):
        assert ask(url, Range=ignored).body == whole.body
    assert ask(url, Range="bytes=0-0", If_Range='"older"').body == whole.body


def test_a_large_body_is_invited(server):
    with socket.create_connection(("127.0.0.1", server.port), 30) as link:
        link.sendall(b"POST /opentopodata/v1/utm HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n")
        assert link.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"


@pytest.mark.parametrize("headers, base", [
    ({"Host": "maps.example:81"}, "http://maps.example:81"),
    ({"X_Forwarded_Proto": "https", "X_Forwarded_Host": "a.example, inner", "X_Forwarded_Prefix": "/dem/"}, "https://a.example/dem"),
    ({"Host": "[::1]", "X_Forwarded_Port": "8080"}, "http://[::1]:8080"),
    ({"Forwarded": 'for=_a;Proto=https;host="a.example:444", host=inner'}, "https://a.example:444")])
def test_urls_are_right_behind_a_proxy(server, site, headers, base):
    assert ask(f"{site.url}/terrarium.json", **headers).json()["tiles"][0].startswith(f"{base}/v1/datasets/utm/terrarium/")
    assert f"terrace get {base}/utm " in ask(f"{server.url}/", **headers).body.decode()
    assert "Host" in ask(f"{site.url}/terrarium.json", status=400, X_Forwarded_Host="a'b").json()["message"]


def test_a_token_is_passed_on_and_kept_from_shared_caches(server, site):
    token = run("terrace-server", "token", "add", server.store, "--scope", "read").stdout.strip()
    for listing in ("terrarium.json", "terrain-rgb.json", "cesium/layer.json"):
        reply = ask(f"{site.url}/{listing}?token={token}")
        assert reply.json()["tiles"][0].endswith(f"&token={token}") and "private" in reply.headers["Cache-Control"]
    page = ask(f"{server.url}/?token={token}").body.decode()
    links = [link for link in re.findall(r'(?:src|href)="([^"]*)"', page) if link != "data:,"]
    assert len(links) > 3 and all(link.endswith(f"?token={token}") for link in links)
    assert f'name="token" value="{token}"' in page


def test_an_edit_shows_in_every_export(server, serve, tmp_path):
    site = Site(hills(90, 80), 32633).publish("edited", serve, tmp_path)
    (lon,), (lat,) = site.degrees([40], [40])
    urls = [site.url + route for route in ROUTES] + [f"{server.url}/opentopodata/v1/edited?locations={lat},{lon}"]
    before = [ask(url) for url in urls]
    kept = ask(f"{site.url}/terrarium.json").json()["tiles"][0].format(z=0, x=0, y=0)
    assert "max-age" in ask(kept).headers["Cache-Control"]
    serve("edited", hills(90, 80, seed=2).write(tmp_path / "edit.tif"))
    for url, old in zip(urls, before):
        assert ask(url, If_None_Match=old.headers["ETag"]).body != old.body, url
    assert ask(kept).headers["Cache-Control"] == "no-cache"


@pytest.mark.parametrize("tolerance", [0, 2.5])
def test_gdal_opens_a_region_by_url_and_meshes_keep_their_bound(site, tmp_path, tolerance):
    (west, east), (north, south) = site.degrees([30, 300], [20, 280])
    query = f"?bbox={west},{south},{east},{north}&max_error={tolerance}"
    raster = f"/vsicurl/{site.url}/region.tif{query}"
    found = Raster.read(raster)
    column, row = (round((found.transform[i] - site.raster.transform[i]) / site.raster.transform[j]) for i, j in ((0, 1), (3, 5)))
    assert 25 < column <= 30 and 15 < row <= 20 and 260 < min(found.heights.shape) <= max(found.heights.shape) < 280
    truth = site.raster.window(column, row, *found.heights.shape[::-1])
    assert truth.error_of(raster) <= ask(f"{site.url}/region.tif{query}").max_error <= tolerance
    mesh = ask(f"{site.url}/region.ply{query}")
    (tmp_path / "region.ply").write_bytes(mesh.body)
    assert mesh_error(tmp_path / "region.ply", truth) - 1e-9 <= mesh.max_error <= tolerance


def test_a_looser_geotiff_is_no_larger(site):
    sizes = [len(ask(f"{site.url}/region.tif?max_error={error}").body) for error in (0, 5, 50)]
    assert sizes[0] > sizes[1] > sizes[2]


def test_curves_come_as_geojson_and_a_tolerance_out_of_their_reach_is_refused(serve, tmp_path):
    site = Site(hills(130, 120), 32633).publish("curves", serve, tmp_path)
    automatic = ask(f"{site.url}/region.geojson")
    assert "LineString" in {feature["geometry"]["type"] for feature in automatic.json()["features"]}
    coarse = ask(f"{site.url}/region.geojson?max_error={3 * automatic.max_error}")
    assert coarse.max_error <= 3 * automatic.max_error and len(coarse.body) < len(automatic.body)
    ask(f"{site.url}/region.geojson?max_error=0", status=400)


def test_a_region_too_large_for_memory_names_the_client(server, serve, tmp_path):
    corners = [Raster(np.ones((2, 2)), (500000 + shift, 10, 0, 5200000 - shift, 0, -10)).write(tmp_path / f"{shift}.tif")
               for shift in (0, 41000)]
    serve("sparse", *corners)
    assert "terrace get" in ask(f"{server.url}/v1/datasets/sparse/region.tif", status=413).json()["message"]


def test_a_description_is_kept_through_later_imports(server, serve, tmp_path):
    file = Raster(np.ones((9, 9))).write(tmp_path / "a.tif")
    url = serve("told", file, "--description", "Höhen <b>", "--attribution", "© A & B")
    serve("told", file)
    facts = ask(f"{server.url}/v1/datasets/told").json()
    assert (facts["description"], facts["attribution"]) == ("Höhen <b>", "© A & B")
    assert "© A & B" in run("terrace", "info", url).stdout
    assert "shorten" in refusal("terrace-server", "import", server.store, "told", file, "--description", "a" * 2001, status=2)
