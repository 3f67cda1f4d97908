"""Today's programs beside those of the first release, which are built from its commit."""
import json
import shutil
import sqlite3
import subprocess
import zlib

import numpy as np
import programs
import pytest
from programs import DEMS, ROOT, Server, get, refusal, run
from rasters import Raster, hills

FIRST_RELEASE = "9cd3999"


@pytest.fixture(scope="module")
def old_bin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-release")
    source = subprocess.run(["git", "-C", ROOT, "archive", FIRST_RELEASE], capture_output=True, check=False)
    if source.returncode != 0:
        pytest.skip("the checkout lacks the first release's commit")
    subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
    subprocess.run(["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja"], capture_output=True, check=True)
    subprocess.run(["cmake", "--build", folder / "build", "--target", "terrace", "terrace-server"],
                   capture_output=True, check=True)
    return folder / "build" / "bin"


@pytest.fixture
def site(tmp_path):
    truth = hills(600, 400)
    truth.heights[100:140, 230:290] = np.nan
    run("terrace-server", "import", tmp_path / "store.db", "site", truth.write(tmp_path / "in.tif"))
    return tmp_path / "store.db", truth


def checked_get(url, truth, folder, error, *flags):
    report = get(url, folder / "out.tif", "--max-error", error, "--cache", folder / "cache", *flags)
    assert truth.error_of(folder / "out.tif") <= report["max_error"] <= error
    return report["bytes"]


@pytest.mark.slow
def test_both_clients_share_a_cache(old_bin, site, tmp_path):
    store, truth = site
    with Server(store) as server:
        url = server.url + "/site"

        def old_get(error, *flags):
            report = json.loads(subprocess.check_output(
                [old_bin / "terrace", "get", url, "-o", tmp_path / "out.tif", "--json", "--max-error", str(error),
                 "--cache", tmp_path / "cache", *flags]))
            assert truth.error_of(tmp_path / "out.tif") <= report["max_error"] <= error
            return report["bytes"]
        old_get(4)
        assert checked_get(url, truth, tmp_path, 4) < 1000
        checked_get(url, truth, tmp_path, 1)
        assert old_get(4, "--offline") == 0
        old_get(2)
        assert checked_get(url, truth, tmp_path, 1, "--offline") == 0


@pytest.mark.slow
def test_the_client_works_against_the_first_server(old_bin, site, tmp_path, monkeypatch):
    store, truth = tmp_path / "old.db", site[1]
    subprocess.run([old_bin / "terrace-server", "import", store, "site", tmp_path / "in.tif"], check=True)
    with Server(shutil.copy(store, tmp_path / "upgraded.db")) as server:
        checked_get(server.url + "/site", truth, tmp_path, 3)
    with monkeypatch.context() as patch:
        patch.setattr(programs, "BIN", old_bin)
        old_server = Server(store, port=server.port)
    with old_server:
        checked_get(server.url + "/site", truth, tmp_path, 1, "--direct")
        assert checked_get(server.url + "/site", truth, tmp_path, 1) < 1000
        assert "upgrade it" in refusal("terrace", "info", server.url + "/site", "--revision", 2)
    assert checked_get(server.url + "/site", truth, tmp_path, 1, "--offline") == 0


def test_later_kinds_stay_where_the_first_release_does_not_look_and_unknown_ones_are_skipped(site, tmp_path):
    store, truth = site
    with Server(store) as server:
        url = server.url + "/site"
        checked_get(url, truth, tmp_path, 2)
        with sqlite3.connect(tmp_path / "cache" / "cache.db") as cache:
            keys = [key for key, in cache.execute("SELECT key FROM entries")]
            keys = [key for key in keys if key[:1] != b"U"]
            start = keys[0].index(0) + 1
            assert {key[start] % 8 for key in keys if key[:1] == b"S"} == {1, 2}
            assert {key[:1] for key in keys} == {b"D", b"S", b"s", b"a", b"H"}
            for letter in b"SsAaZ":
                key = bytes([letter]) + keys[0][1:start] + b"\x17\0\0"
                added = cache.execute("INSERT INTO entries VALUES (NULL, ?, 0, ?, 0)", (key, zlib.crc32(b"\x09new")))
                cache.execute("INSERT INTO blobs VALUES (?, ?)", (added.lastrowid, b"\x09new"))
        cache.close()
        assert checked_get(url, truth, tmp_path, 2, "--offline") == 0
        checked_get(url, truth, tmp_path, 1)


@pytest.mark.slow
def test_check_mends_what_the_first_release_left_stale(old_bin, dems, tmp_path):
    store, ground = tmp_path / "store.db", Raster.read(DEMS / "nrw_ruhr_lidar_dsm_1m.tif").heights[:250, :420]
    bent = ground[17:51, 155:387] + 20
    bent[7:, 90:] = np.nan
    for step, (heights, x, y, cell) in enumerate(
            [(ground[::8, ::8], 0, 0, 8), (bent, 155, 17, 1), (ground[234:239, 57:151], 57, 234, 1)]):
        source = Raster(heights, (500000 + x - cell / 2, cell, 0, 5200000 - y + cell / 2, 0, -cell))
        subprocess.run([old_bin / "terrace-server", "import", store, "site", source.write(tmp_path / "in.tif")],
                       capture_output=True, check=True)
        run("terrace-server", "check", shutil.copy(store, tmp_path / f"{step}.db"), status=int(step == 2))
    assert "as revision 4" in run("terrace-server", "check", store, "--repair").stdout
    run("terrace-server", "check", store)
