"""Changes to a store that are killed, or whose writes fail, leave the old revision or the new one.

Each way to fail is tried at TERRACE_CRASH_MOMENTS seeded writes (default 4), or at all if it is 0.
"""
import contextlib
import os
import random
import shutil
import sqlite3
import subprocess

import pytest
from programs import BIN, ROOT, Server, command, run, token_for
from rasters import real_ground

MOMENTS = int(os.environ.get("TERRACE_CRASH_MOMENTS", 4))
pytestmark = pytest.mark.usefixtures("dems")
FAULTS = ["kill", "fail", "full"]


def content(store):
    with contextlib.closing(sqlite3.connect(store)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        # Stamps and times differ from run to run. They are in a dataset's record and in its log.
        queries = ["PRAGMA user_version", "SELECT name, identity, revision FROM datasets", "SELECT * FROM tiles"]
        if database.execute(queries[0]).fetchone() != (1,):
            queries += ["SELECT number FROM history WHERE kind = 0", "SELECT * FROM history WHERE kind > 0"]
        return [sorted(database.execute(query)) for query in queries]


class Site:
    def __init__(self, folder):
        self.original, self.store, self.count = folder / "original.db", folder / "work" / "store.db", folder / "count"
        run("terrace-server", "import", self.original, "site", real_ground(400, 250, 1).write(folder / "old.tif"))
        self.token = token_for(self.original, "--scope", "write")
        self.change = real_ground(400, 250, 2).write(folder / "new.tif")

    def fresh(self, fault, nth):
        """Restores the store, and returns the environment in which its Nth write meets the fault."""
        shutil.rmtree(self.store.parent, ignore_errors=True)
        self.store.parent.mkdir()
        shutil.copy(self.original, self.store)
        return {"LD_PRELOAD": str(BIN.parent / "tests/system/libwrite_fault.so"), "WRITE_FAULT": fault,
                "WRITE_FAULT_AT": str(nth), "WRITE_FAULT_COUNT": str(self.count)}

    def try_moments(self, attempt, fault, least_writes=100):
        """`attempt` returns whether the change was acknowledged."""
        old = content(self.original)
        assert attempt(self.fresh(fault, 0))
        new, writes = content(self.store), range(1, int(self.count.read_text()) + 1)
        assert new != old and len(writes) >= least_writes
        outcomes, felt = [], False
        for nth in [len(writes) // 4, *random.Random(fault).sample(writes, MOMENTS - 1)] if 0 < MOMENTS < len(writes) else writes:
            outcomes.append(attempt(self.fresh(fault, nth)))
            assert content(self.store) in ([new] if outcomes[-1] else [old, new]), nth
            run("terrace-server", "check", self.store)
            # After one failed write a client tries again, so only the server's log shows it.
            felt |= not outcomes[-1] or any(" error " in log.read_text() for log in self.store.parent.glob("*.log"))
        assert felt
        print(f"{fault}: {len(outcomes)} of {len(writes)} writes tried, {sum(outcomes)} acknowledged")


@pytest.fixture(scope="module")
def site(dems, tmp_path_factory):
    return Site(tmp_path_factory.mktemp("crash"))


def running(fault, *args):
    def attempt(environment):
        done = subprocess.run(command("terrace-server", *args),
                              env={**os.environ, **environment}, capture_output=True, text=True, timeout=120)
        assert done.returncode in ((0, -9) if fault == "kill" else (0, 1))
        assert done.returncode != 1 or (done.stderr.count("\n") == 1 and "; " in done.stderr)
        return done.returncode == 0
    return attempt


@pytest.mark.parametrize("fault", FAULTS)
def test_import(fault, site):
    site.try_moments(running(fault, "import", site.store, "site", site.change), fault)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("verb, flags", [("revert", "--to 1"), ("remove", "--source 2"), ("prune", "--keep 1")])
def test_going_back(fault, verb, flags, tmp_path):
    site = Site(tmp_path)
    run("terrace-server", "import", site.original, "site", site.change)
    site.try_moments(running(fault, verb, site.store, "site", *flags.split()), fault, least_writes=20)


@pytest.mark.parametrize("fault", FAULTS)
def test_restore(fault, tmp_path):
    site = Site(tmp_path)
    run("terrace-server", "backup", site.original, tmp_path / "backup.db")
    run("terrace-server", "import", site.original, "site", site.change)
    site.try_moments(running(fault, "restore", tmp_path / "backup.db", site.store, "--replace"), fault)


@pytest.mark.parametrize("fault", FAULTS)
def test_upgrade(fault, tmp_path):
    site = Site(tmp_path)
    shutil.copy(ROOT / "tests/frozen/v1/store.db", site.original)
    site.try_moments(running(fault, "list", site.store), fault, least_writes=8)


@pytest.mark.parametrize("fault", FAULTS)
def test_push(fault, site):
    def attempt(environment):
        try:
            server = Server(site.store, "--cache-size", 0, environment=environment)
        except AssertionError:
            return False  # The fault came as it opened the store.
        with server:
            push = command("terrace", "push", server.url + "/site", site.change, "--token", site.token, "--patience", 1)
            acknowledged = subprocess.run(push, capture_output=True, timeout=120).returncode == 0
            assert fault == "kill" or server.stop() == 0
        return acknowledged
    site.try_moments(attempt, fault)
