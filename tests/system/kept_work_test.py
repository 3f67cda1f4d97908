"""A server makes nothing twice, nothing for a client that has gone, and nothing without room for it."""
import gzip
import io
import json
import math
import random
import socket
import zipfile

import numpy as np
import pytest
from programs import ETOPO5, Server, get, run, token_for
from rasters import Raster, hills
from wire import connect, eventually, fetch, metric, read_to_end

KINDS = ["terrarium", "terrain-rgb", "hillshade", "slope", "relief"]


def tiles_at(lon, lat, zoom):
    x = int((lon + 180) / 360 * 2**zoom)
    y = int((1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom)
    across, up = (int(degrees / 180 * 2**zoom) for degrees in (lon + 180, lat + 90))
    return [f"{kind}/{zoom}/{x}/{y}.png" for kind in KINDS] + [f"cesium/{zoom}/{across}/{up}.terrain"]


def answers(server, tiles):
    responses = [fetch(server.port, "/v1/datasets/t/" + tile) for tile in tiles]
    return {tile: (response.status, response.headers["Terrace-Max-Error"], response.body)
            for tile, response in zip(tiles, responses)}


def made(server):
    return metric(server.port, "terrace_derived_total")


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    store = tmp_path_factory.mktemp("world") / "store.db"
    run("terrace-server", "import", store, "t", ETOPO5)
    return store


def test_an_edit_leaves_distant_web_tiles_made(dems, tmp_path):
    store, truth = tmp_path / "store.db", Raster.read(dems / "N42E001.hgt")
    run("terrace-server", "import", store, "t", dems / "N42E001.hgt")
    row, column = np.argwhere(np.isnan(truth.heights[600:, 600:]))[0] + 600
    tiles = tiles_at(1 + column / 1200, 43 - row / 1200, 11) + tiles_at(1.999, 42.001, 11)
    patch = Raster(np.full((4, 4), 1500.0), truth.transform).write(tmp_path / "patch.tif", 4326)
    with Server(store) as server:
        before = answers(server, tiles)
        assert {status for status, _, _ in before.values()} == {200}
        run("terrace", "push", server.url + "/t", patch, "--token", token_for(store, "--scope", "write"))
        count = made(server)
        assert answers(server, tiles) == before and made(server) == count


@pytest.mark.parametrize("ground", ["voids", "inset", "globe"])
def test_kept_web_tiles_are_those_that_a_new_server_makes(ground, dems, world, tmp_path):
    store, dice = tmp_path / "store.db", random.Random(ground)
    lon, lat, cell, zooms = (0.0, 51.0, 1 / 12, (2, 5)) if ground == "globe" else (1.25, 42.75, 1 / 1200, (9, 11))

    def patch(across, down, side, size=cell, metres=1400):
        heights = metres + np.random.default_rng(side).integers(0, 50, (side, side)).astype(float)
        return Raster(heights, (lon + across * cell - size / 2, size, 0, lat - down * cell + size / 2, 0, -size))
    if ground == "globe":
        run("terrace-server", "backup", world, store)
    else:
        truth = Raster.read(dems / "N42E001.hgt").window(0, 0, 700, 600)
        truth.heights[200:380, 320:520] = np.nan
        run("terrace-server", "import", store, "t", truth.write(tmp_path / "in.tif", 4326))
    if ground == "inset":
        run("terrace-server", "import", store, "t", patch(-40, -40, 60, cell / 2).write(tmp_path / "inset.tif", 4326))
    tiles = sorted({tile for zoom in zooms for step in (-1, 140)
                    for tile in tiles_at(lon + step * cell, lat, zoom)[::2] + [
        tiles_at(lon + step * cell, lat, zoom)[-1]]})
    token = token_for(store, "--scope", "write")
    with Server(store) as server:
        changed = 0
        for step in range(5):
            before = answers(server, tiles)
            # The first lies on a globe's seam, and the second at the edge of the void.
            across, down = ([(-2, 0), (215, 20)][step] if step < 2
                            else (dice.randint(-250, 300), dice.randint(-250, 250)))
            run("terrace", "push", server.url + "/t", patch(across, down, 12).write(tmp_path / "patch.tif", 4326),
                "--token", token)
            if step == 4:
                run("terrace-server", "revert", store, "t", "--to", 3)
            with Server(store, "--cache-size", 0) as fresh:
                kept, expected = answers(server, tiles), answers(fresh, tiles)
            assert [tile for tile in tiles if kept[tile] != expected[tile]] == [], step
            changed += sum(kept[tile] != before[tile] for tile in tiles)
        assert 0 < changed < 5 * len(tiles)


def test_a_tile_beside_a_void_follows_an_edit_that_simplifies_a_lossy_dataset_anew(dems, tmp_path):
    store, truth, tiles = (tmp_path / "store.db", Raster.read(dems / "N42E001.hgt").window(0, 0, 700, 600),
                           ["cesium/12/4128/3020.terrain"])
    truth.heights[200:380, 320:520] = np.nan
    run("terrace-server", "import", store, "t", truth.write(tmp_path / "in.tif", 4326), "--lossy", 10)
    token = token_for(store, "--scope", "write")
    with Server(store) as server:
        for column, row in ((20, 20), (270, 10), (270, 490), (680, 20)):
            before, patch = answers(server, tiles), truth.window(column, row, 8, 8)
            patch.heights = 1400.0 + np.random.default_rng(1).integers(0, 50, (8, 8))
            run("terrace", "push", server.url + "/t", patch.write(tmp_path / "patch.tif", 4326), "--token", token)
        with Server(store, "--cache-size", 0) as fresh:
            assert answers(server, tiles) == answers(fresh, tiles) != before


def test_a_kept_file_follows_a_rename(tmp_path):
    run("terrace-server", "import", tmp_path / "store.db", "before", hills(60, 60).write(tmp_path / "in.tif"))
    with Server(tmp_path / "store.db") as server:
        assert fetch(server.port, "/v1/datasets/before/region.kmz").status == 200
        run("terrace-server", "rename", server.store, "before", "after")
        with zipfile.ZipFile(io.BytesIO(fetch(server.port, "/v1/datasets/after/region.kmz").body)) as archive:
            assert b"after" in archive.read("doc.kml")


def test_ranges_of_a_large_file_come_from_one_making(tmp_path):
    run("terrace-server", "import", tmp_path / "store.db", "t", hills(2000, 1800).write(tmp_path / "in.tif"))
    path = "/v1/datasets/t/region.xyz"
    with Server(tmp_path / "store.db") as server:
        whole = fetch(server.port, path).body
        count = made(server)
        assert len(whole) > 64 << 20
        for first in (0, len(whole) // 2, len(whole) - 300_000):
            assert (fetch(server.port, path, {"Range": f"bytes={first}-{first + 299_999}"}).body
                    == whole[first:first + 300_000])
        assert gzip.decompress(fetch(server.port, path, {"Accept-Encoding": "gzip"}).body) == whole
        assert made(server) == count


def ask_for_region(server, west, source="127.0.0.1"):
    peer = connect(server.port, source)
    peer.sendall(f"GET /v1/datasets/t/region.tif?bbox={west},-80,{west + 150},80 HTTP/1.1\r\n"
                 "Host: t\r\nConnection: close\r\n\r\n".encode())
    return peer


def test_work_stops_for_a_client_that_has_gone_but_not_for_one_that_shares_it(world, tmp_path):
    log = tmp_path / "access.log"
    with Server(world, "--cache-size", 0, "--access-log", log) as server:
        leavers = [ask_for_region(server, west) for west in range(6)]
        eventually(lambda: metric(server.port, "terrace_bytes_in_flight") > 0)
        # One that has only stopped sending still gets its answer.
        stayer = ask_for_region(server, 5, "127.0.0.2")
        stayer.shutdown(socket.SHUT_WR)
        for peer in leavers:
            peer.close()
        head, body = read_to_end(stayer).split(b"\r\n\r\n", 1)
        assert head.startswith(b"HTTP/1.1 200") and f"Content-Length: {len(body)}".encode() in head
        eventually(lambda: metric(server.port, "terrace_bytes_in_flight") == 0
                   and log.read_text().count("region.tif") == 7)
        assert log.read_text().count('"status":499') >= 5
        count = made(server)
        assert read_to_end(ask_for_region(server, 5)).endswith(body) and made(server) == count
        # The file that was abandoned was never finished.
        read_to_end(ask_for_region(server, 4))
        assert made(server) > count


def test_the_memory_for_making_a_file_counts_against_its_client(world):
    with Server(world, "--cache-size", 0, "--max-in-flight", 64) as server, ask_for_region(server, 0):
        eventually(lambda: metric(server.port, "terrace_bytes_in_flight") > 32 << 20)
        coverage = "/v1/wcs?request=GetCoverage&coverage=t&crs=EPSG:4326&bbox=0,0,9,9&width=300&height=300"
        assert [fetch(server.port, coverage, source=source).status
                for source in ("127.0.0.1", "127.0.0.2")] == [503, 200]


def test_warm_leaves_nothing_to_decode_or_to_code(dems, tmp_path):
    store, truth = tmp_path / "store.db", Raster.read(dems / "N42E001.hgt").window(300, 300, 700, 600)
    run("terrace-server", "import", store, "t", truth.write(tmp_path / "in.tif", 4326))
    cells = np.random.default_rng(1).integers(0, 600, (300, 2))
    places = "|".join(f"{42.75 - row / 1200},{1.25 + column / 1200}" for row, column in cells)

    assert "Warmed 14 tiles" in run("terrace-server", "warm", store, "t", "--max-error", 2).stdout
    warmed = (tmp_path / "store.db.derived").stat().st_size
    with Server(store) as server:
        answer = json.loads(fetch(server.port, "/opentopodata/v1/t", method="POST",
                                  body=f"interpolation=nearest&locations={places}").body)
        heights = np.array([result["elevation"] for result in answer["results"]], float)
        assert np.array_equal(heights, truth.heights[tuple(cells.T)], equal_nan=True)
        get(server.url + "/t", tmp_path / "out.tif", "--max-error", 2)
        assert truth.error_of(tmp_path / "out.tif") <= 2
    assert sum(file.stat().st_size for file in tmp_path.glob("store.db.derived*")) == warmed
    assert "adding 0 " in run("terrace-server", "warm", store, "t", "--max-error", 2).stdout
    (tmp_path / "store.db.derived").unlink()
    assert "--cache-size" in run("terrace-server", "warm", store, "t", "--cache-size", 1).stderr
