"""What an earlier release kept of edits still gives the same ground, and can still be carried on."""
import contextlib
import json
import shutil
import sqlite3

import numpy as np
import pytest
import websocket
from frozen import FROZEN, digest
from frozen_edits import CACHED, INSET, base, inset, patch
from programs import Server, get, refusal, report_of, run
from rasters import Raster

# What each revision lays on the first import. The inset is checked apart.
TRENCH, POND = patch(100, -7), patch(110, np.nan)
EDITS = {2: [], 3: [TRENCH], 4: [TRENCH, POND], 5: [TRENCH, POND, patch(104, 900)], 6: [TRENCH, POND],
         7: [TRENCH, POND, patch(96, 30)], 8: [TRENCH, POND]}


@pytest.fixture(params=sorted(path.name for path in FROZEN.glob("v*-edits")))
def release(request, tmp_path):
    folder = shutil.copytree(FROZEN / request.param, tmp_path / "release")
    return folder, json.loads((folder / "facts.json").read_text())


def check_ground(source, edits, error, folder, *flags):
    truth = base()
    for edit in edits:
        column = round((edit.transform[0] - truth.transform[0]) / 10)
        row = round((truth.transform[3] - edit.transform[3]) / 10)
        truth.heights[row:row + edit.heights.shape[0], column:column + edit.heights.shape[1]] = edit.heights
    get(source, folder / "out.tif", "--max-error", error, *flags)
    found = Raster.read(folder / "out.tif")
    found.heights[7:26, 30:49] = truth.heights[7:26, 30:49]  # the inset and its blended rim
    assert truth.error_of(found.write(folder / "out.tif")) <= error + 1e-4
    get(source, folder / "out.tif", "--max-error", error, *INSET, *flags)
    assert inset().error_of(folder / "out.tif") <= error


def test_its_store_has_every_revision_its_log_and_its_tokens(release, tmp_path):
    folder, facts = release
    run("terrace-server", "check", folder / "store.db")
    assert "survey crew" in run("terrace-server", "token", "list", folder / "store.db").stdout
    with Server(folder / "store.db", "--private") as server:
        url, token = f"{server.url}/frozen", ["--token", facts["token"]]
        for said, then in zip(report_of("log", url, *token)["revisions"], facts["log"]["revisions"], strict=True):
            assert {name: said[name] for name in then} == then
        for revision, edits in EDITS.items():
            check_ground(url, edits, 0, tmp_path, "--revision", revision, *token)
        refusal("terrace", "info", url, "--revision", 1, *token)
        again = [TRENCH.write(tmp_path / "trench.tif"), "--id", "trench", "-m", "the trench"]
        assert report_of("push", url, *again, *token)["revision"] == 3
        run("terrace-server", "remove", folder / "store.db", "frozen", "--source", "trench.tif")
        check_ground(url, [POND], 0, tmp_path, *token)
    run("terrace-server", "check", folder / "store.db")


def test_its_cache_has_every_kind_of_entry_and_each_is_read(release, tmp_path):
    folder, facts = release
    with contextlib.closing(sqlite3.connect(folder / "cache.db")) as cache:
        assert {key[:1].decode() for key, in cache.execute("SELECT key FROM entries")} == set("UDSsOAaHCTtR")
    for name, (dataset, *flags) in CACHED.items():
        get(f"{facts['server']}/{dataset}", tmp_path / "out.tif", *flags, "--cache", folder, "--offline")
        assert digest(tmp_path / "out.tif") == facts["heights"][name], name
    with Server(folder / "store.db") as server:
        check_ground(f"{server.url}/frozen", EDITS[8], 1, tmp_path, "--cache", folder)
        get(f"{server.url}/cut", tmp_path / "out.tif", "--max-error", 0, "--cache", folder)
        assert base().window(0, 0, 130, 40).error_of(tmp_path / "out.tif") == 0


def test_its_updated_pack_opens_and_follows_its_outbox(release, tmp_path):
    folder, facts = release
    pack = folder / "area.terrace"
    for name, flags in (("packed", []), ("packed inset", INSET)):
        get(pack, tmp_path / "out.tif", *flags)
        assert digest(tmp_path / "out.tif") == facts["heights"][name]
    check_ground(pack, EDITS[8], 1, tmp_path)
    with Server(folder / "store.db") as server:
        url, sent = f"{server.url}/frozen", EDITS[8] + [patch(140, 3), patch(150, np.nan)]
        run("terrace", "sync", server.url, "--cache", folder)
        assert [entry["message"] for entry in report_of("log", url, "--count", 2)["revisions"]] == ["", "in feet"]
        check_ground(url, sent, 0, tmp_path)
        run("terrace", "pack", "--update", pack, url)
    check_ground(pack, sent, 1, tmp_path)


def test_its_clients_upload_and_batch_of_edits_are_understood(release, tmp_path):
    folder, facts = release
    survey, dug = base().window(0, 26, 240, 14), base().window(5, 5, 3, 2)
    survey.heights += 2
    dug.heights -= 0.25
    with Server(folder / "store.db") as server:
        connection = websocket.create_connection(f"ws://127.0.0.1:{server.port}/v1/stream", timeout=60,
                                                 header={"Authorization": f"Bearer {facts['token']}"})
        for message in facts["edits"]:
            connection.send_binary(bytes.fromhex(message))
            connection.recv()
        connection.shutdown()
        check_ground(f"{server.url}/frozen", EDITS[8] + [survey, dug], 0, tmp_path)
