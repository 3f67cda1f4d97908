"""Files as their makers ship them, each read back and compared with what it holds."""
import csv
import json
import re
import urllib.error
import urllib.request
import zipfile

import numpy as np
import pytest
from osgeo import gdal, osr
from programs import Server, get, refusal, run
from rasters import UTM, Raster, hills
from scipy.io import netcdf_file

DEGREES = (10.0, 0.001, 0.0, 47.0, 0.0, -0.001)


def piece(width, height):
    return hills(400, 400).window(0, 0, width, height)


@pytest.fixture
def imported(server, tmp_path):
    """imported(files and flags...) gives the dataset's raster, and all that import said."""
    def add(*arguments):
        done = run("terrace-server", "import", server.store, tmp_path.name, *arguments)
        get(f"{server.url}/{tmp_path.name}", tmp_path / "out.tif", "--max-error", 0)
        return Raster.read(tmp_path / "out.tif"), done.stdout + done.stderr
    return add


def in_crs(raster, path, definition):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(definition)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    gdal.Open(str(raster.write(path)), gdal.GA_Update).SetSpatialRef(crs)
    return crs


def degrees_of(crs, x, y):
    wgs84 = osr.SpatialReference()
    wgs84.SetFromUserInput("OGC:CRS84")
    return osr.CoordinateTransformation(crs, wgs84).TransformPoint(x, y)[:2]


def nearest_height(url, lon, lat):
    said = run("terrace", "height", url, f"{lon},{lat}", "--interpolation", "nearest", "--json", "--no-cache")
    return json.loads(said.stdout)["points"][0]["height"]


@pytest.mark.parametrize("names", [("T_dem.tif", "T_num.tif"), ("x_DEM.tif", "AUXFILES/x_WBM.tif"),
                                   ("gebco_n50.tif", "gebco_tid_n50.tif"), ("1_dem.tif", "1_count_mt.tif")])
def test_quality_layers_are_left_out(imported, tmp_path, names):
    ground = hills(40, 30)
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name, raster in zip(names, (ground, Raster(ground.heights % 7))):
            archive.write(raster.write(tmp_path / "layer.tif"), name)
    found, said = imported(tmp_path / "download.zip")
    assert (found.heights == ground.heights).all() and "is left out" in said


def test_unlike_layers_with_no_telling_name_are_listed(tmp_path):
    (tmp_path / "in").mkdir()
    hills(40, 30).write(tmp_path / "in/a.tif")
    Raster(np.ones((30, 40))).write(tmp_path / "in/b.tif")
    said = refusal("terrace-server", "import", tmp_path / "s.db", "t", tmp_path / "in")
    assert "a.tif" in said and "b.tif" in said


@pytest.mark.parametrize("kind", [gdal.GDT_Int16, gdal.GDT_Float32])
def test_an_alpha_band_marks_voids(imported, tmp_path, kind):
    source = str(hills(60, 60).write(tmp_path / "in.tif"))
    gdal.Warp(str(tmp_path / "a.tif"), source, dstSRS="EPSG:3035", dstAlpha=True, dstNodata="None",
              outputType=kind).FlushCache()
    clear = gdal.Open(str(tmp_path / "a.tif")).ReadAsArray()[1] == 0
    assert clear.any() and (np.isnan(imported(tmp_path / "a.tif")[0].heights) == clear).all()


@pytest.mark.parametrize("order", [("lat", "lon"), ("lon", "lat")])
@pytest.mark.parametrize("kind, labelled, northwards", [("d", True, 1), ("f", True, -1), ("d", False, -1),
                                                        ("f", False, 1)])
def test_netcdf_is_placed_by_its_axes(imported, tmp_path, order, kind, labelled, northwards):
    ground = hills(50, 40).heights
    axes = {"lon": 150 + np.arange(50) / 3600, "lat": (-33 - np.arange(40) / 3600)[::-northwards]}
    with netcdf_file(tmp_path / "in.nc", "w") as out:
        for name, values in axes.items():
            out.createDimension(name, len(values))
            axis = out.createVariable(name, kind, (name,))
            axis[:] = values
            if labelled:
                axis.units = "degrees_east" if name == "lon" else "degrees_north"
        rows = ground[::-northwards]
        out.createVariable("z", "f", order)[:] = rows if order[0] == "lat" else rows.T
    found, _ = imported(tmp_path / "in.nc")
    assert (found.heights == ground).all()
    assert np.allclose(found.transform, np.array([540000 - 0.5, 1, 0, -118800 + 0.5, 0, -1]) / 3600, rtol=0, atol=1e-5)


