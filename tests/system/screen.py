"""An X server of the tests' own, and a viewer on it that they can type at."""
from __future__ import annotations

import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from programs import command


@contextmanager
def virtual_display() -> Iterator[str]:
    """Yields a value for DISPLAY."""
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            yield ":" + server.stdout.readline().strip()
        finally:
            server.terminate()


def wait_for(condition: Callable[[], object], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


class Viewer:
    """`terrace-view` in a window, writing every picture to `folder`."""

    def __init__(self, folder: Path, *args: object) -> None:
        self.folder = folder
        self.process = subprocess.Popen(command("terrace-view", *args, "--frames", folder),
                                        stdout=subprocess.PIPE, text=True)

    def pictures(self) -> list[Path]:
        return sorted(self.folder.glob("*.png"))

    def act(self, *words: object) -> None:
        """Runs xdotool. With no window manager, keys go to the window under the pointer."""
        subprocess.run(["xdotool", *map(str, words)], check=True, timeout=60)

    def camera(self) -> list[float]:
        self.act("key", "p")
        assert self.process.stdout is not None
        return [float(value) for value in self.process.stdout.readline().split()[1].split(",")]

    def __enter__(self) -> Viewer:
        return self

    def __exit__(self, *failure: object) -> None:
        self.process.terminate()
        self.process.communicate(timeout=60)
