"""A PostgreSQL of the tests' own, reachable only through a socket in a private folder.

As a program, it runs a command with TERRACE_TEST_POSTGRES naming an empty database.
"""
from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

# PostgreSQL refuses to run as root.
OWNER = "nobody" if os.geteuid() == 0 else None


class Postgres:
    def __init__(self) -> None:
        self.tools = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
        self.folder = Path(tempfile.mkdtemp(prefix="terrace-pg-", dir="/tmp"))
        self.databases = 0
        if OWNER:
            shutil.chown(self.folder, OWNER)
        self._tool("initdb", "-D", "data", "-U", "terrace", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        # The machine stays up, so the page cache is as good as the disk. Asynchronous commit is
        # the setting that a crash would lose edits to, were the store not to override it.
        with (self.folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\n"
                           "fsync = off\nsynchronous_commit = off\nwal_writer_delay = 10s\n")
        self.start()

    def start(self) -> None:
        self._tool("pg_ctl", "start", "-D", "data", "-l", "log")

    def crash(self) -> None:
        """Stops it without a checkpoint, so that the next start must recover from the log."""
        self._tool("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    def keep_standby(self) -> None:
        """Copies it as it is, for a standby that will get no later commit."""
        self._tool("pg_basebackup", "-h", str(self.folder), "-U", "terrace", "-D", "standby", "-c", "fast", "-N")

    @contextlib.contextmanager
    def standby(self, port: int) -> Iterator[None]:
        """Runs such a copy, which can only be read, on another socket of the same folder."""
        self.keep_standby()
        (self.folder / "standby" / "standby.signal").touch()
        self._tool("pg_ctl", "start", "-D", "standby", "-l", "standby.log", "-o", f"-p {port}")
        try:
            yield
        finally:
            self._tool("pg_ctl", "stop", "-D", "standby", "-m", "immediate")

    def fail_over(self) -> None:
        self.crash()
        shutil.rmtree(self.folder / "data")
        subprocess.run(["cp", "-a", "standby", "data"], cwd=self.folder, check=True)
        self.start()

    def new_database(self) -> str:
        self.databases += 1
        self._tool("createdb", "-h", str(self.folder), "-U", "terrace", f"store{self.databases}")
        return f"postgresql://terrace:hush@/store{self.databases}?host={self.folder}"

    def _tool(self, name: str, *args: str) -> None:
        subprocess.run([self.tools / name, *args], cwd=self.folder, user=OWNER, stdout=subprocess.DEVNULL,
                       check=True, timeout=120)

    def __enter__(self) -> Postgres:
        return self

    def __exit__(self, *failure: object) -> None:
        if (self.folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder)


if __name__ == "__main__":
    with Postgres() as postgres:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "TERRACE_TEST_POSTGRES": postgres.new_database()}))
