"""What an earlier release stored, cached or said still gives the same heights."""
import base64
import hashlib
import json
import shutil
import socket
import threading

import pytest
from frozen import FROZEN, PACKED, QUERY, REQUESTS, answer_to, digest
from programs import Server, get, run
from rasters import Raster, hills


@pytest.fixture(params=sorted(path.name for path in FROZEN.glob("v?")))
def release(request, tmp_path):
    folder = shutil.copytree(FROZEN / request.param, tmp_path / "release")
    return folder, json.loads((folder / "facts.json").read_text())


def test_its_store_opens_whole_answers_its_client_and_takes_an_edit(release, tmp_path):
    folder, facts = release
    run("terrace-server", "check", folder / "store.db")
    assert "write" in run("terrace-server", "token", "list", folder / "store.db").stdout
    with Server(folder / "store.db") as server:
        get(server.url + "/frozen", tmp_path / "out.tif", "--max-error", 0)
        assert digest(tmp_path / "out.tif") == facts["heights"]["exact"]
        fetch_replayed(answer_to(server.port, QUERY), tmp_path / "answer.tif")
        assert Raster.read(tmp_path / "out.tif").error_of(tmp_path / "answer.tif") <= 2
        edit = hills(64, 32).window(0, 0, 20, 8)
        run("terrace-server", "import", folder / "store.db", "frozen", edit.write(tmp_path / "in.tif"))
        get(server.url + "/frozen", tmp_path / "out.tif", "--max-error", 0, "--window", "0,0,20,8")
        assert edit.error_of(tmp_path / "out.tif") == 0


@pytest.mark.parametrize("stream", REQUESTS)
def test_its_cache_decodes_each_stream(stream, release, tmp_path):
    folder, facts = release
    get(facts["url"], tmp_path / "out.tif", *REQUESTS[stream], "--cache", folder, "--offline")
    assert digest(tmp_path / "out.tif") == facts["heights"][stream]


@pytest.mark.parametrize("pack", sorted(FROZEN.glob("v?/*.terrace")), ids=lambda path: path.parent.name)
def test_its_pack_opens(pack, tmp_path):
    facts = json.loads((pack.parent / "facts.json").read_text())
    for name, flags in PACKED.items():
        get(pack, tmp_path / "out.tif", *flags)
        assert digest(tmp_path / "out.tif") == facts["heights"][name]


def replay(listener, messages):
    with listener.accept()[0] as peer, peer.makefile("rb") as lines:
        headers = dict(line.strip().partition(b": ")[::2] for line in iter(lines.readline, b"\r\n"))
        key = hashlib.sha1(headers[b"Sec-WebSocket-Key"] + b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11").digest()
        peer.sendall(b"HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: upgrade\r\n"
                     b"Sec-WebSocket-Accept: " + base64.b64encode(key) + b"\r\n\r\n")
        for message in messages:
            length = bytes([len(message)]) if len(message) < 126 else b"\x7e" + len(message).to_bytes(2, "big")
            peer.sendall(b"\x82" + length + message)
        lines.read()


def fetch_replayed(messages, output):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=replay, args=(listener, messages), daemon=True).start()
        get("http://127.0.0.1:%d/frozen" % listener.getsockname()[1], output, *REQUESTS["mesh"])


def test_its_servers_answer_is_understood(release, tmp_path):
    _, facts = release
    fetch_replayed(map(bytes.fromhex, facts["answer"]), tmp_path / "out.tif")
    assert digest(tmp_path / "out.tif") == facts["heights"]["mesh"]
