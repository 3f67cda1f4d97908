"""A whole dataset in GDAL: as dem.tif, by WCS and by WMTS, with tokens and behind nginx."""
import contextlib
import json
import subprocess
import urllib.request
from xml.etree import ElementTree

import numpy as np
import pytest
from field_ground import lidar_inset, place_of, pyrenees
from nginx import balancer
from osgeo import gdal
from programs import ETOPO5, Server, run, token_for
from rasters import Raster, hills
from wire import fetch


@pytest.fixture(scope="module")
def lidar(dems, serve, tmp_path_factory):
    ground = Raster(np.round(Raster.read(dems / "nrw_ruhr_lidar_dsm_1m.tif").heights[:900, :1000], 2))
    ground.heights[300:420, 500:640] = np.nan
    serve("lidar", ground.write(tmp_path_factory.mktemp("lidar") / "in.tif"), "--description", "<b>&\x01")
    return ground


@contextlib.contextmanager
def opened(name):
    gdal.VSICurlClearCache()
    yield gdal.Open(name)


def test_dem_is_the_source_with_overviews(lidar, server, tmp_path):
    url = f"{server.url}/v1/datasets/lidar/dem.tif"
    assert lidar.error_of("/vsicurl/" + url) <= lidar.float_slack
    with opened("/vsicurl/" + url) as dem:
        band = dem.GetRasterBand(1)
        assert dem.GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG" and band.GetOverviewCount() == 2
        assert dem.GetSpatialRef().GetAuthorityCode(None) == "32633"
        half, even = band.GetOverview(0).ReadAsArray(), lidar.heights[::2, ::2]
        rows = 0.75 * even[:-1] + 0.25 * even[1:]
        assert np.nanmax(np.abs(half[:-1, :-1] - 0.75 * rows[:, :-1] - 0.25 * rows[:, 1:])) < 1e-3
        assert (np.isnan(half) == np.isnan(even)).all()
    urllib.request.urlretrieve(url, tmp_path / "whole.tif")
    assert lidar.error_of(tmp_path / "whole.tif") <= lidar.float_slack
    subprocess.run(["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_cloud_optimized_geotiff", "-q",
                    tmp_path / "whole.tif"], check=True)
    pinned = "/v1/datasets/lidar/" + fetch(server.port, "/v1/datasets/lidar/dem.tif").headers["Location"]
    whole, random = (tmp_path / "whole.tif").read_bytes(), np.random.default_rng(1)
    for first in [0, 16380, 16391, len(whole) - 5, *random.integers(0, len(whole), 20)]:
        last = first + random.choice([0, 13, 700000])
        assert fetch(server.port, pinned, {"Range": f"bytes={first}-{last}"}).body == whole[first:last + 1]
    assert fetch(server.port, "/v1/datasets/lidar/dem.tif.aux.xml").status == 404


def test_an_open_layer_keeps_its_revision(serve, server, tmp_path):
    before = hills(900, 700)
    serve("changing", before.write(tmp_path / "in.tif"))
    url = f"/vsicurl/{server.url}/v1/datasets/changing/dem.tif"
    with opened(url) as dem:
        grown = Raster(hills(1200, 900, 2).heights, (499000, 10, 0, 5201000, 0, -10))
        serve("changing", grown.write(tmp_path / "in.tif"))
        assert (dem.ReadAsArray() == before.heights).all()
    with opened(url) as dem, opened(url + "?revision=1") as old:
        assert (dem.ReadAsArray() == grown.heights).all() and (old.ReadAsArray() == before.heights).all()
    pinned = "/v1/datasets/changing/" + fetch(server.port,
                                              "/v1/datasets/changing/dem.tif?revision=1").headers["Location"]
    run("terrace-server", "remove", server.store, "changing")
    serve("changing", tmp_path / "in.tif")
    assert b"open dem.tif again" in fetch(server.port, pinned).body


