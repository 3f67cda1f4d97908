from __future__ import annotations

from typing import Callable

from ._errors import RequestError
from ._library import CANCEL, Handle, call, wait
from .frame import Frame
from .terrain import Terrain


class Subscription:
    """A region that follows the dataset's edits. Iterating waits for each new snapshot, and skips to the newest."""

    def __init__(self, handle: Handle, degrees: Callable[[], Frame]) -> None:
        self._handle: Handle | None = handle
        self._degrees = degrees

    @property
    def _open(self) -> Handle:
        if self._handle is None:
            raise RequestError("the subscription is closed; make another")
        return self._handle

    def next(self, timeout: float | None = None) -> Terrain:
        """Raises TimeoutError if there is none within so many seconds."""
        terrain = Handle("terrace_terrain_free")
        wait("terrace_next", self._open, CANCEL, terrain.result, timeout=timeout)
        return Terrain(terrain, self._degrees)

    def latest(self) -> Terrain | None:
        """Never waits. None until there is a first picture."""
        terrain = Handle("terrace_terrain_free")
        call("terrace_latest", self._open, terrain.result)
        return Terrain(terrain, self._degrees) if terrain else None

    def move_to(self, x: float, y: float, velocity: tuple[float, float] = (0, 0), *,
                frame: Frame | None = None) -> None:
        """For one that `Dataset.follow` made. The velocity is in the frame's units a second. Never waits."""
        here, next_second = (frame or self._degrees()).to_map([x, x + velocity[0]], [y, y + velocity[1]])
        call("terrace_move", self._open, here, next_second - here)

    def close(self) -> None:
        self._handle = None

    def __iter__(self) -> Subscription:
        return self

    def __next__(self) -> Terrain:
        if self._handle is None:
            raise StopIteration
        return self.next()

    def __enter__(self) -> Subscription:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
