"""An answer is what was asked for, or says how it is not."""
import json
import urllib.request

import numpy as np
import pytest
from meshes import mesh_error, require_closed
from osgeo import osr
from programs import get, refusal, run, token_for
from rasters import UTM, Raster, hills


def download(server, path, target):
    with urllib.request.urlopen(f"{server.url}/v1/datasets/{path}") as reply:
        target.write_bytes(reply.read())
        return reply.headers["Terrace-Notes"] or ""


@pytest.fixture(scope="module")
def site(serve, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    ground = hills(300, 200)
    ground.heights[:30, :30] = np.nan
    ground.heights[100, 100] += 0.004
    serve("site", ground.write(folder / "base.tif"))
    inset = Raster(hills(80, 80, 2).heights, (UTM[0] + 2003.75, 2.5, 0, UTM[3] - 1003.75, 0, -2.5))
    return serve("site", inset.write(folder / "inset.tif"))


@pytest.mark.parametrize("via", ["grid", "mesh"])
@pytest.mark.parametrize("level", [0, -1, -2])
def test_the_bound_is_kept_in_and_beside_a_void(site, tmp_path, via, level):
    for side, empty in ((10, True), (40, False)):
        report = get(site, tmp_path / "a.tif", f"--window=0,0,{side},{side}", "--level", level, "--via", via,
                     "--max-error", 0.1)
        assert report["max_error"] <= 0.1 and ("is void" in str(report.get("notes"))) == empty


def test_each_door_says_what_is_coarser_looser_or_swapped(site, server, tmp_path):
    assert "4 times finer" in get(site, tmp_path / "a.tif", "--max-error", 1)["notes"][0]
    assert "4 times finer" in download(server, "site/region.tif?max_error=1", tmp_path / "a.tif")
    assert "notes" not in get(site, tmp_path / "a.glb", "--max-error", 1)
    assert "an edit moved" in get(site, tmp_path / "a.glb", "--max-error", 0.001)["notes"][0]
    assert "an edit moved" in download(server, "site/region.glb?max_error=0.001", tmp_path / "a.glb")
    assert "an edit moved" in run("terrace", "height", site, "15.013,46.944", "--max-error", 0.001).stderr
    assert "swapped" in get(site, tmp_path / "a.glb", "--bbox=15.02,46.9,15.01,47", "--max-error", 1)["notes"][0]
    assert "swapped" in refusal("terrace", "get", site, "--bbox=16,46,14,47", "--max-error=1", "--dry-run")


def test_a_corridor_by_mesh_has_the_samples_of_its_level(site, tmp_path):
    (tmp_path / "t.json").write_text('{"type": "LineString", "coordinates": [[15.02, 46.942], [15.035, 46.945]]}')
    flags = ["--along", tmp_path / "t.json", "--within", 60, "--level", 0, "--max-error", 0, "--cache", tmp_path]
    grid, mesh = (get(site, tmp_path / f"{via}.tif", *flags, "--via", via) for via in ("grid", "mesh"))
    assert 0 <= mesh["width"] - grid["width"] <= 2
    assert get(site, tmp_path / "again.tif", *flags, "--via", "mesh", "--offline")["width"] == mesh["width"]


def test_a_downloaded_geotiff_has_no_terraces(serve, server, tmp_path):
    ground = Raster(hills(200, 200).heights / 50)
    serve("gentle", ground.write(tmp_path / "in.tif"))
    download(server, "gentle/region.tif?max_error=2", tmp_path / "a.tif")
    assert ground.error_of(tmp_path / "a.tif") <= 2
    assert (np.hypot(*np.gradient(Raster.read(tmp_path / "a.tif").heights)) == 0).mean() < 0.01


@pytest.mark.parametrize("west, east", [(-10, 20), (-40, -20), (320, 340), (-180, 180)])
def test_files_come_at_the_longitudes_asked_for(serve, server, tmp_path, west, east):
    globe = Raster(hills(360, 40).heights, (0, 1, 0, 20, 0, -1))
    url = serve(tmp_path.name, globe.write(tmp_path / "in.tif", 4326))
    truth = Raster(np.roll(globe.heights, -west, axis=1)[:, :east - west], (west, 1, 0, 20, 0, -1))
    box = f"{west},-20,{east},20"
    get(url, tmp_path / "a.tif", f"--bbox={box}", "--max-error", 0)
    download(server, f"{tmp_path.name}/region.tif?bbox={box}", tmp_path / "b.tif")
    assert truth.error_of(tmp_path / "a.tif") == truth.error_of(tmp_path / "b.tif") == 0
    assert "degrees" in get(url, tmp_path / "a.obj", f"--bbox={box}", "--max-error", 20)["notes"][0]
    assert mesh_error(tmp_path / "a.obj", truth) <= 20
    require_closed(tmp_path / "a.obj")


def test_a_corridor_holds_the_line_of_its_profile(serve, tmp_path):
    url = serve("north", Raster(hills(240, 120).heights, (-60, 0.25, 0, 80, 0, -0.25)).write(tmp_path / "in.tif", 4326))
    (tmp_path / "t.json").write_text('{"type": "LineString", "coordinates": [[-58, 60], [-2, 60]]}')
    get(url, tmp_path / "a.tif", "--along", tmp_path / "t.json", "--within", 30000, "--max-error", 5)
    corridor = Raster.read(tmp_path / "a.tif")
    west, cell, _, north, _, _ = corridor.transform
    for point in json.loads(run("terrace", "profile", url, tmp_path / "t.json", "--json").stdout)["points"]:
        assert not np.isnan(corridor.heights[int((north - point["lat"]) / cell), int((point["lon"] - west) / cell)])


def test_a_fine_edit_across_the_antimeridian_reaches_both_sides(serve, server, tmp_path):
    url = serve("earth", Raster(hills(360, 180).heights, (-180, 1, 0, 90, 0, -1)).write(tmp_path / "in.tif", 4326))
    patch = Raster(np.full((20, 256), 7.0), (180 - 128.5 / 64, 1 / 64, 0, 10, 0, -1 / 64))
    token = token_for(server.store, "--scope", "write")
    run("terrace", "push", url, patch.write(tmp_path / "patch.tif", 4326), "--token", token)
    said = json.loads(run("terrace", "height", url, "179,9.9", "180,9.9", "-179,9.9", "--json").stdout)
    assert [point["height"] for point in said["points"]] == [7, 7, 7]
    assert json.loads(run("terrace", "info", url, "--json").stdout)["width"] == 360


@pytest.mark.parametrize("epsg, lon, lat", [(3857, 10, 60), (3413, 45, 75), (2053, 29, -26)])
def test_a_model_has_true_proportions(serve, tmp_path, epsg, lon, lat):
    ends = [osr.SpatialReference(), osr.SpatialReference()]
    ends[0].SetFromUserInput(f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84")
    ends[1].ImportFromEPSG(epsg)
    ends[1].SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    x, y, _ = osr.CoordinateTransformation(*ends).TransformPoint(0, 0)
    places = [(x + 10 * column + 5, y - 10 * row - 5) for row, column in np.ndindex(20, 20)]
    metres = np.array(osr.CoordinateTransformation(*ends[::-1]).TransformPoints(places))
    plane = Raster(500 + (metres @ (0.1, 0.3, 0)).reshape(20, 20), (x, 10, 0, y, 0, -10))
    get(serve(tmp_path.name, plane.write(tmp_path / "in.tif", epsg)), tmp_path / "a.glb", "--max-error", 0.1)
    data = (tmp_path / "a.glb").read_bytes()
    size = int.from_bytes(data[12:16], "little")
    count = json.loads(data[20:20 + size])["accessors"][0]["count"]
    points, normals = np.frombuffer(data, "<f4", 6 * count, 28 + size).reshape(2, -1, 3)
    slopes = np.linalg.lstsq(np.c_[points[:, 0], -points[:, 2], np.ones(count)], points[:, 1], rcond=None)[0]
    assert np.allclose(slopes[:2], (0.1, 0.3), atol=0.003) and (normals[:, 1] > 0).all()
