"""The server's limits, each from both sides, with its memory capped."""
import base64
import contextlib
import hashlib
import json
import re
import resource
import select
import signal
import socket
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from programs import ROOT, Server, refusal, run, token_for
from rasters import Raster
from wire import (BAD_REQUEST, FAILURE, PLAN, TOO_LARGE, UNAVAILABLE, Stream, connect, describe, edit, eventually,
                  fetch, field, fields, metric, query, read_to_end, varint)

MIB = 1 << 20


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Noise, whose lossless answer of some 600 kB is more than a socket's buffers take."""
    path = tmp_path_factory.mktemp("limits") / "store.db"
    noise = Raster(np.random.default_rng(1).integers(0, 9000, (512, 600)).astype(float))
    run("terrace-server", "import", path, "noise", noise.write(path.with_name("in.tif")))
    run("terrace-server", "import", path, "small", noise.window(0, 0, 20, 20).write(path.with_name("in.tif")))
    return path


@contextlib.contextmanager
def capped(store, *flags):
    with Server(store, "--threads", 2, "--drain-timeout", 0, *flags) as server:
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (1000 * MIB, 1000 * MIB))
        yield server
        with open(f"/proc/{server.process.pid}/status") as status:
            assert int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) < 400_000
        assert server.stop() == 0


@pytest.fixture(scope="module")
def port(store):
    with capped(store) as server:
        yield server.port


def test_the_docs_name_every_limit():
    header = (ROOT / "common/core/include/terrace/core/limits.hpp").read_text()
    assert set(re.findall(r"constexpr \S+ (k\w+)", header)) == set(re.findall(r"`(k[A-Z]\w+)`", (ROOT / "docs/limits.md").read_text()))


def test_the_docs_give_every_limit_its_value():
    header = (ROOT / "common/core/include/terrace/core/limits.hpp").read_text().replace("'", "")
    rows = (ROOT / "docs/limits.md").read_text().splitlines()
    values = {"kTicksPerMetre": 10_000}
    for kind, name, formula in re.findall(r"constexpr (\S+) (k\w+)(?: = |\{)(.*?)\}?;", header):
        value = values[name] = int(eval(re.sub(r"std::\w+\{(\d+)\}", r"\1", formula), {}, values))
        spellings = {"Ticks": [f"{value / 1e7:g} km", f"{value / 10:g} mm"], "std::chrono::seconds": [f"{value} s"],
                     "std::chrono::minutes": [f"{value} minutes"]}.get(
            kind, [f"{value:,}", *(f"{value / 1024**power:g} {unit}iB" for power, unit in enumerate("KMG", 1)),
                   {1 << 31: "2³¹", 16: "a sixteenth"}.get(value, "no words")])
        row = next(row for row in rows if f"`{name}`" in row)
        assert any(re.search(rf"(?<![\d,]){spelling}(?!,?\d)", row) for spelling in spellings), (name, value)


@pytest.mark.parametrize("shape", [b"GET /healthz HTTP/1.0\r\nX: %b\r\n\r\n", b"GET /healthz?%b HTTP/1.0\r\n\r\n"])
@pytest.mark.parametrize("excess, status", [(0, b"200"), (1, b"431"), (MIB, b"431")])
def test_header_size(shape, excess, status, port):
    peer = connect(port)
    peer.sendall(shape % (b"x" * (65536 + excess - len(shape) + 2)))
    assert read_to_end(peer).split()[1] == status


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("excess, status", [(0, 200), (1, 413)])
def test_body_size(chunked, excess, status, port):
    body = b'{"locations": "46.95,15.005"}'.ljust(4 * MIB + excess)
    response = fetch(port, "/opentopodata/v1/noise", method="POST", body=[body[:MIB], body[MIB:]] if chunked else body)
    assert response.status == status and json.loads(response.body)


@pytest.mark.parametrize("count, status", [(100_000, 200), (100_001, 400)])
def test_points_in_a_batch(count, status, port):
    body = json.dumps({"locations": "|".join(["46.95,15.005"] * count)})
    assert fetch(port, "/opentopodata/v1/noise", method="POST", body=body).status == status


