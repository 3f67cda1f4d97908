"""`terrace push`, `terrace watch` and imports into a dataset that is being served."""
import json

import pytest
from meshes import mesh_error
from programs import Server, get, refusal, run, token_for, watching
from rasters import hills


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


def test_writing_needs_the_right_token_and_revision(site, tmp_path):
    store, truth = site
    edit = dig(truth, tmp_path / "edit.tif", 10, 10, 3)
    with Server(store) as server:
        push = ["terrace", "push", server.url + "/site", edit]
        assert "token" in refusal(*push)
        token = token_for(store, "--scope", "write", "--dataset", "site")
        for wrong in (token[:-2] + "xx", token_for(store, "--scope", "read"), token_for(store, "--scope", "write", "--dataset", "other")):
            assert "token" in refusal(*push, "--token", wrong)
        assert "revision 1, not 7" in refusal(*push, "--token", token, "--if-revision", 7)
        for _ in range(2):
            assert json.loads(run(*push, "--token", token, "--if-revision", 1, "--id", "trench", "--json").stdout) == {"revision": 2}
        get(server.url + "/site", tmp_path / "out.tif", "--max-error", 0)
    assert truth.error_of(tmp_path / "out.tif") == 0
    assert not any(token.encode() in file.read_bytes() for file in tmp_path.glob("store.db*"))
