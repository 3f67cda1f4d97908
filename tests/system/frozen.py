#!/usr/bin/python3 -B
"""Files of each released format, made from synthetic terrain, that every later release must open.

Usage: tests/system/frozen.py NAME   makes tests/frozen/NAME. Never remake one that was released.
"""
from __future__ import annotations

import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import websocket
from programs import ROOT, Server, get, run
from rasters import Raster

FROZEN = ROOT / "tests" / "frozen"
REQUESTS = {
    "mesh": ["--via", "mesh", "--max-error", "2"],
    "grid": ["--via", "grid", "--max-error", "1"],
    "sketch": ["--via", "sketch", "--max-bytes", "1500"],
    "inset": ["--bbox", "15.0040,46.9515,15.0052,46.9525", "--max-error", "0.5"],
}
PACKED = {"packed": [], "packed inset": REQUESTS["inset"][:2]}
# ClientMessage{version: 1, request: 1, query: {dataset: "frozen", max_error: 2}}
QUERY = bytes.fromhex("080110012a110a0666726f7a656e310000000000000040")


def terrain(width: int, height: int, base: int) -> np.ndarray:
    """In whole numbers, so that it is the same everywhere."""
    y, x = np.indices((height, width))
    return (base + abs(x % 90 - 45) * abs(y % 50 - 25) // 9 + (x * x + 3 * y) % 4).astype(float)


def digest(path: Path) -> str:
    return hashlib.sha256(np.nan_to_num(Raster.read(path).heights, nan=-1e9).astype("<f4").tobytes()).hexdigest()


def answer_to(port: int, query: bytes) -> list[bytes]:
    """A small answer is a plan and one message of data."""
    connection = websocket.create_connection(f"ws://127.0.0.1:{port}/v1/stream", timeout=60)
    connection.send_binary(query)
    messages = [connection.recv(), connection.recv()]
    connection.shutdown()
    return messages


def freeze(target: Path, scratch: Path) -> None:
    ground = Raster(terrain(280, 40, 500))
    ground.heights[10:16, 250:262] = np.nan
    inset = Raster(terrain(24, 24, 2100) / 4, (500332.5, 5, 0, 5199897.5, 0, -5))
    store = scratch / "store.db"
    for source in (ground, inset):
        run("terrace-server", "import", store, "frozen", source.write(scratch / "in.tif"))
    run("terrace-server", "token", "add", store, "--scope", "write")
    with Server(store) as server:
        facts = {"url": server.url + "/frozen", "heights": {}}
        for name, flags in REQUESTS.items():
            get(facts["url"], scratch / "out.tif", *flags, "--cache", scratch / "cache")
            facts["heights"][name] = digest(scratch / "out.tif")
        get(facts["url"], scratch / "out.tif", "--max-error", 0)
        facts["heights"]["exact"] = digest(scratch / "out.tif")
        run("terrace", "pack", facts["url"], "--max-error", 1, "--no-cache", "-o", scratch / "area.terrace")
        for name, flags in PACKED.items():
            get(scratch / "area.terrace", scratch / "out.tif", *flags)
            facts["heights"][name] = digest(scratch / "out.tif")
        facts["answer"] = [message.hex() for message in answer_to(server.port, QUERY)]
    target.mkdir(parents=True)
    shutil.copy(store, target)
    shutil.copy(scratch / "area.terrace", target)
    shutil.copy(scratch / "cache" / "cache.db", target)
    (target / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        freeze(FROZEN / sys.argv[1], Path(folder))