def test_region_size(store, port, tmp_path):
    for corner in (0, 4095):
        patch = Raster(np.zeros((1, 1)), (5e5 + 10 * corner, 10, 0, 52e5 - 10 * corner, 0, -10))
        run("terrace-server", "import", store, "wide", patch.write(tmp_path / "in.tif"))
    assert fetch(port, "/v1/datasets/wide/region.tif?max_error=9").status == 200
    run("terrace-server", "import", store, "wide", Raster(np.zeros((1, 1)), (5e5 - 10, 10, 0, 52e5, 0, -10)).write(tmp_path / "in.tif"))
    assert fetch(port, "/v1/datasets/wide/region.tif?max_error=9").status == 413


def test_tiles_in_a_batch(store, port, tmp_path):
    for corner in (0, 65 * 256):
        patch = Raster(np.zeros((1, 1)), (corner / 1024, 1 / 1024, 0, 20 - corner / 1024, 0, -1 / 1024))
        run("terrace-server", "import", store, "sparse", patch.write(tmp_path / "in.tif", 4326))
    for count, status in ((4096, 200), (4097, 400)):
        body = json.dumps({"locations": "|".join(f"{19.9 - i // 64 / 4},{0.1 + i % 64 / 4}" for i in range(count))})
        assert fetch(port, "/opentopodata/v1/sparse", method="POST", body=body).status == status


def test_vertices_in_a_region_file(store, tmp_path):
    noise = Raster(np.random.default_rng(2).integers(0, 9000, (1280, 1570)).astype(float))
    with capped(store) as server:
        for columns, status in ((1536, 200), (1570, 413)):
            run("terrace-server", "import", store, "dense", noise.window(0, 0, columns, 1280).write(tmp_path / "in.tif"))
            assert fetch(server.port, "/v1/datasets/dense/region.glb?max_error=0").status == status


def test_large_files_are_made_in_turn(store, tmp_path):
    """Twelve at once would pass the cap."""
    noise = Raster(np.random.default_rng(3).integers(0, 9000, (512, 768)).astype(float))
    run("terrace-server", "import", store, "rough", noise.write(tmp_path / "in.tif"))
    with capped(store) as server, ThreadPoolExecutor(12) as pool:
        def size(client):
            return len(fetch(server.port, f"/v1/datasets/rough/region.glb?max_error=0.0{client}", source=f"127.0.0.{client + 2}").body)
        assert min(pool.map(size, range(12))) > 18_000_000


