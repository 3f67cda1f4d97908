"""Checks a mesh file against a raster by brute force."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from rasters import Raster


def read_mesh(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and triangles of an OBJ or a binary PLY."""
    if path.suffix == ".obj":
        rows = [line.split() for line in path.read_text().splitlines()]
        return (np.array([row[1:] for row in rows if row[:1] == ["v"]], float),
                np.array([row[1:] for row in rows if row[:1] == ["f"]], int) - 1)
    header, body = path.read_bytes().split(b"end_header\n", 1)
    count = int(header.split(b"element vertex ")[1].split()[0])
    faces = np.frombuffer(body, [("sides", "u1"), ("corners", "<u4", 3)], offset=24 * count)
    return np.frombuffer(body, "<f8", 3 * count).reshape(-1, 3), faces["corners"].astype(int)


def mesh_error(path: Path, truth: Raster) -> float:
    """The largest error of a mesh, which must cover the valid ground once, with no crack."""
    vertices, triangles = read_mesh(path)
    x0, dx, _, y0, _, dy = truth.transform
    exact = (vertices[:, :2] - (x0, y0)) / (dx, dy) - 0.5
    samples = np.rint(exact).astype(int)
    assert np.abs(exact - samples).max() < 1e-3, "a vertex is off the samples"
    assert (samples >= 0).all() and (samples < truth.heights.shape[::-1]).all(), "the mesh leaves the region"
    valid = ~np.isnan(truth.heights)
    _require_no_crack(samples, triangles, valid)
    covered, error = _measure(samples[triangles], vertices[triangles, 2], truth.heights)
    assert not (covered & ~valid).any(), "the mesh covers a void"
    solid = valid[:-1, :-1] & valid[1:, :-1] & valid[:-1, 1:] & valid[1:, 1:]
    assert (covered[:-1, :-1] & covered[1:, 1:])[solid].all(), "the mesh misses valid ground"
    return error


def mesh_distance(path: Path, truth: Raster) -> float:
    """The largest error at the samples that a mesh covers. Its vertices must be samples too."""
    vertices, triangles = read_mesh(path)
    if len(triangles) == 0:
        return 0.0
    x0, dx, _, y0, _, dy = truth.transform
    samples = np.rint((vertices[:, :2] - (x0, y0)) / (dx, dy) - 0.5).astype(int)
    return _measure(samples[triangles], vertices[triangles, 2], truth.heights)[1]


def require_closed(path: Path) -> None:
    """For a mesh of a rectangle with no void, on any grids: only the rim's edges have one triangle."""
    vertices, triangles = read_mesh(path)
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    lonely = ~np.isin(ends * len(vertices) + starts, starts * len(vertices) + ends)
    a, b = vertices[starts[lonely], :2], vertices[ends[lonely], :2]
    rim = (a == vertices[:, :2].min(axis=0)) | (a == vertices[:, :2].max(axis=0))
    assert ((a == b) & rim).any(axis=1).all(), "the mesh has a crack"


def _require_no_crack(samples: np.ndarray, triangles: np.ndarray, valid: np.ndarray) -> None:
    """Each edge runs once each way, except along the region's rim or beside a void."""
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    edges = starts * len(samples) + ends
    assert len(np.unique(edges)) == len(edges), "triangles overlap, or turn both ways"
    assert len(np.unique(samples[:, 1] * valid.shape[1] + samples[:, 0])) == len(samples), "not welded"
    lonely = ~np.isin(ends * len(samples) + starts, edges)
    a, b = samples[starts[lonely]], samples[ends[lonely]]
    missing = np.pad(~valid, 1, constant_values=True)
    lengths = np.abs(b - a).max(axis=1)
    for step in range(lengths.max()):
        going = lengths > step
        x, y = (a[going] + (b - a)[going] // lengths[going, None] * step).T
        near = [missing[y + down, x + right] for down in range(3) for right in range(3)]
        x, y = (a[going] + (b - a)[going] // lengths[going, None] * (step + 1)).T
        near += [missing[y + down, x + right] for down in range(3) for right in range(3)]
        assert np.any(near, axis=0).all(), "the mesh has a crack"


def _measure(corners: np.ndarray, heights: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, float]:
    covered, worst = np.zeros(truth.shape, bool), 0.0
    low = corners.min(axis=1)
    sizes = corners.max(axis=1) - low
    shapes = sizes[:, 0] * (truth.shape[0] + 1) + sizes[:, 1]
    for shape in np.unique(shapes):
        chosen = np.flatnonzero(shapes == shape)
        down, right = np.indices(sizes[chosen[0], ::-1] + 1).reshape(2, 1, -1)
        x, y = low[chosen, :1] + right, low[chosen, 1:] + down
        (ax, ay), (bx, by), (cx, cy) = corners[chosen].transpose(1, 2, 0)[..., None]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        s = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area
        t = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / area
        inside = (s >= 0) & (t >= 0) & (s + t <= 1 + 1e-12)
        za, zb, zc = heights[chosen].T[..., None]
        surface = (za + s * (zb - za) + t * (zc - za))[inside]
        covered[y[inside], x[inside]] = True
        worst = max(worst, float(np.nan_to_num(np.abs(surface - truth[y[inside], x[inside]])).max()))
    return covered, worst
