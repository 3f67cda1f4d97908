"""deploy/nginx.conf: what it passes on to the servers, and how it finds them."""
import contextlib
import http.server
import json
import os
import re
import socket
import socketserver
import struct
import threading
from types import SimpleNamespace

import pytest
from nginx import Nginx, balancer, resolving_site
from wire import connect, eventually, fetch


class Echo(http.server.BaseHTTPRequestHandler):
    """Answers with the address that was called and the headers that arrived."""

    def do_GET(self):
        body = json.dumps({"address": self.server.server_address[0], "headers": dict(self.headers)}).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *line):
        pass


class Resolver(socketserver.BaseRequestHandler):
    """Answers a DNS question from its server's `addresses`, with an hour's life."""

    def handle(self):
        question, sender = self.request
        name = question[13:13 + question[12]].decode()
        address = self.server.addresses.get(name)
        head = question[:2] + struct.pack(">5H", 0x8180 if address else 0x8183, 1, int(bool(address)), 0, 0)
        record = struct.pack(">3HIH", 0xC00C, 1, 1, 3600, 4) + socket.inet_aton(address) if address else b""
        sender.sendto(head + question[12:] + record, self.client_address)


@contextlib.contextmanager
def serving(mock):
    with mock:
        threading.Thread(target=mock.serve_forever, args=(0.02,)).start()
        try:
            yield mock
        finally:
            mock.shutdown()


def echo_at(address, port=0):
    return serving(socketserver.TCPServer((address, port), Echo))


def before(port, more=""):
    return balancer([SimpleNamespace(url=f"http://127.0.0.1:{port}")] * 2, more)


def test_ranges_and_conditions_reach_the_servers():
    date = "Sun, 06 Nov 1994 08:49:37 GMT"
    sent = {"Range": "bytes=2-9", "If-Range": '"a"', "If-Match": '"b"', "If-None-Match": '"c"',
            "If-Modified-Since": date, "If-Unmodified-Since": date}
    with echo_at("127.0.0.1") as echo, before(echo.server_address[1]) as nginx:
        for name in ("dem.tif", "region.tif", "tiles/grid/0/0/0", "wcs"):
            answer = fetch(nginx.port, f"/v1/datasets/site/{name}", sent)
            assert answer.status == 200 and sent.items() <= json.loads(answer.body)["headers"].items()


def test_an_upgrade_does_not_wait_for_the_one_before():
    # One that queued for the cache's lock would now wait until the first is answered, which is never.
    patient = "proxy_cache_lock_timeout 1h; proxy_cache_lock_age 1h;"
    with socket.create_server(("127.0.0.1", 0)) as silent, contextlib.ExitStack() as stack:
        silent.settimeout(30)
        nginx = stack.enter_context(before(silent.getsockname()[1], patient))
        for _ in range(3):
            client = stack.enter_context(connect(nginx.port))
            client.sendall(b"GET /v1/stream HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\r\n")
            assert b"Upgrade: websocket" in stack.enter_context(silent.accept()[0]).recv(4096)


@pytest.mark.skipif("TERRACE_NEW_NGINX" not in os.environ, reason="TERRACE_NEW_NGINX names no nginx 1.27.3 or later")
def test_servers_are_found_when_they_start_late_or_move():
    with contextlib.ExitStack() as stack:
        port = stack.enter_context(echo_at("127.0.0.2")).server_address[1]
        for address in ("127.0.0.3", "127.0.0.4"):
            stack.enter_context(echo_at(address, port))
        resolver = socketserver.UDPServer(("127.0.0.1", 0), Resolver)
        resolver.addresses = {"server-1": "127.0.0.2"}
        stack.enter_context(serving(resolver))
        mock = f"resolver 127.0.0.1:{resolver.server_address[1]}"
        site, replaced = re.subn(r"resolver [\d.]+", mock, resolving_site())
        # Without `resolve`, nginx would ask the system's resolver for these names.
        assert replaced == 1 and site.count(" resolve;") == site.count(":8470") == 2
        nginx = stack.enter_context(Nginx(site.replace(":8470", f":{port}"), program=os.environ["TERRACE_NEW_NGINX"]))

        def addresses_in_use():
            answers = [fetch(nginx.port, "/v1/datasets") for _ in range(4)]
            return {json.loads(answer.body)["address"] if answer.status == 200 else None for answer in answers}

        eventually(lambda: addresses_in_use() == {"127.0.0.2"})
        resolver.addresses = {"server-1": "127.0.0.3", "server-2": "127.0.0.4"}
        eventually(lambda: addresses_in_use() == {"127.0.0.3", "127.0.0.4"})
