"""The Open Topo Data API, `terrace height` and `terrace profile`."""
import csv
import json
import re
import subprocess
from urllib.parse import urlencode
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import refusal, run
from rasters import Raster
from web import SITES, Site, ask, made_site


@pytest.fixture(scope="module")
def sites(serve, tmp_path_factory):
    return {name: made_site(name).publish(name, serve, tmp_path_factory.mktemp("in")) for name in SITES}


def topo(server, names, status=200, **fields):
    return ask(f"{server.url}/opentopodata/v1/{names}?{urlencode(fields)}", status=status).json()


def pairs(lon, lat):
    return "|".join(f"{y},{x}" for x, y in zip(lon, lat))


def elevations(answer):
    return np.array([result["elevation"] for result in answer["results"]], float)


def scattered(site, count):
    """Some lie outside, and some in the half cell around the outermost samples."""
    random = np.random.default_rng(1)
    rows, columns = site.raster.heights.shape
    x = np.r_[random.uniform(-9, columns + 9, count), -0.4, columns - 0.6]
    return site.degrees(x, random.uniform(-0.5, rows - 0.5, len(x)))


@pytest.mark.parametrize("name", SITES)
def test_heights_agree_with_gdal(server, sites, name):
    site = sites[name]
    lon, lat = scattered(site, 400)
    turned = lon % 360 if site.epsg == 4326 else lon
    printed = subprocess.run(["gdallocationinfo", "-valonly", "-wgs84", site.file], capture_output=True, text=True, check=False,
                             input="".join(f"{x} {y}\n" for x, y in zip(turned, lat))).stdout
    nearest = np.array([line or "nan" for line in printed.splitlines()], float)
    bilinear = site.bilinear(lon, lat)
    found = {method: elevations(topo(server, name, locations=pairs(lon, lat), interpolation=method))
             for method in ("nearest", "bilinear", "cubic")}
    assert np.array_equal(found["nearest"], nearest, equal_nan=True)
    assert np.nanmax(np.abs(found["bilinear"] - bilinear)) < 1e-4
    for method, heights in found.items():
        assert (np.isnan(heights) == np.isnan(nearest)).all()
        report = json.loads(run("terrace", "height", f"{server.url}/{name}", *(f"{x},{y}" for x, y in zip(lon, lat)),
                                "--interpolation", method, "--json").stdout)
        assert np.allclose(np.array([point["height"] for point in report["points"]], float), heights, 0, 1.1e-4, True)
        assert report["max_error"] == 0


def test_a_cubic_follows_a_parabola(server, serve, tmp_path):
    rows, columns = np.indices((9, 9))
    site = Site(Raster(columns**2 + 2.0 * rows**2), 32633).publish("bowl", serve, tmp_path)
    found = elevations(topo(server, "bowl", locations=pairs(*site.degrees([3.3], [5.6])), interpolation="cubic"))
    assert found == pytest.approx([3.3**2 + 2 * 5.6**2], abs=1e-3)


def test_every_way_of_asking_gets_the_same_answer(server, sites):
    places = "38.5,-120.2|40.7,-120.95|43.252,-126.453"
    answer = topo(server, "globe", locations=places)
    assert answer["status"] == "OK" and answer["results"][1]["location"] == {"lat": 40.7, "lng": -120.95}
    for locations in (f"|{places}|", "_p~iF~ps|U_ulLnnqC_mqNvxq`@", "enc:_p~iF~ps|U_ulLnnqC_mqNvxq`@"):
        assert topo(server, "globe", locations=locations) == answer
    for body, kind in [(json.dumps({"locations": places}), "json"), (urlencode({"locations": places}), "x-www-form-urlencoded")]:
        assert ask(f"{server.url}/opentopodata/v1/globe", "POST", body, Content_Type=f"application/{kind}").json() == answer
    feature = topo(server, "globe", locations=places, format="geojson")["features"][0]
    assert feature["geometry"]["coordinates"] == [-120.2, 38.5, elevations(answer)[0]] and feature["properties"] == {"dataset": "globe"}
    assert ask(f"{server.url}/opentopodata/health").json() == {"status": "OK"}
    assert {"name": "globe", "child_datasets": []} in ask(f"{server.url}/opentopodata/datasets").json()["results"]


def test_voids_and_the_outside_fall_to_the_next_dataset(server, sites):
    places = pairs(*sites["utm"].degrees([5, 80, -50], [5, 110, 5]))
    own = [result["elevation"] for result in topo(server, "utm", locations=places, nodata_value=-9999)["results"]]
    assert own == [sites["utm"].raster.heights[5, 5], -9999, None]
    both = topo(server, "utm,globe", locations=places)
    assert [result["dataset"] for result in both["results"]] == ["utm", "globe", "globe"] and not np.isnan(elevations(both)).any()


