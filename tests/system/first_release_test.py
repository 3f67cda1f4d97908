"""Today's programs beside those of the first release, which are built from its commit.

TERRACE_FIRST_RELEASE may name a folder in which that build is kept from run to run.
"""
import contextlib
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import programs
import pytest
from bindings import terrace
from job_ground import EPSG, INSET_LEVEL, Ground, centres, lay
from osgeo import gdal
from postgres import Postgres
from programs import BIN, DEMS, ROOT, SHARED, Server, get, refusal, report_of, run, token_for
from rasters import Raster, hills
from screen import virtual_display

FIRST_RELEASE = "9cd3999"
PROGRAMS = ("terrace", "terrace-server", "terrace-view")
# By which program is the first release's, the tests of that release that cannot pass, and why.
OUTGROWN = {
    "terrace": [
        "test_a_looser_geotiff_is_smaller",  # its heights are no longer rounded coarsely, which spoilt slopes
        "test_every_route_has_cors_head_etags",  # fails when the Date header changes between two requests
    ],
    "terrace-server": [
        "test_info_agrees_with_the_metadata_route",  # the JSON has more fields
        "test_writing_needs_the_right_token_and_revision",  # likewise
        "test_a_link_that_never_returns_is_given_up",  # the message has other words
        "test_a_changed_dataset_never_mixes_with_stale_bytes",  # offline, it now pieces revisions and says so
        "test_a_profile_keeps_its_error_and_shows_its_voids",  # the plot has paths in place of polylines
    ],
}


def succeed(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def old_tree(tmp_path_factory):
    folder = Path(os.environ.get("TERRACE_FIRST_RELEASE") or tmp_path_factory.mktemp("first-release"))
    if not (folder / "build" / "build.ninja").exists():
        source = subprocess.run(["git", "-C", ROOT, "archive", FIRST_RELEASE], capture_output=True, check=False)
        if source.returncode != 0:
            pytest.skip("the checkout lacks the first release's commit")
        folder.mkdir(parents=True, exist_ok=True)
        assert not any(folder.iterdir()), f"{folder} is neither empty nor a build; name another folder"
        subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
        succeed("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja")
    succeed("cmake", "--build", folder / "build", "--parallel", os.cpu_count())
    return folder


@pytest.fixture(scope="module")
def old_bin(old_tree):
    return old_tree / "build" / "bin"


@pytest.fixture
def first_release(old_bin, monkeypatch):
    """Within `with first_release():` the programs are its own."""
    @contextlib.contextmanager
    def switched():
        with monkeypatch.context() as patch:
            patch.setattr(programs, "BIN", old_bin)
            yield
    return switched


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
def test_the_client_works_against_the_first_server(old_bin, first_release, site, tmp_path):
    store, truth = tmp_path / "old.db", site[1]
    subprocess.run([old_bin / "terrace-server", "import", store, "site", tmp_path / "in.tif"], check=True)
    with Server(shutil.copy(store, tmp_path / "upgraded.db")) as server:
        checked_get(server.url + "/site", truth, tmp_path, 3)
    with first_release():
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


@pytest.mark.slow
@pytest.mark.parametrize("old", ["terrace", "terrace-server"])
def test_its_own_tests_pass_with_one_of_its_programs_and_one_of_todays(old, old_tree, old_bin, tmp_path):
    tests = shutil.copytree(old_tree / "tests" / "system", tmp_path / "checkout" / "tests" / "system")
    (tmp_path / "shared").symlink_to(SHARED)
    for name in PROGRAMS:
        (tmp_path / name).symlink_to((old_bin if name == old else BIN) / name)
    files = ["access", "error_bound", "fetching", "field_link", "insets", "live_edit", "point_heights", "sketch"]
    files += ["http"] * (old == "terrace")
    succeed(sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=short",
            "--basetemp", tmp_path / "scratch", "-k", " and ".join(f"not {name}" for name in OUTGROWN[old]),
            *(f"{name}_test.py" for name in files), cwd=tests, env={**os.environ, "TERRACE_BIN": str(tmp_path)})


def commands_and_flags(program, *words):
    usage = succeed(program, *words, "--help").partition("\nExamples:")[0]
    found = {(*words, flag) for line in re.findall(r"^  (-\S+)", usage, re.M) for flag in line.split(",")}
    for command in re.findall(r"^  (\w+)", usage.partition("\nSubcommands:")[2], re.M):
        found |= commands_and_flags(program, *words, command)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS)
def test_every_command_and_flag_is_still_there(program, old_bin):
    released = commands_and_flags(old_bin / program)
    assert len(released) > 20 and released - commands_and_flags(BIN / program) == set()


@pytest.mark.slow
def test_its_example_and_its_headers_build_against_todays_installed_sdk(old_tree, site, tmp_path):
    for build, prefix in ((old_tree / "build", "then"), (BIN.parent, "now")):
        succeed("cmake", "--install", build, "--component", "sdk", "--prefix", tmp_path / prefix)
    headers = sorted(path.relative_to(tmp_path / "then" / "include") for path in (tmp_path / "then").rglob("*.hpp"))
    assert len(headers) > 20
    (tmp_path / "every.cpp").write_text("".join(f"#include <{header}>\n" for header in headers))
    succeed("g++", "-std=c++20", "-fsyntax-only", "-Wall", "-Werror", "-I", tmp_path / "now" / "include",
            tmp_path / "every.cpp")
    store, truth = site
    for prefix in ("now", "then"):
        build = tmp_path / f"vehicle-{prefix}"
        succeed("cmake", "-S", old_tree / "docs" / "examples" / "vehicle", "-B", build, "-G", "Ninja",
                f"-DCMAKE_PREFIX_PATH={tmp_path / prefix}")
        succeed("cmake", "--build", build)
        with Server(store) as server:
            lines = succeed(build / "vehicle", server.url + "/site", token_for(store, "--scope", "write"), timeout=240)
        truth.heights[10, 90] -= 5
        assert abs(float(lines.split()[-2]) - truth.heights[10, 90]) <= 0.25


