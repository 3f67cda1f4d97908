"""The topology of docker-compose.yml as plain processes: nginx, two servers and PostgreSQL."""
import contextlib
import json
import re
import subprocess

import pytest
import yaml
from link_proxy import LinkProxy
from nginx import balancer
from postgres import Postgres
from programs import BIN, ROOT, Server, command, get, refusal, run, token_for, watching
from rasters import real_ground
from wire import Stream, edit, eventually, fetch, metric


def compose_services(*flags):
    return yaml.safe_load(subprocess.check_output(["/usr/bin/docker-compose", *flags, "config"], cwd=ROOT))["services"]


class Cluster(contextlib.ExitStack):
    def __init__(self, postgres, folder, *flags):
        super().__init__()
        self.store, self.truth = postgres.new_database(), real_ground(520, 400)
        run("terrace-server", "import", self.store, "site", self.truth.write(folder / "in.tif"))
        self.token = token_for(self.store, "--scope", "write")
        services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
        self.servers = []
        for name in services["nginx"]["depends_on"]:
            settings = {key: value.replace("/data/", f"{folder}/{name}-") for key, value in services[name]["environment"].items()}
            self.servers.append(self.enter_context(Server(self.store, *flags, log=folder / "log", environment=settings)))
        self.nginx = self.enter_context(balancer(self.servers))

    def dig(self, url, path, depth):
        self.truth.heights[240:272, 240:272] -= depth
        run("terrace", "push", url + "/site", self.truth.window(240, 240, 32, 32).write(path), "--token", self.token)


@pytest.fixture(scope="module")
def postgres(dems):
    with Postgres() as running:
        yield running


@pytest.fixture
def cluster(postgres, tmp_path):
    with Cluster(postgres, tmp_path) as running:
        yield running


def test_killing_the_server_in_use_leaves_the_output_identical(cluster, tmp_path):
    # The link is slow on the servers' side, so that nginx has not buffered the rest of the answer.
    # It goes with its server, or it would deliver what it still holds.
    whole = get(cluster.nginx.url + "/site", tmp_path / "whole.ply", "--max-error", 0)
    with LinkProxy(cluster.servers[0].port, 4 * whole["bytes"]) as first, LinkProxy(cluster.servers[1].port, 4 * whole["bytes"]) as second, \
            balancer([first, second]) as nginx, \
            subprocess.Popen(command("terrace", "get", nginx.url + "/site", "--max-error", 0, "--no-cache", "--json",
                                     "-o", tmp_path / "cut.ply"), stdout=subprocess.PIPE) as client:
        eventually(lambda: first.received + second.received > whole["bytes"] / 4)
        used, spare = (first, second) if first.received else (second, first)
        cluster.servers[used is second].process.kill()
        used.__exit__()
        report = json.load(client.stdout)
    assert 0 < spare.received < whole["bytes"] * 0.8 and report["bytes"] < whole["bytes"] * 1.05
    assert (tmp_path / "cut.ply").read_bytes() == (tmp_path / "whole.ply").read_bytes()
    assert [fetch(cluster.nginx.port, "/v1/datasets").status for _ in range(4)] == [200] * 4


def test_an_edit_to_one_server_reaches_subscribers_of_the_other_across_a_database_crash(cluster, postgres, tmp_path):
    one, other = cluster.servers
    with watching(other.url + "/site", tmp_path / "out.tif", "--max-error", 0) as reports:
        assert reports()["revision"] == 1
        cluster.dig(one.url, tmp_path / "edit.tif", 7)
        postgres.crash()
        try:
            eventually(lambda: fetch(one.port, "/healthz").status == 503)
            assert fetch(one.port, "/v1/datasets/site").status == 503 and metric(one.port, "terrace_store_up") == 0
            assert "hush" not in refusal("terrace-server", "list", cluster.store)
        finally:
            postgres.start()
        assert reports()["revision"] == 2 and cluster.truth.error_of(tmp_path / "out.tif") == 0
        cluster.dig(one.url, tmp_path / "edit.tif", 9)
        assert reports()["revision"] == 3 and cluster.truth.error_of(tmp_path / "out.tif") == 0
    run("terrace-server", "check", cluster.store)
    assert "hush" not in one.log.read_text()


