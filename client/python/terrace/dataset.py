from __future__ import annotations

import json
import os
import warnings
from ctypes import byref, c_char_p, c_double, c_int32, c_size_t, c_uint64, sizeof
from functools import cached_property
from typing import Any, Literal, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._errors import Notice, RequestError
from ._library import CANCEL, CEdit, CGrid, CRequest, CSight, CWindow, Doubles, Handle, Memory, call, library, wait
from .frame import Frame
from .subscription import Subscription
from .terrain import Terrain

Place = tuple[float, float]
Via = Literal["mesh", "grid"]


class SightLine(NamedTuple):
    verdict: str  # visible, hidden, uncertain or unknown
    clearance: float  # of the ray above the ground at its lowest, in metres
    error: float  # of that
    fresnel: str | None  # clear, obstructed, uncertain or unknown, given a frequency
    length: float


class Ticket:
    """An edit on its way."""

    def __init__(self, client: Handle, number: int) -> None:
        self._client = client
        self._number = number

    def result(self, timeout: float | None = None) -> int:
        """Waits until it is durable, and returns the revision that holds it."""
        revision = c_uint64()
        wait("terrace_wait", self._client, c_uint64(self._number), CANCEL, byref(revision), timeout=timeout)
        return revision.value


def _request(bbox: Sequence[float] | None, max_error: float | None, window: Sequence[int] | None, level: int | None,
             via: Via, max_bytes: int | None = None) -> CRequest:
    regions = [region for region in (bbox, window) if region is not None]
    if len(regions) > 1 or any(len(region) != 4 for region in regions):
        raise RequestError("the region cannot be used; give bbox=(west, south, east, north) or "
                           "window=(column, row, width, height)")
    if via not in ("mesh", "grid"):
        raise RequestError(f"there is no stream {via!r}; use 'mesh' or 'grid'")
    if (max_error is not None and not max_error >= 0) or (max_bytes is not None and max_bytes < 1):
        raise RequestError("the quality cannot be used; give an error of 0 or more metres, or 1 or more bytes")
    request = CRequest(sizeof(CRequest), via=via == "grid", has_level=level is not None, level=level or 0,
                       max_error=-1 if max_error is None else max_error, max_bytes=max_bytes or 0)
    if bbox is not None:
        request.region, request.box = 1, tuple(bbox)
    if window is not None:
        request.region, request.window = 2, CWindow(*window)
    return request


