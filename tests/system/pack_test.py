"""Packs: made at base, moved, and read by every tool with no server."""
import shutil
import subprocess

import numpy as np
import pytest
from field_ground import lidar_inset, place_of, pyrenees, write_walk
from meshes import mesh_error
from programs import ETOPO5, Server, command, get, refusal, report_of, run, token_for
from rasters import Raster, hills

AREA = (400, 380, 330, 300)
WINDOW = ["--window", ",".join(map(str, AREA))]


def pack(url, path, *flags):
    return report_of("pack", url, "-o", path, "--no-cache", *flags)


@pytest.fixture(scope="module")
def camp(dems, tmp_path_factory):
    """A pack whose server has gone, and the exact ground of its area and of its inset."""
    folder = tmp_path_factory.mktemp("base")
    ground = pyrenees()
    for source in (ground, lidar_inset(ground)):
        run("terrace-server", "import", folder / "store.db", "hills", source.write(folder / "in.tif", 4326),
            "--attribution", "Survey")
    with Server(folder / "store.db") as server:
        pack(server.url + "/hills", folder / "made.terrace", *WINDOW, "--max-error", 2)
        get(server.url + "/hills", folder / "area.tif", *WINDOW, "--max-error", 0)
        get(server.url + "/hills", folder / "inset.tif", "--window", "600,600,31,31", "--level", -3, "--max-error", 0)
    moved = shutil.move(folder / "made.terrace", tmp_path_factory.mktemp("camp") / "camp.terrace")
    moved.chmod(0o444)
    return moved, Raster.read(folder / "area.tif"), Raster.read(folder / "inset.tif")


def test_rasters_and_meshes_keep_their_bounds(camp, tmp_path):
    path, area, inset = camp
    assert area.error_of(get_file(path, tmp_path / "out.tif", 2)) <= 2.01
    assert area.error_of(get_file(path, tmp_path / "out.asc", 2)) <= 2.01
    fine = ["--window", "600,600,31,31", "--level", -3]
    assert inset.error_of(get_file(path, tmp_path / "out.tif", 2, *fine)) <= 2.01
    sizes = []
    for error in (2, 5, 20):
        assert mesh_error(get_file(path, tmp_path / "out.ply", error, "--max-error", error), area) <= error + 0.01
        sizes.append((tmp_path / "out.ply").stat().st_size)
    assert sizes[0] > sizes[1] > 2 * sizes[2]
    assert list(path.parent.iterdir()) == [path]


def get_file(source, output, bound, *flags):
    report = get(source, output, *flags)
    assert report["max_error"] <= bound and report["bytes"] == report["bytes_sent"] == 0
    return output


@pytest.mark.parametrize("ending", ["obj", "glb", "png", "geojson", "gpkg"])
def test_every_other_format_is_written(camp, tmp_path, ending):
    get(camp[0], tmp_path / f"out.{ending}")
    assert (tmp_path / f"out.{ending}").stat().st_size > 5000


def test_a_sketch_is_drawn_from_the_heights(camp, tmp_path):
    path, area, _ = camp
    for flags in ([], ["--max-error", 150], ["--max-bytes", 800]):
        report = get(path, tmp_path / "out.tif", "--via", "sketch", *flags)
        assert area.error_of(tmp_path / "out.tif") <= report["max_error"]
    assert "no closer" in refusal("terrace", "get", path, "-o", tmp_path / "out.geojson", "--max-error", 3)


def test_heights_come_from_the_finest_source_and_gaps_are_named(camp, tmp_path):
    path, area, inset = camp
    places = [place_of(area, 20, 30), place_of(inset, 101, 77), place_of(area, 110, 55), "1.05,42.05"]
    said = report_of("height", path, *places, "--interpolation", "nearest")
    heights = [point["height"] for point in said["points"]]
    assert np.abs(np.array(heights[:2]) - (area.heights[30, 20],
                                           inset.heights[77, 101])).max() <= said["max_error"] <= 2
    assert heights[2:] == [None, None] and "1 of the 4 points are missing" in said["notes"][0]
    assert "terrace pack" in refusal("terrace", "height", path, "1.05,42.05")
    best = refusal("terrace", "height", path, places[0], "--max-error", 1, "--interpolation", "cubic")
    run("terrace", "height", path, places[0], "--interpolation", "cubic", "--max-error",
        best.split("--max-error ")[1].split(",")[0])
    profile = report_of("profile", path, write_walk(tmp_path / "walk.geojson", 2000))
    assert sum(point["height"] is not None for point in profile["points"]) > 50


