"""Settings, metrics, logs, the response cache, a draining stop, check and backup."""
import contextlib
import json
import re
import sqlite3

import numpy as np
import pytest
from programs import Server, get, refusal, run, token_for
from rasters import Raster, hills
from wire import PLAN, Stream, connect, edit, eventually, fetch, fields, metric, query, read_to_end

TILE = "/v1/datasets/site/tiles/mesh/0/0/0?max_error=0"


@pytest.fixture
def store(tmp_path):
    run("terrace-server", "import", tmp_path / "store.db", "site", hills(300, 100).write(tmp_path / "in.tif"))
    return tmp_path / "store.db"


def test_flags_come_from_the_command_line_then_a_file_then_the_environment(store, tmp_path, monkeypatch):
    def log_and_status(*flags):
        with Server(store, *flags) as server:
            status = fetch(server.port, "/v1/datasets").status
        (log,) = tmp_path.glob("*.jsonl")
        log.unlink()
        return log.stem, status
    settings = tmp_path / "server.conf"
    settings.write_text(f"# A comment\naccess-log = {tmp_path}/file.jsonl\nprivate = false\nlisten = 127.0.0.1:1\n")
    monkeypatch.setenv("TERRACE_SERVER_ACCESS_LOG", str(tmp_path / "environment.jsonl"))
    monkeypatch.setenv("TERRACE_SERVER_PRIVATE", "true")
    assert log_and_status() == ("environment", 401)
    assert log_and_status("--config", settings) == ("file", 200)
    flags = ("--access-log", tmp_path / "flag.jsonl", "--private")
    assert log_and_status("--config", settings, *flags) == log_and_status(*flags, "--config", settings) == ("flag", 401)
    settings.write_bytes(f"\ufeff# ours\r\nAccess-Log = {tmp_path}/café log.jsonl  # rotated\r\nprivate\r\n".encode())
    assert log_and_status("--config", settings) == ("café log", 401)
    for text, words in (("a\0", "UTF-8"), ("privat = true", "privat"), ("threads = many", "--threads"), ("private = perhaps", "private")):
        settings.write_text(text)
        assert words in refusal("terrace-server", "serve", store, "--config", settings, status=2)
    assert "none.conf" in refusal("terrace-server", "serve", store, "--config", tmp_path / "none.conf", status=2)


def test_requests_are_counted_and_logged(store, tmp_path):
    token = token_for(store, "--scope", "write")
    with Server(store, "--access-log", tmp_path / "access") as server:
        size = len(fetch(server.port, TILE).body)
        fetch(server.port, TILE)
        odd = connect(server.port)
        odd.sendall(b'GET /"\\\xff%0a?secret HTTP/1.0\r\n\r\n')
        assert b" 404 " in read_to_end(odd)
        with Stream(server.port, token) as stream:
            stream.send(edit("site")).receive()
        eventually(lambda: metric(server.port, 'terrace_requests_total{route="edit",status="2xx"}') == 1)
        for series, value in (('terrace_requests_total{route="tile",status="2xx"}', 2), ("terrace_store_up", 1),
                              ('terrace_request_seconds_count{route="tile"}', 2), ("terrace_response_cache_hits_total", 1),
                              ('terrace_sent_bytes_total{route="tile"}', 2 * size), ('terrace_dataset_revision{dataset="site"}', 2)):
            assert metric(server.port, series) == value
        for line in fetch(server.port, "/metrics").body.decode().splitlines():
            assert re.fullmatch(r"# (HELP|TYPE) \w+ .+|\w+(\{.*\})? [-+.e\d]+", line)
    lines = {line["route"]: line for line in map(json.loads, (tmp_path / "access").read_text().splitlines())}
    assert {"client": "127.0.0.1", "path": TILE.split("?")[0], "status": 200, "bytes": size}.items() <= lines["tile"].items()
    assert lines["other"]["path"] == "/%22%5C%FF%0a"
    assert lines["edit"]["token_id"] == token.split(".")[0]


