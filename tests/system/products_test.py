"""Output in another CRS, resolution, unit and format, beside what GDAL's own tools make of the source."""
import json
import struct
import subprocess
import urllib.request

import numpy as np
import pytest
from field_ground import lidar_inset, pyrenees
from meshes import mesh_distance
from osgeo import gdal, ogr
from programs import ETOPO5, get, refusal, run
from rasters import Raster
from scipy import ndimage
from wire import fetch

BOX = ["--bbox=-121.76,45.33,-121.64,45.41"]


@pytest.fixture(scope="module")
def hood(dems, serve, tmp_path_factory):
    """Its URL and its file. It has a void."""
    source = Raster.read(dems / "mt_hood_30m_utm.tif")
    source.heights[480:500, 380:420] = np.nan
    path = source.write(tmp_path_factory.mktemp("hood") / "hood.tif", 26910)
    return serve("hood", path), path


def warped_like(source, output, **options):
    made = gdal.Open(str(output))
    x, dx, _, y, _, dy = made.GetGeoTransform()
    return gdal.Warp("", str(source), format="MEM", dstSRS=made.GetProjection(), width=made.RasterXSize,
                     height=made.RasterYSize, outputBounds=(x, y + dy * made.RasterYSize, x + dx * made.RasterXSize, y),
                     resampleAlg="bilinear", errorThreshold=0, warpOptions=["XSCALE=1", "YSCALE=1"],
                     **options).ReadAsArray()


def inner(values):
    return ndimage.binary_erosion(~np.isnan(values), iterations=3)


@pytest.mark.parametrize("flags", [["--crs", "EPSG:4326"], ["--crs", "EPSG:3857"], ["--crs", "local"],
                                   ["--crs", "EPSG:2913", "--resolution", 20], ["--resolution", 45]])
@pytest.mark.parametrize("error", [0, 5])
def test_reprojected_heights_agree_with_gdalwarp(flags, error, hood, tmp_path):
    report = get(hood[0], tmp_path / "out.tif", "--max-error", error, *BOX, *flags)
    found, expected = Raster.read(tmp_path / "out.tif").heights, warped_like(hood[1], tmp_path / "out.tif")
    assert inner(found).mean() > 0.8 and report["max_error"] <= error and "bilinearly" in report["bound"]
    assert np.abs(found - expected)[inner(found)].max() <= error + 0.1
    assert np.isnan(found[np.isnan(expected)]).mean() > 0.95
    assert gdal.Open(str(tmp_path / "out.tif")).GetMetadataItem("MAX_ERROR_MEANING") == report["bound"]


def test_a_coarser_resolution_fetches_only_its_samples(hood, tmp_path):
    truth, cache = Raster.read(hood[1]), ["--cache", tmp_path / "cache"]
    whole = get(hood[0], tmp_path / "out.tif", "--max-error", 1)["bytes"]
    for level in (1, 2):
        get(hood[0], tmp_path / "out.tif", "--max-error", 1, "--level", level)
        found, expected = Raster.read(tmp_path / "out.tif").heights, truth.heights[::2**level, ::2**level]
        assert (np.isnan(found) == np.isnan(expected)).all() and np.nanmax(np.abs(found - expected)) <= 1
    flags = ["--max-error", 1, "--resolution", 120, *cache]
    report = get(hood[0], tmp_path / "out.tif", *flags)
    assert report["bytes"] < whole / 8 and "one in 4" in report["bound"]
    assert Raster.read(tmp_path / "out.tif").transform[1] == 120
    get(hood[0], tmp_path / "again.tif", *flags, "--offline")
    assert Raster.read(tmp_path / "out.tif").error_of(tmp_path / "again.tif") == 0


@pytest.mark.parametrize("product, most", [("slope", 0.001), ("aspect", 0.01), ("hillshade", 1)])
def test_products_agree_with_gdaldem(product, most, hood, tmp_path):
    get(hood[0], tmp_path / "out.tif", "--max-error", 0, "--product", product)
    gdal.DEMProcessing(str(tmp_path / "peer.tif"), str(hood[1]), product).FlushCache()
    found, expected = (Raster.read(tmp_path / name).heights for name in ("out.tif", "peer.tif"))
    assert np.nanmax(np.abs((found - expected + 180) % 360 - 180)) <= most
    assert not np.isnan(found[~np.isnan(expected)]).any()
    assert product == "hillshade" or np.isnan(found[np.isnan(expected)]).all()


def test_a_slope_keeps_its_stated_bound_in_degrees_too(dems, serve, tmp_path):
    url = serve("pyrenees", pyrenees().write(tmp_path / "in.tif", 4326))
    flags = ["--window", "300,300,300,300", "--product", "slope"]
    get(url, tmp_path / "exact.tif", "--max-error", 0, *flags)
    bound = get(url, tmp_path / "out.tif", "--max-error", 3, *flags)["bound"]
    exact = Raster.read(tmp_path / "exact.tif")
    assert 0.5 < exact.error_of(tmp_path / "out.tif") <= float(bound.split("within ")[1].split()[0]) < 3.5
    ground = pyrenees().heights[349:352, 349:352]
    rises = [np.average(ground[:, 2] - ground[:, 0], weights=(1, 2, 1)) / (2 * 68.25),
             np.average(ground[2] - ground[0], weights=(1, 2, 1)) / (2 * 92.57)]
    assert exact.heights[50, 50] == pytest.approx(np.degrees(np.arctan(np.hypot(*rises))), abs=0.1)