def test_info_and_refusals(camp, tmp_path):
    path = camp[0]
    info = report_of("info", path)
    assert info["attribution"] == "Survey" and [area["level"] for area in info["areas"]] == [0, -3]
    assert "330 x 300 samples within 2 m" in run("terrace", "info", path).stdout
    output = ["-o", tmp_path / "out.tif"]
    assert "--max-error 2" in refusal("terrace", "get", path, *output, "--max-error", 1)
    assert "missing from the pack" in refusal("terrace", "get", path, *output, "--window", "300,400,200,50")
    assert "http://127.0.0.1" in refusal("terrace", "log", path)
    assert "cannot open the pack" in refusal("terrace", "info", tmp_path / "none.terrace")
    assert "cannot reach" in refusal("terrace", "pack", "--update", shutil.copyfile(path, tmp_path / "copy.terrace"))
    assert (tmp_path / "copy.terrace").read_bytes() == path.read_bytes()


def test_damage_anywhere_is_refused(camp, tmp_path):
    whole, broken = camp[0].read_bytes(), tmp_path / "broken.terrace"
    flips = [whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1:]
             for at in (0, 8, 12, 15, 40, 300, 5000, len(whole) - 1)]
    for data in [*flips, whole[:5], whole[:30], whole[:-1], b""]:
        broken.write_bytes(data)
        assert "broken.terrace" in refusal("terrace", "info", broken)


def test_a_camp_server_shares_it(camp, tmp_path):
    path, area, inset = camp
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    with Server(path, log=tmp_path / "log", environment={"TMPDIR": str(scratch)}) as server:
        for asked in (0, 2, 10):
            report = get(server.url + "/hills", tmp_path / "out.tif", "--max-error", asked)
            assert area.error_of(tmp_path / "out.tif") <= report["max_error"] + 0.01 <= max(asked, 2.1) + 0.01
        report = get(server.url + "/hills", tmp_path / "out.ply", "--max-error", 10)
        assert mesh_error(tmp_path / "out.ply", area) <= report["max_error"] <= 10
        said = report_of("height", server.url + "/hills-level-3", place_of(inset, 101, 77), "--interpolation",
                         "nearest")
        assert abs(said["points"][0]["height"] - inset.heights[77, 101]) <= said["max_error"] <= 2.1
    assert not list(scratch.iterdir()) and list(path.parent.iterdir()) == [path]


