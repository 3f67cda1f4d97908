"""The real viewer against the real server, on a magenta background that any crack lets through."""
import json
import subprocess

import numpy as np
import pytest
from osgeo import gdal
from programs import BIN, Server, refusal, report_of, run
from rasters import Raster, hills
from screen import Viewer, virtual_display, wait_for

# Cells of 0.0003 degrees, so the ground is 10.00 to 10.21 E and 46.82 to 47.00 N.
GRID = (10.0, 0.0003, 0.0, 47.0, 0.0, -0.0003)
MAGENTA = ("--background", "ff00ff")
SMALL = ("--size", "320x240")
DOWN = ("--camera", "10.105,46.91,9000,30,-90")


@pytest.fixture(scope="module", autouse=True)
def display():
    with virtual_display() as name, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", name)
        yield


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    return Raster(hills(700, 600).heights, GRID).write(tmp_path_factory.mktemp("dem") / "hills.tif", 4326)


@pytest.fixture(scope="module")
def url(serve, ground):
    return serve("hills", ground)


def read(path):
    return np.moveaxis(gdal.Open(str(path)).ReadAsArray(), 0, 2).astype(int)


def shoot(url, folder, *flags):
    run("terrace-view", url, "--screenshot", folder / "shot.png", *flags)
    return read(folder / "shot.png")


def magenta(picture):
    """Also where it is only one of a pixel's four samples, over any of the terrain's colours."""
    return np.minimum(picture[..., 0], picture[..., 2]) - picture[..., 1] > 25


def test_it_opens_framed_on_the_data(url, tmp_path):
    picture = shoot(url, tmp_path, *MAGENTA, "--size", "400x250")
    assert picture.shape == (250, 400, 3)
    land = ~magenta(picture)
    assert 0.2 < land.mean() < 0.8
    assert not (land[0].any() or land[-1].any() or land[:, 0].any() or land[:, -1].any())
    assert picture[land].std(axis=0).min() > 10


def test_the_sketch_lies_in_the_valley_and_on_the_crest(serve, tmp_path):
    rows, columns = np.indices((121, 121))
    folds = Raster(rows + np.interp(columns, (0, 30, 90, 120), (450, 150, 750, 450)), GRID)
    url = serve("folds", folds.write(tmp_path / "folds.tif", 4326))
    flags = ("--camera", "10.01815,46.98185,6000,0,-90", "--map", "--size", "300x300", "--no-antialias", *MAGENTA)
    plain, sketched = shoot(url, tmp_path, *flags), shoot(url, tmp_path, *flags, "--sketch")
    west, east = np.flatnonzero(~magenta(plain)[150])[[0, -1]]
    for ink, share in (((13, 89, 242), 0.25), ((191, 38, 13), 0.75)):
        drawn = np.nonzero(np.abs(sketched - ink).max(axis=2)[110:190] <= 1)[1]
        assert len(drawn) >= 80 and np.abs(drawn - (west + share * (east - west))).max() < 3


@pytest.mark.parametrize("flags", [
    (*DOWN, "--pixel-error", "8"),
    ("--camera", "10.1,46.87,2000,10,-40", "--no-antialias"),
    ("--camera", "10.0769,46.9231,1400,77,-60", "--pixel-error", "0.5"),
    (*DOWN, "--map", "--exaggeration", "3")])
def test_a_settled_picture_has_no_crack(url, tmp_path, flags):
    assert not magenta(shoot(url, tmp_path, *MAGENTA, "--size", "800x600", *flags)).any()


def test_no_picture_of_a_flight_has_a_crack_even_mid_morph(url, tmp_path):
    track = tmp_path / "track.gpx"
    track.write_text('<gpx><trk><trkseg><trkpt lon="10.08" lat="46.89"/><trkpt lon="10.10" lat="46.92"/>'
                     '<trkpt lon="10.13" lat="46.92"/></trkseg></trk></gpx>')
    run("terrace-view", url, *MAGENTA, *SMALL, "--no-antialias", "--pixel-error", "3", "--fly", track,
        "--fly-seconds", "2", "--fly-height", "500", "--frames", tmp_path / "frames", "--stats", tmp_path / "s.json")
    stats = json.loads((tmp_path / "s.json").read_text())
    frames = sorted((tmp_path / "frames").iterdir())
    assert len(frames) == len(stats["samples"]) >= 60
    assert sum(0.1 < sample["phase"] < 0.9 for sample in stats["samples"]) >= 10
    assert 0 < stats["bytes_per_vertex"] <= 8
    for frame in frames:
        sky = magenta(read(frame))
        # The dataset's edge and the sky are in the top quarter.
        assert not sky[60:].any(), frame
        assert sky[0].all()


