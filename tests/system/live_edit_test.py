"""`terrace push`, `terrace watch` and imports into a dataset that is being served."""
import contextlib
import json
import sqlite3

import pytest
from meshes import mesh_error
from programs import Server, get, refusal, run, token_for, watching
from rasters import Raster, hills
from wire import CATALOGUE, CONFLICT, RECEIPT, Stream, describe, edit, eventually, field


@pytest.fixture
def site(tmp_path):
    truth = hills(600, 560)
    run("terrace-server", "import", tmp_path / "store.db", "site", truth.write(tmp_path / "in.tif"))
    return tmp_path / "store.db", truth


def dig(truth, path, column, row, depth):
    truth.heights[row:row + 32, column:column + 32] -= depth
    return truth.window(column, row, 32, 32).write(path)


def test_watchers_follow_edits_for_a_few_bytes(site, tmp_path):
    store, truth = site
    token = token_for(store, "--scope", "write")
    with Server(store) as server:
        url = server.url + "/site"
        with watching(url, tmp_path / "near.ply", "--max-error", 1) as near, \
                watching(url, tmp_path / "far.tif", "--max-error", 1, "--window", "400,400,150,150") as far:
            assert near()["revision"] == far()["revision"] == 1
            run("terrace", "push", url, dig(truth, tmp_path / "edit.tif", 60, 70, 7.25), "--token", token)
            report = near()
            assert report["revision"] == 2 and mesh_error(tmp_path / "near.ply", truth) <= 1
            get(url, tmp_path / "fresh.ply", "--max-error", 1)
            assert (tmp_path / "fresh.ply").read_bytes() == (tmp_path / "near.ply").read_bytes()
            assert report["bytes"] <= get(url, tmp_path / "tile.ply", "--max-error", 1, "--window", "0,0,257,257")["bytes"] / 4

            run("terrace-server", "import", store, "site", dig(truth, tmp_path / "edit.tif", 496, 496, 30))
            assert near()["revision"] == far()["revision"] == 3
            assert truth.window(400, 400, 150, 150).error_of(tmp_path / "far.tif") <= 1


def test_a_watcher_misses_nothing_across_a_restart(site, tmp_path):
    store, truth = site
    with Server(store) as first, watching(first.url + "/site", tmp_path / "out.ply", "--max-error", 2) as reports:
        reports()
        assert first.stop() == 0
        run("terrace-server", "import", store, "site", dig(truth, tmp_path / "edit.tif", 240, 240, 40))
        with Server(store, port=first.port):
            assert reports()["revision"] == 2
    assert mesh_error(tmp_path / "out.ply", truth) <= 2


def test_a_watcher_says_when_the_server_goes_and_returns(site, tmp_path, capfd):
    store, _ = site
    with Server(store) as first, watching(first.url + "/site", tmp_path / "out.ply", "--max-error", 20) as reports:
        reports()
        assert capfd.readouterr().err == ""
        assert first.stop() == 0
        eventually(lambda: "out of reach" in capfd.readouterr().err)
        with Server(store, port=first.port):
            eventually(lambda: "note: the server is back" in capfd.readouterr().err)


def test_writing_needs_the_right_token_and_revision(site, tmp_path):
    store, truth = site
    trench = dig(truth, tmp_path / "edit.tif", 10, 10, 3)
    with Server(store) as server:
        push = ["terrace", "push", server.url + "/site", trench]
        assert "token" in refusal(*push)
        token = token_for(store, "--scope", "write", "--dataset", "site")
        for wrong in (token[:-2] + "xx", token_for(store, "--scope", "read"), token_for(store, "--scope", "write", "--dataset", "other")):
            assert "token" in refusal(*push, "--token", wrong)
        assert "revision 1, not 7" in refusal(*push, "--token", token, "--if-revision", 7)
        for _ in range(2):
            assert json.loads(run(*push, "--token", token, "--if-revision", 1, "--id", "trench", "--json").stdout)["revision"] == 2
        get(server.url + "/site", tmp_path / "out.tif", "--max-error", 0)
    assert truth.error_of(tmp_path / "out.tif") == 0
    assert not any(token.encode() in file.read_bytes() for file in tmp_path.glob("store.db*"))


@pytest.mark.parametrize("via", ["grid", "mesh"])
def test_an_edit_that_only_loosens_the_bound_is_news(via, site, tmp_path):
    store, truth = site
    token = token_for(store, "--scope", "write")
    with Server(store) as server, watching(server.url + "/site", tmp_path / "out.tif", "--max-error", 0, "--via", via) as reports:
        assert reports()["max_error"] == 0
        run("terrace", "push", server.url + "/site", dig(truth, tmp_path / "edit.tif", 9, 9, 0.25), "--precision", 1, "--token", token)
        bound = reports()["max_error"]
        assert truth.error_of(tmp_path / "out.tif") == 0.25 <= bound


def test_an_edit_that_has_begun_outlives_its_cancel(site):
    store, _ = site
    with Server(store) as server, Stream(server.port, token_for(store, "--scope", "write")) as stream:
        with contextlib.closing(sqlite3.connect(store)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            assert stream.send(edit("site")).send(field(7, b"")).send(field(7, b""), 2).receive()[1] == 2
        assert RECEIPT in stream.receive()


def test_an_edit_for_an_earlier_dataset_of_the_name_is_refused(site):
    store, _ = site
    with Server(store) as server, Stream(server.port, token_for(store, "--scope", "write")) as stream:
        assert stream.send(edit("site", more=field(10, 1.0))).fault() == CONFLICT


def test_a_token_hears_nothing_of_other_datasets(site, tmp_path):
    store, _ = site
    token = token_for(store, "--dataset", "site")
    with Server(store, "--private") as server, Stream(server.port, token) as stream:
        first = stream.send(describe(subscribe=True)).receive()[CATALOGUE]
        for name in ("other", "other", "site"):
            run("terrace-server", "import", store, name, tmp_path / "in.tif")
        assert stream.receive()[CATALOGUE] != first


def test_a_watcher_gets_an_inset_and_a_push_under_it_is_warned_of(site, tmp_path):
    store, truth = site
    inset = Raster(truth.heights[:200, :200] + 0.0, (501000, 1.25, 0, 5199000, 0, -1.25))
    with Server(store) as server, watching(server.url + "/site", tmp_path / "out.ply", "--max-error", 2) as reports:
        before = reports()["vertices"]
        run("terrace-server", "import", store, "site", inset.write(tmp_path / "inset.tif"))
        assert reports()["vertices"] > before
        get(server.url + "/site", tmp_path / "fresh.ply", "--max-error", 2)
        assert (tmp_path / "fresh.ply").read_bytes() == (tmp_path / "out.ply").read_bytes()
        token = token_for(store, "--scope", "write")
        for raster, hidden in ((dig(truth, tmp_path / "edit.tif", 100, 100, 9), True), (tmp_path / "inset.tif", False)):
            assert ("finer data" in run("terrace", "push", server.url + "/site", raster, "--token", token).stderr) == hidden
