"""A bad link on loopback: slow, late, and cut or frozen at chosen bytes."""
from __future__ import annotations

import contextlib
import queue
import socket
import threading
import time
from collections.abc import Iterable


class LinkProxy:
    """Each connection takes the next of `cuts`, and ends once it has brought that many bytes.

    `uplink_cuts` do the same for the bytes that the client sends.
    With `freeze` it then stays open and silent. `received` and `sent` are the client's totals.
    """

    def __init__(self, port: int, bits_per_second: float = float("inf"), round_trip: float = 0,
                 cuts: Iterable[int] = (), freeze: bool = False, uplink_cuts: Iterable[int] = ()) -> None:
        self.server_port = port
        self.bits_per_second = bits_per_second
        self.round_trip = round_trip
        self.cuts = iter(cuts)
        self.uplink_cuts = iter(uplink_cuts)
        self.freeze = freeze
        self.received = self.sent = self.connections = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> LinkProxy:
        return self

    def __exit__(self, *failure: object) -> None:
        _end(*self._sockets)
        for each in self._sockets:
            each.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                try:
                    server = socket.create_connection(("127.0.0.1", self.server_port))
                except OSError:
                    client.close()
                    continue
                self._sockets += [client, server]
                # TCP's own handshake costs a round trip before the first byte can leave.
                opened = time.monotonic() + self.round_trip
                for source, sink, cuts in ((client, server, self.uplink_cuts), (server, client, self.cuts)):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    flight: queue.Queue[tuple[float, bytes]] = queue.Queue()
                    threading.Thread(target=self._launch, args=(source, flight, opened), daemon=True).start()
                    threading.Thread(target=self._land, args=(flight, source, sink, next(cuts, 1 << 62), sink is server),
                                     daemon=True).start()

    def _launch(self, source: socket.socket, flight: queue.Queue[tuple[float, bytes]], free: float) -> None:
        packet = int(min(65536, max(32, self.bits_per_second / 8 / 40)))
        with contextlib.suppress(OSError):
            while data := source.recv(packet):
                free = max(free, time.monotonic()) + len(data) * 8 / self.bits_per_second
                flight.put((free + self.round_trip / 2, data))
        flight.put((0, b""))

    def _land(self, flight: queue.Queue[tuple[float, bytes]], source: socket.socket, sink: socket.socket,
              allowed: int, upwards: bool) -> None:
        with contextlib.suppress(OSError):
            while allowed != 0 and (arrival := flight.get())[1]:
                time.sleep(max(0, arrival[0] - time.monotonic()))
                data = arrival[1][:allowed]
                if upwards:
                    self.sent += len(data)
                else:
                    self.received += len(data)
                allowed -= len(data)
                sink.sendall(data)
        if not (self.freeze and allowed == 0):
            _end(source, sink)


def _end(*sockets: socket.socket) -> None:
    for each in sockets:
        with contextlib.suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