def test_nginx_caches_public_tiles_and_nothing_that_took_a_token(cluster, postgres, tmp_path):
    def tile_twice(port, suffix, headers):
        template = json.loads(fetch(port, "/v1/datasets/site/terrarium.json" + suffix, headers).body)["tiles"][0]
        path = template.removeprefix(f"http://127.0.0.1:{port}").format(z=0, x=0, y=0)
        responses = [fetch(port, path, headers) for _ in range(2)]
        assert [response.status for response in responses] == [200, 200]
        return path, responses[1].headers["X-Cache"]
    path, state = tile_twice(cluster.nginx.port, "", {})
    assert state == "HIT"
    cluster.dig(cluster.nginx.url, tmp_path / "edit.tif", 7)
    eventually(lambda: tile_twice(cluster.nginx.port, "", {})[0] != path)

    with Cluster(postgres, tmp_path, "--private") as private:
        port, token = private.nginx.port, private.token
        for suffix, headers in (("?token=" + token, {}), ("", {"Authorization": "Bearer " + token}), ("?%74oken=" + token, {})):
            path, state = tile_twice(port, suffix, headers)
            assert state != "HIT" and fetch(port, path.split("&")[0]).status == 401
        with Stream(port, token) as stream:
            assert stream.send(edit("site")).fault() is None
            run("terrace-server", "token", "revoke", private.store, token)
            with pytest.raises(ConnectionError):
                stream.receive()
        for server in private.servers:
            server.stop()
        assert fetch(port, f"/v1/datasets?token={token}").status == fetch(port, f"/v1&token={token}").status == 502
        eventually(lambda: (private.nginx.folder / "access.log").read_text().count('"status":502') == 2)
        assert not [file for file in private.nginx.folder.rglob("*") if file.is_file() and token.encode() in file.read_bytes()]


def test_backup_copies_between_the_two_kinds(postgres, tmp_path):
    stores = [tmp_path / "first.db", postgres.new_database(), tmp_path / "last.db"]
    run("terrace-server", "import", stores[0], "site", real_ground(300, 100).write(tmp_path / "in.tif"))
    for source, target in zip(stores, stores[1:]):
        run("terrace-server", "backup", source, target)
        run("terrace-server", "check", target)
    assert len({run("terrace-server", "list", store, "--json").stdout for store in stores}) == 1


def test_compose_runs_one_server_by_default_and_replicas_under_a_profile():
    services = compose_services("--profile", "replicas")
    assert {name for name, service in services.items() if "profiles" not in service} == {"server"}
    assert set(services) == {"server", "server-1", "server-2", "postgres", "nginx"}
    usage = run("terrace-server", "serve", "--help").stdout
    deployed = "".join((ROOT / name).read_text() for name in ("docker-compose.yml", "deploy/Dockerfile", "deploy/terrace.service"))
    for variable in set(re.findall(r"(TERRACE_SERVER_\w+)[:=]", deployed)):
        assert variable in usage


def test_the_image_installs_every_library_that_the_programs_load():
    named = subprocess.check_output([ROOT / "deploy/install-packages", "--list", "run"], text=True).split()
    files = subprocess.check_output(["dpkg-query", "--listfiles", *named, "libc6", "libgcc-s1", "libstdc++6"], text=True)
    headers = subprocess.check_output(["objdump", "-p", BIN / "terrace", BIN / "terrace-server"], text=True)
    needed = set(re.findall(r"NEEDED\s+(\S+)", headers))
    assert "libpq.so.5" in needed and needed <= {file.rsplit("/", 1)[-1] for file in files.split()}