class Dataset:
    """A dataset on a server, or a pack. Any thread may use it. Leaving a `with` block waits for its edits."""

    def __init__(self, client: Handle) -> None:
        self._client = client
        self._last_ticket = 0

    def _wait(self, name: str, *arguments: object) -> None:
        wait(name, self._client, *arguments)
        lines = Memory()
        call("terrace_notices", self._client, lines.result)
        for line in lines.text().splitlines():
            warnings.warn(line, Notice, stacklevel=3)

    def _json(self, name: str, *arguments: object) -> Any:
        text = Memory()
        self._wait(name, *arguments, CANCEL, text.result)
        return json.loads(text.text())

    def info(self) -> dict[str, Any]:
        """As `terrace info --json` prints it."""
        return dict(self._json("terrace_info"))

    def revisions(self, count: int | None = None) -> list[dict[str, Any]]:
        """The last few, or all that are kept, the newest first. `open(..., revision=N)` reads one."""
        return list(self._json("terrace_log", c_size_t(-1 if count is None else max(count, 0)))["revisions"])

    @property
    def bytes_received(self) -> int:
        """By its fetches and sight lines."""
        return int(library.terrace_bytes_received(self._client))

    def _frame(self, origin: Doubles | None, unit_metres: float | None) -> Frame:
        frame = Handle("terrace_frame_free")
        self._wait("terrace_frame_new", origin, CANCEL, frame.result)
        return Frame(frame, unit_metres)

    @cached_property
    def degrees(self) -> Frame:
        """Longitude and latitude on WGS 84."""
        return self._frame(None, None)

    @cached_property
    def map(self) -> Frame:
        """The dataset's own CRS."""
        grid = CGrid(sizeof(CGrid))
        self._wait("terrace_dataset_grid", c_int32(0), CANCEL, byref(grid), None)
        return Frame(None, None if grid.in_degrees else grid.unit_metres)

    def _place(self, x: float, y: float, frame: Frame | None) -> Doubles:
        return (frame or self.degrees).to_map(float(x), float(y))

    def local_frame(self, x: float, y: float, *, frame: Frame | None = None) -> Frame:
        """Metres east and north of a place."""
        return self._frame(self._place(x, y, frame), 1)

    def fetch(self, bbox: Sequence[float] | None = None, max_error: float | None = 1, *,
              window: Sequence[int] | None = None, level: int | None = None, via: Via = "mesh",
              max_bytes: int | None = None) -> Terrain:
        """A box in degrees, a window of samples, or all of it, with no sample further than `max_error` metres off.

        With None for the error, a pack gives the best that it holds. "grid" takes fewer bytes, but has no mesh.
        """
        request, terrain = _request(bbox, max_error, window, level, via, max_bytes), Handle("terrace_terrain_free")
        self.map  # while there is a link, so that reading the terrain never needs one
        self._wait("terrace_fetch", byref(request), CANCEL, terrain.result)
        return Terrain(terrain, lambda: self.degrees)

    def sight(self, start: Place, end: Place, masts: Place = (2, 2), *, mhz: float | None = None,
              k_factor: float | None = None, frame: Frame | None = None) -> SightLine:
        """Whether two places see each other over the curved Earth. It fetches just the ground that settles it."""
        line = CSight(sizeof(CSight), (*self._place(*start, frame), *self._place(*end, frame)), tuple(masts), mhz or 0,
                      k_factor or 0)
        self._wait("terrace_sight_line", byref(line), CANCEL)
        fresnel = ("clear", "obstructed", "uncertain", "unknown")[line.verdicts[1]] if mhz else None
        return SightLine(("visible", "hidden", "uncertain", "unknown")[line.verdicts[0]], line.clearances[0],
                         line.errors[0], fresnel, line.length)

    def _subscription(self, name: str, *arguments: object) -> Subscription:
        subscription = Handle("terrace_subscription_free")
        self._wait(name, *arguments, CANCEL, subscription.result)
        return Subscription(subscription, lambda: self.degrees)

    def subscribe(self, bbox: Sequence[float] | None = None, max_error: float | None = 1, *,
                  window: Sequence[int] | None = None, level: int | None = None, via: Via = "mesh") -> Subscription:
        """As `fetch`, and again at each edit of the region."""
        return self._subscription("terrace_subscribe", byref(_request(bbox, max_error, window, level, via)))

    def follow(self, x: float, y: float, radius: float = 500, max_error: float = 0.25, *, lead: float = 10,
               frame: Frame | None = None) -> Subscription:
        """The ground around a vehicle, and around where it will be in `lead` seconds. Its snapshots come decoded."""
        return self._subscription("terrace_follow", self._place(x, y, frame), c_double(radius), c_double(max_error),
                                  c_double(lead))

    def _submit(self, name: str, *arguments: object) -> Ticket:
        number = c_uint64()
        self.map  # so that the call below has nothing to wait for
        call(name, self._client, *arguments, None, byref(number))
        self._last_ticket = number.value
        return Ticket(self._client, number.value)

    def edit(self, column: int, row: int, heights: ArrayLike, *, relative: bool = False, level: int = 0,
             voids: ArrayLike | None = None, message: str = "", if_revision: int | None = None) -> Ticket:
        """Queues new heights, or with `relative` changes of height. NaN leaves a sample as it is."""
        metres = np.ascontiguousarray(heights, float)
        if metres.ndim != 2:
            raise RequestError("the heights are no raster; give an array of rows and columns")
        holes = None if voids is None else np.ascontiguousarray(np.broadcast_to(voids, metres.shape), bool)
        edit = CEdit(sizeof(CEdit), CWindow(column, row, metres.shape[1], metres.shape[0]), level, relative,
                     metres.ctypes.data, None if holes is None else holes.ctypes.data, message.encode(),
                     if_revision or 0)
        return self._submit("terrace_submit", byref(edit))

    def dig(self, x: float, y: float, radius: float, depth: float, *, frame: Frame | None = None) -> Ticket:
        """Queues an edit that lowers the ground within `radius` metres of a place."""
        return self._submit("terrace_dig", self._place(x, y, frame), c_double(radius), c_double(depth))

    def flush(self, timeout: float | None = None) -> int:
        """Waits for all edits so far, and returns the latest revision that holds one. Raises if one was refused."""
        return Ticket(self._client, 0).result(timeout) if self._last_ticket else 0

    def __enter__(self) -> Dataset:
        return self

    def __exit__(self, kind: object, *failure: object) -> None:
        if kind is None:
            self.flush()


def open(source: str | os.PathLike[str], *, token: str | None = None, cache: bool | str | os.PathLike[str] = False,
         offline: bool = False, revision: int | None = None, ca_file: str | os.PathLike[str] | None = None,
         patience: int | None = None, threads: int | None = None) -> Dataset:
    """A dataset's URL, or a pack's path. `cache` is a folder, or True for the one that the programs share."""
    settings = {"token": token or os.environ.get("TERRACE_TOKEN"), "offline": int(offline), "revision": revision,
                "cache": "default" if cache is True else os.path.abspath(cache) if cache else None,
                "ca_file": ca_file, "patience": patience, "threads": threads}
    options = [os.fsencode(f"{name}={value}") for name, value in settings.items() if value is not None]
    client = Handle("terrace_close")
    call("terrace_open", os.fsencode(source), (c_char_p * (len(options) + 1))(*options), client.result)
    return Dataset(client)