def test_it_can_be_imported(camp, serve, tmp_path):
    report = get(serve("unpacked", camp[0]), tmp_path / "out.tif", "--window", "0,0,150,150", "--max-error", 0)
    assert camp[1].window(0, 0, 150, 150).error_of(tmp_path / "out.tif") <= report["max_error"] <= 2.1


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_it_grows_and_updates_for_the_difference(via, dems, tmp_path):
    ground, store, path = pyrenees(), tmp_path / "store.db", tmp_path / "area.terrace"
    run("terrace-server", "import", store, "hills", ground.write(tmp_path / "in.tif", 4326))
    token = token_for(store, "--scope", "write")
    with Server(store) as server:
        url = server.url + "/hills"
        fetched = get(url, tmp_path / "out.tif", *WINDOW, "--max-error", 1, "--via", via, "--direct")["bytes"]
        estimate = report_of("pack", url, *WINDOW, "--max-error", 1, "--via", via, "--dry-run", "--no-cache")["bytes"]
        first = pack(url, path, *WINDOW, "--max-error", 4, "--via", via)
        finer = pack(url, path, *WINDOW, "--max-error", 1, "--via", via)
        assert abs(estimate - fetched) < 600 and first["bytes"] + finer["bytes"] < 1.25 * fetched
        assert len(finer["areas"]) == 1 and path.stat().st_size <= 1.2 * fetched + 8000
        assert len(pack(url, path, "--window", "0,0,100,100", "--max-error", 8, "--via", via)["areas"]) == 2
    # The server has moved.
    with Server(store) as server:
        # A raster takes a patch, and a mesh the tile that has changed.
        for column, row, most in ((1000, 1000, 1500), (450, 600, 2500 if via == "grid" else fetched // 4)):
            ground.heights[row:row + 8, column:column + 8] += 25
            run("terrace", "push", server.url + "/hills",
                ground.window(column, row, 8, 8).write(tmp_path / "e.tif", 4326),
                "--token", token)
            assert report_of("pack", "--update", path, server.url + "/hills", "--no-cache")["bytes"] < most
        assert report_of("pack", "--update", path, "--no-cache")["bytes"] < 1500
        run("terrace-server", "import", store, "other", tmp_path / "e.tif")
        assert "another dataset" in refusal("terrace", "pack", server.url + "/other", "--max-error", 1, "-o", path)
    report = get(path, tmp_path / "out.tif", *WINDOW)
    assert report["revision"] == 3 and "notes" not in report
    assert ground.window(*AREA).error_of(tmp_path / "out.tif") <= report["max_error"] <= 1
    assert get(path, tmp_path / "out.tif")["width"] == AREA[0] + AREA[2]


def test_a_box_across_the_antimeridian(serve, tmp_path):
    url, box = serve("world", ETOPO5), ["--bbox", "170,-25,-170,-10"]
    get(url, tmp_path / "exact.tif", *box, "--max-error", 0)
    pack(url, tmp_path / "fiji.terrace", *box, "--max-error", 30)
    exact = Raster.read(tmp_path / "exact.tif")
    for flags in (box, []):
        assert exact.error_of(get_file(tmp_path / "fiji.terrace", tmp_path / "out.tif", 30, *flags)) <= 30
    places = ["179.99,-17", "-179.99,-17", "-171,-11"]
    online, packed = ([point["height"] for point in report_of("height", source, *places)["points"]]
                      for source in (url, tmp_path / "fiji.terrace"))
    assert np.abs(np.array(online) - packed).max() <= 30
    with Server(tmp_path / "fiji.terrace") as camp_server:
        shared = [point["height"] for point in report_of("height", camp_server.url + "/world", *places)["points"]]
    assert np.abs(np.array(online) - shared).max() <= 30.1


def test_a_file_that_is_no_pack_is_left_alone(serve, tmp_path):
    url = serve("small", hills(40, 40).write(tmp_path / "in.tif"))
    (tmp_path / "notes.terrace").write_text("my notes")
    assert "not a Terrace pack" in refusal("terrace", "pack", url, "--max-error", 1, "-o", tmp_path / "notes.terrace")
    assert (tmp_path / "notes.terrace").read_text() == "my notes"
    assert ".terrace" in refusal("terrace", "pack", url, "--max-error", 1, "-o", tmp_path / "out.tif", status=2)


def test_two_who_add_at_once_both_get_their_area(serve, tmp_path):
    url, path = serve("shared", hills(600, 600).write(tmp_path / "in.tif")), tmp_path / "both.terrace"
    makers = [subprocess.Popen(command("terrace", "pack", url, "--window", f"{150 * i},0,100,600", "--max-error", 0,
                                       "-o", path),
                               stdout=subprocess.DEVNULL) for i in range(4)]
    assert [maker.wait(60) for maker in makers] == [0] * 4
    assert len(report_of("info", path)["areas"]) == 4


def test_a_camp_server_has_every_area_under_the_plain_name(dems, serve, tmp_path):
    ground = pyrenees()
    serve("two", ground.write(tmp_path / "in.tif", 4326))
    url = serve("two", lidar_inset(ground).write(tmp_path / "in.tif", 4326))
    pack(url, tmp_path / "two.terrace", "--window", "590,590,50,50", "--level", -3, "--max-error", 1)
    pack(url, tmp_path / "two.terrace", "--window", "100,100,50,50", "--max-error", 1)
    with Server(tmp_path / "two.terrace") as server:
        said = report_of("height", server.url + "/two", place_of(ground, 110, 110), place_of(ground, 592, 592))
    assert np.abs([point["height"] for point in said["points"]] - ground.heights[(110, 592), (110, 592)]).max() <= 1.02