# The flags of `terrace get` for each stream, and for the inset.
FETCHES = [["--max-error", 1], ["--via", "mesh", "--max-error", 2],
           ["--via", "sketch", "--window", "20,100,100,100", "--max-bytes", 3000],
           ["--window", "250,250,13,13", "--level", INSET_LEVEL, "--max-error", 0.1]]


def check_fetches(ground, url, folder, *more):
    """Returns the bytes that each took."""
    reports = []
    for flags in FETCHES:
        reports.append(get(url, folder / "out.tif", *flags, *more))
        ground.check_raster(Raster.read(folder / "out.tif"), reports[-1]["max_error"])
        assert flags[-2] != "--max-error" or reports[-1]["max_error"] <= flags[-1]
    return [report["bytes"] for report in reports]


def push_trench(ground, url, token, folder, name):
    trench = ground.inset.window(100, 100, 50, 40)
    trench.heights -= 2
    lay(trench, ground.inset)
    return report_of("push", url, trench.write(folder / "trench.tif", EPSG), "--token", token, "--id", name)["revision"]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["sqlite", "postgres"])
def test_its_store_and_cache_of_real_edited_ground_carry_on(engine, first_release, dems, tmp_path):
    ground, cache = Ground.mount_hood(), ["--cache", tmp_path / "cache"]
    with Postgres() if engine == "postgres" else contextlib.nullcontext() as postgres:
        store = postgres.new_database() if postgres else tmp_path / "store.db"
        with first_release():
            ground.import_into(tmp_path / "first.db")
            run("terrace-server", "backup", tmp_path / "first.db", store)
            token = token_for(store, "--scope", "write")
            with Server(store, "--private", log=tmp_path / "log") as server:
                url = f"{server.url}/hood"
                assert push_trench(ground, url, token, tmp_path, "first") == 3
                cold = check_fetches(ground, url, tmp_path, "--token", token, *cache)
        check_fetches(ground, url, tmp_path, "--offline", *cache)

        run("terrace-server", "check", store)
        with Server(store, "--private", port=server.port, log=tmp_path / "log"):
            assert sum(check_fetches(ground, url, tmp_path, "--token", token, *cache)) < sum(cold) / 10
            assert report_of("push", url, tmp_path / "trench.tif", "--token", token, "--id", "first")["revision"] == 3
            before = Ground(ground.base, ground.inset.window(0, 0, *ground.inset.heights.shape))
            with first_release():
                assert push_trench(ground, url, token, tmp_path, "second") == 4
                check_fetches(ground, url, tmp_path, "--token", token, *cache)
            check_fetches(before, url, tmp_path, "--token", token, "--revision", 3)
        run("terrace-server", "check", store)


@pytest.mark.slow
def test_python_a_pack_and_an_outbox_work_against_the_first_server(first_release, dems, tmp_path):
    ground, store, pack = Ground.mount_hood(), tmp_path / "store.db", tmp_path / "camp.terrace"
    with first_release():
        ground.import_into(store)
        token, server = token_for(store, "--scope", "write"), Server(store)
    with server:
        url = f"{server.url}/hood"
        run("terrace", "pack", url, "--max-error", 1, "-o", pack)
        survey = ground.base.window(100, 100, 30, 20)
        survey.heights += 7
        lay(survey, ground.base)
        run("terrace", "push", pack, survey.write(tmp_path / "survey.tif", EPSG), "--queue", "--token", token)
        run("terrace", "sync")
        run("terrace", "pack", "--update", pack)
        dataset = terrace.open(url, token=token)
        with pytest.raises(terrace.Error, match="upgrade"):
            dataset.dig(*ground.place(100, 100), 40, 1).result(60)
        places = centres(ground.inset)
        ground.check(*places, dataset.fetch(max_error=0.5).heights(*places, frame=dataset.map), 0.5)
    get(pack, tmp_path / "out.tif")
    ground.check_raster(Raster.read(tmp_path / "out.tif"), 1)


@pytest.mark.slow
def test_each_viewer_draws_the_same_from_either_server(old_bin, first_release, tmp_path):
    with first_release():
        run("terrace-server", "import", tmp_path / "old.db", "site", hills(300, 200).write(tmp_path / "in.tif"))
        shutil.copy(tmp_path / "old.db", tmp_path / "new.db")
        old_server = Server(tmp_path / "old.db")
    with old_server, Server(tmp_path / "new.db") as new_server, virtual_display() as display:
        for folder in (old_bin, BIN):
            pictures = []
            for server in (old_server, new_server):
                succeed(folder / "terrace-view", f"{server.url}/site", "--size", "320x200", "--no-cache",
                        "--screenshot", tmp_path / "shot.png", env={**os.environ, "DISPLAY": display}, timeout=240)
                pictures.append(gdal.Open(str(tmp_path / "shot.png")).ReadAsArray().astype(float))
            assert pictures[0].std() > 10 and np.abs(pictures[0] - pictures[1]).mean() < 0.5