def test_a_globe_is_closed_at_its_meridian_and_poles(serve, tmp_path):
    heights = (hills(720, 360).heights - 800) * 15
    url = serve("globe", Raster(heights, (-180, 0.5, 0, 90, 0, -0.5)).write(tmp_path / "globe.tif", 4326))
    for camera, *flags in [("180,10,900000,0,-90", "--no-sea"), ("180,-30,300000,90,-60",), ("0,90,900000,0,-90",),
                           ("40,-89,900000,0,-90", "--no-sea"), ("179,0,5000000,0,-90", "--map")]:
        picture = shoot(url, tmp_path, *MAGENTA, *SMALL, "--no-antialias", "--camera", camera, *flags)
        assert not (picture == (255, 0, 255)).all(axis=2).any(), camera
    earth = ~magenta(shoot(url, tmp_path, *MAGENTA, *SMALL))
    width, height = earth.any(axis=0).sum(), earth.any(axis=1).sum()
    assert 200 < height < 240 and abs(width - height) <= 3
    assert earth.sum() == pytest.approx(np.pi * width * height / 4, rel=0.02)


def test_an_inset_in_the_globe_has_no_crack_from_orbit_to_the_street(serve, ground, tmp_path):
    world = Raster(hills(512, 256).heights, (-180, 360 / 512, 0, 90, 0, -360 / 512))
    url = serve("inset", world.write(tmp_path / "world.tif", 4326), "--grid", "global")
    flags = (*MAGENTA, *SMALL, "--no-antialias", "--stats", tmp_path / "s.json")
    bare = shoot(url, tmp_path, *flags, *DOWN)
    serve("inset", ground)
    assert shoot(url, tmp_path, *flags, *DOWN).std(axis=(0, 1)).min() > 3 * bare.std(axis=(0, 1)).max()
    for height in (3_000_000, 100_000, 10_000, 1500):
        assert not magenta(shoot(url, tmp_path, *flags, "--camera", f"10.005,46.9,{height},20,-85")).any(), height
        assert json.loads((tmp_path / "s.json").read_text())["pixel_error"] <= 2


def test_a_void_is_a_hole_of_its_true_shape(serve, tmp_path):
    heights = np.full((300, 300), 100.0)
    heights[120:180, 120:180] = np.nan
    url = serve("holed", Raster(heights, (10, 0.001, 0, 60.15, 0, -0.001)).write(tmp_path / "holed.tif", 4326))
    hole = magenta(shoot(url, tmp_path, *MAGENTA, *SMALL, "--camera", "10.15,60,14600,0,-90"))
    # At 60 N it is 3,348 m by 6,685 m, and from 14.5 km a pixel spans 50.05 m.
    assert hole.any(axis=0).sum() == pytest.approx(66.9, abs=2)
    assert hole.any(axis=1).sum() == pytest.approx(133.6, abs=2)


def test_each_look_changes_the_picture(url, tmp_path):
    plain = shoot(url, tmp_path, *SMALL)
    for flag in ("--contours", "--wireframe", "--levels", "--overlay", "--map"):
        assert (shoot(url, tmp_path, *SMALL, flag) != plain).any(axis=2).mean() > 0.02, flag


