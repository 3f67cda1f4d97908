"""Who changed what, by how much, and how it is taken back."""
import contextlib
import json
import shutil
import sqlite3
import subprocess
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from postgres import OWNER, Postgres
from programs import BIN, DEMS, ROOT, Server, get, refusal, run, token_for, watching
from rasters import Raster, hills
from web import convert

GROUND = hills(300, 280)
FROZEN = ROOT / "tests" / "frozen" / "v1" / "store.db"


def said(program, *args):
    return json.loads(run(program, *args, "--json").stdout)


def fetched(url):
    with urllib.request.urlopen(url) as reply:
        return reply.read(), reply.headers


def lon_lat(raster, column, row):
    x, dx, _, y, _, dy = raster.transform
    return convert("EPSG:32633", "EPSG:4326", [x + (column + 0.5) * dx], [y + (row + 0.5) * dy])[:2, 0].tolist()


class Site:
    """Revision 1 is the ground, 2 a file in feet, and 3 a pit that was pushed."""

    def __init__(self, store, folder):
        self.store, self.folder, self.out = store, folder, folder / "out.tif"
        self.feet, self.pit = GROUND.window(200, 200, 90, 70), GROUND.window(240, 240, 30, 30)
        self.feet.heights = np.rint(self.feet.heights / 0.3048)
        self.pit.heights -= 5
        run("terrace-server", "import", store, "site", GROUND.write(folder / "ground.tif"))
        run("terrace-server", "import", store, "site", self.feet.write(folder / "feet.tif"), "-m", "<b>survey</b>\n")
        self.token = token_for(store, "--scope", "write", "--dataset", "site", "--name", "digger 7")
        self.server = Server(store, log=folder / "server.log")
        self.url, self.http = self.server.url + "/site", self.server.url + "/v1/datasets/site"
        self.push(self.pit, "-m", "a pit")

    def push(self, raster, *flags):
        run("terrace", "push", self.url, raster.write(self.folder / "pit.tif"), "--token", self.token, *flags)

    def heights(self, *flags):
        get(self.url, self.out, "--max-error", 0, *flags)
        return Raster.read(self.out).heights


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as database:
        yield database


@pytest.fixture(params=["sqlite", "postgres"])
def site(request, tmp_path):
    store = tmp_path / "store.db" if request.param == "sqlite" else request.getfixturevalue("postgres").new_database()
    made = Site(store, tmp_path)
    with made.server:
        yield made


def test_the_log_says_who_did_what(site):
    log = said("terrace", "log", site.url)["revisions"]
    assert [(entry["revision"], entry["action"]) for entry in log] == [(3, "edit"), (2, "import"), (1, "import")]
    assert (log[0]["author"], log[0]["message"], log[0]["footprint"]) == ("digger 7", "a pit", [240, 240, 270, 270])
    assert log[1]["author"] and log[1]["time"] and log[1]["message"] == "<b>survey</b>\n"
    assert [entry["sources"][0]["name"] for entry in log] == ["pit.tif", "feet.tif", "ground.tif"]
    assert json.loads(fetched(site.http + "/revisions?count=2")[0]) == {"revisions": log[:2], "next": 1}
    for sample, name in ((5, "ground.tif"), (210, "feet.tif"), (250, "pit.tif")):
        place = ",".join(map(str, lon_lat(GROUND, sample, sample)))
        assert name in run("terrace", "height", site.url, place, "--source").stdout
        features = json.loads(fetched(f"{site.http}/sources.geojson?at={place}")[0])["features"]
        assert [feature["properties"]["name"] for feature in features] == [name]


def test_a_watcher_gets_a_removal_and_a_revert_as_edits(site):
    with_both, wanted = site.heights(), GROUND.heights.copy()
    wanted[240:270, 240:270] -= 5
    with watching(site.url, site.folder / "live.tif", "--max-error", 0) as next_report:
        assert next_report()["revision"] == 3
        run("terrace-server", "remove", site.store, "site", "--source", "feet.tif")
        assert next_report()["revision"] == 4
        assert np.array_equal(Raster.read(site.folder / "live.tif").heights, wanted)
        run("terrace-server", "revert", site.store, "site", "--to", 3)
        assert next_report()["revision"] == 5
        assert np.array_equal(Raster.read(site.folder / "live.tif").heights, with_both)
    run("terrace-server", "check", site.store)


