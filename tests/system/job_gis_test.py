"""A GIS team hosts a region with lidar insets, works on it, undoes a bad import, measures a quarry and publishes."""
import json
import os

import numpy as np
import pytest
from bindings import load_driver
from chromium import photograph, start_chromium, until
from headless_qgis import Qgis, gdal_address
from job_ground import (EPSG, INSET_LEVEL, SLACK, Ground, bilinear, centres, from_degrees, indices, lay, lidar_on,
                        to_degrees)
from map_test import SHARP, check_height, result, tap
from osgeo import gdal
from programs import Server, get, report_of, run, token_for
from rasters import Raster
from selenium.webdriver.common.by import By
from sight_lines import text_of
from web import Site, ask, pixel_centres, rgb_tile, tile_at


class GdalDesk:
    """Reads the server as GDAL's programs do."""
    routes = ("dem", "driver")

    def __init__(self, url, token, _):
        self.source = url, "hood", token
        load_driver()

    def read(self, route, revision, like):
        layer = gdal.Open(gdal_address(route, *self.source, revision))
        first = indices(Raster(np.empty(0), layer.GetGeoTransform()), *(axis[0, 0] for axis in centres(like)))
        assert (first == first.round()).all()
        return layer.ReadAsArray(int(first[1]), int(first[0]), *like.heights.shape[::-1]).astype(float)


class QgisDesk:
    routes = ("dem", "driver", "wcs")

    def __init__(self, url, token, tmp_path_factory):
        self.source = url, "hood", token
        self.qgis = Qgis(tmp_path_factory)
        self.pictures = os.environ.get("TERRACE_SCREENSHOTS") or tmp_path_factory.mktemp("pictures")

    def read(self, route, revision, like):
        layer = self.qgis.layer(route, *self.source, revision)
        west, cell, _, north, _, _ = like.transform
        picture = self.qgis.render(layer, EPSG, west, north, cell * len(like.heights),
                                   f"{self.pictures}/gis-{route}-{revision}.png")
        heights = self.qgis.heights(layer, like)
        greys, drawn = picture[0, ::5, ::5].ravel(), heights[::4, ::4].ravel()
        assert np.corrcoef(greys[drawn > 0], drawn[drawn > 0])[0, 1] > 0.95
        return heights


def check_at_the_desk(desk, ground, revision):
    """Over the inset, the ground around it and a part of the void."""
    x, cell, _, y, _, _ = ground.inset.transform
    view = Raster(np.empty((800, 800)), (x - 100 * cell, cell, 0, y + 300 * cell, 0, -cell))
    places = centres(view)
    on_lidar = ~np.isnan(bilinear(ground.inset, *places))
    on_base = (indices(ground.base, *places) % 1 == 0).all(axis=0)
    samples = on_lidar | on_base
    assert ground.void(*places)[samples].any()
    for route in desk.routes:
        ground.check(places[0][samples], places[1][samples], desk.read(route, revision, view)[samples], 0)


def check_whole_region(ground, url, token):
    """By the overviews of the driver, whose cache is warm, and away from the town."""
    layer = gdal.Open(gdal_address("driver", url, "hood", token))
    for level in (0, 1):
        found = layer.GetRasterBand(1).GetOverview(level - INSET_LEVEL - 1).ReadAsArray()
        taken = np.zeros(ground.base.heights.shape, bool)
        taken[::2**level, ::2**level] = True
        taken[298:310, 118:130] = False
        ground.check(*(axis[taken] for axis in centres(ground.base)), found[taken[::2**level, ::2**level]], 0)


