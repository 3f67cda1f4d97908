"""Reads quantized-mesh-1.0 as its specification says."""
from __future__ import annotations

import struct
from typing import Any

import numpy as np

SIDE = 32767
RADII = np.array([6378137, 6378137, 6356752.314245179])


def listed(layer: dict[str, Any], zoom: int) -> list[tuple[int, int]]:
    """The tiles that layer.json makes available."""
    return [(x, y) for span in layer["available"][zoom] for y in range(span["startY"], span["endY"] + 1)
            for x in range(span["startX"], span["endX"] + 1)]


def upwards(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def in_space(lon: np.ndarray, lat: np.ndarray, height: np.ndarray) -> np.ndarray:
    up = upwards(lon, lat)
    return RADII**2 * up / np.linalg.norm(RADII * up, axis=-1, keepdims=True) + height[..., None] * up


def _ranges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every number of every range, after the index of its range."""
    owners = np.repeat(np.arange(len(starts)), ends - starts)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(ends - starts))[owners]


class QuantizedMesh:
    def __init__(self, data: bytes, zoom: int, x: int, y: int) -> None:
        self.size = 180 / 2**zoom
        self.west, self.south = x * self.size - 180, y * self.size - 90
        self._data, self._at = data, 88
        header = struct.unpack_from("<3d2f4d3d", data)
        lowest, highest = header[3:5]
        self.centre, self.radius, self.occluder = np.array(header[5:8]), header[8], np.array(header[9:])
        zigzag = self._counted(3).reshape(3, -1)
        self.u, self.v, steps = np.cumsum(zigzag >> 1 ^ -(zigzag & 1), axis=1)
        self.step = (highest - lowest) / SIDE
        self.heights = lowest + steps * self.step
        self.lon, self.lat = self.west + self.u / SIDE * self.size, self.south + self.v / SIDE * self.size
        codes = self._counted(3)
        self.triangles = (np.cumsum(codes == 0) - (codes == 0) - codes).reshape(-1, 3)
        self.borders = {side: self._counted(1) for side in ("west", "south", "east", "north")}
        self.normals = self._normals(data[self._at:]) if self._at < len(data) else None

    def _counted(self, width: int) -> np.ndarray:
        (count,) = struct.unpack_from("<I", self._data, self._at)
        values = np.frombuffer(self._data, "<u2", count * width, self._at + 4)
        self._at += 4 + values.nbytes
        return values.astype(int)

    def _normals(self, extension: bytes) -> np.ndarray:
        assert struct.unpack_from("<BI", extension) == (1, 2 * len(self.u))
        folded = np.frombuffer(extension, "u1", offset=5).reshape(len(self.u), 2) / 127.5 - 1
        z = 1 - np.abs(folded).sum(axis=1, keepdims=True)
        normals = np.hstack([np.where(z < 0, (1 - np.abs(folded[:, ::-1])) * np.sign(folded), folded), z])
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def border(self, side: str) -> np.ndarray:
        """Vertices in order along it."""
        return self.borders[side][np.argsort((self.u + self.v)[self.borders[side]])]

    def heights_at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """NaN outside the tile."""
        u, v = (lon - self.west) / self.size * SIDE, (lat - self.south) / self.size * SIDE
        found = np.full(len(u), np.nan)
        order = np.flatnonzero((u >= 0) & (u <= SIDE) & (v >= 0) & (v <= SIDE))
        # Points are sorted into squares, and each triangle tries those in the squares that it spans.
        squares = v[order] // 128 * 256 + u[order] // 128
        order, squares = order[np.argsort(squares)], np.sort(squares)
        us, vs = self.u[self.triangles], self.v[self.triangles]
        triangle, row = _ranges(vs.min(axis=1) // 128, vs.max(axis=1) // 128 + 1)
        span, place = _ranges(np.searchsorted(squares, row * 256 + us.min(axis=1)[triangle] // 128),
                              np.searchsorted(squares, row * 256 + us.max(axis=1)[triangle] // 128, "right"))
        point, corners = order[place], self.triangles[triangle[span]].T
        (au, bu, cu), (av, bv, cv) = self.u[corners] - u[point], self.v[corners] - v[point]
        weights = np.array([bu * cv - bv * cu, cu * av - cv * au, au * bv - av * bu])
        weights /= weights.sum(axis=0)
        inside = weights.min(axis=0) >= -1e-9
        found[point[inside]] = (weights * self.heights[corners]).sum(axis=0)[inside]
        assert not np.isnan(found[order]).any(), "the mesh has a hole"
        return found
