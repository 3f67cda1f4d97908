"""GDAL's own programs through the driver."""
import json
import subprocess
import sys

import numpy as np
import pytest
from bindings import PLUGINS
from field_ground import INSET_COLUMN, INSET_ROW, lidar_inset, pyrenees
from link_proxy import LinkProxy
from programs import Server, get, run, token_for
from rasters import Raster


@pytest.fixture(autouse=True)
def plugins(monkeypatch):
    monkeypatch.setenv("GDAL_DRIVER_PATH", str(PLUGINS))


@pytest.fixture(scope="module")
def hills(dems, serve, tmp_path_factory):
    truth = pyrenees()
    return serve("hills", truth.write(tmp_path_factory.mktemp("hills") / "in.tif", 4326)), truth


def gdal_program(*words, status=0):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=240, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("error", [0, 5])
def test_a_copy_keeps_the_error_at_terraces_bytes(error, hills, server, tmp_path):
    url, truth = hills
    facts = json.loads(gdal_program("gdalinfo", "-json", f"TERRACE:{url}?max_error={error}"))
    assert facts["size"] == [1201, 1201] and facts["metadata"][""]["MAX_ERROR_METRES"] == str(error)
    assert [overview["size"][0] for overview in facts["bands"][0]["overviews"]] == [601, 301, 151]
    with LinkProxy(server.port) as link:
        gdal_program("gdal_translate", "-oo", f"MAX_ERROR={error}", f"TERRACE:{link.url}/hills", tmp_path / "copy.tif")
    assert truth.error_of(tmp_path / "copy.tif") <= error + truth.float_slack
    assert link.received < 1.05 * get(url, tmp_path / "own.tif", "--max-error", error, "--direct")["bytes"]


def test_an_overview_fetches_only_its_level(hills, server, tmp_path):
    with LinkProxy(server.port) as link:
        gdal_program("gdal_translate", "-outsize", 301, 301, f"TERRACE:{link.url}/hills", tmp_path / "small.tif")
    assert np.array_equal(Raster.read(tmp_path / "small.tif").heights, hills[1].heights[::4, ::4], equal_nan=True)
    assert link.received < 150_000


def test_a_pack_opens_as_what_it_holds(hills, tmp_path):
    url, truth = hills
    run("terrace", "pack", url, "--window", "301,203,700,500", "--max-error", 2, "-o", tmp_path / "camp.terrace")
    gdal_program("gdal_translate", tmp_path / "camp.terrace", tmp_path / "copy.tif")
    assert truth.window(301, 203, 700, 500).error_of(tmp_path / "copy.tif") <= 2 + truth.float_slack
    gdal_program("gdal_translate", "-ovr", 0, tmp_path / "camp.terrace", tmp_path / "half.tif")
    assert np.nanmax(np.abs(Raster.read(tmp_path / "half.tif").heights - truth.heights[204:703:2, 302:1001:2])) <= 2.001
    assert "MAX_ERROR_METRES=2" in gdal_program("gdalinfo", tmp_path / "camp.terrace")
    assert "best error" in gdal_program("gdalinfo", "-oo", "MAX_ERROR=1", tmp_path / "camp.terrace", status=1)


def test_an_inset_a_token_an_edit_and_no_link(dems, tmp_path, monkeypatch):
    ground, store = pyrenees(), tmp_path / "store.db"
    inset = lidar_inset(ground)
    run("terrace-server", "import", store, "hills", ground.write(tmp_path / "in.tif", 4326))
    run("terrace-server", "import", store, "hills", inset.write(tmp_path / "inset.tif", 4326))
    window = ["-srcwin", 8 * INSET_COLUMN + 60, 8 * INSET_ROW + 60, 100, 100]
    with Server(store, "--private") as server:
        name = f"TERRACE:{server.url}/hills"
        assert "token" in gdal_program("gdalinfo", name, status=1)
        monkeypatch.setenv("TERRACE_TOKEN", token_for(store, "--scope", "write"))
        assert "unknown" in gdal_program("gdalinfo", name + "?maxerror=1", status=1)
        gdal_program("gdal_translate", *window, name, tmp_path / "fine.tif")
        assert inset.window(60, 60, 100, 100).error_of(tmp_path / "fine.tif") <= 0.01

        wall = ground.window(100, 100, 4, 4)
        wall.heights += 500
        script = ("import subprocess, sys; from osgeo import gdal; gdal.UseExceptions();"
                  "layer = gdal.Open(sys.argv[1]);"
                  "subprocess.run(sys.argv[2:], check=True, capture_output=True);"
                  "print(layer.ReadAsArray(101, 101, 1, 1)[0, 0],"
                  "      gdal.Open(sys.argv[1]).ReadAsArray(101, 101, 1, 1)[0, 0])")
        push = PLUGINS.parents[1] / "bin" / "terrace", "push", f"{server.url}/hills"
        kept, new = map(float, gdal_program(sys.executable, "-c", script, name + "?level=0", *push,
                                            wall.write(tmp_path / "wall.tif", 4326)).split())
        assert (kept, new) == (ground.heights[101, 101], ground.heights[101, 101] + 500)
    assert "out of reach" in gdal_program("gdal_translate", *window, name, tmp_path / "again.tif")
    assert inset.window(60, 60, 100, 100).error_of(tmp_path / "again.tif") <= 0.01