def measure_the_quarry(ground, url, token, folder):
    survey = ground.inset.window(60, 80, 200, 180)
    rows, columns = np.indices(survey.heights.shape)
    rise = np.round(np.clip(np.hypot(columns - 70, rows - 90) / 4 - 14, -9, 0)
                    + np.clip(5 - np.hypot(columns - 160, rows - 60) / 5, 0, 5), 2)
    survey.heights += rise
    revision = report_of("push", url, survey.write(folder / "june.tif", EPSG), "--token", token)["revision"]
    lay(survey, ground.inset)

    # The lease is a triangle, which cuts through both the pit and the heap.
    x, cell, _, y, _, _ = survey.transform
    corners = [(x, y), (x + 200.3 * cell, y), (x, y - 200.3 * cell), (x, y)]
    lease = folder / "lease.geojson"
    lease.write_text(json.dumps({"type": "Polygon", "coordinates": [to_degrees(corners).tolist()]}))
    diff = ["diff", url, "--from", revision - 1, "--token", token]
    for inside, flags in ((True, []), (rows + columns + 1 < 200.3, ["--clip", lease])):
        report = report_of(*diff, *flags)
        for name, depths in (("cut_m3", -rise), ("fill_m3", rise)):
            # On the ground a cell is up to 0.08% larger than on the UTM grid.
            assert report[name] == pytest.approx(np.maximum(depths * inside, 0).sum() * cell**2, rel=1e-3)
    assert report["uncertainty_m3"] < 0.03 * report["cut_m3"]
    return revision


def publish(ground, store, folder):
    run("terrace-server", "set", store, "hood", "--attribution", "USGS")
    with Server(store) as public, start_chromium(folder) as browser:
        listing = ask(f"{public.url}/v1/datasets/hood/terrarium.json").json()
        key = tile_at(listing["maxzoom"], *ground.place(254, 255))
        places = np.c_[pixel_centres(*key)]
        heights, stated = rgb_tile(listing, *key)
        truth = ground.heights(*from_degrees(places).T)
        assert np.isfinite(truth).mean() > 0.5 and np.nanmax(np.abs(heights - truth)) <= stated + SLACK < 0.1

        browser.set_window_size(500, 600)
        browser.get(f"{public.url}/hood/map")
        until(browser, SHARP)
        tap(browser, Site(ground.inset, EPSG), 130, 170)
        check_height(result(browser, "from june.tif"), ground.inset.heights[170, 130], 0.03)
        assert browser.find_element(By.ID, "credit").text == "USGS"
        photograph(browser, "gis-web-map")


@pytest.mark.parametrize("desk_kind", [GdalDesk, pytest.param(QgisDesk, marks=pytest.mark.slow)], ids=["gdal", "qgis"])
def test_a_season(desk_kind, dems, tmp_path, tmp_path_factory):
    ground, store = Ground.mount_hood(), tmp_path / "team.db"
    ground.import_into(store)
    token = token_for(store, "--scope", "write")
    with Server(store, "--private") as server:
        url, desk = f"{server.url}/hood", desk_kind(server.url, token, tmp_path_factory)
        check_at_the_desk(desk, ground, None)

        # This one is not on the dataset's grid, so import resamples it.
        town = lidar_on(ground.base, "nrw_ruhr_lidar_dsm_1m.tif", 120.3, 300.4, 1, 200)
        run("terrace-server", "import", store, "hood", town.write(tmp_path / "town.tif", EPSG))
        stated = get(url, tmp_path / "out.tif", "--window", "121,301,6,6", "--level", INSET_LEVEL, "--max-error", 0,
                     "--token", token)["max_error"]
        fetched = Raster.read(tmp_path / "out.tif")
        assert np.abs(fetched.heights - bilinear(town, *centres(fetched))).max() <= stated + SLACK < 0.02

        feet = ground.inset.window(200, 200, 120, 120)
        feet.heights /= 0.3048
        assert "probably feet" in run("terrace-server", "import", store, "hood",
                                      feet.write(tmp_path / "may.tif", EPSG)).stderr
        spike = report_of("height", url, text_of(ground.place(258, 258)), "--source", "--token", token)["points"][0]
        assert spike["source"] == "may.tif" and spike["height"] == pytest.approx(feet.heights[56, 56], abs=0.02)
        run("terrace-server", "remove", store, "hood", "--source", "may.tif")
        check_whole_region(ground, server.url, token)

        revision = measure_the_quarry(ground, url, token, tmp_path)
        check_at_the_desk(desk, ground, revision)
        check_at_the_desk(desk, Ground.mount_hood(), revision - 1)
    publish(ground, store, tmp_path)
    run("terrace-server", "check", store)