def test_a_cached_response_is_the_same_and_never_stale(store, tmp_path):
    def seen(port, path, headers, method="GET"):
        response = fetch(port, path, headers, method)
        return response.status, response.body, {name: value for name, value in response.headers.items() if name != "Date"}
    with Server(store) as warm, Server(store, "--response-cache", 0) as cold:
        for seed in (2, 3):
            for path in (TILE, "/v1/datasets/site", "/v1/datasets/site/cesium/0/1/0.terrain", "/v1/datasets/site/terrarium.json"):
                tag = fetch(cold.port, path).headers["ETag"]
                for headers in 2 * ({}, {"Accept-Encoding": "gzip"}, {"If-None-Match": tag}, {"Range": "bytes=3-9"}, {"Host": "b"},
                                    {"Accept": "*/*;extensions=octvertexnormals"}, {"Authorization": "Bearer x"}):
                    headers = {"Host": "a", **headers}
                    assert seen(warm.port, path, headers) == seen(cold.port, path, headers)
                assert seen(warm.port, path, {"Host": "a"}, "HEAD") == seen(cold.port, path, {"Host": "a"}, "HEAD")
            before = fetch(warm.port, TILE).body
            run("terrace-server", "import", store, "site", hills(30, 30, seed).write(tmp_path / "in.tif"))
            assert fetch(warm.port, TILE).body != before
        assert metric(warm.port, "terrace_response_cache_hits_total") > 40
        run("terrace-server", "remove", store, "site")
        assert fetch(warm.port, TILE).status == 404


def test_a_stop_finishes_answers_in_progress_but_not_for_ever(store, tmp_path):
    noise = Raster(np.random.default_rng(1).integers(0, 9000, (512, 512)).astype(float))
    run("terrace-server", "import", store, "noise", noise.write(tmp_path / "in.tif"))
    with Server(store, "--drain-timeout", 3) as server, Stream(server.port, small_window=True) as reader, \
            Stream(server.port, small_window=True) as stalled, Stream(server.port) as subscriber:
        path = "/v1/datasets/noise/region.tif"
        file = fetch(server.port, path).body
        download, idle = connect(server.port, small_window=True), connect(server.port)
        download.sendall(f"GET {path} HTTP/1.1\r\nHost: test\r\n\r\n".encode())
        download.recv(1)
        subscriber.send(query("site", 5, subscribe=True)).answer()
        stalled.send(query("noise", 0)).receive()
        size = fields(reader.send(query("noise", 0)).receive()[PLAN])[7]
        server.process.terminate()
        going_away = b"\x88\x02\x03\xe9"
        assert read_to_end(idle) == b"" and read_to_end(subscriber.peer) == going_away
        with pytest.raises(ConnectionRefusedError):
            fetch(server.port, "/healthz")
        assert len(reader.data(size)) == size and read_to_end(download).endswith(file)
        assert server.process.wait(20) == 0


def test_a_damaged_tile_is_reported_and_never_served(store, tmp_path):
    assert json.loads(run("terrace-server", "check", store, "--json").stdout) == {"ok": True, "datasets": 1, "tiles": 3, "problems": []}
    with contextlib.closing(sqlite3.connect(store)) as database:
        (mesh,) = database.execute("SELECT bytes FROM tiles WHERE level = 0 AND x = 0 AND part = 1").fetchone()
    data = bytearray(store.read_bytes())
    data[data.index(mesh[-40:-8])] ^= 4
    store.write_bytes(data)
    assert "tile 0/0/0 of 'site'" in refusal("terrace-server", "check", store)
    assert json.loads(run("terrace-server", "check", store, "--json", status=1).stdout)["problems"][0]["tile"] == "0/0/0"
    assert "damaged" in refusal("terrace-server", "backup", store, tmp_path / "copy.db")
    with Server(store) as server:
        for path in (TILE, TILE.replace("mesh", "grid"), "/v1/datasets/site/region.tif"):
            assert fetch(server.port, path).status == 500
        assert "damaged" in refusal("terrace", "get", server.url + "/site", "--max-error", 0, "-o", tmp_path / "out.tif")
        assert get(server.url + "/site", tmp_path / "rest.tif", "--max-error", 0, "--window", "270,0,20,20")["max_error"] == 0
    assert "tile 0/0/0 of 'site' is damaged" in server.log.read_text()
    assert not [*tmp_path.glob("copy.db*"), *tmp_path.glob("out.tif*")]


def test_a_cut_or_missing_store_fails_its_check(store, tmp_path):
    store.write_bytes(store.read_bytes()[:-9000])
    assert "damaged" in refusal("terrace-server", "check", store)
    assert "no store" in refusal("terrace-server", "check", tmp_path / "typo.db")
    assert not (tmp_path / "typo.db").exists()


def test_a_backup_of_a_served_store_is_one_whole_file(store, tmp_path):
    token = token_for(store, "--scope", "write")
    with Server(store) as server, Stream(server.port, token) as stream:
        stream.send(edit("site")).receive()
        assert json.loads(run("terrace-server", "backup", store, tmp_path / "copy.db", "--json").stdout)["tiles"] == 3
        assert [file.name for file in tmp_path.glob("copy*")] == ["copy.db"]
        assert "already" in refusal("terrace-server", "backup", store, store)
        with Server(tmp_path / "copy.db", "--private") as copy:
            assert fetch(copy.port, f"{TILE}&token={token}").body == fetch(server.port, TILE).body
