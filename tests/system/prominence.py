"""Counts pits on any graph by joining its edges from the lowest up. For peaks, negate the heights."""
from __future__ import annotations

import numpy as np


def pits(heights: np.ndarray, edges: np.ndarray) -> dict[int, float]:
    """For one vertex of each pit, how far water must rise there to reach a lower one."""
    levels = heights[edges].max(axis=1)
    order = np.argsort(levels, kind="stable")
    height, lowest = heights.tolist(), list(range(len(heights)))
    depths = dict.fromkeys(np.unique(edges).tolist(), np.inf)

    def pit_of(vertex: int) -> int:
        while lowest[vertex] != vertex:
            lowest[vertex] = lowest[lowest[vertex]]
            vertex = lowest[vertex]
        return vertex

    for (a, b), level in zip(edges[order].tolist(), levels[order].tolist()):
        deep, shallow = sorted((pit_of(a), pit_of(b)), key=height.__getitem__)
        if deep != shallow:
            lowest[shallow] = deep
            depths[shallow] = level - height[shallow]
    return {vertex: depth for vertex, depth in depths.items() if depth > 0}


def mesh_edges(triangles: np.ndarray) -> np.ndarray:
    both_ways = np.stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=1)
    return np.unique(np.sort(both_ways, axis=1), axis=0)


def raster_edges(heights: np.ndarray) -> np.ndarray:
    """From each valid sample to its eight neighbours."""
    index = np.arange(heights.size).reshape(heights.shape)
    pairs = ((index[:, :-1], index[:, 1:]), (index[:-1], index[1:]),
             (index[:-1, :-1], index[1:, 1:]), (index[:-1, 1:], index[1:, :-1]))
    edges = np.concatenate([np.stack([a.ravel(), b.ravel()], axis=1) for a, b in pairs])
    return edges[~np.isnan(heights.ravel()[edges]).any(axis=1)]


def crater(size: int, column: int, row: int) -> np.ndarray:
    """A lake bed at 200 m, in a narrow rim whose lowest point is near 260 m, on a plain that is lower."""
    y, x = np.indices((size, size))
    radius, bearing = np.hypot(x - column, y - row), np.arctan2(y - row, x - column)
    ground = np.where(radius < 45, 200.0, 180 - 0.1 * radius)
    crest = 275 + 15 * np.sin(bearing + 1)
    return np.rint(ground + (crest - ground) * np.clip(1.4 - np.abs(radius - 45) / 4, 0, 1))
