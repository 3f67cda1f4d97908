"""The cache: filed by dataset, used when the link is dead, and never in the way."""
import resource
import shutil

import numpy as np
import pytest
from link_proxy import LinkProxy
from meshes import mesh_error
from programs import Server, get, refusal, report_of, run, token_for
from rasters import Raster, hills

TRUTH = hills(600, 500, seed=8)


@pytest.fixture(scope="module")
def url(serve, tmp_path_factory):
    return serve("hills", TRUTH.write(tmp_path_factory.mktemp("hills") / "in.tif"))


def test_a_new_address_costs_nothing(url, server, tmp_path):
    flags = ["--max-error", 1, "--cache", tmp_path / "cache"]
    get(url, tmp_path / "out.tif", *flags)
    with LinkProxy(server.port) as moved:
        assert get(moved.url + "/hills", tmp_path / "out.tif", *flags)["bytes"] < 1000
    assert TRUTH.error_of(tmp_path / "out.tif") <= 1
    [held] = report_of("cache", "list", *flags[2:])["datasets"]
    assert sorted(held["urls"]) == sorted([url, moved.url + "/hills"])


@pytest.mark.parametrize("death", ["refused", "cut", "frozen"])
def test_a_dead_link_is_answered_from_the_cache(death, url, server, tmp_path):
    cache = ["--cache", tmp_path / "cache", "--stall", 1, "--patience", 2]
    with LinkProxy(server.port, cuts=[1 << 40] + [0] * 99, freeze=death == "frozen") as link:
        far = link.url + "/hills"
        get(far, tmp_path / "out.tif", "--max-error", 2, *cache)
        if death == "refused":
            link.__exit__()
        report = get(far, tmp_path / "out.ply", "--window", "50,60,200,100", "--max-error", 5, *cache)
        assert mesh_error(tmp_path / "out.ply", TRUTH.window(50, 60, 200, 100)) <= report["max_error"] <= 5
        assert "out of reach" in report["notes"][0]
        said = report_of("height", far, "15.02,46.94", "--max-error", 2, *cache)
        assert said["points"][0]["height"] and "out of reach" in said["notes"][0]
        assert "within 2 m" in refusal("terrace", "get", far, "-o", tmp_path / "no.tif", "--max-error", 1, *cache)


def test_an_edit_elsewhere_spoils_nothing(serve, tmp_path):
    url = serve("edited", TRUTH.write(tmp_path / "in.tif"))
    flags = ["--max-error", 1, "--cache", tmp_path / "cache"]
    get(url, tmp_path / "out.tif", *flags)
    edited = Raster(TRUTH.heights.copy())
    edited.heights[20:28, 20:28] += 40
    serve("edited", edited.window(20, 20, 8, 8).write(tmp_path / "in.tif"))
    assert get(url, tmp_path / "out.tif", "--window", "300,300,200,150", *flags)["bytes"] < 1000
    get(url, tmp_path / "out.tif", "--window", "0,0,60,60", *flags)
    get(url, tmp_path / "out.tif", "--offline", *flags)
    assert edited.error_of(tmp_path / "out.tif") <= 1


@pytest.mark.parametrize("damage", ["cut short", "no header", "noise"])
def test_a_damaged_cache_is_set_aside(damage, url, tmp_path):
    flags = ["--max-error", 0, "--cache", tmp_path / "cache"]
    get(url, tmp_path / "out.tif", *flags)
    file = tmp_path / "cache" / "cache.db"
    sound = file.read_bytes()
    file.write_bytes({"cut short": sound[:len(sound) // 2], "no header": bytes(4096) + sound[4096:],
                      "noise": sound[:4096] + np.random.default_rng(1).bytes(len(sound) - 4096)}[damage])
    assert "damaged" in get(url, tmp_path / "out.tif", *flags)["notes"][0]
    assert get(url, tmp_path / "out.tif", *flags)["bytes"] < 1000 and TRUTH.error_of(tmp_path / "out.tif") == 0


def test_a_full_disk_does_not_stop_a_fetch(url, tmp_path):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
    done = run("terrace", "height", url, "15.02,46.94", "--cache", tmp_path / "cache", preexec_fn=fill)
    assert "not kept on disk" in done.stderr and done.stdout.count("\n") == 2


def test_list_and_clear(tmp_path):
    store, cache = tmp_path / "store.db", ["--cache", tmp_path / "cache"]
    for name in ("one", "two"):
        run("terrace-server", "import", store, name, TRUTH.write(tmp_path / "in.tif"))
    with Server(store) as server:
        for name in ("one", "two"):
            get(f"{server.url}/{name}", tmp_path / "out.tif", "--window", "10,10,300,200", "--max-error", 4, *cache)
    assert run("terrace", "cache", "list", *cache).stdout.count("300 x 200 samples within 4 m (grid, revision 1)") == 2
    assert report_of("cache", "clear", "one", *cache)["freed"] > 1000
    assert [held["name"] for held in report_of("cache", "list", *cache)["datasets"]] == ["two"]
    assert "nothing of" in refusal("terrace", "cache", "clear", "one", *cache)
    run("terrace", "cache", "clear", *cache)
    assert "empty" in run("terrace", "cache", "list", *cache).stdout
    shutil.rmtree(tmp_path / "cache")
    assert "empty" in run("terrace", "cache", "list", *cache).stdout


def test_a_rough_edit_loosens_only_its_own_tiles(serve, server, tmp_path):
    url, cache = serve("rough", TRUTH.write(tmp_path / "in.tif")), ["--cache", tmp_path / "cache"]
    run("terrace", "push", url, TRUTH.window(20, 20, 60, 60).write(tmp_path / "in.tif"), "--max-error", 3,
        "--token", token_for(server.store, "--scope", "write"))
    far, near = ["--window", "400,300,100,100", *cache], ["--window", "30,30,20,20", *cache]
    get(url, tmp_path / "out.tif", *far, "--max-error", 2)
    assert "is 2 m" in refusal("terrace", "get", url, "-o", tmp_path / "out.tif", *far, "--max-error", 0, "--offline")
    assert get(url, tmp_path / "out.tif", *far, "--max-error", 0)["max_error"] == 0
    stored = get(url, tmp_path / "out.tif", *near, "--max-error", 1)["max_error"]
    assert 1 < get(url, tmp_path / "out.tif", *near, "--max-error", 0, "--offline")["max_error"] == stored <= 3