def lines_of(path, crs=None):
    file = ogr.Open(str(path))
    layer, lengths = file.GetLayer(0), {}
    for feature in layer:
        line = feature.GetGeometryRef()
        if crs:
            line.TransformTo(crs)
        lengths[line.GetZ(0)] = lengths.get(line.GetZ(0), 0) + line.Length()
    return lengths


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "dxf"])
def test_contours_agree_with_gdal_contour(ending, hood, tmp_path):
    get(hood[0], tmp_path / "part.tif", "--max-error", 0, *BOX)
    subprocess.run(["gdal_contour", "-q", "-3d", "-i", "100", "part.tif", "peer.gpkg"], check=True, cwd=tmp_path)
    assert get(hood[0], tmp_path / f"out.{ending}", "--max-error", 0, *BOX, "--contours", 100)["features"] > 20
    crs = gdal.Open(str(hood[1])).GetSpatialRef() if ending == "geojson" else None
    assert lines_of(tmp_path / f"out.{ending}", crs) == pytest.approx(lines_of(tmp_path / "peer.gpkg"), rel=2e-3)


@pytest.fixture
def polygons(tmp_path):
    ring = [[-121.75, 45.34], [-121.66, 45.335], [-121.65, 45.40], [-121.70, 45.38], [-121.74, 45.405],
            [-121.75, 45.34]]
    hole = [[-121.71, 45.35], [-121.69, 45.35], [-121.70, 45.365], [-121.71, 45.35]]
    (tmp_path / "area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring, hole]}))
    return tmp_path / "area.geojson"


@pytest.mark.parametrize("ending, crs",
                         [("geojson", None), ("kml", None), ("gpkg", "EPSG:3857"), ("shp", "EPSG:26910")])
def test_a_clip_agrees_with_a_cutline(ending, crs, hood, polygons, tmp_path):
    clip = tmp_path / f"clip.{ending}"
    subprocess.run(["ogr2ogr", *(["-t_srs", crs] if crs else []), clip, polygons], check=True)
    whole = get(hood[0], tmp_path / "out.tif", "--max-error", 0)["bytes"]
    assert get(hood[0], tmp_path / "out.tif", "--max-error", 0, "--clip", clip)["bytes"] < whole / 2
    found = Raster.read(tmp_path / "out.tif").heights
    expected = warped_like(hood[1], tmp_path / "out.tif", cutlineDSName=str(polygons))
    assert 0.3 < np.isnan(found).mean() < 0.6 and (np.isnan(found) != np.isnan(expected)).mean() < 0.002
    assert np.nanmax(np.abs(found - expected)) == 0


def test_voids_are_filled_and_flagged_and_feet_are_feet(hood, tmp_path):
    truth = Raster.read(hood[1]).window(350, 450, 100, 100)
    report = get(hood[0], tmp_path / "out.tif", "--window", "350,450,100,100", "--max-error", 0, "--fill-voids",
                 "--z-unit", "ft")
    made = gdal.Open(str(tmp_path / "out.tif"))
    feet, flags = made.ReadAsArray()
    voids = np.isnan(truth.heights)
    assert report["filled"] == voids.sum() == 800 and (flags == voids).all()
    assert made.GetRasterBand(1).GetUnitType() == "ft" and np.abs(feet * 0.3048 - truth.heights)[~voids].max() < 1e-3
    rim = truth.heights[ndimage.binary_dilation(voids, iterations=2) & ~voids]
    assert rim.min() <= feet[voids].min() * 0.3048 and feet[voids].max() * 0.3048 <= rim.max()


def test_meshes_points_and_solids(hood, polygons, tmp_path):
    shape = ["--crs", "EPSG:3857", "--resolution", 60, "--clip", polygons]
    get(hood[0], tmp_path / "exact.tif", "--max-error", 0, *shape)
    exact = Raster.read(tmp_path / "exact.tif")
    report = get(hood[0], tmp_path / "out.ply", "--max-error", 8, *shape)
    assert 2 < mesh_distance(tmp_path / "out.ply", exact) <= report["max_error"] <= 8
    get(hood[0], tmp_path / "out.xyz", "--max-error", 0, *shape)
    assert np.allclose(np.loadtxt(tmp_path / "out.xyz")[:, 2], exact.heights[~np.isnan(exact.heights)], atol=1e-3)
    triangles = get(hood[0], tmp_path / "out.stl", "--max-error", 8, "--window", "300,300,101,101")["triangles"]
    solid = (tmp_path / "out.stl").read_bytes()
    faces = np.frombuffer(solid, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")], offset=84)
    assert struct.unpack_from("<I", solid, 80) == (len(faces),) == (triangles,) and (faces["normal"][:, 2] > 0).all()
    assert np.abs(faces["corners"][..., :2]).max() == 1500


def test_pictures_have_true_proportions_a_position_and_no_facets(dems, serve, tmp_path):
    ground = pyrenees()
    serve("inset", ground.write(tmp_path / "in.tif", 4326))
    url = serve("inset", lidar_inset(ground).write(tmp_path / "in.tif", 4326))
    flags = ["--window", "570,590,45,30", "--level", -3, "--max-error", 0]
    get(url, tmp_path / "out.png", *flags)
    get(url, tmp_path / "heights.tif", *flags)
    picture, heights = (gdal.Open(str(tmp_path / name)) for name in ("out.png", "heights.tif"))
    _, dx, _, _, _, dy = picture.GetGeoTransform()
    assert -dy / dx == pytest.approx(np.cos(np.radians(42.5)), rel=0.01) and picture.GetSpatialRef().IsGeographic()
    corners = [gdal.Info(each, format="json")["cornerCoordinates"] for each in (picture, heights)]
    assert all(corners[0][name] == pytest.approx(corners[1][name], abs=1e-6) for name in corners[0])
    get(url, tmp_path / "shade.tif", *flags, "--product", "hillshade")
    faceted = gdal.DEMProcessing("", heights, "hillshade", format="MEM", scale=95000).ReadAsArray()
    creases = [np.nanmean(np.abs(np.diff(shade[4:-4, 4:180].astype(float), 2)))
               for shade in (Raster.read(tmp_path / "shade.tif").heights, faceted)]
    assert creases[0] < 0.6 * creases[1]


def test_across_the_antimeridian_and_from_a_pack(serve, tmp_path):
    url, box = serve("world", ETOPO5), ["--bbox", "170,-25,-170,-10"]
    run("terrace", "pack", url, *box, "--max-error", 0, "-o", tmp_path / "fiji.terrace")
    get(url, tmp_path / "plain.tif", *box, "--max-error", 0)
    get(tmp_path / "fiji.terrace", tmp_path / "out.tif", *box, "--crs", "local")
    found = Raster.read(tmp_path / "out.tif").heights
    assert inner(found).mean() > 0.85 and 1.1 < found.shape[1] / found.shape[0] < 1.5
    assert np.abs(found - warped_like(tmp_path / "plain.tif", tmp_path / "out.tif"))[inner(found)].max() < 5


@pytest.mark.parametrize("ending, query", [
    ("tif", "crs=EPSG:4326&z-unit=ft&fill_voids"), ("tif", "resolution=100&product=slope"), ("dxf", "contours=200"),
    ("png", "product=aspect"), ("xyz", "resolution=200"), ("stl", "resolution=200")])
def test_http_gives_the_same_file(ending, query, hood, server, polygons, tmp_path):
    flags = [f"--{pair.replace('_', '-')}" for pair in query.split("&")]
    report = get(hood[0], tmp_path / f"out.{ending}", "--max-error", 4, "--direct", "--clip", polygons, *flags)
    url = f"{server.url}/v1/datasets/hood/region.{ending}?max_error=4&{query}"
    with urllib.request.urlopen(url, polygons.read_bytes()) as reply:
        assert reply.headers["Terrace-Bound"] == report["bound"] and "Terrace-Ignored" not in reply.headers
        (tmp_path / f"served.{ending}").write_bytes(reply.read())
    if ending == "tif":
        assert Raster.read(tmp_path / "out.tif").error_of(tmp_path / "served.tif") == 0
    else:
        assert (tmp_path / f"served.{ending}").read_bytes() == (tmp_path / f"out.{ending}").read_bytes()


def test_what_cannot_be_made_is_refused(hood, server, polygons, tmp_path):
    def refused(name, *flags, status=2):
        return refusal("terrace", "get", hood[0], "--max-error", 9, "-o", tmp_path / name, *flags, status=status)
    assert ".gpkg" in refused("a.tif", "--contours", 10) and "contours" in refused("a.dxf")
    assert "raster" in refused("a.obj", "--product", "slope") and "EPSG:32633" in refused("a.tif", "--crs", "EPSG:1")
    assert "coarser" in refused("a.tif", "--resolution", 0.001, status=1)
    assert "larger interval" in refused("a.gpkg", "--contours", 0.001, status=1)
    subprocess.run(["ogr2ogr", tmp_path / "bare.shp", polygons], check=True)
    (tmp_path / "bare.prj").unlink()
    assert "no CRS" in refused("a.tif", "--clip", tmp_path / "bare.shp", status=1)
    assert not list(tmp_path.glob("a.*"))
    path = "/v1/datasets/hood/region.tif?"
    statuses = [fetch(server.port, path + query).status for query in ("resolution=1", "crs=/etc/passwd", "clip=x")]
    assert statuses == [413, 400, 400]
    assert fetch(server.port, path + "max-error=50&colour%0d=red").headers["Terrace-Ignored"] == "colour%0D"