def test_insets_come_at_their_own_resolution_even_on_a_globe(dems, serve, server, tmp_path):
    ground = pyrenees()
    inset = lidar_inset(ground)
    for source in (ground, inset):
        serve("inset", source.write(tmp_path / "in.tif", 4326))
    serve("world", ETOPO5)
    serve("world", tmp_path / "in.tif")
    with opened(f"/vsicurl/{server.url}/v1/datasets/inset/dem.tif") as dem:
        assert dem.RasterXSize == 9601
        assert np.abs(dem.ReadAsArray(4800, 4800, 241, 241) - inset.heights).max() < 1e-3
        coarse = dem.ReadAsArray(3900, 3300, 600, 400)[4::8, 4::8]
        assert np.array_equal(coarse, ground.heights[413:463, 488:563], equal_nan=True)
    world = "/v1/datasets/world/"
    pinned = world + fetch(server.port, world + "dem.tif").headers["Location"]
    assert fetch(server.port, pinned).status == 413
    assert "too many" in fetch(server.port, pinned, method="HEAD").headers["Terrace-Notes"]
    for query in ("", "?bbox=1.4,42.4,1.6,42.6"):
        found = subprocess.check_output(["gdallocationinfo", "-valonly", "-geoloc",
                                         f"/vsicurl/{server.url}{world}dem.tif{query}",
                                         *place_of(inset, 20, 200).split(",")])
        assert abs(float(found) - inset.heights[200, 20]) < 15


def wcs_name(url, name, folder, query=""):
    (folder / "wcs.xml").write_text(f"<WCS_GDAL><ServiceURL>{url}/v1/wcs?{query}</ServiceURL>"
                                    f"<CoverageName>{name}</CoverageName></WCS_GDAL>")
    return str(folder / "wcs.xml")


def test_wcs_gives_the_heights(lidar, server, tmp_path):
    assert lidar.error_of(wcs_name(server.url, "lidar", tmp_path)) <= lidar.float_slack
    listed = ElementTree.fromstring(fetch(server.port, "/v1/wcs?SERVICE=WCS&REQUEST=GetCapabilities").body)
    assert "lidar" in [name.text for name in listed.iter("{http://www.opengis.net/wcs}name")]
    request = "/v1/wcs?request=GetCoverage&coverage=lidar&crs=EPSG:4326&format=GeoTIFF&bbox=15.01,46.9,15.05,46.93&"
    (tmp_path / "out.tif").write_bytes(fetch(server.port, request + "width=400&height=400&interpolation=bilinear").body)
    expected = gdal.Warp("", str(lidar.write(tmp_path / "in.tif")), format="MEM", dstSRS="EPSG:4326", errorThreshold=0,
                         outputBounds=(15.01, 46.9, 15.05, 46.93), width=400, height=400, resampleAlg="bilinear",
                         warpOptions=["XSCALE=1", "YSCALE=1"]).ReadAsArray()
    assert np.nanmax(np.abs(Raster.read(tmp_path / "out.tif").heights - expected)) < 0.1
    for rest, status, code in (("width=5", 400, "MissingParameterValue"),
                               ("width=9e9&height=9", 413, "InvalidParameterValue"),
                               ("width=nan&height=5", 400, "InvalidParameterValue"),
                               ("coverage=<x>", 404, "CoverageNotDefined")):
        reply = fetch(server.port, request + rest)
        assert (reply.status, ElementTree.fromstring(reply.body)[0].get("code")) == (status, code)


