"""Random histories of a dataset, and what plain arrays say that its ground must then be."""
import functools
from dataclasses import dataclass, replace

import numpy as np
from programs import DEMS
from rasters import Raster

TERRAINS = ("N44W072.hgt", "mt_hood_30m_utm.tif", "nrw_ruhr_lidar_dsm_1m.tif", "gabilan_lidar_1m.bil")


@functools.cache
def terrain(name):
    return np.round(Raster.read(DEMS / name).heights[:1000, :1000], 2)


@dataclass
class Source:
    level: int
    column: int  # of its first sample, on its level
    row: int
    heights: np.ndarray
    pushed: bool = False

    def places(self, level):
        """The columns and rows of its valid samples, in samples of `level`, and their heights."""
        rows, columns = np.nonzero(~np.isnan(self.heights))
        scale = 2.0 ** (self.level - level)
        return (columns + self.column) * scale, (rows + self.row) * scale, self.heights[rows, columns]


class History:
    """A base on level 0, and then imports and edits on that level and others."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.ground = terrain(TERRAINS[seed % len(TERRAINS)])
        self.kind = random.choice(["plane", "open globe", "repeating globe", "global"], p=[0.7, 0.1, 0.1, 0.1])
        self.turn = {"plane": 0, "global": 512}.get(self.kind, 90)
        self.cell = 360 / self.turn if self.turn else 8.0
        self.origin = (-180.0, 90.0) if self.turn else (500000.0, 5200000.0)
        self.epsg = 4326 if self.turn else 32633
        self.lossy = random.choice([0, 0.5, 3], p=[0.8, 0.1, 0.1])
        self.flags = ["--indicator", random.choice(["max", "l1", "l2"], p=[0.8, 0.1, 0.1])]
        self.flags += ["--lossy", self.lossy] * bool(self.lossy) + ["--grid", "global"] * (self.kind == "global")
        self.flags += ["--keep-topography", 5] * (seed % 7 == 3)
        self.sources = [self._base()]
        self.sources += [self._addition() for _ in range(random.integers(2, 5))]

    def _piece(self, width, height, voids):
        random = self.random
        while True:
            row, column = (random.integers(0, size - own) for size, own in zip(self.ground.shape, (height, width)))
            heights = self.ground[row:row + height, column:column + width].copy()
            for _ in range(random.integers(1, 3) * (random.random() < voids)):
                y, x = random.integers(0, height), random.integers(0, width)
                heights[y:y + random.integers(1, height + 1), x:x + random.integers(1, width + 1)] = np.nan
            if np.isnan(heights).mean() < (0.7 if voids else 1e-9):
                return heights

    def _base(self):
        if not self.turn:
            return Source(0, 0, 0, self._piece(*self.random.choice([33, 60, 100, 257, 290], 2), voids=0.4))
        heights = self._piece(self.turn + (self.kind == "repeating globe"), self.turn // 2 + 1, voids=0)
        heights[:, self.turn:] = heights[:, :heights.shape[1] - self.turn]
        heights[0], heights[-1] = heights[0, 0], heights[-1, 0]
        return Source(0, 0, 0, heights)

    def _addition(self):
        random = self.random
        level = int(random.choice([0, -1, -2, -3], p=[0.35, 0.2, 0.25, 0.2]))
        rows, columns = (size << -level for size in self.sources[0].heights.shape)
        width, height = (int(side) for side in random.choice([2, 7, 20, 70, 150], 2))
        if self.turn:
            width, height, rows = min(width, 40), min(height, 40), (self.turn // 2 << -level) + 1
            column = random.integers(-width, 2) if random.random() < 0.7 else random.integers(0, columns - width)
            row = random.choice([0, 1, rows - height, random.integers(0, rows - height)])
        else:
            column, row = random.integers(1 - width, columns - 8), random.integers(1 - height, rows - 8)
        heights = self._piece(width, height, voids=0.4 * (width * height > 40))
        return Source(level, int(column), int(row), heights, random.random() < 0.5)

    def write(self, source, path):
        cell = self.cell * 2.0**source.level
        x, y = self.origin[0] + (source.column - 0.5) * cell, self.origin[1] - (source.row - 0.5) * cell
        return Raster(source.heights, (x, cell, 0, y, 0, -cell)).write(path, self.epsg)

    def first_sample(self, raster):
        x, cell, _, y, _, _ = raster.transform
        return round((x - self.origin[0]) / cell + 0.5), round((self.origin[1] - y) / cell + 0.5)

    def expected(self, raster, level, sources):
        """The heights that `raster` must have, NaN where blending decides; and where it must be void."""
        column, row = self.first_sample(raster)
        known = np.full(raster.heights.shape, np.nan)
        near_finer = np.zeros(known.shape, bool)
        turn = self.turn << -level

        def paint(target, x, y, values):
            for shift in {0, -turn, turn}:
                across, down = np.floor(x).astype(int) + shift - column, np.floor(y).astype(int) - row
                inside = (across >= 0) & (across < known.shape[1]) & (down >= 0) & (down < known.shape[0])
                target[down[inside], across[inside]] = values[inside]

        for source in sources:
            x, y, heights = source.places(level)
            if source.level == level:
                paint(known, x, y, heights)
            # A pole is one point, so a source that has it has it all along that row, voids or not.
            whole_poles = source.heights.copy()
            for edge in (0, -1) if turn else ():
                if source.row + edge % len(whole_poles) in (0, self.turn // 2 << -source.level):
                    whole_poles[edge] = np.fmax.reduce(whole_poles[edge])
            near_x, near_y, _ = replace(source, heights=whole_poles).places(level)
            for dx, dy in np.ndindex(10, 10) if source.level < level else ():
                paint(near_finer, near_x + dx - 4, near_y + dy - 4, np.ones(len(near_x), bool))
            for pole in (0, turn // 2) if turn else ():
                if (y == pole).any() and 0 <= pole - row < len(known):
                    near_finer[pole - row] |= source.level < level
                    if source.level == level:
                        known[pole - row] = np.round(heights[y == pole].mean(), 2)
        coarser = any(source.level > level for source in sources)
        voids = np.isnan(known) & ~near_finer & (not coarser)
        return np.where(near_finer, np.nan, known), voids