@contextlib.contextmanager
def locked(store):
    with contextlib.closing(sqlite3.connect(store)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


def test_a_writer_waits_for_another(store, port):
    token = token_for(store, "--scope", "write")
    with Stream(port, token) as stream:
        with locked(store):
            stream.send(edit("small"))
            with Stream(port, token) as second:
                second.send(edit("small"))
                eventually(lambda: metric(port, "terrace_waiting_requests") == 1)
        assert stream.fault() is None


@pytest.mark.slow
def test_waiting_for_a_writer_or_a_thread_ends(store):
    token = token_for(store, "--scope", "write")
    with capped(store, "--cache-size", 0) as server, contextlib.ExitStack() as stack:
        with Stream(server.port, token) as stream, locked(store):
            started = time.monotonic()
            assert stream.send(edit("small")).fault() == UNAVAILABLE
            assert 29 < time.monotonic() - started < 40
        peers = [stack.enter_context(connect(server.port)) for _ in range(100)]
        for i, peer in enumerate(peers):
            peer.sendall(b"GET /v1/datasets/noise/region.tif?max_error=%d HTTP/1.0\r\n\r\n" % (i + 1))
        eventually(lambda: metric(server.port, "terrace_waiting_requests") > 60)
        server.process.send_signal(signal.SIGSTOP)
        time.sleep(61)
        server.process.send_signal(signal.SIGCONT)
        assert {read_to_end(peer).split()[1] for peer in peers} == {b"200", b"503"}


def padded(body, size):
    """A message of this size, by a field that the server does not know."""
    return body + field(15, bytes(size - len(body) - 9))


def test_message_size(port):
    with Stream(port) as stream:
        assert stream.send(padded(describe(), 16 * MIB)).fault() is None
        with pytest.raises(ConnectionError):
            stream.send(padded(describe(), 16 * MIB + 1)).receive()


def corridor(points):
    return field(4, field(1, field(1, varint(300_100_000) + varint(939_000_000) + bytes(2 * points - 2))) + field(2, 5.0))


@pytest.mark.parametrize("make, most, fault", [
    (lambda count: describe() + field(15, 0) * (count - 3), 200_000, TOO_LARGE),
    (lambda count: query("small", 5, more=field(14, b"") * count), 4096, TOO_LARGE),
    (lambda count: query("small", 5, more=field(9, (bytes(3) + b"\x01" + bytes(4)) * count)), 65_536, TOO_LARGE),
    (lambda count: query("noise", 5000, more=corridor(count)), 100_000, TOO_LARGE),
    (lambda count: edit("small", count, 1), 16_384, TOO_LARGE),
    (lambda count: edit("small", 3000, count), 1000, TOO_LARGE),
    (lambda count: edit("small", name=b"x" * count), 64, BAD_REQUEST),
    (lambda metres: edit("small", metres=metres), 100_000, BAD_REQUEST),
], ids=["fields", "tiles", "held streams", "track points", "edit side", "edit samples", "edit id", "height"])
def test_counts_in_a_message(make, most, fault, store, port):
    token = token_for(store, "--scope", "write")
    for count, expected in ((most, None), (most + 1, fault)):
        with Stream(port, token) as stream:
            assert stream.send(make(count)).fault() == expected


def test_a_message_cannot_swell_when_parsed(port):
    with Stream(port) as stream:
        assert stream.send(query("small", 5, more=field(14, b"") * 8_000_000)).fault() == TOO_LARGE


def test_open_requests_and_their_bytes(port):
    for most, size in ((64, 0), (2, 16 * MIB)):
        message = query("small", 5, subscribe=True)
        message = padded(message, size) if size else message
        with Stream(port) as stream:
            for number in range(1, most + 1):
                assert stream.send(message, number).answer()
            assert metric(port, "terrace_subscriptions") == most
            assert stream.send(describe(), 99).fault() == TOO_LARGE
            stream.send(field(7, b""), 1).receive()
            assert stream.send(describe(), 99).fault() is None
        eventually(lambda: metric(port, "terrace_subscriptions") == metric(port, "terrace_bytes_in_flight") == 0)


def subscriber(port, source, **options):
    stream = Stream(port, source=source, **options)
    if stream.status == 101:
        stream.send(query("small", 5, subscribe=True)).answer()
    return stream


def test_connections_of_one_client_and_of_all(store):
    with capped(store, "--max-connections", 8) as server, contextlib.ExitStack() as stack:
        def statuses(source, count):
            return [stack.enter_context(subscriber(server.port, source)).status for _ in range(count)]
        assert statuses("127.0.0.2", 5) == [101] * 4 + [503]
        assert statuses("127.0.0.3", 3) == [101] * 3
        silent = connect(server.port, "127.0.0.4")
        full = fetch(server.port, "/healthz")
        assert full.status == 503 and full.headers["Retry-After"] and "; " in json.loads(full.body)["message"]
        # After its grace, the peer that sends nothing gives up its place.
        eventually(lambda: fetch(server.port, "/healthz").status == 200, 10)
        silent.settimeout(5)
        assert read_to_end(silent) == b""


def stalled_reader(port, source):
    """Its stream, and the first message: a plan, unless the server has no room."""
    stream = Stream(port, source=source, small_window=True)
    return stream, stream.send(query("noise", 0)).receive()


def test_stalled_readers_share_the_memory_and_then_make_room(store):
    with capped(store, "--max-in-flight", 2) as server, contextlib.ExitStack() as stack:
        def outcomes(source, count):
            readers = [stalled_reader(server.port, source) for _ in range(count)]
            for stream, _ in readers:
                stack.enter_context(stream)
            return ["plan" if PLAN in first else fields(first[FAILURE])[1] for _, first in readers]
        with Stream(server.port) as stream:
            whole = stream.send(query("noise", 0)).answer()
        assert MIB / 2 < len(whole) < MIB * 2 / 3
        assert outcomes("127.0.0.2", 3) == ["plan", "plan", UNAVAILABLE]
        assert outcomes("127.0.0.3", 2) + outcomes("127.0.0.4", 1) == ["plan", "plan", UNAVAILABLE]
        assert fetch(server.port, "/v1/datasets/noise/tiles/mesh/0/0/0?max_error=5000").status == 200

        def finds_room():
            stream, first = stalled_reader(server.port, "127.0.0.1")
            with stream:
                return PLAN in first and stream.data(len(whole)) == whole
        eventually(finds_room)
        assert metric(server.port, 'terrace_limit_hits_total{limit="eviction"}') >= 1


def test_one_clients_long_requests_leave_threads_for_others(store):
    with capped(store, "--behind-proxy", "--cache-size", 0) as server, contextlib.ExitStack() as stack:
        for i in range(100):
            stack.enter_context(connect(server.port)).sendall(
                b"GET /v1/datasets/noise/region.glb?max_error=%d HTTP/1.0\r\nX-Forwarded-For: 1.1.1.%d, 192.0.2.1\r\n\r\n" % (i + 1, i))
        eventually(lambda: metric(server.port, "terrace_waiting_requests") > 60)
        assert fetch(server.port, "/v1/datasets/small/region.tif", {"X-Forwarded-For": "192.0.2.2"}).status == 200
        assert fetch(server.port, "/v1/datasets/small", {"X-Forwarded-For": "192.0.2.1"}).status == 200
        assert metric(server.port, "terrace_waiting_requests") > 30


def has_closed(peer):
    return bool(select.select([peer], [], [], 0)[0]) and not read_to_end(peer)


def test_time_limits(store):
    """The peers that keep their limits go on until the server has dropped all that do not."""
    request = b"GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n"
    with capped(store, "--header-timeout", 3, "--idle-timeout", 3, "--stall-timeout", 3) as server, \
            contextlib.ExitStack() as stack:
        def peer(sent):
            made = stack.enter_context(connect(server.port))
            made.sendall(sent)
            return made
        with Stream(server.port) as stream:
            whole = stream.send(query("noise", 0)).answer()
        subscribed = stack.enter_context(subscriber(server.port, "127.0.0.1"))
        slow, stalled = (stack.enter_context(stalled_reader(server.port, "127.0.0.1")[0]) for _ in range(2))
        punctual, dripping, idle = peer(request[:9]), peer(b"GET /"), peer(request)
        assert idle.recv(4096).startswith(b"HTTP/1.1 200")
        late = [dripping, idle, peer(b""), peer(b"POST /opentopodata/v1/noise HTTP/1.1\r\nContent-Length: 9\r\n\r\n{"),
                stack.enter_context(Stream(server.port)).peer]
        taken = bytearray()

        def all_are_dropped():
            with contextlib.suppress(ConnectionError):
                dripping.sendall(b"x")
            punctual.sendall(request[9:])
            assert punctual.recv(4096).startswith(b"HTTP/1.1 200")
            punctual.sendall(request[:9])
            taken.extend(slow.data(min(1, len(whole) - len(taken))))
            time.sleep(0.3)
            # The idle ones are not counted.
            return all(map(has_closed, late)) and metric(server.port, 'terrace_limit_hits_total{limit="time"}') >= 4
        eventually(all_are_dropped)
        assert taken + slow.data(len(whole) - len(taken)) == whole
        assert subscribed.send(describe(), 2).fault() is None
        with pytest.raises(ConnectionError):
            stalled.data(len(whole))


@pytest.mark.parametrize("frame, words", [
    (b"\x82\x7f" + (16 * MIB + 1).to_bytes(8, "big"), "too large"),
    (b"\x82\x7f" + (16_000_007).to_bytes(8, "big") + field(1, 1) + field(4, field(1, b"") * 8_000_000), "fields"),
    (b"\x82\x03\xff\xff\xff", "not a message")], ids=["long", "swelling", "malformed"])
def test_the_client_is_as_careful_with_a_server(frame, words):
    def impostor(listener):
        with listener.accept()[0] as peer, contextlib.suppress(ConnectionError):
            key = re.search(rb"Key: (\S+)", peer.recv(4096))[1]
            accept = base64.b64encode(hashlib.sha1(key + b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11").digest())
            peer.sendall(b"HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: upgrade\r\nSec-WebSocket-Accept: %b\r\n\r\n" % accept)
            peer.recv(4096)
            peer.sendall(frame)
            peer.recv(4096)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=impostor, args=(listener,), daemon=True).start()
        assert words in refusal("terrace", "info", "http://127.0.0.1:%d" % listener.getsockname()[1], "--no-cache")
