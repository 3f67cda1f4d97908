"""A crew prepares an area, loses its link, plans a route and a radio link, shares its pack, and sends a survey."""
import subprocess

import numpy as np
import pytest
from chromium import as_phone, photograph, start_chromium, until
from job_ground import EPSG, INSET_LEVEL, Ground, from_degrees, lay
from link_proxy import LinkProxy
from map_test import SHARP, check_height, result, tap
from osgeo import gdal
from programs import Server, get, refusal, report_of, run, token_for
from rasters import Raster
from sight_lines import EARTH_RADIUS, text_of
from web import Site

# In columns and rows of the region. The route crosses the inset and then the void.
ROUTE = [(240, 268), (256, 256), (276, 240), (284, 232)]
CAMP, HUT, BEYOND_THE_VOID = (256, 256), (200, 300), (300, 222)


def prepare(ground, server, token, pack, route):
    points = "".join('<trkpt lon="{}" lat="{}"/>'.format(*ground.place(*stop)) for stop in ROUTE)
    route.write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    with LinkProxy(server.port, cuts=[9000, 9000, 500, 9000]) as link:
        area = ["pack", f"{link.url}/hood", "--max-error", 2, "--token", token, "-o", pack]
        told = report_of(*area, "--dry-run")["bytes"]
        run("terrace", *area)
        assert link.connections > 4 and link.received == pytest.approx(told, rel=0.2)
        run("terrace", "pack", f"{link.url}/hood", "--along", route, "--within", 100, "--max-error", 0.25,
            "--token", token, "-o", pack)


def check_pack(ground, pack, folder):
    for flags in ([], ["--window", "250,250,13,13", "--level", INSET_LEVEL]):
        stated = get(pack, folder / "out.tif", *flags)["max_error"]
        ground.check_raster(Raster.read(folder / "out.tif"), stated)
        assert stated <= 2


def check_profile(ground, pack, route, *flags):
    points = report_of("profile", pack, route, "--step", 2, *flags)["points"]
    lon, lat, heights, errors = (np.array([point[key] for point in points], float)
                                 for key in ("lon", "lat", "height", "max_error"))
    ground.check(*from_degrees(np.c_[lon, lat]).T, heights, errors)
    assert np.nanmax(errors) <= 0.25 and 100 < np.isnan(heights).sum() < len(points) / 3


def check_steep_ground(ground, pack, route, folder):
    get(pack, folder / "steep.tif", "--slope-over", 30)
    verdicts = Raster.read(folder / "steep.tif").heights
    gdal.DEMProcessing(str(folder / "slope.tif"), str(ground.base.write(folder / "truth.tif", EPSG)), "slope")
    slopes = Raster.read(folder / "slope.tif").heights
    slopes[246:267, 246:267] = np.nan  # the inset has changed these
    # Slopes on the ground and on the UTM grid differ by a hundredth of a degree.
    assert np.nanmin(slopes[verdicts == 1]) > 29.98 and np.nanmax(slopes[verdicts == 0]) < 30.02
    # An error of 2 m can tilt the fetched ground by this much, and the doubt reaches as far again.
    tilt = np.sqrt(2) * 2 / 30
    assert np.nanmax(np.abs(np.tan(np.radians(slopes[verdicts == 2])) - np.tan(np.radians(30)))) <= 2 * tilt
    beside_route = get(pack, folder / "steep.tif", "--along", route, "--within", 50, "--slope-over", 30)
    assert any("--level 0" in note for note in beside_route["notes"])


def fresnel_clearance(ground, ends, masts, mhz):
    """The least, from the ground at every few centimetres of the line."""
    start, end = (ground.point(*place) for place in ends)
    shares, length = np.linspace(0, 1, 50_001), np.hypot(*(end - start))
    heights = ground.heights(*(start + shares[:, None] * (end - start)).T)
    product = shares * (1 - shares) * length**2
    ray = (1 - shares) * (heights[0] + masts[0]) + shares * (heights[-1] + masts[1])
    zone = 0.6 * np.sqrt(299.792458 / mhz * product / length)
    return np.nanmin(ray - heights - product / (2 * 4 / 3 * EARTH_RADIUS) - zone)


