"""Each mistake gets one line with its cause and remedy, and changes nothing."""
import json
import socket

import pytest
from programs import get, refusal, run
from rasters import hills
from wire import FAILURE, Stream, fetch, field, query


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return hills(300, 300).write(tmp_path_factory.mktemp("source") / "in.tif")


@pytest.fixture(scope="module")
def url(serve, source):
    return serve("hills", source)


@pytest.mark.parametrize("flags, status, words", [
    ("--max-error -1", 2, "--max-error"),
    ("--max-error nan", 2, "--max-error"),
    ("--max-error 1m", 2, "--max-error"),
    ("", 2, "--max-error"),
    ("--max-error 1 --max-bytes 900", 2, "excludes"),
    ("--max-bytes 100", 1, "budget is too small"),
    ("--max-error 1 --bbox 1,2,3", 2, "--bbox"),
    ("--max-error 1 --bbox 100,2,101,3", 1, "outside"),
    ("--max-error 1 --window 300,0,5,5", 1, "outside"),
    ("--max-error 1 --window 0,0,0,5", 2, "--window"),
    ("--max-error 1 --along missing.gpx --within 5", 1, "missing.gpx"),
    ("--max-error 1 --via pigeon", 2, "--via"),
    ("--max-error 1 --offline", 1, "cache"),
])
def test_a_wrong_request_leaves_the_output_alone(flags, status, words, url, tmp_path):
    output = tmp_path / "out" / "out.tif"
    output.parent.mkdir()
    output.write_text("earlier")
    assert words in refusal("terrace", "get", url, "-o", output, *flags.split(), status=status)
    assert [file.read_text() for file in output.parent.iterdir()] == ["earlier"]


def test_a_wrong_url_or_output_is_named(url, server, tmp_path):
    def refused(address, output="out.tif", status=1):
        return refusal("terrace", "get", address, "--max-error", 1, "-o", tmp_path / output, status=status)
    assert "nowhere" in refused(server.url + "/nowhere")
    assert "names no dataset" in refused(server.url)
    assert "http" in refused("ftp://127.0.0.1/hills", status=2)
    assert ".tif" in refused(url, "out.doc", status=2)
    assert "folder" in refused(url, "no/out.tif")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert "server is running" in refused("http://127.0.0.1:%d/hills" % unheard.getsockname()[1])


def test_a_failed_import_changes_nothing(url, source, server, tmp_path):
    before = run("terrace-server", "list", server.store, "--json").stdout
    (tmp_path / "cut.tif").write_bytes(source.read_bytes()[:200000])
    (tmp_path / "text.tif").write_text("no raster")
    for name in ("cut.tif", "text.tif", "missing.tif"):
        for dataset in ("hills", "new"):
            assert name in refusal("terrace-server", "import", server.store, dataset, source, tmp_path / name)
    assert "nowhere" in refusal("terrace-server", "remove", server.store, "nowhere")
    assert "name" in refusal("terrace-server", "import", server.store, "../up", source, status=2)
    assert "not a Terrace store" in refusal("terrace-server", "list", source)
    assert run("terrace-server", "list", server.store, "--json").stdout == before


@pytest.mark.parametrize("path, status", [
    ("/v1/datasets/nowhere", 404), ("/v1/datasets/hills/tiles/mesh/0/9/9?max_error=1", 404),
    ("/v1/datasets/hills/tiles/mesh/0/0/0?max_error=-1", 400), ("/v1/datasets/hills/tiles/grid/x/0/0?max_error=1", 400),
    ("/v1/datasets/hills/tiles/grid/0/0/0", 400), ("/nothing", 404)])
def test_http_errors_are_json(path, status, url, server):
    response = fetch(server.port, path)
    assert response.status == status and "; " in json.loads(response.body)["message"]


def test_a_malformed_message_is_refused_and_the_server_carries_on(url, server, tmp_path):
    with Stream(server.port) as stream:
        for message, words in ((b"\xff\xff\xff", b"not a ClientMessage"), (field(1, 99) + field(2, 1), b"upgrade"),
                               (field(1, 1) + field(2, 2) + query("hills", 1, more=field(9, b"\xff")), b"; ")):
            assert words in stream.send_raw(message).receive()[FAILURE]
    assert get(url, tmp_path / "out.tif", "--max-error", 1)["max_error"] <= 1


@pytest.mark.parametrize("program", ["terrace", "terrace-server"])
def test_programs_explain_themselves(program):
    assert "Examples:" in run(program, "--help").stdout
    assert run(program, "--version").stdout.startswith(program + " ")
    assert "--help" in refusal(program, "frobnicate", status=2)