def test_an_edit_makes_voids_and_a_revert_fills_them(site):
    before, hole = site.heights(), GROUND.window(250, 10, 20, 20)
    hole.heights[3:9, 2:15] = np.nan
    site.push(hole, "--voids")
    wanted = before.copy()
    wanted[10:30, 250:270] = hole.heights
    assert np.array_equal(site.heights(), wanted, equal_nan=True)
    assert np.array_equal(site.heights("--revision", 3), before)
    run("terrace-server", "revert", site.store, "site", "--to", 3)
    assert np.array_equal(site.heights(), before)
    assert np.array_equal(site.heights("--revision", 4), wanted, equal_nan=True)


def test_an_old_revision_is_the_same_through_each_door_and_with_no_link(site):
    cache = ["--cache", site.folder / "cache"]
    assert np.array_equal(site.heights("--revision", 1, *cache), GROUND.heights)
    latest = site.heights(*cache)
    lon, lat = lon_lat(GROUND, 210, 210)
    point = said("terrace", "height", site.url, f"{lon},{lat}", "--revision", 1)["points"][0]
    topo = fetched(f"{site.server.url}/opentopodata/v1/site?locations={lat},{lon}&revision=1")[0]
    for height in (point["height"], json.loads(topo)["results"][0]["elevation"]):
        assert height == pytest.approx(GROUND.heights[210, 210], abs=0.11)
    old, new = (fetched(site.http + "/preview.png" + query) for query in ("?revision=1", ""))
    assert old[0] != new[0] and old[1]["ETag"] != new[1]["ETag"]
    assert (old[1]["Terrace-Revision"], new[1]["Terrace-Revision"]) == ("1", "3")
    site.server.stop()
    assert np.array_equal(site.heights("--revision", 1, "--offline", *cache), GROUND.heights)
    assert np.array_equal(site.heights("--offline", *cache), latest)


def test_a_pruned_revision_is_refused(site):
    before = site.heights()
    run("terrace-server", "prune", site.store, "site", "--keep", 2)
    assert "choose one from 2 to 3" in refusal("terrace", "info", site.url, "--revision", 1)
    assert "no longer kept" in refusal("terrace-server", "revert", site.store, "site", "--to", 1)
    with pytest.raises(urllib.error.HTTPError, match="404"):
        fetched(site.http + "/region.tif?revision=1")
    assert np.array_equal(site.heights(), before)
    run("terrace-server", "check", site.store)


def test_a_dry_run_measures_and_writes_nothing(site):
    raised = GROUND.window(0, 0, 50, 40)
    raised.heights += 7
    report = run("terrace-server", "import", site.store, "site", raised.write(site.out), "--dry-run").stdout
    assert "raised     2000, by 7 m on average" in report
    assert said("terrace", "info", site.url)["revision"] == 3


def test_set_and_rename_keep_the_ground_and_the_tokens(site):
    before = site.heights()
    run("terrace-server", "set", site.store, "site", "--attribution", "Land survey")
    run("terrace-server", "rename", site.store, "site", "quarry")
    site.url = site.server.url + "/quarry"
    facts = said("terrace", "info", site.url)
    assert (facts["attribution"], facts["revision"]) == ("Land survey", 3)
    assert np.array_equal(site.heights(), before)
    site.push(site.pit)
    assert np.array_equal(site.heights("--revision", 1), GROUND.heights)


def test_a_backup_has_the_history_and_check_reads_it(site):
    copy = site.folder / "copy.db"
    run("terrace-server", "backup", site.store, copy)
    with Server(copy) as server:
        get(server.url + "/site", site.out, "--max-error", 0, "--revision", 1)
    assert GROUND.error_of(site.out) == 0
    with contextlib.closing(sqlite3.connect(copy)) as database, database:
        database.execute("DELETE FROM history WHERE kind = 0 AND number = 2")
    done = run("terrace-server", "check", copy, status=1)
    assert "lacks a revision" in done.stdout + done.stderr