def test_the_cache_serves_offline_and_saves_the_bytes(ground, tmp_path):
    run("terrace-server", "import", tmp_path / "store.db", "hills", ground)
    with Server(tmp_path / "store.db") as server:
        url = f"{server.url}/hills"
        assert "cache" in refusal("terrace-view", url, "--offline", "--screenshot", tmp_path / "shot.png")
        received = []
        for _ in range(2):
            online = shoot(url, tmp_path, *SMALL, *DOWN, "--stats", tmp_path / "s.json")
            received.append(json.loads((tmp_path / "s.json").read_text())["bytes"])
    assert received[1] < received[0] / 3
    assert np.abs(shoot(url, tmp_path, *SMALL, *DOWN, "--offline") - online).mean() < 0.5
    assert "out of reach" in run("terrace-view", url, *SMALL, *DOWN, "--screenshot", tmp_path / "shot.png").stderr
    assert np.abs(read(tmp_path / "shot.png") - online).mean() < 0.5
    said = report_of("height", url, "10.105,46.91", "--offline", "--interpolation", "nearest")
    assert np.abs(said["points"][0]["height"] - Raster.read(ground).heights[299:301, 349:351]).min() <= said["max_error"] < 100
    refusal("terrace-view", url, *SMALL, "--no-cache", "--screenshot", tmp_path / "none.png")
    assert not (tmp_path / "none.png").exists()


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_it_shows_a_pack_and_what_get_has_cached(via, url, tmp_path):
    area = ["--window", "200,150,330,300", "--max-error", 1, "--via", via]
    run("terrace", "pack", url, *area, "-o", tmp_path / "area.terrace")
    land = ~magenta(shoot(tmp_path / "area.terrace", tmp_path, *MAGENTA, *SMALL))
    assert 0.2 < land.mean() < 0.8 and not (land[0].any() or land[-1].any() or land[:, 0].any() or land[:, -1].any())
    close = (*MAGENTA, *SMALL, "--camera", "10.105,46.91,5000,30,-90", "--pixel-error", 0.5)
    online = shoot(url, tmp_path, *close, "--no-cache")
    for source in ([tmp_path / "area.terrace"], [url, "--offline"]):
        picture = shoot(source[0], tmp_path, *close, *source[1:])
        assert not magenta(picture).any() and np.abs(picture - online).mean() < 3


def test_it_draws_on_while_the_server_is_away_then_morphs_to_an_edit(ground, tmp_path):
    store = tmp_path / "store.db"
    run("terrace-server", "import", store, "hills", ground)
    with Server(store) as first:
        url = f"{first.url}/hills"
        flags = (*MAGENTA, *SMALL, *DOWN, "--no-cache")
        before = shoot(url, tmp_path, *flags)
        with Viewer(tmp_path / "frames", url, *flags) as viewer:
            def shows(picture):
                return viewer.pictures() and np.abs(read(viewer.pictures()[-1]) - picture).mean() < 0.5

            wait_for(lambda: shows(before))
            assert first.stop() == 0
            viewer.act("mousemove", 100, 100, "key", "l")
            wait_for(lambda: not shows(before))
            viewer.act("key", "l")
            wait_for(lambda: shows(before))

            pit = Raster.read(ground).window(300, 250, 100, 100)
            pit.heights -= 300
            run("terrace-server", "import", store, "hills", pit.write(tmp_path / "pit.tif", 4326))
            start = len(viewer.pictures())
            with Server(store, port=first.port):
                after = shoot(url, tmp_path, *flags)
                assert np.abs(after - before).mean() > 3
                wait_for(lambda: shows(after))
    pictures = [read(path) for path in viewer.pictures()[start - 1:]]
    assert not any(magenta(picture).any() for picture in pictures)
    steps = [np.abs(b - a).mean() for a, b in zip(pictures, pictures[1:])]
    assert max(steps) < np.abs(after - before).mean() / 2


def test_the_mouse_and_keys_move_the_camera(url, tmp_path):
    with Viewer(tmp_path / "frames", url, *SMALL, "--pixel-error", "8", "--camera", "10.1,46.85,5000,0,-45") as viewer:
        wait_for(viewer.pictures)
        viewer.act("mousemove", 160, 120)
        assert viewer.camera() == pytest.approx([10.1, 46.85, 5000, 0, -45])
        viewer.act("mousedown", 1, "sleep", 0.5, "mousemove", 220, 120, "sleep", 0.5, "mouseup", 1)
        wait_for(lambda: viewer.camera()[0] < 10.09)
        viewer.act("click", "--repeat", 3, 4)
        wait_for(lambda: viewer.camera()[2] < 4000)
        viewer.act("mousedown", 3, "sleep", 0.5, "mousemove", 260, 120, "sleep", 0.5, "mouseup", 3)
        wait_for(lambda: viewer.camera()[3] > 20)
        viewer.act("keydown", "e")
        wait_for(lambda: viewer.camera()[2] > 6000)
        viewer.act("keyup", "e", "key", "f")
        wait_for(lambda: viewer.camera()[2] > 10000 and viewer.camera()[3] == 0)
        viewer.act("key", "Escape")
        assert viewer.process.wait(60) == 0


