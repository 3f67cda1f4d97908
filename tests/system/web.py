"""HTTP with nothing done behind the test's back, and datasets in awkward places."""
from __future__ import annotations

import contextlib
import http.client
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from osgeo import gdal, osr
from rasters import Raster, hills


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)

    @property
    def max_error(self) -> float:
        return float(self.headers["Terrace-Max-Error"])


def ask(url: str, method: str = "GET", body: str | None = None, status: int = 200, **headers: str) -> Reply:
    """Underscores in a header's name stand for hyphens."""
    parts = urlsplit(url)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    connection.request(method, url.split(parts.netloc, 1)[1], body,
                       {name.replace("_", "-"): value for name, value in headers.items()})
    response = connection.getresponse()
    reply = Reply(response.status, response.headers, response.read())
    connection.close()
    assert reply.status == status, (url, reply.status, reply.body[:300])
    return reply


def convert(source: str, target: str, *axes: np.ndarray) -> np.ndarray:
    """Between CRSs through GDAL, easting or longitude first."""
    ends = [osr.SpatialReference(), osr.SpatialReference()]
    for crs, name in zip(ends, (source, target)):
        crs.SetFromUserInput(name)
        crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transformation = osr.CoordinateTransformation(*ends)
    # A point that the projection lacks becomes infinite. Newer GDALs would raise an error instead.
    with osr.ExceptionMgr(useExceptions=False) if hasattr(osr, "ExceptionMgr") else contextlib.nullcontext():
        return np.array(transformation.TransformPoints(np.stack(axes, 1).astype(float).tolist())).T


def geoid(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """EGM96 above the ellipsoid."""
    return convert("EPSG:4326+5773", "EPSG:4979", lon, lat, np.zeros(len(lon)))[2]


def tile_at(zoom: int, lon: float, lat: float) -> tuple[int, int, int]:
    """In Web Mercator."""
    northing = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return zoom, int((lon + 180) / 360 * 2**zoom), int((1 - northing / np.pi) / 2 * 2**zoom)


def pixel_centres(zoom: int, x: int, y: int) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = (np.indices((256, 256)).reshape(2, -1) + 0.5) / 256
    return (x + columns) / 2**zoom * 360 - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + rows) / 2**zoom))))


def rgb_tile(listing: dict[str, Any], zoom: int, x: int, y: int) -> tuple[np.ndarray, float]:
    """The heights and the stated error of a tile of this TileJSON."""
    reply = ask(listing["tiles"][0].format(z=zoom, x=x, y=y))
    assert not any(chunk in reply.body[:reply.body.index(b"IDAT")] for chunk in (b"gAMA", b"sRGB", b"iCCP"))
    gdal.FileFromMemBuffer("/vsimem/tile.png", reply.body)
    red, green, blue = gdal.Open("/vsimem/tile.png").ReadAsArray().reshape(3, 256 * 256).astype(float)
    if listing["encoding"] == "terrarium":
        return 256 * red + green + blue / 256 - 32768, reply.max_error
    return (65536 * red + 256 * green + blue) / 10 - 10000, reply.max_error


@dataclass
class Site:
    """A raster on the Earth, and once it is imported, its routes."""
    raster: Raster
    epsg: int
    url: str = ""
    file: Path = Path()

    def publish(self, name: str, serve: Callable[..., str], folder: Path, *flags: str) -> Site:
        self.file = self.raster.write(folder / f"{name}.tif", self.epsg)
        self.url = serve(name, self.file, *flags).rsplit("/", 1)[0] + f"/v1/datasets/{name}"
        return self

    def degrees(self, columns: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, a, b, y, c, d = self.raster.transform
        columns, rows = np.asarray(columns) + 0.5, np.asarray(rows) + 0.5
        lon, lat, _ = convert(f"EPSG:{self.epsg}", "EPSG:4326", x + a * columns + b * rows, y + c * columns + d * rows)
        return (lon + 180) % 360 - 180, lat

    def bilinear(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """NaN unless all four samples around are valid."""
        x0, a, b, y0, c, d = self.raster.transform
        x, y, _ = convert("EPSG:4326", f"EPSG:{self.epsg}", lon, lat)
        heights = self.raster.heights
        if self.epsg == 4326:
            x = x0 + a / 2 + (x - x0 - a / 2) % 360
            if a * heights.shape[1] == 360:
                heights = np.hstack([heights, heights[:, :1]])
        place = np.nan_to_num(np.linalg.inv([[a, b], [c, d]]) @ np.nan_to_num([x - x0, y - y0], posinf=1e12)) + 0.5
        column, row = np.clip(place, 0, np.array(heights.shape)[::-1, None])
        padded = np.pad(heights, 1, constant_values=np.nan)
        i, j = column.astype(int), row.astype(int)
        u, v = column - i, row - j
        return ((padded[j, i] * (1 - u) + padded[j, i + 1] * u) * (1 - v)
                + (padded[j + 1, i] * (1 - u) + padded[j + 1, i + 1] * u) * v)


def made_site(name: str) -> Site:
    if name == "utm":  # with a lake, and a void that swallows a whole tile
        raster = hills(600, 540)
        raster.heights[100:130, 60:110] = raster.heights[250:520, 250:520] = np.nan
        return Site(raster, 32633)
    if name == "rotated":  # south-up, with oblong cells
        return Site(Raster(hills(280, 200, 2).heights * 0.25, (400000, 24, -9, 6500000, 18, 12)), 32632)
    if name == "dateline":
        return Site(Raster(hills(300, 200, 3).heights * 4 - 3500, (179.4, 0.004, 0, -16.5, 0, -0.004)), 4326)
    if name == "pole":
        return Site(Raster(hills(270, 240, 4).heights * 3, (-250000, 2000, 0, 200000, 0, -2000)), 3031)
    assert name == "globe"  # from 0 to 360 degrees, with a trench
    heights = (hills(720, 360, 5).heights - 900) * 12
    heights[150:160, 280:290] = -10900
    return Site(Raster(heights, (0, 0.5, 0, 90, 0, -0.5)), 4326)


SITES = ["utm", "rotated", "dateline", "pole", "globe"]