@pytest.mark.parametrize("definition, warned", [("+ellps=WGS84 +towgs84=-191.9,-39.3,-111.45", False),
                                                ("+ellps=intl +towgs84=100,-200,50", False), ("+ellps=intl", True)])
def test_a_file_lands_where_gdal_puts_it(imported, server, tmp_path, definition, warned):
    ground = hills(60, 60)
    crs = in_crs(ground, tmp_path / "in.tif", f"+proj=utm +zone=33 {definition}")
    assert ("no known shift" in imported(tmp_path / "in.tif")[1]) == warned
    place = degrees_of(crs, UTM[0] + 305, UTM[3] - 205)
    assert nearest_height(f"{server.url}/{tmp_path.name}", *place) == ground.heights[20, 30]


def test_a_second_datum_is_shifted(imported, server, tmp_path):
    ramp = np.add.outer(np.arange(60.0), np.arange(60.0))
    Raster(ramp, (490000, 30, 0, 6012000, 0, -30)).write(tmp_path / "new.tif", 7855)
    crs = in_crs(Raster(ramp, (493000, 30, 0, 6012000, 0, -30)), tmp_path / "old.tif", "EPSG:20255")
    imported(tmp_path / "new.tif", tmp_path / "old.tif")
    found = nearest_height(f"{server.url}/{tmp_path.name}", *degrees_of(crs, 493915, 6011385))
    assert abs(found - 50) <= 1


@pytest.mark.parametrize("cell", [15, 20])
def test_abutting_files_are_resampled_as_one(tmp_path, cell):
    piece(8, 8).write(tmp_path / "grid.tif")
    whole = Raster(hills(40, 30).heights, (UTM[0] + 205, cell, 0, UTM[3] - 5, 0, -cell))
    parts = [whole.window(x, y, 20, 15).write(tmp_path / f"{x}-{y}.tif") for x in (0, 20) for y in (0, 15)]
    for name, files in (("one", [whole.write(tmp_path / "whole.tif")]), ("four", parts)):
        run("terrace-server", "import", tmp_path / "s.db", name, tmp_path / "grid.tif", *files)
    with Server(tmp_path / "s.db") as running:
        for name in ("one", "four"):
            get(f"{running.url}/{name}", tmp_path / f"{name}.tif", "--max-error", 0)
    assert Raster.read(tmp_path / "one.tif").error_of(tmp_path / "four.tif") < 0.011


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_quoted_fields_may_hold_separators_and_line_breaks(imported, tmp_path, separator):
    ground = piece(6, 5).heights
    rows = [['5" peg', 15 + column / 8, 47 - row / 8, ground[row, column]] for row, column in np.ndindex(5, 6)]
    rows[0][0], rows[9][0] = "first\n1 2 3\npeg", f"a{separator}b\r\nc"
    with open(tmp_path / "in.csv", "w", newline="") as out:
        csv.writer(out, delimiter=separator).writerows([["remark", "lon", "lat", "z"], *rows])
    assert (imported(tmp_path / "in.csv", "--crs", 4326)[0].heights == ground).all()


@pytest.mark.parametrize("ending, trimmed", [(b"\r\n", False), (b"\n", True)])
def test_a_usgs_dem_may_have_line_ends(imported, tmp_path, ending, trimmed):
    source = Raster(hills(200, 200).heights, (-122 - 1 / 2400, 1 / 1200, 0, 46 + 1 / 2400, 0, -1 / 1200))
    gdal.Translate(str(tmp_path / "plain.dem"), str(source.write(tmp_path / "in.tif", 4269)), format="USGSDEM",
                   outputType=gdal.GDT_Int16, noData="none")
    data = (tmp_path / "plain.dem").read_bytes()
    records = [data[at:at + 1024] for at in range(0, len(data), 1024)]
    (tmp_path / "lined.dem").write_bytes(b"".join((each.rstrip() if trimmed else each) + ending for each in records))
    assert (imported(tmp_path / "lined.dem")[0].heights == Raster.read(tmp_path / "plain.dem").heights).all()


def test_a_settings_file_may_end_its_lines_with_returns(tmp_path):
    (tmp_path / "server.conf").write_bytes(b"# for the crew\rprivate = true\r")
    with Server(tmp_path / "s.db", "--config", tmp_path / "server.conf") as running:
        with pytest.raises(urllib.error.HTTPError, match="401"):
            urllib.request.urlopen(f"{running.url}/v1/datasets")


