"""16,000 x 16,000 samples of real lidar: one square kilometre, mirrored over a slow swell, in 16 files."""
from pathlib import Path

import numpy as np
from programs import DEMS
from rasters import Raster

SIDE, SHEET, EPSG = 16_000, 4000, 25832
WEST, NORTH = 356_000, 5_700_000


def heights_in(column: int, row: int, width: int, height: int) -> np.ndarray:
    square = Raster.read(DEMS / "nrw_ruhr_lidar_dsm_1m.tif").heights
    x, y = np.arange(column, column + width), np.arange(row, row + height)
    across, down = (np.minimum(at % 2000, 1999 - at % 2000) for at in (x, y))
    swell = 150 * np.outer(np.cos(y / 1700), np.sin(x / 2300))
    return np.round(square[np.ix_(down, across)] + swell, 2)


def write_sheets(folder: Path) -> list[Path]:
    return [Raster(heights_in(x, y, SHEET, SHEET), (WEST + x, 1, 0, NORTH - y, 0, -1))
            .write(folder / f"sheet-{x}-{y}.tif", EPSG) for y in range(0, SIDE, SHEET) for x in range(0, SIDE, SHEET)]