def test_picture_tiles_agree_with_gdaldem_and_wmts_serves_them(dems, serve, server, tmp_path):
    serve("hood", dems / "mt_hood_30m_utm.tif")
    capabilities = f"{server.url}/v1/wmts?SERVICE=WMTS&REQUEST=GetCapabilities"
    with opened(f"WMTS:{capabilities},layer=hood-hillshade,zoom_level=12") as layer:
        shade = gdal.Warp("", layer, format="MEM", dstSRS="EPSG:26910", outputBounds=(598000, 5021000, 604000, 5027000),
                          xRes=30, yRes=30, resampleAlg="bilinear").ReadAsArray()[0]
    peer = gdal.Warp("", gdal.DEMProcessing("", str(dems / "mt_hood_30m_utm.tif"), "hillshade", format="MEM"),
                     format="MEM", outputBounds=(598000, 5021000, 604000, 5027000), xRes=30, yRes=30).ReadAsArray()
    assert np.abs(shade - peer.astype(float)).mean() < 9 and peer.std() > 40
    for picture in ("hillshade", "slope", "relief"):
        tile = fetch(server.port, f"/v1/datasets/hood/{picture}/10/165/366.png").body
        query = f"SERVICE=WMTS&REQUEST=GetTile&LAYER=hood-{picture}&TILEMATRIX=10&TILECOL=165&TILEROW=366"
        assert fetch(server.port, "/v1/wmts?" + query).body == tile
        (tmp_path / "tile.png").write_bytes(tile)
        pixels = gdal.Open(str(tmp_path / "tile.png")).ReadAsArray()
        assert set(np.unique(pixels[3])) == {0, 255} and pixels[2][pixels[3] > 0].std() > 15
    assert [fetch(server.port, f"/v1/datasets/hood/slope/{tile}.png").status
            for tile in ("3/7/7", "3/8/0")] == [200, 404]


def read_all_three(url, name, truth, folder, query=""):
    assert truth.error_of(f"/vsicurl/{url}/v1/datasets/{name}/dem.tif?{query}") == 0
    assert truth.error_of(wcs_name(url, name, folder, query)) == 0
    info = subprocess.check_output(["gdal_translate", "-q", "-outsize", "60", "0", "--config", "GDAL_ENABLE_WMS_CACHE",
                                    "NO",
                                    f"WMTS:{url}/v1/wmts?{query},layer={name}-relief", folder / "relief.tif"])
    assert not info and gdal.Open(str(folder / "relief.tif")).ReadAsArray()[3].mean() > 200


def test_a_token_opens_its_own_dataset_and_no_other(tmp_path):
    store, truth = tmp_path / "store.db", hills(600, 300)
    for name in ("open", "secret"):
        run("terrace-server", "import", store, name, truth.write(tmp_path / "in.tif"))
    token = token_for(store, "--scope", "read", "--dataset", "open")
    with Server(store, "--private") as server:
        read_all_three(server.url, "open", truth, tmp_path, f"token={token}")
        for service in ("wcs", "wmts"):
            assert b"secret" not in fetch(server.port, f"/v1/{service}?token={token}").body
            assert fetch(server.port, f"/v1/{service}").status == 401
        for path in ("wcs?request=DescribeCoverage&coverage=secret", "datasets/secret/dem.tif?",
                     "wmts?request=GetTile&layer=secret-slope&tilematrix=0&tilecol=0&tilerow=0"):
            assert fetch(server.port, f"/v1/{path}&token={token}").status in (403, 404)
        for auth in ("BASIC", "ANY"):
            found = subprocess.check_output(["gdalinfo", "-json", "-mm", "--config", "GDAL_HTTP_USERPWD", f"me:{token}",
                                             "--config",
                                             "GDAL_HTTP_AUTH", auth, f"/vsicurl/{server.url}/v1/datasets/open/dem.tif"])
            assert json.loads(found)["bands"][0]["computedMax"] == truth.heights.max()


def test_all_three_pass_through_our_nginx(tmp_path):
    store, truth = tmp_path / "store.db", hills(600, 300)
    run("terrace-server", "import", store, "site", truth.write(tmp_path / "in.tif"))
    with Server(store, "--behind-proxy") as server, balancer([server, server]) as nginx:
        read_all_three(nginx.url, "site", truth, tmp_path)
        path = "/v1/datasets/site/region.tif"
        part = fetch(nginx.port, path, {"Range": "bytes=2-9"})
        assert (part.status, len(part.body)) == (206, 8)
        assert fetch(nginx.port, path, {"If-None-Match": part.headers["ETag"]}).status == 304
