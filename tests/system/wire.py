"""HTTP and the WebSocket protocol by hand, for what the client programs would never send."""
from __future__ import annotations

import contextlib
import http.client
import socket
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

DATA, PLAN, CATALOGUE, RECEIPT, FAILURE = range(2, 7)
BAD_REQUEST, TOO_LARGE, UNAVAILABLE, DENIED, CONFLICT = 1, 3, 6, 7, 8


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def fetch(port: int, path: str, headers: dict[str, str] | None = None, method: str = "GET",
          body: Any = None, source: str = "127.0.0.1") -> Response:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, 60, (source, 0))) as connection:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        return Response(response.status, response.headers, response.read())


def metric(port: int, series: str) -> float:
    lines = fetch(port, "/metrics", source="127.0.0.99").body.decode().splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(series + " "))


def eventually(condition: Callable[[], object], seconds: float = 30) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def connect(port: int, source: str = "127.0.0.1", small_window: bool = False) -> socket.socket:
    peer = socket.socket()
    if small_window:
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    peer.settimeout(60)
    peer.bind((source, 0))
    peer.connect(("127.0.0.1", port))
    return peer


def read_to_end(peer: socket.socket) -> bytes:
    parts = []
    with peer, contextlib.suppress(ConnectionError):
        while part := peer.recv(1 << 16):
            parts.append(part)
    return b"".join(parts)


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def field(number: int, value: int | float | bytes | str) -> bytes:
    if isinstance(value, float):
        return varint(number << 3 | 1) + struct.pack("<d", value)
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    data = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(data)) + data


def fields(message: bytes) -> dict[int, Any]:
    """The last field of each number, as an integer if it is a varint and else as bytes."""
    found: dict[int, Any] = {}
    at = 0

    def number() -> int:
        nonlocal at
        at += 1
        low = message[at - 1]
        return low if low < 128 else low & 127 | number() << 7

    while at < len(message):
        tag = number()
        value = {1: 8, 5: 4}.get(tag & 7) or number()
        found[tag >> 3] = message[at:(at := at + value)] if tag & 7 else value
    return found


def describe(dataset: str = "", subscribe: bool = False) -> bytes:
    return field(4, field(1, dataset) + (field(2, 1) if subscribe else b""))


def query(dataset: str, max_error: float, subscribe: bool = False, more: bytes = b"") -> bytes:
    return field(5, field(1, dataset) + field(6, float(max_error)) + field(12, int(subscribe)) + more)


def edit(dataset: str, width: int = 1, height: int = 1, name: bytes = b"", metres: int = 5, more: bytes = b"") -> bytes:
    """Sets the dataset's first sample, and leaves the rest of the window."""
    window = field(3, 2 * width) + field(4, 2 * height)
    runs = field(7, b"\x00\x01" + varint(width * height - 1))
    return field(6, field(1, dataset) + field(2, name) + field(4, window) + field(5, 4) + runs + field(8, varint(2 * metres)) + more)


class Stream:
    """A WebSocket to /v1/stream. `status` is the answer to the upgrade."""

    def __init__(self, port: int, token: str = "", **options: Any) -> None:
        self.peer = connect(port, **options)
        self.peer.sendall(b"GET /v1/stream HTTP/1.1\r\nHost: test\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                          b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n"
                          + (f"Authorization: Bearer {token}\r\n".encode() if token else b"") + b"\r\n")
        self.replies = self.peer.makefile("rb", buffering=512)
        self.status = int(self.replies.readline().split()[1])
        while self.replies.readline().strip():
            pass

    def send(self, body: bytes, request: int = 1) -> Stream:
        return self.send_raw(field(1, 1) + field(2, request) + body)

    def send_raw(self, message: bytes) -> Stream:
        size = len(message)
        head = bytes([128 | size]) if size < 126 else struct.pack(">BH", 254, size) if size < 65536 else struct.pack(">BQ", 255, size)
        self.peer.sendall(b"\x82" + head + bytes(4) + message)
        return self

    def receive(self) -> dict[int, Any]:
        """The next message; a ConnectionError once the server has closed."""
        while True:
            kind, size = self._read(2)
            payload = self._read(size if size < 126 else int.from_bytes(self._read(2 if size == 126 else 8), "big"))
            if kind == 0x88:
                raise ConnectionError
            if kind == 0x82:
                return fields(payload)

    def skip_pings(self) -> bool:
        """Takes pings, if they are all that has come."""
        come = self.replies.peek(1)
        return come == b"\x89\x00" * (len(come) // 2) and bool(self._read(len(come)))

    def fault(self) -> int | None:
        """Of the next message, if it is a failure."""
        message = self.receive()
        return fields(message[FAILURE]).get(1, 0) if FAILURE in message else None

    def answer(self) -> bytes:
        """All the data of the next answer."""
        return self.data(fields(self.receive()[PLAN]).get(7, 0))

    def data(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            data += self.receive()[DATA]
        return bytes(data)

    def _read(self, size: int) -> bytes:
        data = self.replies.read(size)
        if len(data) < size:
            raise ConnectionError
        return data

    def __enter__(self) -> Stream:
        return self

    def __exit__(self, *failure: object) -> None:
        self.replies.close()
        self.peer.close()
