"""Real terrain with a void, an inset and room for edits, for the tests of field work."""
from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from programs import DEMS
from rasters import Raster

INSET_COLUMN, INSET_ROW = 600, 600


def pyrenees() -> Raster:
    ground = Raster.read(DEMS / "N42E001.hgt")
    ground.heights[420:450, 500:540] = np.nan
    return ground


def lidar_inset(ground: Raster) -> Raster:
    """Eight times finer than the ground, and about as high."""
    x, cell, _, y, _, _ = ground.transform
    heights = np.round(Raster.read(DEMS / "nrw_ruhr_lidar_dsm_1m.tif").heights[:241, :241], 2)
    heights += ground.heights[INSET_ROW + 15, INSET_COLUMN + 15] - round(np.nanmean(heights))
    fine = cell / 8
    return Raster(heights, (x + (INSET_COLUMN + 0.5) * cell - fine / 2, fine, 0,
                            y - (INSET_ROW + 0.5) * cell + fine / 2, 0, -fine))


def place_of(raster: Raster, column: float, row: float) -> str:
    x, dx, _, y, _, dy = raster.transform
    return f"{x + (column + 0.5) * dx:.10f},{y + (row + 0.5) * dy:.10f}"


def write_walk(path: Path, points: int = 5000) -> Path:
    """A winding track, as a GPS receiver logs one: a point every few metres, each a little astray."""
    random = np.random.default_rng(7)
    heading = 0.6 + np.sin(np.arange(points) / 170) + np.cumsum(random.normal(0, 0.03, points))
    metres = np.cumsum(6 * np.c_[np.cos(heading), np.sin(heading)], axis=0) + random.normal(0, 2, (points, 2))
    degrees = (1.35, 42.45) + metres / (82000, 111000)
    path.write_text(json.dumps({"type": "LineString", "coordinates": np.round(degrees, 7).tolist()}))
    return path
