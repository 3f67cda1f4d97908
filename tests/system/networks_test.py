"""Proxies, redirects, and servers that come and go. Every peer is a mock on loopback."""
import base64
import contextlib
import os
import select
import socket
import socketserver
import struct
import threading

import numpy as np
import pytest
import websocket
from access_test import certificate
from programs import Server, get, refusal, run, token_for, watching
from rasters import Raster, hills

TRUTH = hills(80, 60)


@pytest.fixture(scope="module")
def url(serve, tmp_path_factory):
    return serve("hills", TRUTH.write(tmp_path_factory.mktemp("hills") / "in.tif"))


@contextlib.contextmanager
def mock(answer, host="127.0.0.1"):
    """Yields its address and all that it is sent. `answer` gives a reply, and a port to go on to."""
    heard = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            head = b""
            while not head.endswith(b"\r\n\r\n") and (byte := self.request.recv(1)):
                head += byte
            heard.append(head)
            reply, port = answer(head)
            self.request.sendall(reply)
            if port:
                with socket.create_connection(("127.0.0.1", port)) as onward, contextlib.suppress(OSError):
                    onward.sendall(b"" if reply else head)
                    other = {onward: self.request, self.request: onward}
                    while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                        heard.append(data if ready is self.request else b"")
                        other[ready].sendall(data)

    with socketserver.ThreadingTCPServer((host, 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"{host}:{listener.server_address[1]}", heard
        finally:
            listener.shutdown()


def with_variables(**variables):
    return {**{name: value for name, value in os.environ.items() if "proxy" not in name.lower()}, **variables}


def redirect_to(place):
    return lambda head: (f"HTTP/1.1 307 Moved\r\nLocation: {place}\r\nContent-Length: 0\r\n\r\n".encode(), None)


def test_a_proxy_carries_the_connection_unless_it_is_excepted(url, server):
    with mock(lambda head: (b"HTTP/1.1 200 OK\r\n\r\n", server.port)) as (proxy, heard):
        named = f"http://localhost:{server.port}/hills"
        run("terrace", "info", named, env=with_variables(http_proxy=f"http://crew:p%40ss@{proxy}"))
        assert heard[0].startswith(f"CONNECT localhost:{server.port} ".encode())
        assert base64.b64encode(b"crew:p@ss") in heard[0] and b"Proxy-Auth" not in b"".join(heard[1:])
        heard.clear()
        for excepted in ("*", "other, localhost", f"localhost:{server.port}"):
            run("terrace", "info", named, env=with_variables(http_proxy=proxy, no_proxy=excepted))
        run("terrace", "info", url, env=with_variables(http_proxy=proxy, no_proxy="127.0.0.0/8"))
        run("terrace", "info", url, env=with_variables(https_proxy=proxy))
        assert not heard


def test_tls_runs_through_the_proxy_and_is_still_verified(url, server, tmp_path):
    chain, key = certificate(tmp_path, "localhost")
    with Server(server.store, "--tls-cert", chain, "--tls-key", key, log=tmp_path / "log") as secure, \
            mock(lambda head: (b"HTTP/1.1 200 OK\r\n\r\n", secure.port)) as (proxy, heard):
        asking = ("terrace", "info", f"https://localhost:{secure.port}/hills", "--no-cache")
        assert "certificate" in run(*asking, status=1, env=with_variables(https_proxy=proxy)).stderr
        heard.clear()
        run(*asking, "--ca-file", chain, env=with_variables(https_proxy=proxy))
    assert heard[0].startswith(f"CONNECT localhost:{secure.port} ".encode()) and b"hills" not in b"".join(heard)


def test_a_proxy_that_refuses_is_named(url):
    with mock(lambda head: (b"HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n", None)) as (proxy, _):
        message = run("terrace", "info", url, status=1,
                      env=with_variables(http_proxy=f"http://a:secret@{proxy}")).stderr
    assert "proxy" in message and "secret" not in message


def test_a_redirect_is_followed_and_no_token_leaves_its_host(url, server, tmp_path):
    token = token_for(server.store, "--scope", "write")
    with mock(lambda head: (b"", server.port), "127.0.0.2") as (other, heard):
        with mock(redirect_to(f"http://{other}/v1/stream")) as (first, _):
            get(f"http://{first}/hills", tmp_path / "out.tif", "--max-error", 1, "--token", token)
            assert TRUTH.error_of(tmp_path / "out.tif") <= 1
            assert "token" in refusal("terrace", "push", f"http://{first}/hills", tmp_path / "out.tif", "--token",
                                      token)
    assert heard and token.encode() not in b"".join(heard)


def test_a_redirect_loop_ends():
    with mock(redirect_to("/v1/stream")) as (address, heard):
        assert "redirect" in refusal("terrace", "info", f"http://{address}/hills")
    assert len(heard) == 6


def test_a_stopping_server_closes_its_websockets(tmp_path):
    with Server(tmp_path / "store.db") as server:
        connection = websocket.create_connection(f"ws://127.0.0.1:{server.port}/v1/stream", timeout=60)
        server.process.terminate()
        kind, payload = connection.recv_data()
        assert kind == websocket.ABNF.OPCODE_CLOSE and struct.unpack(">H", payload[:2]) == (1001,)
        connection.shutdown()


def test_watch_waits_for_a_server_and_outlasts_a_replacement(tmp_path):
    store = tmp_path / "store.db"
    run("terrace-server", "import", store, "site", TRUTH.write(tmp_path / "in.tif"))
    with Server(store) as server:
        port = server.port
    with watching(f"http://127.0.0.1:{port}/site", tmp_path / "out.tif", "--max-error", 0) as next_report:
        with Server(store, port=port):
            assert next_report()["revision"] == 1 and TRUTH.error_of(tmp_path / "out.tif") == 0
            run("terrace-server", "remove", store, "site")
            other = Raster(np.full((30, 20), 4.0), (400000, 5, 0, 5100000, 0, -5))
            run("terrace-server", "import", store, "site", other.write(tmp_path / "in.tif"))
            assert next_report()["width"] == 20 and other.error_of(tmp_path / "out.tif") == 0
