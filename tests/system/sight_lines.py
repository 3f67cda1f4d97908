"""Sight lines by brute force on a source raster, through GDAL's projections and SciPy alone."""
from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from rasters import Raster
from scipy import ndimage

EARTH_RADIUS = 6_371_000
Point = tuple[float, float]


def crs_of(definition: str) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.SetFromUserInput(definition)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def converter(source: str, target: str) -> Callable[[np.ndarray], np.ndarray]:
    transform = osr.CoordinateTransformation(crs_of(source), crs_of(target))
    return lambda points: np.array(transform.TransformPoints(np.atleast_2d(points).astype(float).tolist()))[:, :2]


def text_of(place: Point) -> str:
    return f"{place[0]:.10f},{place[1]:.10f}"


class Source:
    def __init__(self, path: Path) -> None:
        self.raster = Raster.read(path)
        self.crs = gdal.Open(str(path)).GetProjection()
        self._to_degrees = converter(self.crs, "EPSG:4326")
        self.from_degrees = converter("EPSG:4326", self.crs)

    def degrees(self, column: np.ndarray | float, row: np.ndarray | float) -> np.ndarray:
        x, dx, _, y, _, dy = self.raster.transform
        return self._to_degrees(np.c_[x + (column + 0.5) * dx, y + (row + 0.5) * dy])

    def place(self, column: float, row: float) -> Point:
        lon, lat = self.degrees(column, row)[0]
        return round(lon, 10), round(lat, 10)


class Outlook:
    """The rays from one place."""

    def __init__(self, source: Source, place: Point) -> None:
        self.source = source
        plane = f"+proj=aeqd +datum=WGS84 +lon_0={place[0]} +lat_0={place[1]}"
        self.to_plane, self.from_plane = converter("EPSG:4326", plane), converter(plane, "EPSG:4326")

    def ground(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shares of the way to a point of the plane, and heights: at each edge of a cell, and often between."""
        nodes = np.linspace(0, 1, int(np.hypot(*reach) / 100) + 9)
        x, dx, _, y, _, dy = self.source.raster.transform
        mapped = self.source.from_degrees(self.from_plane(nodes[:, None] * reach))
        along = [(mapped[:, 1] - y) / dy - 0.5, (mapped[:, 0] - x) / dx - 0.5]
        cuts = [np.array([0.0, 1.0])]
        for axis in along:
            for turn in np.split(np.arange(len(axis)), np.flatnonzero(np.diff(np.sign(np.diff(axis)))) + 1):
                part = turn if turn[0] == 0 else np.r_[turn[0] - 1, turn]
                order = part[np.argsort(axis[part])]
                lines = np.arange(np.ceil(axis[order[0]]), axis[order[-1]])
                cuts.append(np.interp(lines, axis[order], nodes[order]))
        edges = np.concatenate(cuts)
        # A ray to a sample ends there, though rounding takes it a hair into the next cell.
        edges = np.unique(np.where((1 - edges) * np.hypot(*reach) < 1e-3, 1, edges))
        shares = np.interp(np.arange(32 * (len(edges) - 1) + 1) / 32, np.arange(len(edges)), edges)
        # Just inside each cell too, as its edge with a void has no height here.
        shares = np.sort(np.r_[shares, edges[1:] - 1e-3 * np.diff(edges), edges[:-1] + 1e-3 * np.diff(edges)])
        at = np.array([np.interp(shares, nodes, axis) for axis in along])
        ground = ndimage.map_coordinates(self.source.raster.heights, at, order=1, mode="nearest")
        # A sample has its own height, though a void lies beside it.
        if np.abs(at[:, -1] - at[:, -1].round()).max() < 1e-4:
            ground[-1] = self.source.raster.heights[tuple(at[:, -1].round().astype(int))]
        return shares, ground

    def clearance(self, place: Point | np.ndarray, masts: Point, k: float = 7 / 6, mhz: float = 0) -> np.ndarray:
        """Of the ray, or of 60% of its Fresnel zone, all along it; NaN over a void."""
        reach = self.to_plane(np.array(place))[0]
        shares, ground = self.ground(reach)
        length = np.hypot(*reach)
        product = shares * (1 - shares) * length**2
        zone = 0.6 * np.sqrt(299.792458 / mhz * product / length) if mhz else 0
        ray = (1 - shares) * (ground[0] + masts[0]) + shares * (ground[-1] + masts[1])
        return ray - ground - product / (2 * k * EARTH_RADIUS) - zone
