"""Writes the files that print_codings reads. Usage: write_inputs.py FOLDER"""
import contextlib
import sqlite3
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal

ROOT = Path(__file__).resolve().parents[2]
DEMS = ROOT.parent / "shared/data/dem"
SIDE = 257


def rows(database: Path, query: str) -> list[tuple]:
    with contextlib.closing(sqlite3.connect(f"{database.as_uri()}?immutable=1", uri=True)) as connection:
        found = connection.execute(query).fetchall()
    assert found, f"{database} has nothing for: {query}"
    return found


def write_frozen_streams(folder: Path) -> None:
    for release in sorted((ROOT / "tests/frozen").iterdir()):
        meshes = rows(release / "store.db", "SELECT level, x, y, bytes FROM tiles WHERE part = 1")
        for level, x, y, stream in meshes:
            (folder / f"{level} {x} {y} {release.name}.mesh").write_bytes(stream)
        # A cached stream's key is S, the dataset, a zero, and then the kind: 4 for a sketch.
        cached = rows(release / "cache.db", "SELECT key, value FROM entries JOIN blobs USING (id)")
        for number, (key, stream) in enumerate(cached):
            if key[:1] == b"S" and key.partition(b"\0")[2][0] == 4:
                (folder / f"{release.name} {number}.sketch").write_bytes(stream)
    assert list(folder.glob("*.sketch")), "no frozen cache holds a sketch"


def write_middle_tile(folder: Path, dem: Path) -> None:
    dataset = gdal.Open(str(dem))
    band = dataset.GetRasterBand(1)
    heights = band.ReadAsArray().astype("<f8")
    heights[band.GetMaskBand().ReadAsArray() == 0] = np.nan
    y, x = (max(0, (length - SIDE) // 2) for length in heights.shape)
    middle = heights[y:y + SIDE, x:x + SIDE]
    tile = np.full((SIDE, SIDE), np.nan, "<f8")
    tile[:middle.shape[0], :middle.shape[1]] = middle
    tile.tofile(folder / f"{dem.stem}.metres")


def main(folder: Path) -> None:
    gdal.UseExceptions()
    write_frozen_streams(folder)
    if not DEMS.is_dir():
        print("Skipped the sample DEMs, which are not beside the checkout; the real terrain is ETOPO5 alone.")
    for dem in [Path("/usr/share/ferret-vis/data/etopo5.cdf"), *DEMS.glob("*")]:
        if dem.suffix != ".hdr":
            write_middle_tile(folder, dem)


main(Path(sys.argv[1]))
