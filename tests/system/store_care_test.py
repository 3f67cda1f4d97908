"""What can happen to a store around a running server: long imports, deleted files, damage and restoring."""
import concurrent.futures
import contextlib
import json
import shutil
import signal
import sqlite3
import subprocess

import numpy as np
import pytest
from postgres import Postgres
from programs import ETOPO5, ROOT, Server, command, get, refusal, run, token_for
from rasters import Raster, hills
from wire import FAILURE, UNAVAILABLE, Stream, edit, eventually, fetch, fields


class Site:
    def __init__(self, folder, store=None):
        self.folder, self.store, self.truth = folder, store or folder / "store.db", hills(300, 200)
        self.file = self.truth.write(folder / "site.tif")
        run("terrace-server", "import", self.store, "site", self.file)
        self.token = token_for(self.store, "--scope", "write")

    def serve(self):
        return Server(self.store, log=self.folder / "log")

    def push(self, server):
        patch = Raster(np.full((4, 4), 9.0)).write(self.folder / "patch.tif")
        return "terrace", "push", server.url + "/site", patch, "--token", self.token, "--patience", 1

    def error_at(self, server):
        get(server.url + "/site", self.folder / "out.tif", "--max-error", 0)
        return self.truth.error_of(self.folder / "out.tif")


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as running:
        yield running


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(params=["sqlite", "postgres"])
def any_site(request, tmp_path):
    return Site(tmp_path, request.getfixturevalue("postgres").new_database() if request.param == "postgres" else None)


def revisions(store):
    return {one["name"]: one["revision"]
            for one in json.loads(run("terrace-server", "list", store, "--json").stdout)["datasets"]}


@contextlib.contextmanager
def import_held_halfway(store, name, scratch):
    """Stops an import once it has tiles in its temporary file."""
    def has_spilled():
        with contextlib.suppress(OSError):
            return any(str(file.readlink()).startswith(str(scratch))
                       for file in (ROOT / f"/proc/{importer.pid}/fd").iterdir())
    scratch.mkdir()
    with subprocess.Popen(["env", f"TMPDIR={scratch}",
                           *command("terrace-server", "import", store, name, ETOPO5, "--threads", 1)],
                          stdout=subprocess.DEVNULL) as importer:
        try:
            eventually(has_spilled)
            importer.send_signal(signal.SIGSTOP)
            yield importer
        finally:
            importer.kill()


def test_a_long_import_holds_up_only_its_own_dataset_and_appears_whole(any_site, tmp_path):
    site = any_site
    corner = Raster(np.zeros((2, 2)), (-1 / 24, 1 / 12, 0, 1 / 24, 0, -1 / 12)).write(tmp_path / "corner.tif", 4326)
    run("terrace-server", "import", site.store, "world", corner)
    with site.serve() as server, import_held_halfway(site.store, "world", tmp_path / "scratch") as importer:
        run(*site.push(server))
        run("terrace-server", "token", "revoke", site.store, token_for(site.store))
        said = refusal("terrace", "push", server.url + "/world", corner, "--token", site.token, "--patience", 1)
        assert "'world' is busy with an import" in said and "cannot reach" not in said
        assert revisions(site.store) == {"site": 2, "world": 1}
        with concurrent.futures.ThreadPoolExecutor() as pool:
            waiting = pool.submit(run, "terrace", "push", server.url + "/world", corner, "--token", site.token)
            importer.send_signal(signal.SIGCONT)
            assert importer.wait(120) == 0
            waiting.result()
        assert revisions(site.store) == {"site": 2, "world": 3}
    assert not list(tmp_path.glob("*claim*"))


def test_a_killed_import_leaves_its_dataset_free(any_site, tmp_path):
    with import_held_halfway(any_site.store, "world", tmp_path / "scratch"):
        pass
    run("terrace-server", "import", any_site.store, "world", any_site.file)
    assert revisions(any_site.store) == {"site": 1, "world": 1}
    run("terrace-server", "check", any_site.store)


def test_an_edit_behind_another_write_is_told_the_cause(site):
    with site.serve() as server, contextlib.closing(sqlite3.connect(site.store)) as other:
        other.execute("BEGIN IMMEDIATE")
        said = refusal(*site.push(server))
        assert "another write" in said and "cannot reach" not in said


@pytest.mark.parametrize("gone", ["store.db*", "store.db-wal"])
def test_no_edit_is_acknowledged_into_a_deleted_file(gone, site, tmp_path):
    with site.serve() as server, Stream(server.port, site.token) as stream:
        assert stream.send(edit("site", name=b"1")).fault() is None
        for file in tmp_path.glob(gone):
            if file.suffix != ".log":
                file.unlink()
        if not site.store.exists():
            run("terrace-server", "import", site.store, "site", site.file)
        assert fields(stream.send(edit("site", name=b"2")).receive()[FAILURE])[1] == UNAVAILABLE
        eventually(lambda: fetch(server.port, "/healthz").status == 503)
    assert "deleted or replaced" in (tmp_path / "log").read_text()
    run("terrace-server", "check", site.store)


