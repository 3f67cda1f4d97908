#!/usr/bin/python3
"""Warm tile requests under wrk: Terrace beside nginx serving the same bytes as static files.

Each server gets the same cores and wrk the rest. They take turns, and the median turn counts.
Requests for each second of the server's own processor time are shown too, as that figure holds
when wrk is the bottleneck or the machine is busy.
"""
from __future__ import annotations

import argparse
import contextlib
import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from nginx import Nginx
from programs import Server, run
from rasters import Raster, hills
from wire import fetch

SIDE = 512
PATHS = [f"/v1/datasets/site/tiles/{kind}/0/{x}/{y}?max_error={error}"
         for kind in ("mesh", "grid") for x in (0, 1) for y in (0, 1) for error in (0, 1, 5, 20)]
STATIC_SITE = """sendfile on; tcp_nopush on; keepalive_requests 100000000; open_file_cache max=1000;
server { listen 127.0.0.1:@PORT@; root @FOLDER@/files; default_type application/octet-stream; }"""


def make_store(folder: Path, name: str, across: int) -> Path:
    """A dataset of `across` by `across` copies of one terrain."""
    heights = hills(SIDE, SIDE).heights
    files = [Raster(heights, (5e5 + 10 * SIDE * x, 10, 0, 52e5 - 10 * SIDE * y, 0, -10)).write(folder / f"{x}-{y}.tif")
             for y in range(across) for x in range(across)]
    run("terrace-server", "import", folder / name, "site", *files)
    return folder / name


def family_of(process: int) -> list[int]:
    return [process, *map(int, Path(f"/proc/{process}/task/{process}/children").read_text().split())]


def processor_seconds(process: int) -> float:
    stats = [Path(f"/proc/{member}/stat").read_text().rsplit(")", 1)[1].split() for member in family_of(process)]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def load(server: Server | Nginx, paths: list[str], script: Path, seconds: int, threads: int) -> tuple[float, float]:
    """Requests a second, and for each second of the server's processor time."""
    script.write_text("local paths = {" + ",".join(f'"{path}"' for path in paths) + """}
        local requests, turn = {}, 0
        function init() for i, path in ipairs(paths) do requests[i] = wrk.format("GET", path) end end
        function request() turn = turn % #requests + 1; return requests[turn] end""")
    before = processor_seconds(server.process.pid)
    report = subprocess.check_output(["wrk", f"-t{threads}", "-c64", f"-d{seconds}", "-s", script, server.url], text=True)
    assert "Non-2xx" not in report and "Socket errors" not in report, report
    count, rate = (float(re.findall(pattern, report)[0]) for pattern in (r"(\d+) requests in", r"Requests/sec:\s*(\S+)"))
    return rate, count / (processor_seconds(server.process.pid) - before)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=2, help="of each turn")
    parser.add_argument("--turns", type=int, default=7)
    flags = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))
    serving = cores[:max(1, len(cores) // 2)]
    loading = cores[len(serving):] or cores
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        folder = Path(name)
        stores = [make_store(folder, "small.db", 1), make_store(folder, "large.db", 10)]
        os.sched_setaffinity(0, serving)
        small, large = (stack.enter_context(Server(store)) for store in stores)
        nginx = stack.enter_context(Nginx(STATIC_SITE, len(serving)))
        os.sched_setaffinity(0, loading)
        files = [path.replace("?", "/") for path in PATHS]
        size = 0
        for path, file in zip(PATHS, files):
            static = nginx.folder / "files" / file[1:]
            static.parent.mkdir(parents=True, exist_ok=True)
            size += static.write_bytes(fetch(small.port, path).body)
            assert fetch(large.port, path).status == 200
        print(f"{len(PATHS)} tiles of {size // len(PATHS)} bytes on average; {len(serving)} of {len(cores)} cores serve")
        peers: dict[str, tuple[Server | Nginx, list[str]]] = {
            "nginx": (nginx, files), "terrace": (small, PATHS), "terrace, 100 x the store": (large, PATHS)}
        turns = [[load(*peer, folder / "paths.lua", flags.seconds, len(loading)) for peer in peers.values()]
                 for _ in range(flags.turns)]
    print(f"{'':26}{'requests/s':>11}{'to nginx':>10}{'per cpu s':>11}{'to nginx':>10}")
    ratios = []
    for i, label in enumerate(peers):
        rates = [statistics.median(turn[i][k] for turn in turns) for k in (0, 1)]
        ratios.append([statistics.median(turn[i][k] / turn[0][k] for turn in turns) for k in (0, 1)])
        print(f"{label:26}" + "".join(f"{rate:11.0f}{ratio:10.2f}" for rate, ratio in zip(rates, ratios[-1])))
    return 0 if min(ratio[0] for ratio in ratios) >= 0.8 else 1


if __name__ == "__main__":
    sys.exit(main())
