#!/usr/bin/python3 -B
"""The sketch stream's errors for a number of bytes, beside the grid and mesh streams.

usage: tests/bench/sketch_bench.py DEM COL,ROW,WIDTH,HEIGHT

The window must have no voids, and the DEM must be in metres on both axes. Prints Markdown.
"""
from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from programs import Server, get, run
from rasters import Raster
from sketches import agreement

BUDGETS = (1000, 2000, 4000, 8000, 16000)
STREAMS = ("sketch", "grid", "mesh")
SUBDIVISIONS = 8


def refined(patch: np.ndarray) -> np.ndarray:
    """Bilinear heights at every 1/SUBDIVISIONS of a cell."""
    for _ in range(2):
        places = np.linspace(0, len(patch) - 1, (len(patch) - 1) * SUBDIVISIONS + 1)
        patch = np.array([np.interp(places, np.arange(len(patch)), column) for column in patch.T])
    return patch


def furthest_sample(samples: np.ndarray, surface: np.ndarray, spacing: float) -> float:
    """The greatest distance in space from a sample of one raster to the other's surface."""
    vertical = np.abs(samples - surface)
    furthest = 0.0
    for row, column in zip(*np.unravel_index(np.argsort(-vertical, axis=None), vertical.shape)):
        if vertical[row, column] <= furthest:
            break
        reach = int(vertical[row, column] / spacing) + 1
        top, left = max(row - reach, 0), max(column - reach, 0)
        patch = refined(surface[top:row + reach + 1, left:column + reach + 1])
        down, right = np.indices(patch.shape) / SUBDIVISIONS
        across = spacing * np.hypot(top + down - row, left + right - column)
        furthest = max(furthest, float(np.hypot(across, patch - samples[row, column]).min()))
    return furthest


def errors_of(path: Path, truth: Raster) -> str:
    found, spacing = Raster.read(path).heights, abs(truth.transform[1])
    hausdorff = max(furthest_sample(truth.heights, found, spacing), furthest_sample(found, truth.heights, spacing))
    return f"{truth.error_of(path):.0f} / {hausdorff:.0f}"


def processor_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main(dem: str, window: str) -> None:
    truth = Raster.read(dem).window(*map(int, window.split(",")))
    with tempfile.TemporaryDirectory() as scratch:
        store, raster, curves = (Path(scratch, name) for name in ("store.db", "out.tif", "out.gpkg"))
        run("terrace-server", "import", store, "dem", dem)
        with Server(store) as server:
            def fetch(output: Path, via: str, budget: int) -> None:
                get(server.url + "/dem", output, "--window", window, "--via", via, "--max-bytes", budget)

            for via in STREAMS[:2]:
                before = processor_seconds(server)
                fetch(raster, via, 4000)
                print(f"first {via} answer: {processor_seconds(server) - before:.2f} s of the server's processor")
            print("\nLargest vertical error / Hausdorff distance, in metres:\n")
            print("| bytes |", " | ".join(STREAMS), "|\n| --- | --- | --- | --- |")
            for budget in BUDGETS:
                cells = []
                for via in STREAMS:
                    fetch(raster, via, budget)
                    cells.append(errors_of(raster, truth))
                print(f"| {budget:,} |", " | ".join(cells), "|", flush=True)
            fetch(curves, "sketch", 4000)
        print("\n| in 4,000 bytes | on a channel | by chance | main channels drawn |\n| --- | --- | --- | --- |")
        for kind in ("ravine", "ridge"):
            print(f"| {kind}s |", " | ".join(f"{share:.0%}" for share in agreement(curves, kind, truth).values()), "|")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