def test_samples_follow_the_geodesic(server, sites):
    places = [result["location"] for result in topo(server, "globe", locations="60,0|60,180", samples=5)["results"]]
    assert [place["lat"] for place in places] == pytest.approx([60, 75.01, 90, 75.01, 60], abs=0.01)


@pytest.mark.parametrize("fields, words", [
    ({}, "locations"), ({"locations": "91,0"}, "latitude first"), ({"locations": "1,2|3"}, "LAT,LON"),
    ({"locations": "nan,0"}, "finite"), ({"locations": "_p~iF"}, "polyline"), ({"locations": "~" * 40}, "polyline"),
    ({"locations": "1,2", "samples": 1}, "samples"), ({"locations": "1,2", "interpolation": "sinc"}, "cubic")])
def test_a_bad_question_is_answered_in_the_apis_form(server, sites, fields, words):
    answer = topo(server, "globe", 400, **fields)
    assert answer["status"] == "INVALID_REQUEST" and words in answer["error"]


def test_a_batch_has_a_limit_and_a_body_must_be_flat(server, sites):
    url = f"{server.url}/opentopodata/v1/globe"
    assert len(ask(url, "POST", json.dumps({"locations": "1,2|" * 100_000})).json()["results"]) == 100_000
    for body, words in [(json.dumps({"locations": "1,2|" * 100_001}), "batches"), ('{"locations": [[1, 2]]}', "text"), ("{", "JSON")]:
        assert words in ask(url, "POST", body, 400).json()["error"]
    assert "no dataset" in topo(server, "none", 400, locations="1,2")["error"]


def test_a_profile_keeps_its_error_and_shows_its_voids(server, sites, tmp_path):
    site, url, track = sites["utm"], f"{server.url}/utm", tmp_path / "walk.geojson"
    corners = np.transpose(site.degrees([10, 200, 200], [115, 115, 215])).tolist()
    track.write_text(json.dumps({"type": "LineString", "coordinates": corners}))
    rows = list(csv.DictReader(run("terrace", "profile", url, track, "--max-error", 5, "--step", 7).stdout.splitlines()))
    distance, lon, lat, height, error = (np.array([row[name] or "nan" for row in rows], float)
                                         for name in ("distance", "lon", "lat", "height", "max_error"))
    assert distance[-1] == pytest.approx(2900 / 0.9996, abs=0.01) and 6.9 < np.diff(distance).min() <= np.diff(distance).max() <= 7
    assert 0 < np.nanmax(np.abs(height - site.bilinear(lon, lat))) <= np.nanmax(error) <= 5
    assert 70 <= np.isnan(height).sum() <= 73
    for kind in ("json", "svg"):
        run("terrace", "profile", url, track, "-o", tmp_path / f"walk.{kind}")
    assert json.loads((tmp_path / "walk.json").read_text())["points"][0]["height"] == site.raster.heights[115, 10]
    paths = ElementTree.parse(tmp_path / "walk.svg").iterfind(".//{*}path")
    assert sum(bool(re.search(r"stroke-width\W+1\.5", str(path.attrib))) for path in paths) == 2
    assert ".svg" in refusal("terrace", "profile", url, track, "-o", tmp_path / "walk.tif", status=2)
    assert "--step" in refusal("terrace", "profile", url, track, "--step", 0.001)
    assert "longitude first" in refusal("terrace", "height", url, f"{corners[0][1]},{corners[0][0]}")


def test_a_multipart_form_is_read_as_curl_sends_it(server, sites):
    url, fields = f"{server.url}/opentopodata/v1/globe", {"locations": "10,20|-30.5,40", "interpolation": "cubic"}
    sent = subprocess.check_output(["curl", "-si", url, *(f"-F{name}={text}" for name, text in fields.items()), "-Fcolour=red"], text=True)
    assert json.loads(sent.split("\n\n")[-1]) == topo(server, "globe", **fields) and "Terrace-Ignored: colour\n" in sent
    part = 'Content-Disposition: form-data; filename="name=x"; NAME=locations\r\n\r\n10,20'
    kind = 'Multipart/Form-Data; charset=utf-8; boundary="a b"'
    assert len(ask(url, "POST", f"preamble\r\n--a b\r\n{part}\r\n--a b--", Content_Type=kind).json()["results"]) == 1
    for body in ("", f"--a b\r\n{part}", "--a b\r\n\r\n10,20\r\n--a b--", "--a b"):
        assert "multipart" in ask(url, "POST", body, 400, Content_Type=kind).json()["error"]
