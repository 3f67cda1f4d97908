"""Tokens, private servers and TLS."""
import base64
import json
import subprocess

import pytest
from programs import Server, command, get, refusal, run, token_for
from rasters import hills
from wire import CATALOGUE, DENIED, Stream, describe, edit, eventually, fetch, field, query

D = "/v1/datasets/site"
# A token for another dataset gets 403 from the first list, and from the second what it may see.
OF_THE_DATASET = [
    D, "/site", "//v1//datasets/%73ite/", *(f"{D}/tiles/{kind}/0/0/0?max_error=5" for kind in ("mesh", "grid", "mask")),
    *(f"{D}/region.{kind}?max_error=50" for kind in ("tif", "obj", "ply", "glb", "png", "geojson")),
    f"{D}/preview.png", f"{D}/cesium/layer.json", f"{D}/cesium/0/1/0.terrain", f"{D}/terrarium.json",
    f"{D}/terrarium/0/0/0.png", f"{D}/terrain-rgb.json", f"{D}/terrain-rgb/0/0/0.png",
    f"{D}/placement.json", "/site/map", "/opentopodata/v1/site?locations=46.95,15.005"]
OF_THE_SERVER = ["/metrics", "/opentopodata/v1/other,site?locations=46.95,15.005"]
LISTINGS = ["/", "/v1/datasets", "/opentopodata/datasets"]
OF_NO_DATASET = ["/catalogue.css", "/catalogue.js", "/opentopodata/health"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("private") / "store.db"
    source = hills(100, 100).write(path.with_name("in.tif"))
    run("terrace-server", "import", path, "site", source, "--description", "Confidential")
    run("terrace-server", "import", path, "other", source)
    return path


@pytest.fixture(scope="module")
def tokens(store):
    made = {"none": "", "all": token_for(store), "revoked": token_for(store, "--scope", "write"),
            "own": token_for(store, "--dataset", "site"), "writer": token_for(store, "--dataset", "site", "--scope", "write"),
            "other": token_for(store, "--dataset", "other", "--scope", "write")}
    made["wrong"] = made["all"][:-8] + "00000000"
    run("terrace-server", "token", "revoke", store, made["revoked"])
    return made


@pytest.fixture(scope="module")
def private(store, tokens):
    with Server(store, "--private", "--access-log", "-") as server:
        yield server
    log = server.log.read_text()
    assert '"status":401' in log or '"status":101' in log
    assert not [token for token in tokens.values() if token and token.split(".")[1] in log]


def bearer(token):
    return {"Authorization": "Bearer " + token} if token else {}


@pytest.mark.parametrize("path", OF_THE_DATASET + OF_THE_SERVER + LISTINGS + OF_NO_DATASET)
def test_every_route_with_every_kind_of_token(path, private, tokens):
    # The good tokens come first, so that the others meet a warm cache.
    expected = {"all": 200, "own": 403 if path in OF_THE_SERVER else 200, "none": 401, "wrong": 401, "revoked": 401,
                "other": 403 if path in OF_THE_DATASET + OF_THE_SERVER else 200}
    for name, status in expected.items():
        in_url = path + ("&" if "?" in path else "?") + "token=" + tokens[name]
        for response in (fetch(private.port, path, bearer(tokens[name])), fetch(private.port, in_url),
                         fetch(private.port, path, {"X-API-Key": tokens[name]}, "HEAD")):
            assert response.status == status, (name, response.body)
            assert any(word in response.headers["Cache-Control"] for word in ("private", "no-store"))
            assert response.headers["Access-Control-Allow-Origin"] == "*"
            if status != 200 or name == "other":
                assert b"Confidential" not in response.body and b'"site"' not in response.body
    if path in LISTINGS:
        assert b"site" in fetch(private.port, path, bearer(tokens["own"])).body


def test_a_datasets_url_shows_its_page_alone(private, tokens):
    page = fetch(private.port, "/other", bearer(tokens["all"]))
    assert page.headers["Content-Type"].startswith("text/html")
    assert b"datasets/other/preview.png" in page.body and b"Confidential" not in page.body
    assert fetch(private.port, "/nothing", bearer(tokens["all"])).status == 404
    assert fetch(private.port, "/nothing", bearer(tokens["own"])).status == 403


def test_only_health_and_preflight_need_no_token(private, tokens):
    assert json.loads(fetch(private.port, "/healthz").body) == {"status": "ok"}
    assert fetch(private.port, D, method="OPTIONS").status == 204
    for method, path in (("GET", "/nothing"), ("GET", "/v1/datasets/nowhere"), ("GET", "/healthz/../metrics"),
                         ("GET", "/v1/stream"), ("POST", "/opentopodata/v1/site"), ("PUT", D),
                         ("GET", f"{D}&token={tokens['all']}")):
        assert fetch(private.port, path, method=method).status == 401


def test_gis_clients_can_pass_a_token(private, tokens):
    basic = base64.b64encode(b"anyone:" + tokens["own"].encode()).decode()
    assert fetch(private.port, D, {"Authorization": "Basic " + basic}).status == 200
    template = json.loads(fetch(private.port, f"{D}/terrarium.json?token={tokens['own']}").body)["tiles"][0]
    assert fetch(private.port, template.removeprefix(private.url).format(z=0, x=0, y=0)).status == 200


def test_the_web_socket_with_every_kind_of_token(private, tokens):
    for name in ("none", "wrong", "revoked"):
        with Stream(private.port, tokens[name]) as stream:
            assert stream.status == 401
    for name, may_read, may_write in (("all", True, False), ("own", True, False), ("writer", True, True),
                                      ("other", False, False), ("wrong", False, False), ("revoked", False, False)):
        for message, allowed in ((describe("site"), may_read), (query("site", 5), may_read), (edit("site"), may_write)):
            with Stream(private.port, tokens["other"]) as stream:
                assert stream.send(field(3, tokens[name]) + message).fault() == (None if allowed else DENIED)
    with Stream(private.port, tokens["other"]) as stream:
        catalogue = stream.send(describe()).receive()[CATALOGUE]
        assert b"other" in catalogue and b"site" not in catalogue
    with Stream(private.port, tokens["writer"]) as stream:
        assert stream.send(edit("site")).fault() is None


def test_a_public_server_still_guards_edits(store, tokens):
    with Server(store, log=store.with_name("public.log")) as server:
        for name in tokens:
            with Stream(server.port, tokens[name]) as stream:
                assert stream.send(describe("site")).fault() is None
                assert stream.send(edit("site")).fault() == (None if name == "writer" else DENIED)


def test_revoking_ends_open_streams_and_only_those(private, store, tokens, tmp_path):
    token = token_for(store)
    watch = command("terrace", "watch", private.url + "/site", "--max-error", 5, "-o", tmp_path / "out.ply",
                    "--no-cache", "--token", token)
    with subprocess.Popen(watch, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as watcher, \
            Stream(private.port, token) as idle, Stream(private.port, tokens["writer"]) as bystander:
        try:
            eventually((tmp_path / "out.ply").exists)
            bystander.send(field(3, token) + query("site", 5, subscribe=True)).answer()
            assert fetch(private.port, D, bearer(token)).status == 200
            run("terrace-server", "token", "revoke", store, token.split(".")[0])
            assert fetch(private.port, D, bearer(token)).status == 401
            assert watcher.wait(20) == 1 and "revoked" in watcher.stderr.read()
        finally:
            watcher.kill()
        with pytest.raises(ConnectionError):
            idle.receive()
        assert bystander.fault() == DENIED
        assert bystander.send(describe("site")).fault() is None


def test_the_store_keeps_no_token(store, tokens):
    listing = run("terrace-server", "token", "list", store, "--json").stdout
    name, secret = tokens["all"].split(".")
    assert name in listing and secret not in listing
    assert not [file for file in store.parent.glob("store.db*") if secret.encode() in file.read_bytes()]


def certificate(folder, name):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes",
                    "-subj", "/CN=" + name, "-addext", "subjectAltName=DNS:" + name, "-days", "2",
                    "-keyout", folder / f"{name}.key", "-out", folder / f"{name}.pem"], check=True, capture_output=True)
    return folder / f"{name}.pem", folder / f"{name}.key"


