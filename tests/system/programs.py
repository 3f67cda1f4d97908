"""Runs the built programs as a user does."""
from __future__ import annotations

import contextlib
import fcntl
import json
import os
import select
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("TERRACE_BIN", ROOT / "build" / "bin"))
SHARED = ROOT.parent / "shared"
DEMS = SHARED / "data" / "dem"
ETOPO5 = Path("/usr/share/ferret-vis/data/etopo5.cdf")


def command(program: str, *args: object) -> list[str]:
    return [str(BIN / program), *map(str, args)]


def run(program: str, *args: object, status: int = 0, **options: Any) -> subprocess.CompletedProcess[str]:
    options.setdefault("timeout", 240)
    done = subprocess.run(command(program, *args), capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def refusal(program: str, *args: object, status: int = 1) -> str:
    """The one line, of cause and remedy, with which the program fails."""
    message = run(program, *args, status=status).stderr
    assert message.count("\n") == 1 and "; " in message, message
    return message


def get(url: Path | str, output: Path, *flags: object) -> dict[str, Any]:
    """Runs `terrace get`, without a cache unless the flags name one, and returns its report."""
    cache = [] if "--cache" in flags else ["--no-cache"]
    return json.loads(run("terrace", "get", url, "-o", output, "--json", *cache, *flags).stdout)


def report_of(*args: object, **options: Any) -> Any:
    """What a command of `terrace` prints with --json."""
    return json.loads(run("terrace", *args, "--json", **options).stdout)


def npm_folder() -> Path:
    """tests/browser, with its packages installed. Tests that run side by side take turns."""
    folder = ROOT / "tests" / "browser"
    with (folder / "package.json").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if subprocess.run(["npm", "ls"], cwd=folder, capture_output=True, check=False).returncode != 0:
            subprocess.run(["npm", "install", "--prefer-offline", "--loglevel=error"], cwd=folder, check=True, timeout=400)
    return folder


def token_for(store: Path | str, *flags: object) -> str:
    return run("terrace-server", "token", "add", store, *flags).stdout.strip()


@contextlib.contextmanager
def watching(url: str, output: Path, *flags: object) -> Iterator[Callable[[], dict[str, Any]]]:
    """Yields a function that waits for the watcher's next report."""
    cache = [] if "--cache" in flags else ["--no-cache"]
    with subprocess.Popen(command("terrace", "watch", url, "-o", output, "--json", *cache, *flags),
                          stdout=subprocess.PIPE, bufsize=0) as watcher:
        def next_report() -> dict[str, Any]:
            assert watcher.stdout and select.select([watcher.stdout], [], [], 60)[0]
            return json.loads(watcher.stdout.readline())
        try:
            yield next_report
        finally:
            watcher.terminate()
        assert watcher.wait(30) == 0


class Server:
    """`terrace-server serve` on loopback. Its log goes to STORE.log, or to `log`."""

    def __init__(self, store: Path | str, *flags: object, port: int = 0, log: Path | None = None,
                 environment: dict[str, str] | None = None, **options: Any) -> None:
        self.store = store
        self.log = log or Path(f"{store}.log")
        with self.log.open("a") as errors:
            self.process = subprocess.Popen(
                command("terrace-server", "serve", store, "--listen", f"127.0.0.1:{port}", *flags),
                stdout=subprocess.PIPE, stderr=errors, text=True, env={**os.environ, **(environment or {})}, **options)
        assert self.process.stdout is not None
        with self.process.stdout as output:
            line = output.readline()
        assert line.startswith("Serving at "), self.log.read_text()
        self.url = line.split()[2]
        self.port = int(self.url.rsplit(":", 1)[1])

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(60)

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()