def test_with_no_display_it_says_so(url, monkeypatch):
    monkeypatch.delenv("DISPLAY")
    assert "no display" in refusal("terrace-view", url)


@pytest.mark.parametrize("flags", [
    ("--camera", "1,2,3"), ("--camera", "1,95,3,0,0"), ("--size", "0x5"), ("--size", "big"), ("--background", "pink"),
    ("--pixel-error", "0"), ("--pixel-error", "nan"), ("--screenshot", "a.jpg"), ("--fly-height", "5")])
def test_wrong_usage_is_refused(url, flags):
    refusal("terrace-view", url, *flags, status=2)


def test_failures_name_their_cause_and_leave_no_file(server, url, tmp_path):
    shot = ("--screenshot", tmp_path / "shot.png")
    assert "nowhere" in refusal("terrace-view", f"{server.url}/nowhere", *shot)
    assert "cannot write" in refusal("terrace-view", url, "--screenshot", tmp_path / "no" / "shot.png")
    for text in ("", "<gpx>", '{"type": "Point", "coordinates": [10, 47]}', '{"coordinates": [[10, 47], [5e5, 5e6]]}',
                 "[" * 100_000 + "]" * 100_000):
        (tmp_path / "track").write_text(text)
        assert "track'" in refusal("terrace-view", url, *shot, "--fly", tmp_path / "track")
    assert not list(tmp_path.glob("shot*"))


def test_it_links_no_gdal():
    libraries = subprocess.run(["ldd", BIN / "terrace-view"], capture_output=True, text=True, check=True).stdout
    assert "libglfw" in libraries and "libgdal" not in libraries


def test_a_track_and_its_waypoints_lie_where_they_are(url, tmp_path):
    (tmp_path / "walk.csv").write_text("lon,lat,name\n10.08,46.91,hut\n10.13,46.91,\n")
    picture = shoot(url, tmp_path, "--track", tmp_path / "walk.csv", "--map", "--size", "400x300", "--no-antialias")
    rows, columns = np.nonzero(np.abs(picture - (217, 0, 140)).max(axis=2) <= 1)
    assert np.abs(rows - 150).max() < 8 and columns.max() - columns.min() > 200
    assert abs(columns.max() + columns.min() - 400) < 12


def test_two_clicks_measure(url, tmp_path):
    with Viewer(tmp_path / "frames", url, "--camera", "10.105,46.91,9000,0,-90", "--map", "--size", "400x300") as viewer:
        wait_for(viewer.pictures)
        viewer.act("mousemove", 200, 150)
        viewer.camera()
        lines = []
        for x, y in ((300, 150), (200, 50)):
            viewer.act("mousemove", 200, 150, "sleep", 0.3, "click", 1)
            viewer.camera()
            viewer.act("mousemove", x, y, "sleep", 0.3, "click", 1)
            lines.append(viewer.process.stdout.readline().split())
    east, north = lines
    assert east[1:3] == ["km", "on"] and float(east[0]) == pytest.approx(float(north[0]), rel=0.01)
    assert abs(float(east[3][:-2]) - 90) < 1 and abs((float(north[3][:-2]) + 180) % 360 - 180) < 1


def test_a_byte_cap_holds_and_leaves_a_picture(url, tmp_path):
    flags = [*DOWN, *SMALL, *MAGENTA, "--no-cache", "--pixel-error", "0.05", "--stats", tmp_path / "stats.json"]
    shoot(url, tmp_path, *flags)
    assert json.loads((tmp_path / "stats.json").read_text())["bytes"] > 40_000
    picture = shoot(url, tmp_path, *flags, "--max-bytes", 20_000)
    assert 15_000 < json.loads((tmp_path / "stats.json").read_text())["bytes"] <= 20_000
    assert not magenta(picture).any()
    assert "--max-bytes" in refusal("terrace-view", url, "--screenshot", tmp_path / "a.png", "--no-cache", "--max-bytes", 100)
