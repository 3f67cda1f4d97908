from __future__ import annotations

from ctypes import byref, c_double, c_int32, c_size_t, sizeof
from typing import Callable, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import RequestError
from ._library import CGrid, CWindow, Doubles, Handle, Memory, call
from .frame import Frame

Method = Literal["nearest", "bilinear", "cubic", "triangles"]
_METHODS = ("nearest", "bilinear", "cubic", "triangles")


class Window(NamedTuple):
    """Samples of one level, counted from the dataset's top left."""
    column: int
    row: int
    width: int
    height: int


class Raster(NamedTuple):
    heights: Doubles  # NaN in a void
    transform: tuple[float, ...]  # in GDAL's order, for rasterio's Affine.from_gdal
    crs: str


class Mesh(NamedTuple):
    vertices: Doubles  # x, y and height
    triangles: NDArray[np.uint32]  # anticlockwise from above
    max_error: float


class Terrain:
    """One revision of a region. It never changes, and any thread may read it.

    Each result has the shape of its places, and NaN in a void or outside the region.
    """

    def __init__(self, handle: Handle, degrees: Callable[[], Frame]) -> None:
        self._handle = handle
        self._degrees = degrees
        grid, crs = CGrid(sizeof(CGrid)), Memory()
        call("terrace_terrain_grid", handle, byref(grid), crs.result)
        self._transform = tuple(grid.transform)
        self.crs = crs.text()
        self.window = Window(grid.window.column, grid.window.row, grid.window.width, grid.window.height)
        self.level: int = grid.level
        self.max_error: float = grid.max_error
        self.revision: int = grid.revision

    def __repr__(self) -> str:
        return (f"<Terrain of {self.window.width} x {self.window.height} samples within {self.max_error} m, "
                f"revision {self.revision}>")

    def _heights(self, places: Doubles, method: Method, errors: Doubles | None) -> Doubles:
        if method not in _METHODS:
            raise RequestError(f"there is no method {method!r}; use one of {', '.join(_METHODS)}")
        metres = np.empty(places.shape[:-1])
        call("terrace_heights", self._handle, c_int32(_METHODS.index(method)), c_size_t(metres.size), places, metres,
             errors)
        return metres

    def heights(self, x: ArrayLike, y: ArrayLike, *, frame: Frame | None = None,
                method: Method = "bilinear") -> Doubles:
        """In metres. Rays, normals and meshes follow the method "triangles"."""
        return self._heights((frame or self._degrees()).to_map(x, y), method, None)

    def errors(self, x: ArrayLike, y: ArrayLike, *, frame: Frame | None = None, method: Method = "bilinear") -> Doubles:
        """How far each of those heights can be from the source's."""
        places = (frame or self._degrees()).to_map(x, y)
        errors = np.empty(places.shape[:-1])
        self._heights(places, method, errors)
        return errors

    def normals(self, x: ArrayLike, y: ArrayLike, *, frame: Frame | None = None) -> Doubles:
        """Unit vectors, with east, north and up along the last axis."""
        places = (frame or self._degrees()).to_map(x, y)
        normals = np.empty((*places.shape[:-1], 3))
        call("terrace_normals", self._handle, c_size_t(places.size // 2), places, normals)
        return normals

    def rays(self, origins: ArrayLike, directions: ArrayLike, max_range: float, *, frame: Frame) -> Doubles:
        """The metres along each ray to the ground, or NaN if it meets none within the range.

        An origin is x and y in the frame, and a height. A direction has the frame's axes, in true proportions.
        Rays are straight over a flat Earth.
        """
        if frame.unit_metres is None:
            raise RequestError("a ray cannot be given in degrees; give it in dataset.local_frame(lon, lat)")
        starts, ways = np.asarray(origins, float), np.asarray(directions, float)
        if starts.shape[-1:] != (3,) or ways.shape[-1:] != (3,) or not 0 < max_range < np.inf:
            raise RequestError("a ray cannot be used; give three numbers along the last axis, and a finite range")
        lengths = np.sqrt(np.einsum("...i,...i", ways, ways))[..., None]
        if (lengths == 0).any():
            raise RequestError("a direction has no length; give each ray one")
        ends = starts + ways / lengths * (max_range / np.array([frame.unit_metres, frame.unit_metres, 1]))
        segments = np.empty((*ends.shape[:-1], 2, 3))
        for index, points in enumerate((starts, ends)):
            segments[..., index, :2] = frame.to_map(points[..., 0], points[..., 1])
            segments[..., index, 2] = points[..., 2]
        shares = np.empty(ends.shape[:-1])
        call("terrace_rays", self._handle, c_size_t(shares.size), segments, shares)
        shares *= max_range
        return shares

    def raster(self, window: Window | None = None) -> Raster:
        """All of its samples, or those of a window."""
        column, row, width, height = window or self.window
        heights = np.empty((height, width))
        call("terrace_raster", self._handle, byref(CWindow(column, row, width, height)), heights)
        x, x_across, x_down, y, y_across, y_down = self._transform
        across, down = column - self.window.column, row - self.window.row
        return Raster(heights, (x + across * x_across + down * x_down, x_across, x_down,
                                y + across * y_across + down * y_down, y_across, y_down), self.crs)

    def mesh(self, *, frame: Frame | None = None) -> Mesh:
        """Without cracks. Its x and y are in the frame, or else in the dataset's CRS."""
        points, corners, vertex_count, triangle_count, error = Memory(), Memory(), c_size_t(), c_size_t(), c_double()
        call("terrace_mesh", self._handle, points.result, byref(vertex_count), corners.result, byref(triangle_count),
             byref(error))
        vertices = np.frombuffer(points.bytes(24 * vertex_count.value)).reshape(-1, 3)
        if frame is not None:
            vertices[:, :2] = frame.from_map(vertices[:, 0], vertices[:, 1])
        triangles = np.frombuffer(corners.bytes(12 * triangle_count.value), np.uint32).reshape(-1, 3)
        return Mesh(vertices, triangles, error.value)

    def changed_since(self, earlier: Terrain) -> list[Window]:
        """Around every sample whose height differs, or that only one of the two has."""
        windows, count = Memory(), c_size_t()
        call("terrace_changes", self._handle, earlier._handle, windows.result, byref(count))
        numbers = np.frombuffer(windows.bytes(sizeof(CWindow) * count.value), np.int64).reshape(-1, 4)
        return [Window(*window) for window in numbers.tolist()]
