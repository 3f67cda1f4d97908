"""Rasters through GDAL, which shares no code with Terrace's streams."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from programs import DEMS

gdal.UseExceptions()
UTM = (500000.0, 10.0, 0.0, 5200000.0, 0.0, -10.0)


@dataclass
class Raster:
    heights: np.ndarray  # NaN for a void
    transform: tuple[float, ...] = UTM

    @staticmethod
    def read(path: Path | str) -> Raster:
        source = gdal.Open(str(path))
        band = source.GetRasterBand(1)
        heights = band.ReadAsArray().astype(float) * (band.GetScale() or 1) + (band.GetOffset() or 0)
        heights[band.GetMaskBand().ReadAsArray() == 0] = np.nan
        return Raster(heights, source.GetGeoTransform())

    def write(self, path: Path, epsg: int = 32633) -> Path:
        rows, columns = self.heights.shape
        target = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float32)
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(epsg)
        target.SetSpatialRef(crs)
        target.SetGeoTransform(self.transform)
        target.GetRasterBand(1).SetNoDataValue(float("nan"))
        target.GetRasterBand(1).WriteArray(self.heights)
        target.FlushCache()
        return path

    def window(self, column: int, row: int, width: int, height: int) -> Raster:
        x, dx, _, y, _, dy = self.transform
        return Raster(self.heights[row:row + height, column:column + width].copy(),
                      (x + column * dx, dx, 0, y + row * dy, 0, dy))

    @property
    def float_slack(self) -> float:
        """What Float32, in the source and in the output, can add to an error."""
        return float(np.spacing(np.float32(np.nanmax(np.abs(self.heights)))))

    def error_of(self, path: Path, exact_voids: bool = True) -> float:
        """The largest error of a raster that must be on this grid, and have no height in a void."""
        found = Raster.read(path)
        assert found.heights.shape == self.heights.shape
        assert np.allclose(found.transform, self.transform, rtol=0, atol=abs(self.transform[1]) * 1e-3)
        voids, unknown = np.isnan(self.heights), np.isnan(found.heights)
        assert (voids == unknown).all() if exact_voids else unknown[voids].all()
        return float(np.nanmax(np.abs(found.heights - self.heights)))


def real_ground(width: int, height: int, seed: int = 1) -> Raster:
    """A window of the Pyrenees with some of SRTM's own voids, on the grid that `hills` has."""
    heights = Raster.read(DEMS / "N42E001.hgt").heights
    voids = np.argwhere(np.isnan(heights))
    row, column = voids[np.random.default_rng(seed).integers(len(voids))]
    top, left = np.clip([row - height // 2, column - width // 2], 0, np.subtract(heights.shape, [height, width]))
    return Raster(heights[top:top + height, left:left + width].copy())


def hills(width: int, height: int, seed: int = 1) -> Raster:
    """Fractal terrain in whole metres."""
    random = np.random.default_rng(seed)
    frequency = np.hypot(*np.meshgrid(np.fft.rfftfreq(width), np.fft.fftfreq(height))) + 0.004
    surface = np.fft.irfft2(np.fft.rfft2(random.normal(size=(height, width))) / frequency**2, (height, width))
    return Raster(np.rint(800 + 150 * surface / surface.std()))
