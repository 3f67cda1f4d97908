"""Mount Hood with voids and a lidar inset, as plain arrays that say what its heights must be."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from programs import DEMS, run
from rasters import Raster
from scipy import ndimage
from sight_lines import converter

EPSG = 26910
to_degrees, from_degrees = converter(f"EPSG:{EPSG}", "EPSG:4326"), converter("EPSG:4326", f"EPSG:{EPSG}")
# Float32 holds each of these heights to an eighth of a millimetre, in a source and again in an output.
SLACK = 3e-4
INSET_LEVEL, INSET_COLUMN, INSET_ROW, INSET_CELLS = -5, 250, 250, 12
VOID = np.s_[236:244, 270:282]


def centres(raster: Raster) -> tuple[np.ndarray, np.ndarray]:
    x, dx, _, y, _, dy = raster.transform
    rows, columns = np.indices(raster.heights.shape) + 0.5
    return x + columns * dx, y + rows * dy


def indices(raster: Raster, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Rows and columns, which are whole at a sample."""
    west, dx, _, north, _, dy = raster.transform
    return np.round([(np.asarray(y) - north) / dy - 0.5, (np.asarray(x) - west) / dx - 0.5], 6)


def bilinear(raster: Raster, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """NaN outside the samples, and wherever a void would count."""
    at, voids = indices(raster, x, y), np.isnan(raster.heights)
    heights = ndimage.map_coordinates(np.where(voids, 0, raster.heights), at, order=1, cval=np.nan)
    return np.where(ndimage.map_coordinates(voids.astype(float), at, order=1) > 0, np.nan, heights)


def lidar_on(base: Raster, name: str, column: float, row: float, spacing: float, side: int) -> Raster:
    """The relief of real lidar, laid on the ground with its first sample at that sample of the base."""
    x, dx, _, y, _, dy = base.transform
    lidar = Raster(Raster.read(DEMS / name).heights[:side, :side],
                   (x + (column + 0.5) * dx - spacing / 2, spacing, 0, y + (row + 0.5) * dy + spacing / 2, 0, -spacing))
    relief = lidar.heights - ndimage.gaussian_filter(lidar.heights, 20)
    lidar.heights = np.round(bilinear(base, *centres(lidar)) + relief, 2)
    return lidar


@dataclass
class Ground:
    """One revision. The inset's samples lie on the dataset's grid, so import copies them exactly."""
    base: Raster
    inset: Raster

    @staticmethod
    def mount_hood() -> Ground:
        """From the source's own void margin in the north, to the summit."""
        base = Raster.read(DEMS / "mt_hood_30m_utm.tif").window(250, 0, 420, 480)
        base.heights[VOID] = np.nan
        fine = 2**-INSET_LEVEL
        return Ground(base, lidar_on(base, "gabilan_lidar_1m.bil", INSET_COLUMN, INSET_ROW, 30 / fine,
                                     INSET_CELLS * fine + 1))

    def import_into(self, store: Path) -> None:
        for name, raster in (("region.tif", self.base), ("lidar.tif", self.inset)):
            run("terrace-server", "import", store, "hood", raster.write(store.with_name(name), EPSG))

    def point(self, column: float, row: float) -> np.ndarray:
        """Of a sample of the base, in the CRS."""
        x, dx, _, y, _, dy = self.base.transform
        return np.array([x + (column + 0.5) * dx, y + (row + 0.5) * dy])

    def place(self, column: float, row: float) -> np.ndarray:
        return to_degrees(self.point(column, row))[0]

    def blended(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether places are in the rim around the inset, where the base is bent to meet it."""
        rows, columns = indices(self.base, x, y)
        half = INSET_CELLS / 2
        beyond = np.maximum(abs(rows - INSET_ROW - half), abs(columns - INSET_COLUMN - half)) - half
        return (beyond > 0) & (beyond < 3)

    def heights(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Bilinear, from the finest source. NaN in or beside a void, and in the blended rim."""
        fine = bilinear(self.inset, x, y)
        return np.where(self.blended(x, y), np.nan, np.where(np.isnan(fine), bilinear(self.base, x, y), fine))

    def void(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether the nearest sample is one."""
        return ndimage.map_coordinates(np.isnan(self.base.heights), indices(self.base, x, y), order=0)

    def check(self, x: np.ndarray, y: np.ndarray, found: np.ndarray, error: np.ndarray | float) -> None:
        """Heights are missing in voids and nowhere else, and keep their error."""
        assert (np.isnan(found) == self.void(x, y)).all()
        excess = np.abs(found - self.heights(x, y)) - error
        assert np.isfinite(excess).any() and np.nanmax(excess) <= SLACK

    def check_raster(self, raster: Raster, error: float) -> None:
        self.check(*centres(raster), raster.heights, error)


def lay(patch: Raster, on: Raster) -> None:
    """Changes a raster as an edit on its grid does."""
    rows, columns = indices(on, *centres(patch)).round().astype(int)
    valid = ~np.isnan(patch.heights)
    on.heights[rows[valid], columns[valid]] = patch.heights[valid]