def test_device_tracks_give_the_line_travelled(serve, tmp_path):
    url = serve("walked", Raster(hills(60, 60).heights, DEGREES).write(tmp_path / "in.tif", 4326))
    start, bend, end = (f'lon="{lon}" lat="{lat}"' for lon, lat in ((10.01, 46.99), (10.03, 46.98), (10.01, 46.97)))

    def profile(body):
        (tmp_path / "t.gpx").write_text(f"<gpx>{body}</gpx>")
        return run("terrace", "profile", url, tmp_path / "t.gpx", "--no-cache")
    clean = profile(f"<trk><trkpt {start}/><trkpt {bend}/><trkpt {end}/></trk>")
    lost = profile(f'<trk><trkpt lon="0" lat="0"/><trkpt {start}/><trkpt lon="9" lat="46"><fix>none</fix></trkpt>'
                   f"<trkpt {bend}/><trkpt {end}/></trk>")
    route = profile(f"<rte><rtept {start}><extensions><g:RoutePointExtension><g:rpt {bend}/></g:RoutePointExtension>"
                    f"</extensions></rtept><rtept {end}/></rte>")
    assert lost.stdout == route.stdout == clean.stdout and "2 points logged without a fix" in lost.stderr


def test_a_local_grid_works_without_longitudes(imported, server, tmp_path):
    ground, url = hills(60, 60), f"{server.url}/{tmp_path.name}"
    in_crs(ground, tmp_path / "in.tif", 'LOCAL_CS["Quarry",UNIT["metre",1]]')
    found, said = imported(tmp_path / "in.tif")
    assert (found.heights == ground.heights).all() and found.transform == UTM and "Quarry" in said
    for name, flags in (("a.glb", []), ("a.png", []), ("a.asc", []), ("a.gpkg", []), ("b.png", ["--via", "sketch"])):
        get(url, tmp_path / name, "--max-error", 30, *flags)
    assert (imported(tmp_path / "out.tif")[0].heights == ground.heights).all()
    assert json.loads(run("terrace", "info", url, "--json").stdout)["bbox"] is None
    assert b"region.tif" in urllib.request.urlopen(url).read()
    assert "local site grid" in refusal("terrace", "height", url, "15,47")
    assert "local site grid" in refusal("terrace", "get", url, "--bbox=1,2,3,4", "--max-error=1", "--dry-run")


@pytest.mark.parametrize("column, scale, lift, words", [(10, 1, 0, ""), (50, 1, 0, ""), (10, 1 / 0.3048, 0, "feet"),
                                                        (50, 1 / 0.3048, 0, "feet"), (10, 1, 31, "steady 31 m above")])
def test_import_compares_a_source_with_the_ground(imported, tmp_path, column, scale, lift, words):
    ground = piece(100, 60)
    imported(ground.window(0, 0, 50, 60).write(tmp_path / "a.tif"))
    added = ground.window(column, 0, 30, 60)
    _, said = imported(Raster(added.heights * scale + lift, added.transform).write(tmp_path / "b.tif"))
    assert words in said and ("warning" in said) == bool(words)


def test_import_warns_of_a_far_place_and_passes_on_gdals_warnings(tmp_path):
    run("terrace-server", "import", tmp_path / "s.db", "t", piece(20, 20).write(tmp_path / "a.tif"))
    far = piece(20, 20).write(tmp_path / "b.tif", 32634)
    tiff = bytearray(far.read_bytes())
    first = int.from_bytes(tiff[4:8], "little") + 2
    tiff[first:first + 24] = tiff[first + 12:first + 24] + tiff[first:first + 12]
    far.write_bytes(tiff)
    said = run("terrace-server", "import", tmp_path / "s.db", "t", far).stderr
    assert "far from the dataset" in said and "made GDAL warn" in said


def test_import_names_the_geoid_grid_that_covers_the_data(tmp_path):
    for epsg, grid in ((26910, r"(u0|conus)"), (26906, r"(a0|_ak)")):
        north = 5200000 if epsg == 26910 else 7000000
        path = Raster(piece(8, 8).heights, (500000, 10, 0, north, 0, -10)).write(tmp_path / "a.tif", epsg)
        run("terrace-server", "import", tmp_path / "s.db", epsg, path, "--vertical-datum", "ellipsoid")
        said = refusal("terrace-server", "import", tmp_path / "s.db", epsg, path, "--vertical-datum", "NAVD88")
        assert re.search(rf"--system-directory --file us_noaa_\w+{grid}", said), said
