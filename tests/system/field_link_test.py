"""Slow links that drop, killed clients, and no link at all."""
import contextlib
import json
import random
import shutil
import signal
import sqlite3
import subprocess

import numpy as np
import pytest
from link_proxy import LinkProxy
from meshes import mesh_error
from programs import Server, command, get, refusal, run
from rasters import Raster, hills
from wire import eventually


@pytest.fixture(scope="module")
def truth(serve, tmp_path_factory):
    raster = hills(700, 600)
    raster.heights[200:260, 240:270] = np.nan
    serve("hills", raster.write(tmp_path_factory.mktemp("hills") / "in.tif"))
    return raster


@pytest.mark.parametrize("output", ["out.tif", "out.ply"])
def test_cuts_change_nothing_and_waste_little(output, truth, server, tmp_path):
    with LinkProxy(server.port) as clean:
        get(clean.url + "/hills", tmp_path / output, "--max-error", 2)
    expected = (tmp_path / output).read_bytes()
    seeded = random.Random(3)
    cuts = [100, 300] + [seeded.randrange(1, clean.received // 10) for _ in range(12)]
    with LinkProxy(server.port, bits_per_second=2e6, round_trip=0.01, cuts=cuts) as link:
        report = get(link.url + "/hills", tmp_path / output, "--max-error", 2)
    assert (tmp_path / output).read_bytes() == expected
    assert link.connections == len(cuts) + 1 and report["bytes"] == link.received
    assert link.received + link.sent - clean.received - clean.sent < 1000 * len(cuts)


def cached_bytes(cache):
    """Of the streams that a client has saved so far."""
    with contextlib.closing(sqlite3.connect(cache / "cache.db")) as database:
        return sum(size for key, size in database.execute("SELECT key, length(value) FROM entries JOIN blobs USING (id)")
                   if key[:1] in b"Ss")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_an_ended_client_resumes_inside_a_tile(ending, truth, server, tmp_path):
    whole = get(server.url + "/hills", tmp_path / "clean.tif", "--max-error", 0)["bytes"]
    flags = ["--max-error", 0, "--cache", tmp_path / "cache"]
    with LinkProxy(server.port, cuts=[whole * 2 // 3] + [0] * 99) as link:
        refusal("terrace", "get", link.url + "/hills", "-o", tmp_path / "out.tif", "--patience", 1, *flags[:3], tmp_path / "twin")
    all_saved = cached_bytes(tmp_path / "twin")
    with LinkProxy(server.port, cuts=[whole * 2 // 3], freeze=True) as link:
        client = subprocess.Popen(command("terrace", "get", link.url + "/hills", "-o", tmp_path / "out.tif", *flags))
        eventually(lambda: link.received >= whole * 2 // 3 or client.poll() is not None)
        eventually(lambda: cached_bytes(tmp_path / "cache") >= all_saved)
        client.send_signal(ending)
        assert client.wait(30) != 0 and not (tmp_path / "out.tif").exists()
        partial = get(link.url + "/hills", tmp_path / "part.tif", "--quality", "auto", "--offline", *flags[2:])
        assert truth.error_of(tmp_path / "part.tif") <= partial["max_error"] < np.ptp(truth.heights[:200]) / 2
        get(link.url + "/hills", tmp_path / "out.tif", *flags)
    assert truth.error_of(tmp_path / "out.tif") == 0
    assert link.received < whole + 1000


def test_a_stalled_link_is_noticed_and_a_slow_one_is_kept(truth, server, tmp_path):
    with LinkProxy(server.port, cuts=[900], freeze=True) as stalled:
        size = get(stalled.url + "/hills", tmp_path / "out.tif", "--max-error", 20, "--stall", 2)["bytes"]
    assert stalled.connections >= 2 and truth.error_of(tmp_path / "out.tif") <= 20
    with LinkProxy(server.port, bits_per_second=size * 8 / 4) as slow:
        get(slow.url + "/hills", tmp_path / "out.tif", "--max-error", 20, "--stall", 2)
    assert slow.connections == 1


def test_a_link_that_never_returns_is_given_up(truth, server, tmp_path):
    with LinkProxy(server.port, cuts=[900] + [0] * 99) as link:
        message = refusal("terrace", "get", link.url + "/hills", "--max-error", 1, "--patience", 1, "-o", tmp_path / "out.tif")
    assert "cannot reach the server" in message and "is kept" not in message and link.connections < 12


def test_a_copied_cache_works_offline(truth, server, tmp_path):
    with LinkProxy(server.port) as link:
        url = link.url + "/hills"
        get(url, tmp_path / "left.tif", "--window", "0,0,300,400", "--max-error", 4, "--cache", tmp_path / "cache")
        get(url, tmp_path / "out.ply", "--window", "280,0,300,400", "--max-error", 5, "--cache", tmp_path / "cache")
    shutil.copytree(tmp_path / "cache", tmp_path / "pack")
    pack = ["--offline", "--cache", tmp_path / "pack"]
    assert get(url, tmp_path / "out.tif", "--window", "0,0,300,400", "--max-error", 4, *pack)["bytes"] == 0
    assert (tmp_path / "out.tif").read_bytes() == (tmp_path / "left.tif").read_bytes()
    report = get(url, tmp_path / "out.tif", "--window", "100,150,400,200", "--max-error", 10, *pack)
    assert truth.window(100, 150, 400, 200).error_of(tmp_path / "out.tif") <= report["max_error"] <= 5
    get(url, tmp_path / "out.ply", "--window", "333,20,101,299", "--max-error", 5, *pack)
    assert mesh_error(tmp_path / "out.ply", truth.window(333, 20, 101, 299)) <= 5
    height = ("terrace", "height", url, "15.02,46.94", "--json")
    online = json.loads(run(*height[:2], server.url + "/hills", *height[3:]).stdout)["points"][0]["height"]
    offline = json.loads(run(*height, "--max-error", 5, *pack).stdout)
    assert abs(offline["points"][0]["height"] - online) <= offline["max_error"] <= 5
    assert "700 x 600" in run("terrace", "info", url, *pack).stdout

    def lacking(window, error):
        return refusal("terrace", "get", url, "-o", tmp_path / "no.tif", "--window", window, "--max-error", error, *pack)
    assert "best error in the cache for this region is 4 m" in lacking("0,0,100,100", 1)
    assert "50% of the region is missing" in lacking("0,300,100,200", 10)
    assert "none of the region" in lacking("0,500,100,100", 10)
    assert not (tmp_path / "no.tif").exists()


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_a_changed_dataset_never_mixes_with_stale_bytes(via, serve, server, tmp_path):
    before, after = hills(520, 300, seed=4), hills(520, 300, seed=5)
    url = serve(via, before.write(tmp_path / "in.tif"))
    flags = ["--via", via, "--cache", tmp_path / "cache"]
    get(url, tmp_path / "out.tif", "--max-error", 5, *flags)
    serve(via, after.write(tmp_path / "in.tif"))
    get(url, tmp_path / "out.tif", "--max-error", 2, "--window", "0,0,256,256", *flags)
    assert after.window(0, 0, 256, 256).error_of(tmp_path / "out.tif") <= 2
    pieced = get(url, tmp_path / "out.tif", "--max-error", 5, "--offline", *flags)
    assert pieced["revisions"] == [2, 1] and "revisions 2 and 1" in pieced["notes"][0]
    heights = Raster.read(tmp_path / "out.tif").heights
    assert np.abs(heights - after.heights)[:256, :256].max() <= 5
    assert np.minimum(np.abs(heights - after.heights), np.abs(heights - before.heights)).max() <= 5
    assert get(url, tmp_path / "out.tif", "--max-error", 5, *flags)["revision"] == 2
    assert after.error_of(tmp_path / "out.tif") <= 5
    run("terrace-server", "remove", server.store, via)
    moved = Raster(before.heights, (400000, 5, 0, 5100000, 0, -5))
    serve(via, moved.write(tmp_path / "in.tif"))
    get(url, tmp_path / "out.tif", "--max-error", 5, *flags)
    assert moved.error_of(tmp_path / "out.tif") <= 5


def test_the_cache_keeps_to_its_size(serve, tmp_path):
    noise = Raster(np.rint(np.random.default_rng(1).uniform(0, 9000, (1024, 1536))))
    url = serve("noise", noise.write(tmp_path / "in.tif"))
    report = get(url, tmp_path / "out.tif", "--max-error", 0, "--via", "mesh", "--cache", tmp_path / "cache", "--cache-size", 1)
    assert report["bytes"] > 2 << 20 and noise.error_of(tmp_path / "out.tif") == 0
    assert sum(file.stat().st_size for file in (tmp_path / "cache").iterdir()) < 1.5 * (1 << 20)


def test_offline_follows_a_restored_backup_and_keeps_the_credit(tmp_path):
    store, flat = tmp_path / "store.db", Raster(np.full((40, 40), 5.0))
    run("terrace-server", "import", store, "site", flat.write(tmp_path / "in.tif"), "--attribution", "Survey")
    run("terrace-server", "backup", store, tmp_path / "backup.db")
    run("terrace-server", "import", store, "site", Raster(flat.heights + 9).write(tmp_path / "in.tif"))
    flags, port = ("--max-error", 0, "--cache", tmp_path / "cache"), 0
    for served, via in ((store, "mesh"), (tmp_path / "backup.db", "grid")):
        with Server(served, port=port) as server:
            url, port = server.url + "/site", server.port
            run("terrace", "info", url, *flags[2:])
            get(url, tmp_path / "out.tif", "--via", via, *flags)
    assert get(url, tmp_path / "out.tif", "--offline", *flags)["revision"] == 1
    assert flat.error_of(tmp_path / "out.tif") == 0
    assert "Survey" in run("terrace", "info", url, "--offline", *flags[2:]).stdout
