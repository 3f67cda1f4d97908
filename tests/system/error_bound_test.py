"""The promise itself, on every sample of real and of hostile terrain, in both streams."""
import numpy as np
import pytest
from meshes import mesh_error
from osgeo import gdal
from programs import DEMS, get
from rasters import Raster, hills

REAL = sorted(path.name for path in DEMS.glob("*") if path.suffix != ".hdr") or ["absent"]


def check(url, truth, folder, tolerance, window=None, loss=0.0):
    region = ["--window", ",".join(map(str, window))] if window else []
    truth = truth.window(*window) if window else truth
    for output, via in (("mesh.ply", "mesh"), ("grid.tif", "grid")):
        report = get(url, folder / output, "--max-error", tolerance, "--via", via, *region)
        found = mesh_error(folder / output, truth) if via == "mesh" else truth.error_of(folder / output)
        assert report["max_error"] <= max(tolerance, loss)
        assert found <= report["max_error"] + truth.float_slack


@pytest.mark.parametrize("name", REAL)
def test_real_terrain_keeps_the_bound(name, dems, serve, tmp_path):
    truth = Raster.read(dems / name)
    url = serve(name.split(".")[0], dems / name)
    rows, columns = truth.heights.shape
    roughness = float(np.nanmean(np.abs(np.diff(truth.heights))))
    random = np.random.default_rng(rows)
    check(url, truth, tmp_path, round(3 * roughness, 2))
    check(url, truth, tmp_path, round(60 * roughness, 2))
    for tolerance in (0, round(0.7 * roughness, 2), round(11 * roughness, 2)):
        width, height = random.integers(150, 330, 2)
        window = (random.integers(columns - width), random.integers(rows - height), width, height)
        check(url, truth, tmp_path, tolerance, window, loss=0.005)
    whole = np.nanmax(np.abs(truth.heights - np.rint(truth.heights))) == 0
    for via in ("mesh", "grid"):
        report = get(url, tmp_path / "exact.tif", "--max-error", 0, "--via", via)
        assert truth.error_of(tmp_path / "exact.tif") <= (0 if whole else report["max_error"] + truth.float_slack)
        stored = Raster.read(tmp_path / "exact.tif").heights
        assert np.nanmax(np.abs(stored * 100 - np.rint(stored * 100))) <= 100 * truth.float_slack


def test_two_files_are_one_surface(dems, serve, tmp_path):
    files = [str(dems / name) for name in ("N41E001.hgt", "N42E001.hgt")]
    gdal.BuildVRT(str(tmp_path / "both.vrt"), files).FlushCache()
    truth = Raster.read(tmp_path / "both.vrt")
    url = serve("catalonia", *files)
    check(url, truth, tmp_path, 100)
    check(url, truth, tmp_path, 2, (700, 1100, 201, 203))


def hostile(kind):
    random = np.random.default_rng(7)
    heights = hills(300, 270).heights
    if kind == "cliffs":
        heights = np.where(heights > 800, 9000, -11000) + heights % 2
    elif kind == "spikes":
        heights[random.integers(270, size=60), random.integers(300, size=60)] = random.choice([-11000, 9000], 60)
    elif kind == "noise":
        heights = np.rint(random.uniform(-11000, 9000, heights.shape))
    else:
        heights[(heights > 900) | (random.random(heights.shape) < 0.02)] = np.nan
        heights[:, 256:] = np.nan
    return Raster(heights)


@pytest.mark.parametrize("kind", ["cliffs", "spikes", "noise", "voids"])
def test_hostile_terrain_keeps_the_bound(kind, serve, tmp_path):
    truth = hostile(kind)
    url = serve(kind, truth.write(tmp_path / "in.tif"))
    for tolerance in (0, 7, 3000):
        check(url, truth, tmp_path, tolerance)
    check(url, truth, tmp_path, 20, (201, 3, 56, 254))


@pytest.mark.parametrize("size", [(1, 1), (700, 1), (2, 513), (257, 257)])
def test_any_shape_comes_back_exactly(size, serve, tmp_path):
    truth = hills(700, 513).window(0, 0, *size)
    url = serve("shape%dx%d" % size, truth.write(tmp_path / "in.tif"))
    for via in ("mesh", "grid"):
        get(url, tmp_path / "out.tif", "--max-error", 0, "--via", via)
        assert truth.error_of(tmp_path / "out.tif") == 0
