"""What a client sends: surveys over a link that drops, the outbox, long tracks and large caches."""
import json
import subprocess

import numpy as np
import pytest
from field_ground import pyrenees, write_walk
from link_proxy import LinkProxy
from meshes import mesh_distance
from osgeo import gdal
from programs import Server, command, get, refusal, report_of, run, token_for
from rasters import Raster, hills


@pytest.fixture(scope="module")
def token(server):
    return ["--token", token_for(server.store, "--scope", "write")]


@pytest.fixture(scope="module")
def lidar(dems):
    return Raster(np.round(Raster.read(dems / "nrw_ruhr_lidar_dsm_1m.tif").heights[300:700, 300:700], 2))


@pytest.fixture(scope="module")
def mountains(dems, serve, tmp_path_factory):
    return serve("mountains", pyrenees().write(tmp_path_factory.mktemp("mountains") / "in.tif", 4326))


def site(serve, name, folder):
    return serve(name, Raster(np.full((400, 400), 300.25)).write(folder / "flat.tif"))


@pytest.mark.parametrize("error", [0, 0.05, 0.5])
def test_a_survey_goes_up_as_it_comes_down_and_resumes(error, lidar, serve, server, token, tmp_path):
    survey = lidar.window(100, 90, 200, 200)
    file = survey.write(tmp_path / "survey.tif")
    download = get(serve(f"alone{error}", file), tmp_path / "out.tif", "--max-error", error, "--direct")["bytes"]
    name, flags = f"site{error}", [file, "--max-error", error, *token]
    url = site(serve, name, tmp_path)
    estimate = report_of("push", url, *flags, "--dry-run")["bytes"]
    cuts = [100, 400] + [max(download // 7, 900)] * 5
    with LinkProxy(server.port, uplink_cuts=cuts) as link:
        report = report_of("push", f"{link.url}/{name}", *flags)
    with LinkProxy(server.port) as clean:
        assert report["revision"] == report_of("info", url)["revision"] == 2
        assert report_of("push", f"{clean.url}/{site(serve, name + 'b', tmp_path).split('/')[-1]}",
                         *flags)["bytes_sent"] == clean.sent
    assert 0 <= clean.sent - estimate < 600 and clean.sent <= 1.2 * download
    assert link.connections > 3 \
        and link.sent + link.received - clean.sent - clean.received < 1000 * (link.connections - 1)
    for asked in (0, 1):
        bound = get(url, tmp_path / "out.tif", "--window", "100,90,200,200", "--max-error", asked)["max_error"]
        assert survey.error_of(tmp_path / "out.tif") <= bound + survey.float_slack
        assert bound <= max(asked, error * 1.02, 0.006)


def test_a_second_run_carries_on_from_the_first(lidar, serve, server, token, tmp_path):
    url, file = site(serve, "rerun", tmp_path), lidar.write(tmp_path / "survey.tif")
    whole = report_of("push", url, file, "--dry-run")["bytes"]
    with LinkProxy(server.port, bits_per_second=2e6, uplink_cuts=[whole * 3 // 4] + [0] * 99) as link:
        assert "--queue" in refusal("terrace", "push", link.url + "/rerun", file, *token, "--patience", 1)
    assert report_of("push", url, file, *token)["bytes_sent"] < whole // 4 + 2000


def test_a_lost_receipt_does_not_apply_it_twice(lidar, serve, server, token, tmp_path):
    file = lidar.window(0, 0, 30, 30).write(tmp_path / "survey.tif")
    url = site(serve, "receipt", tmp_path)
    with LinkProxy(server.port) as clean:
        run("terrace", "push", clean.url + "/receipt", file, "--no-cache", *token)
    lidar.window(1, 1, 30, 30).write(file)
    with LinkProxy(server.port, cuts=[clean.received - 1]) as link:
        assert report_of("push", link.url + "/receipt", file, "--no-cache", *token)["revision"] == 3
    assert link.connections == 2 and report_of("info", url)["revision"] == 3


def test_the_limit_counts_the_samples_of_the_file(serve, token, tmp_path):
    url = serve("large", Raster(np.zeros((300, 300))).write(tmp_path / "in.tif"))
    turned = Raster(np.full((1500, 1500), 7.0), (500000, 8.6, 5, 5200000, 5, -8.6)).write(tmp_path / "turned.tif")
    assert "1500 x 1500 samples" in run("terrace", "push", url, turned, *token, "--dry-run").stdout
    assert "void" in refusal("terrace", "push", url, Raster(np.full((9, 9), np.nan)).write(tmp_path / "in.tif"),
                             "--queue")
    assert "1800 x 1700" in refusal("terrace", "push", url, Raster(np.zeros((1700, 1800))).write(tmp_path / "in.tif"),
                                    *token)


def test_the_outbox_outlasts_the_file_and_the_address(tmp_path):
    store, survey = tmp_path / "store.db", hills(200, 200).window(0, 0, 50, 40)
    run("terrace-server", "import", store, "site", Raster(np.zeros((80, 80))).write(tmp_path / "in.tif"))
    secret = token_for(store, "--scope", "write")
    with Server(store) as server:
        gone = server.url + "/site"
    gdal.Translate(str(tmp_path / "first.asc"), str(survey.write(tmp_path / "in.tif")))
    Raster(survey.heights[:10, :10] + 5).write(tmp_path / "second.tif")
    for name in ("first.asc", "second.tif"):
        run("terrace", "push", gone, tmp_path / name, "--queue", "--token", secret, "-m", name)
        (tmp_path / name).unlink()
    (tmp_path / "first.prj").unlink()
    run("terrace", "cache", "clear")
    assert "2 still queued" in refusal("terrace", "sync")
    assert secret not in run("terrace", "sync", "--list").stdout
    assert all(item.stat().st_mode & 0o077 == 0 for item in (tmp_path / "data/terrace/outbox").iterdir())

    with Server(store) as server:
        syncs = [subprocess.Popen(command("terrace", "sync", server.url), stdout=subprocess.DEVNULL) for _ in range(2)]
        assert [sync.wait(60) for sync in syncs] == [0, 0] and report_of("sync", "--list") == {"queued": []}
        assert [entry["message"]
                for entry in report_of("log", server.url + "/site")["revisions"]] == ["second.tif", "first.asc", ""]
        get(server.url + "/site", tmp_path / "out.tif", "--window", "0,0,50,40", "--max-error", 0)
    survey.heights[:10, :10] += 5
    assert survey.error_of(tmp_path / "out.tif") == 0


def test_a_refused_edit_stays_and_holds_back_only_its_dataset(serve, token, tmp_path):
    first, second = site(serve, "first", tmp_path), site(serve, "second", tmp_path)
    file, cache = hills(200, 200).window(0, 0, 20, 20).write(tmp_path / "in.tif"), ["--cache", tmp_path / "cache"]
    for url, flags in ((first, ["--if-revision", 9]), (first, []), (second, [])):
        run("terrace", "push", url, file, "--queue", *flags, *cache)
    assert "queued edit 1: the dataset is at revision 1" in refusal("terrace", "sync", *token, *cache)
    assert [report_of("info", url)["revision"] for url in (first, second)] == [1, 2]
    assert [item["number"] for item in report_of("sync", "--drop", 1, *cache)["queued"]] == [2]
    assert report_of("sync", *token, *cache)["revision"] == 2
    gdal.Translate(str(tmp_path / "in.vrt"), str(file))
    assert "GeoTIFF" in refusal("terrace", "push", first, tmp_path / "in.vrt", "--queue", *cache)
    assert not list((tmp_path / "cache/outbox").iterdir())


@pytest.mark.parametrize("within", [30, 100, 500])
def test_a_long_track_is_simplified_and_its_corridor_kept(within, mountains, server, tmp_path):
    walk, truth = write_walk(tmp_path / "walk.geojson"), pyrenees()
    with LinkProxy(server.port) as link:
        report = get(link.url + "/mountains", tmp_path / "out.tif", "--along", walk, "--within", within, "--max-error",
                     2)
    assert report["bytes_sent"] == link.sent < 3000
    found = Raster.read(tmp_path / "out.tif")
    x, dx, _, y, _, dy = found.transform
    column, row = round((x - truth.transform[0]) / dx), round((y - truth.transform[3]) / dy)
    known = truth.window(column, row, *found.heights.shape[::-1])
    assert known.error_of(tmp_path / "out.tif", exact_voids=False) <= 2
    points = np.array(json.loads(walk.read_text())["coordinates"])
    for angle in np.arange(8) * np.pi / 4:
        rim = points + 0.99 * within * np.array([np.cos(angle) / 82400, np.sin(angle) / 111100])
        samples = np.rint((rim - (x, y)) / (dx, dy) - 0.5).astype(int)
        metres = np.hypot(*(((samples + 0.5) * (dx, dy) + (x, y) - points) * (82400, 111100)).T)
        columns, rows = samples[metres <= within].T
        assert (np.isnan(found.heights[rows, columns]) == np.isnan(known.heights[rows, columns])).all()
    assert report_of("profile", mountains, walk, "--step", 5, "--no-cache")["bytes_sent"] < 3000


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_a_query_over_held_ground_is_small_however_large_the_cache(via, dems, serve, tmp_path):
    ground = Raster(np.pad(pyrenees().heights, (0, 1900), "reflect"))
    url = serve("wide" + via, ground.write(tmp_path / "in.tif"))
    flags = ["--via", via, "--cache", tmp_path / "cache"]
    for error in (30, 8):
        get(url, tmp_path / "out.tif", "--max-error", error, *flags)
    for place in ([], ["--window", "100,100,2800,2700"], ["--window", "900,900,200,200"],
                  ["--bbox", "15.05,46.75,15.3,46.9"]):
        for error in (8, 20):
            report = get(url, tmp_path / "out.tif", *place, "--max-error", error, *flags)
            assert report["bytes_sent"] < 600 and report["max_error"] <= error, (place, error)
    sizes = []
    for error in (8, 20):
        bound = get(url, tmp_path / "out.ply", "--window", "5,5,1300,1100", "--max-error", error,
                    *flags[2:])["max_error"]
        assert mesh_distance(tmp_path / "out.ply", ground.window(5, 5, 1300, 1100)) <= bound <= error
        sizes.append((tmp_path / "out.ply").stat().st_size)
    assert sizes[1] < sizes[0] / 2