def test_tls_is_verified_by_authority_and_host_name(store, tokens, tmp_path):
    chain, key = certificate(tmp_path, "localhost")
    stranger, strangers_key = certificate(tmp_path, "stranger.invalid")
    with Server(store, "--tls-cert", chain, "--tls-key", key, "--private", log=tmp_path / "log") as server:
        url = f"https://localhost:{server.port}"
        trusting = ("--ca-file", chain, "--token", tokens["all"])
        assert get(url + "/site", tmp_path / "out.tif", "--max-error", 1, *trusting)["max_error"] <= 1
        listing = subprocess.check_output(["curl", "-sf", "--noproxy", "*", "--cacert", chain,
                                           f"{url}{D}/terrarium.json?token={tokens['all']}"])
        assert json.loads(listing)["tiles"][0].startswith(url)
        assert "certificate" in refusal("terrace", "info", url)
        assert "certificate" in refusal("terrace", "info", url, "--ca-file", stranger)
        assert "mismatch" in refusal("terrace", "info", server.url, *trusting)
        assert "token" in refusal("terrace", "info", url, "--ca-file", chain)
        with pytest.raises(OSError):
            fetch(server.port, "/healthz")
    with Server(store, "--tls-cert", stranger, "--tls-key", strangers_key, log=tmp_path / "log") as server:
        assert "mismatch" in refusal("terrace", "info", f"https://localhost:{server.port}", "--ca-file", stranger)
    assert "key" in refusal("terrace-server", "serve", store, "--tls-cert", chain, "--tls-key", strangers_key)
    assert "--tls-key" in refusal("terrace-server", "serve", store, "--tls-cert", chain, status=2)
