#!/usr/bin/python3 -B
"""Files that only edits bring about, made from synthetic terrain, that every later release must open.

They are a store with each kind of revision, a cache with each kind of entry, an updated pack, an outbox,
and the messages with which clients edit.

Usage: tests/system/frozen_edits.py NAME   makes tests/frozen/NAME. Never remake one that was released.
"""
from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import websocket
from bindings import terrace
from frozen import FROZEN, digest, terrain
from link_proxy import LinkProxy
from programs import Server, get, refusal, report_of, run, token_for, watching
from rasters import Raster
from screen import virtual_display

INSET = ["--window", "33,10,13,13", "--level", "-1"]
# For each, the dataset and the flags of `terrace get`.
CACHED = {
    "caught up": ["frozen", "--max-error", "1"],
    "replaced": ["frozen", "--via", "mesh", "--max-error", "0.5", "--window", "0,0,120,40"],
    "earlier revision": ["frozen", "--max-error", "2", "--revision", "5"],
    "patched": ["watched", "--max-error", "1"],
    "viewed": ["viewed", "--quality", "auto"],
    "cut short": ["cut", "--quality", "auto"],
}


def base() -> Raster:
    ground = Raster(terrain(280, 40, 500))
    ground.heights[10:16, 250:262] = np.nan
    return ground


def inset() -> Raster:
    return Raster(terrain(25, 25, 2100) / 4, (500332.5, 5, 0, 5199897.5, 0, -5))


def patch(column: int, rise: float) -> Raster:
    part = base().window(column, 20, 9, 6)
    part.heights += rise
    return part


class Recorder(LinkProxy):
    """Keeps what clients send."""

    def __init__(self, port: int) -> None:
        self.uplinks: list[bytearray] = []
        super().__init__(port)

    def _land(self, flight: Any, source: Any, sink: Any, allowed: int, upwards: bool) -> None:
        sent = bytearray()
        if upwards:
            self.uplinks.append(sent)

        def next_arrival() -> tuple[float, bytes]:
            arrival = flight.get()
            sent.extend(arrival[1])
            return arrival
        super()._land(SimpleNamespace(get=next_arrival), source, sink, allowed, upwards)

    def messages(self) -> list[str]:
        frames = bytearray().join(sent.partition(b"\r\n\r\n")[2] for sent in self.uplinks)

        def take(count: int) -> bytes:
            taken, frames[:count] = bytes(frames[:count]), b""
            return taken
        reader, found = websocket.frame_buffer(take, True), []
        while frames:
            frame = reader.recv_frame()
            found += [frame.data.hex()] * (frame.opcode == websocket.ABNF.OPCODE_BINARY)
        return found