def plan_radio_link(ground, pack):
    def link(far_end, mast):
        return report_of("sight", pack, text_of(ground.place(*CAMP)), text_of(ground.place(*far_end)),
                         "--mast", f"{mast},{mast}", "--mhz", 450)
    for mast, verdict in ((10, "obstructed"), (250, "clear")):
        report, least = link(HUT, mast), fresnel_clearance(ground, (CAMP, HUT), (mast, mast), 450)
        assert report["fresnel"] == verdict and (least > 0) == (verdict == "clear")
        assert abs(report["fresnel_clearance_m"] - least) <= report["fresnel_clearance_error_m"] + 0.02
    assert link(BEYOND_THE_VOID, 250)["verdict"] == "unknown"


def share_with_a_phone(ground, pack, folder):
    site = Site(ground.base, EPSG)
    with Server(pack) as camp, start_chromium(folder) as phone:
        as_phone(phone)
        phone.get(f"{camp.url}/hood/map")
        until(phone, SHARP)
        tap(phone, site, *ROUTE[0])
        check_height(result(phone, "±"), ground.base.heights[ROUTE[0][::-1]], 2.1)
        photograph(phone, "crew-phone")
        tap(phone, site, *ROUTE[2])
        result(phone, "no height here")
        phone.get(f"{camp.url}/hood-level{INSET_LEVEL}/map")
        until(phone, SHARP)
        tap(phone, Site(ground.inset, EPSG), 201, 177)
        check_height(result(phone, "±"), ground.inset.heights[177, 201], 2.1)


def test_a_trip(dems, tmp_path):
    ground, store = Ground.mount_hood(), tmp_path / "office.db"
    pack, route = tmp_path / "camp.terrace", tmp_path / "route.gpx"
    ground.import_into(store)
    token = token_for(store, "--scope", "write", "--name", "north crew")

    def landslide(column, row):
        slide = ground.base.window(column, row, 4, 3)
        slide.heights -= 9
        run("terrace-server", "import", store, "hood", slide.write(tmp_path / "slide.tif", EPSG))
        lay(slide, ground.base)

    landslide(242, 264)
    with Server(store, "--private") as office:
        prepare(ground, office, token, pack, route)
    run("terrace", "cache", "clear")

    check_pack(ground, pack, tmp_path)
    check_profile(ground, pack, route)
    check_profile(ground, pack, route, "--max-error", 0.25)
    assert "these points is 0.2" in refusal("terrace", "profile", pack, route, "--max-error", 0.1)
    check_steep_ground(ground, pack, route, tmp_path)
    get(pack, tmp_path / "sheet.pdf", "--map", "--track", route)
    assert "within 2 m of the source" in subprocess.check_output(["pdftotext", tmp_path / "sheet.pdf", "-"], text=True)
    plan_radio_link(ground, pack)
    share_with_a_phone(ground, pack, tmp_path)

    survey = ground.inset.window(150, 160, 90, 70)
    survey.heights -= 3.25
    survey.heights[:20, :20] = np.nan
    push = ["push", pack, survey.write(tmp_path / "trench.tif", EPSG), "--token", token, "-m", "the trench"]
    assert "--queue" in refusal("terrace", *push)
    run("terrace", *push, "--queue")
    (tmp_path / "trench.tif").unlink()
    assert "still queued" in refusal("terrace", "sync", "--patience", 1)

    landslide(282, 231)
    lay(survey, ground.inset)
    with Server(store, "--private") as office, LinkProxy(office.port, uplink_cuts=[1500, 1500]) as link:
        run("terrace", "sync", link.url)
        assert link.connections > 2 and report_of("sync", "--list")["queued"] == []
        latest = report_of("log", f"{office.url}/hood", "--token", token)["revisions"][0]
        assert (latest["revision"], latest["author"], latest["message"]) == (5, "north crew", "the trench")
        run("terrace", "pack", "--update", pack, f"{link.url}/hood", "--token", token)
    check_pack(ground, pack, tmp_path)
    check_profile(ground, pack, route)
