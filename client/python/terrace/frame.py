from __future__ import annotations

from ctypes import c_size_t

import numpy as np
from numpy.typing import ArrayLike

from ._library import Doubles, Handle, call


def paired(x: ArrayLike, y: ArrayLike) -> Doubles:
    """A new array whose last axis is x and y."""
    across, down = np.broadcast_arrays(x, y)
    points = np.empty((*across.shape, 2))
    points[..., 0], points[..., 1] = across, down
    return points


class Frame:
    """A way to give places: `Dataset.degrees`, `Dataset.map` or `Dataset.local_frame(...)`."""

    def __init__(self, handle: Handle | None, unit_metres: float | None) -> None:
        self._handle = handle
        self.unit_metres = unit_metres  # None for degrees

    def _convert(self, name: str, points: Doubles) -> Doubles:
        if self._handle is not None:
            call(name, self._handle, c_size_t(points.size // 2), points)
        return points

    def to_map(self, x: ArrayLike, y: ArrayLike) -> Doubles:
        """The places in the dataset's CRS, with x and y along the last axis."""
        return self._convert("terrace_frame_to_map", paired(x, y))

    def from_map(self, x: ArrayLike, y: ArrayLike) -> Doubles:
        """The way back."""
        return self._convert("terrace_frame_from_map", paired(x, y))