def test_volumes_agree_with_numpy_on_lidar(dems, tmp_path):
    lidar = np.round(Raster.read(DEMS / "gabilan_lidar_1m.bil").heights[150:662, 200:712], 2)
    before = Raster(lidar, (500000.0, 1.0, 0.0, 5200000.0, 0.0, -1.0))
    graded = before.window(100, 120, 300, 260)
    graded.heights[:] = np.round(graded.heights.mean(), 2)
    rise = graded.heights - lidar[120:380, 100:400]
    store = tmp_path / "store.db"
    for raster in (before, graded):
        run("terrace-server", "import", store, "site", raster.write(tmp_path / "in.tif"))
    corners = [lon_lat(before, x - 0.5, y - 0.5) for x, y in ((100, 120), (300.2, 120), (100, 320.2), (100, 120))]
    (tmp_path / "clip.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    triangle = np.add(*np.indices(rise.shape)) + 1 < 200.2
    with Server(store) as server:
        diff = ["terrace", "diff", server.url + "/site", "--from", 1, "--no-cache"]
        for flags, part in (([], rise), (["--clip", tmp_path / "clip.geojson"], rise[triangle])):
            wanted = [-part[part < 0].sum(), part[part > 0].sum()]
            exact, rough = said(*diff, *flags), said(*diff, *flags, "--max-error", 0.5)
            assert [exact["cut_m3"], exact["fill_m3"]] == pytest.approx(wanted, rel=1e-3)
            assert [rough["cut_m3"], rough["fill_m3"]] == pytest.approx(wanted, abs=rough["uncertainty_m3"])
        run(*diff, "-o", tmp_path / "rise.tif")
    assert Raster(rise, graded.transform).error_of(tmp_path / "rise.tif") < 1e-3


def test_a_first_release_store_that_cannot_be_written_is_served_as_it_is(tmp_path):
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        store, program = shutil.copy(FROZEN, folder / "store.db"), shutil.copy(BIN / "terrace-server", folder)
        store.chmod(0o444)
        folder.chmod(0o555)
        with Server(store, log=tmp_path / "server.log", executable=program, user=OWNER) as server:
            for dataset in said("terrace", "info", server.url)["datasets"]:
                url = f"{server.url}/{dataset['name']}"
                assert get(url, tmp_path / "out.tif", "--max-error", 1)["revision"] == dataset["revision"]
                assert len(said("terrace", "log", url)["revisions"]) == 1
        assert store.read_bytes() == FROZEN.read_bytes()


@pytest.mark.parametrize("engine", ["sqlite", "postgres"])
def test_a_first_release_store_is_upgraded_and_keeps_its_state(engine, postgres, tmp_path):
    store, out = shutil.copy(FROZEN, tmp_path / "store.db"), tmp_path / "out.tif"
    if engine == "postgres":
        store = postgres.new_database()
        run("terrace-server", "backup", tmp_path / "store.db", store)
        downgrade = "SET search_path = terrace; DROP TABLE history; ALTER TABLE tokens DROP name;"
        subprocess.run([postgres.tools / "psql", store, "-c", downgrade + "UPDATE format SET version = 1"], check=True)
    with Server(store, log=tmp_path / "server.log") as server:
        for dataset in said("terrace-server", "list", store)["datasets"]:
            url, first = f"{server.url}/{dataset['name']}", dataset["revision"]
            assert [entry["revision"] for entry in said("terrace", "log", url)["revisions"]] == [first]
            get(url, tmp_path / "before.tif", "--max-error", 0)
            before = Raster.read(tmp_path / "before.tif")
            get(url, out, "--max-error", 500, "--window", "2,2,30,30")
            run("terrace-server", "import", store, dataset["name"], out)
            report = get(url, out, "--max-error", 0, "--revision", first)
            assert before.error_of(out) <= 2 * report["max_error"]
    run("terrace-server", "check", store)


def test_a_number_used_again_after_a_failover_is_another_revision(tmp_path):
    with Postgres() as database:
        store = database.new_database()
        run("terrace-server", "import", store, "site", GROUND.write(tmp_path / "ground.tif"))
        database.keep_standby()
        with Server(store, log=tmp_path / "server.log") as server:
            tags = set()
            for seed in (2, 3):
                ground = hills(300, 280, seed)
                run("terrace-server", "import", store, "site", ground.write(tmp_path / "new.tif"))
                report = get(server.url + "/site", tmp_path / "out.tif", "--max-error", 0, "--cache", tmp_path / "c")
                assert report["revision"] == 2 and ground.error_of(tmp_path / "out.tif") == 0
                body, headers = fetched(server.url + "/v1/datasets/site/region.tif")
                (tmp_path / "out.tif").write_bytes(body)
                assert ground.error_of(tmp_path / "out.tif") == 0
                tags.add(headers["ETag"])
                database.fail_over()
            assert len(tags) == 2