@pytest.mark.parametrize("verb, more", [("check", []), ("backup", ["copy.db"]),
                                        ("restore", ["copy.db"]), ("sources", ["site"]),
                                        ("revert", ["site", "--to", "1"]), ("export", ["site", "site.tif"])])
def test_an_empty_file_is_no_store_and_stays_untouched(verb, more, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in (("monday.db", b""), ("monday.db-wal", b"log")):
        (tmp_path / name).write_bytes(content)
    assert "is empty" in refusal("terrace-server", verb, "monday.db", *more)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"monday.db": b"", "monday.db-wal": b"log"}


def test_an_empty_database_is_no_store(postgres):
    assert "holds no store" in refusal("terrace-server", "check", postgres.new_database())


def test_checking_or_copying_an_old_backup_does_not_upgrade_it(tmp_path):
    old = shutil.copy(ROOT / "tests/frozen/v1/store.db", tmp_path / "old.db")
    run("terrace-server", "check", old)
    run("terrace-server", "restore", old, tmp_path / "new.db")
    assert old.read_bytes() == (ROOT / "tests/frozen/v1/store.db").read_bytes()
    run("terrace-server", "check", tmp_path / "new.db")


def test_a_served_store_is_restored_in_place_and_keeps_its_tokens(any_site, tmp_path):
    site, revoked = any_site, token_for(any_site.store, "--scope", "write")
    run("terrace-server", "backup", site.store, tmp_path / "monday.db")
    run("terrace-server", "token", "revoke", site.store, revoked)
    run("terrace-server", "import", site.store, "mistake", site.file)
    with site.serve() as server:
        run(*site.push(server))
        assert "--replace" in refusal("terrace-server", "restore", tmp_path / "monday.db", site.store)
        assert site.error_at(server) > 0
        run("terrace-server", "restore", tmp_path / "monday.db", site.store, "--replace")
        assert site.error_at(server) == 0 and revisions(site.store) == {"site": 1}
        with Stream(server.port, revoked) as stream:
            assert stream.send(edit("site")).fault() is not None
        run(*site.push(server))
    run("terrace-server", "check", site.store)


@pytest.mark.parametrize("mishap", ["deleted", "emptied", "overwritten", "cut"])
def test_restoring_over_a_wrecked_store_and_its_leftover_log(mishap, site, tmp_path):
    run("terrace-server", "backup", site.store, tmp_path / "monday.db")
    with site.serve() as server:
        run(*site.push(server))
        server.process.kill()
    assert (tmp_path / "store.db-wal").stat().st_size > 0
    if mishap == "deleted":
        site.store.unlink()
    else:
        whole = site.store.read_bytes()
        site.store.write_bytes({"emptied": b"", "overwritten": b"x" * len(whole), "cut": whole[:8192]}[mishap])
    run("terrace-server", "restore", tmp_path / "monday.db", site.store, "--replace")
    run("terrace-server", "check", site.store)
    assert (tmp_path / "store.db.damaged").exists() == (mishap != "deleted")
    with site.serve() as server:
        assert site.error_at(server) == 0


def test_one_damaged_record_leaves_the_other_datasets_listed(site):
    run("terrace-server", "import", site.store, "broken", site.file)
    with contextlib.closing(sqlite3.connect(site.store)) as database, database:
        database.execute("UPDATE datasets SET record = x'0102030405' WHERE name = 'broken'")
    with site.serve() as server:
        listing = json.loads(fetch(server.port, "/v1/datasets").body)
        assert [[one["name"] for one in listing[part]] for part in ("datasets", "unreadable")] == [["site"], ["broken"]]
        for path in ("/", "/v1/wmts", "/v1/wcs", "/opentopodata/datasets"):
            assert b"site" in (response := fetch(server.port, path)).body and response.status == 200
        assert b"is damaged" in fetch(server.port, "/").body and "site" in run("terrace", "info", server.url).stdout
    listed = run("terrace-server", "list", site.store, status=1)
    assert "site" in listed.stdout and "'broken' is damaged" in listed.stderr
    run("terrace-server", "rename", site.store, "site", "quarry")
    run("terrace-server", "remove", site.store, "broken")


def test_a_name_that_is_a_route_is_pointed_out(site):
    assert "no page" in run("terrace-server", "import", site.store, "metrics", site.file).stderr
    assert "no page" in run("terrace-server", "rename", site.store, "metrics", "healthz").stderr
    assert run("terrace-server", "rename", site.store, "healthz", "v1").stderr == ""


def test_a_url_with_several_hosts_finds_the_primary(tmp_path):
    with Postgres() as postgres:
        site = Site(tmp_path, postgres.new_database())
        with postgres.standby(port=5433):
            site.store += f",{postgres.folder}&port=5433,5432"
            run("terrace-server", "import", site.store, "site", site.file)
            assert revisions(site.store) == {"site": 2}