class Making:
    def __init__(self, server: Server, scratch: Path) -> None:
        self.server, self.scratch, self.url = server, scratch, f"{server.url}/frozen"
        self.cache = ["--cache", scratch / "cache"]
        self.token = token_for(server.store, "--scope", "write", "--name", "survey crew")
        token_for(server.store, "--dataset", "frozen")

    def manage(self, command: str, *words: object, dataset: str = "frozen") -> None:
        run("terrace-server", command, self.server.store, dataset, *words)

    def file(self, raster: Raster, name: str) -> Path:
        return raster.write(self.scratch / name)

    def push(self, raster: Raster, name: str, *flags: object, url: str = "") -> None:
        run("terrace", "push", url or self.url, self.file(raster, name), "--token", self.token, "--no-cache", *flags)

    def fetch(self, dataset: str, *flags: object) -> None:
        get(f"{self.server.url}/{dataset}", self.scratch / "out.tif", *flags, *self.cache)

    def history(self) -> None:
        pack = self.scratch / "area.terrace"
        self.manage("import", self.file(base(), "base.tif"), "--attribution", "made by formula")
        self.manage("import", self.file(inset(), "inset.tif"))
        run("terrace", "pack", self.url, "--max-error", 1, "--no-cache", "-o", pack)
        self.fetch(*CACHED["caught up"])
        self.fetch(*CACHED["replaced"])
        # A client asks what has changed only if a list of all that it holds would be long.
        for column in range(130, 250, 12):
            self.fetch("frozen", "--max-error", 3, "--via", "mesh", "--window", f"{column},0,4,4")
            self.fetch("frozen", "--max-error", 0, "--window", f"{column},0,4,4")
        self.push(patch(100, -7), "trench.tif", "--id", "trench", "-m", "the trench")
        self.push(patch(110, np.nan), "pond.tif", "--voids")
        self.manage("import", self.file(patch(104, 900), "mistake.tif"))
        self.manage("remove", "--source", "mistake.tif")
        self.push(patch(96, 30), "heap.tif")
        self.manage("revert", "--to", 6)
        self.manage("prune", "--keep", 7)
        run("terrace", "pack", "--update", pack, "--no-cache")
        self.fetch("frozen", "--via", "mesh", "--max-error", 4, "--window", "0,0,120,40")
        self.fetch(*CACHED["caught up"])
        self.fetch(*CACHED["earlier revision"])

    def other_entries(self) -> None:
        for dataset in ("watched", "viewed", "cut"):
            self.manage("import", self.file(base().window(0, 0, 130, 40), "base.tif"), dataset=dataset)
        with watching(f"{self.server.url}/watched", self.scratch / "out.tif", "--max-error", 1, *self.cache) as report:
            report()
            self.push(patch(100, -7), "trench.tif", url=f"{self.server.url}/watched")
            report()
        with virtual_display() as display:
            for pixels in (0.2, 30):
                run("terrace-view", f"{self.server.url}/viewed", "--size", "320x200", "--pixel-error", pixels,
                    "--screenshot", self.scratch / "view.png", *self.cache, env={**os.environ, "DISPLAY": display})
                if pixels < 1:
                    self.push(patch(100, -7), "trench.tif", url=f"{self.server.url}/viewed")
        with LinkProxy(self.server.port, cuts=[1100] + [0] * 99) as link:
            self.fetch("cut", "--max-error", 0, "--dry-run")
            refusal("terrace", "get", f"{link.url}/cut", "--max-error", 0, "--patience", 1, *self.cache,
                    "-o", self.scratch / "out.tif")
            run("terrace", "info", f"{self.server.url}/cut", *self.cache)

    def outbox(self) -> None:
        feet = patch(140, 3)
        feet.heights /= 0.3048
        for raster, name, flags in ((feet, "feet.tif", ["--z-unit", "ft", "-m", "in feet", "--if-revision", 8]),
                                    (patch(150, np.nan), "hole.tif", ["--voids"])):
            run("terrace", "push", self.scratch / "area.terrace", self.file(raster, name), "--queue",
                "--token", self.token, *flags, *self.cache)

    def edit_messages(self) -> list[str]:
        with Recorder(self.server.port) as link:
            survey = base().window(0, 26, 240, 14)
            survey.heights += 2
            self.push(survey, "survey.tif", url=f"{link.url}/frozen")
            with terrace.open(f"{link.url}/frozen", token=self.token) as dataset:
                dataset.edit(5, 5, np.full((2, 3), -0.25), relative=True)
            return link.messages()


def freeze(target: Path, scratch: Path) -> None:
    target.mkdir(parents=True)
    with Server(scratch / "store.db") as server:
        making = Making(server, scratch)
        making.history()
        making.other_entries()
        making.outbox()
        run("terrace-server", "backup", server.store, target / "store.db")
        facts = {"server": server.url, "token": making.token, "log": report_of("log", making.url, "--no-cache"),
                 "edits": making.edit_messages(), "heights": {}}
    for name, (dataset, *flags) in CACHED.items():
        get(f"{server.url}/{dataset}", scratch / "out.tif", *flags, *making.cache, "--offline")
        facts["heights"][name] = digest(scratch / "out.tif")
    for name, flags in (("packed", []), ("packed inset", INSET)):
        get(scratch / "area.terrace", scratch / "out.tif", *flags)
        facts["heights"][name] = digest(scratch / "out.tif")
    shutil.copytree(scratch / "cache", target, dirs_exist_ok=True)
    shutil.copy(scratch / "area.terrace", target)
    (target / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        freeze(FROZEN / sys.argv[1], Path(folder))
