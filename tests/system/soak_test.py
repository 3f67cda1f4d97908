"""A thousand clients of all kinds at once, for TERRACE_SOAK_SECONDS (default 8)."""
import contextlib
import http.client
import itertools
import os
import random
import resource
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from programs import Server, run, token_for
from rasters import Raster, real_ground
from wire import PLAN, RECEIPT, Stream, connect, edit, eventually, fetch, fields, metric, query

SECONDS = float(os.environ.get("TERRACE_SOAK_SECONDS", 8))
PATHS = [f"/v1/datasets/hills/tiles/{kind}/0/{x}/0?max_error={error}" for kind in ("mesh", "grid") for x in (0, 1) for error in (0, 2, 10)]
PATHS += ["/v1/datasets/hills", "/v1/datasets/hills/region.png?max_error=5", "/opentopodata/v1/hills?locations=46.95,15.005"]
ERRORS = [1, 5, 20]


class Crowd:
    """Each kind of client is a generator that takes one step at a time, and leaves when closed."""

    def __init__(self, port):
        self.port = port
        self.files = {path: fetch(port, path).body for path in PATHS}
        with Stream(port) as stream:
            self.answers = {error: stream.send(query("hills", error)).answer() for error in ERRORS}
        self.revision = 1

    def browser(self, dice):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            while True:
                connection.request("GET", path := dice.choice(PATHS))
                assert connection.getresponse().read() == self.files[path]
                yield

    def asker(self, dice):
        with Stream(self.port) as stream:
            while True:
                assert stream.send(query("hills", error := dice.choice(ERRORS))).answer() == self.answers[error]
                yield

    def subscriber(self, dice):
        with Stream(self.port) as stream:
            stream.send(query("live", 0, subscribe=True))
            seen = 0
            while True:
                while seen < self.revision:
                    plan = fields(stream.receive()[PLAN])
                    stream.data(plan.get(7, 0))
                    seen = fields(plan[1])[3]
                yield

    def stalled_reader(self, dice):
        with Stream(self.port, small_window=True) as stream:
            assert PLAN in stream.send(query("noise", 0)).receive()
            yield from itertools.repeat(None)

    def stalled_writer(self, dice):
        with connect(self.port) as peer:
            peer.sendall(dice.choice([b"GET /v1/data", b"POST /opentopodata/v1/hills HTTP/1.1\r\nContent-Length: 99\r\n\r\n{"]))
            yield from itertools.repeat(None)


def test_a_thousand_mixed_clients_get_no_wrong_byte_from_level_memory(dems, tmp_path):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    store = tmp_path / "store.db"
    noise = Raster(np.random.default_rng(1).integers(0, 9000, (512, 512)).astype(float))
    for name, raster in (("hills", real_ground(512, 256)), ("live", real_ground(40, 40)), ("noise", noise)):
        run("terrace-server", "import", store, name, raster.write(tmp_path / "in.tif"))
    token = token_for(store, "--scope", "write")
    with Server(store, "--threads", 2, "--header-timeout", 600, "--idle-timeout", 600) as server, \
            Stream(server.port, token) as editor, ThreadPoolExecutor(32) as pool:
        crowd, dice = Crowd(server.port), random.Random(5)
        kinds = [crowd.browser] * 400 + [crowd.asker] * 200 + [crowd.subscriber] * 200
        kinds += [crowd.stalled_reader] * 100 + [crowd.stalled_writer] * 100
        dice.shuffle(kinds)
        clients = [kind(random.Random(i)) for i, kind in enumerate(kinds)]
        memory = []
        deadline = time.monotonic() + SECONDS
        while len(memory) < 8 or time.monotonic() < deadline:
            list(pool.map(next, clients))
            assert metric(server.port, "terrace_connections") >= 1000
            memory.append(metric(server.port, "process_resident_memory_bytes") / 1e6)
            editor.send(edit("live", metres=len(memory) % 2))
            crowd.revision = fields(editor.receive()[RECEIPT])[1]
            for i in dice.sample(range(1000), 200):
                clients[i].close()
                clients[i] = kinds[i](random.Random(dice.random()))
        for client in clients:
            client.close()
        eventually(lambda: metric(server.port, "terrace_connections") <= 2)
        assert metric(server.port, "terrace_bytes_in_flight") == metric(server.port, "terrace_subscriptions") == 0
    half = len(memory) // 2
    print(f"{len(memory)} rounds; most MB in the first half {max(memory[:half]):.0f}, in the second {max(memory[half:]):.0f}")
    assert max(memory[half:]) < 1.15 * max(memory[:half]) and max(memory) < 300
