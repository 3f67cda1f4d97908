"""Reads a sketch's curves, and compares them with a drainage that is worked out here."""
from __future__ import annotations

import heapq
from pathlib import Path

import numpy as np
from osgeo import ogr
from rasters import Raster

ogr.UseExceptions()
NEIGHBOURS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]


def read_features(path: Path) -> list[tuple[dict, np.ndarray]]:
    """The fields and the x, y, z rows of each feature."""
    source = ogr.Open(str(path))
    features = []
    for layer in source:
        for feature in layer:
            geometry = feature.GetGeometryRef()
            for part in list(geometry) or [geometry]:
                features.append((feature.items(), np.array(part.GetPoints())))
    return features


def samples_under(path: Path, kind: str, truth: Raster) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns, one for each sample's length of a GeoPackage's features of one kind."""
    x0, dx, _, y0, _, dy = truth.transform
    places = []
    for fields, points in read_features(path):
        if fields["kind"] == kind:
            at = (points[:, :2] - (x0, y0)) / (dx, dy) - 0.5
            places += [np.linspace(a, b, round(np.hypot(*(b - a))), endpoint=False) for a, b in zip(at, at[1:])]
            places.append(at[-1:])
    columns, rows = np.rint(np.concatenate(places)).astype(int).T
    return rows, columns


def catchments(heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many samples drain through each once sinks are filled to a slight tilt, and which were filled."""
    level = np.pad(heights, 1, constant_values=np.inf)
    waiting = np.pad(np.ones(np.subtract(heights.shape, 2), bool), 2)
    shore = sorted((level[y, x], y, x) for y, x in zip(*np.nonzero(~waiting & np.isfinite(level))))
    order = []
    while shore:
        water, y, x = heapq.heappop(shore)
        order.append((y, x))
        for down, right in NEIGHBOURS:
            at = y + down, x + right
            if waiting[at]:
                waiting[at] = False
                level[at] = max(level[at], water + 1e-6)
                heapq.heappush(shore, (level[at], *at))
    rows, columns = heights.shape
    slopes = np.array([(level[1:-1, 1:-1] - level[1 + down:1 + down + rows, 1 + right:1 + right + columns])
                       / np.hypot(down, right) for down, right in NEIGHBOURS])
    ways, drains = slopes.argmax(axis=0), slopes.max(axis=0) > 0
    count = np.ones(level.shape, int)
    for y, x in reversed(order):
        if drains[y - 1, x - 1]:
            down, right = NEIGHBOURS[ways[y - 1, x - 1]]
            count[y + down, x + right] += count[y, x]
    return count[1:-1, 1:-1], level[1:-1, 1:-1] > heights + 0.1


def within(mask: np.ndarray, reach: int) -> np.ndarray:
    """The samples no further than `reach` from the mask."""
    padded, near = np.pad(mask, reach), np.zeros_like(mask)
    for y, x in np.ndindex(2 * reach + 1, 2 * reach + 1):
        if np.hypot(y - reach, x - reach) <= reach:
            near |= padded[y:y + mask.shape[0], x:x + mask.shape[1]]
    return near


def agreement(path: Path, kind: str, truth: Raster) -> dict[str, float]:
    """How well the ravines or ridges lie on the channels of the ground, or of the inverted ground."""
    catchment, filled = catchments(truth.heights if kind == "ravine" else -truth.heights)
    drawn = np.zeros(catchment.shape, bool)
    drawn[samples_under(path, kind, truth)] = True
    near_channel = within(catchment >= 50, 2)
    # Across a filled sink the flow runs straight, whatever the ground under it does.
    main = (catchment >= 2000) & ~filled
    return {"on_channel": near_channel[drawn].mean(), "by_chance": near_channel.mean(),
            "main_channels_drawn": within(drawn, 2)[main].mean()}
