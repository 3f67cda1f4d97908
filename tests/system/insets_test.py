"""Insets, coarser surrounds and the global grid."""
import json

import numpy as np
import pytest
from meshes import mesh_error, read_mesh, require_closed
from osgeo import gdal
from programs import ETOPO5, get, run
from rasters import Raster, hills

CELL = 180 / 2**14


def on_level(raster, level, column, row):
    """Placed on the global grid whose level 0 has cells of CELL, counted from 10 E, 45 N."""
    cell = CELL * 2.0**level
    x, y = -180 + round(190 / CELL / 256) * 256 * CELL, 45
    return Raster(raster.heights, (x + (column - 0.5) * cell, cell, 0, y - (row - 0.5) * cell, 0, -cell))


def box_of(raster, margin=0):
    x, dx, _, y, _, dy = raster.transform
    rows, columns = raster.heights.shape
    inset = 0.5 - margin
    return ",".join(map(repr, (x + inset * dx, y + (rows - inset) * dy, x + (columns - inset) * dx, y + inset * dy)))


def check_seam(url, box, folder, tolerances):
    """Both streams keep their bound against the stored surface, which is returned."""
    loss = get(url, folder / "exact.tif", "--bbox", box, "--max-error", 0)["max_error"]
    exact = Raster.read(folder / "exact.tif")
    assert loss <= json.loads(run("terrace", "info", url, "--json").stdout)["rounding_loss"] + 0.01
    for tolerance in tolerances:
        for output, via in (("grid.tif", "grid"), ("mesh.tif", "mesh")):
            report = get(url, folder / output, "--bbox", box, "--max-error", tolerance, "--via", via)
            assert exact.error_of(folder / output) <= report["max_error"] + exact.float_slack
            assert report["max_error"] <= tolerance
    return exact


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    coarse = on_level(Raster(np.rint(hills(600, 300).heights / 20)), 0, 0, 0)
    fine = on_level(Raster(np.round(hills(200, 150, seed=2).heights / 300, 2) + 100), -4, 4030, 1601)
    fine.heights[60:70, 90:110] = np.nan
    return coarse, fine, coarse.write(folder / "coarse.tif", 4326), fine.write(folder / "fine.tif", 4326)


@pytest.mark.parametrize("grid", ["native", "global"])
def test_an_inset_is_exact_and_its_seam_is_a_slope(grid, pair, serve, server, tmp_path):
    coarse, fine, *files = pair
    url = serve(grid, files[0], "--grid", grid)
    serve(grid, files[1])
    around = check_seam(url, box_of(fine, margin=70), tmp_path, (0.5, 5))
    valid = ~np.isnan(fine.heights)
    assert np.abs(around.heights[70:-70, 70:-70] - fine.heights)[valid].max() <= fine.float_slack
    step = 100 - np.mean(coarse.heights[100:110, 252:264])
    assert step > 40 and max(np.abs(np.diff(around.heights, axis=axis)).max() for axis in (0, 1)) < step / 4
    for tolerance in (0.1, 5):
        report = get(url, tmp_path / "seam.ply", "--bbox", box_of(fine, margin=70), "--max-error", tolerance)
        assert mesh_error(tmp_path / "seam.ply", around) <= report["max_error"] + around.float_slack <= tolerance + around.float_slack

    get(url, tmp_path / "whole.tif", "--max-error", 0)
    moved = np.argwhere(Raster.read(tmp_path / "whole.tif").heights != coarse.heights)
    assert (moved.min(axis=0) >= (96, 248)).all() and (moved.max(axis=0) <= (114, 268)).all()
    assert get(url, tmp_path / "whole.ply", "--max-error", 1)["max_error"] <= 1
    require_closed(tmp_path / "whole.ply")
    run("terrace-server", "check", server.store)


def test_the_order_of_imports_does_not_matter(pair, serve, tmp_path):
    _, fine, *files = pair
    found = []
    for name, steps in (("down", [files[:1], files[1:]]), ("up", [files[1:], files[:1]]), ("both", [files[::-1]])):
        url = [serve(name, *step, "--grid", "global") for step in steps][0]
        get(url, tmp_path / "out.tif", "--bbox", box_of(fine, margin=90), "--max-error", 0)
        found.append(Raster.read(tmp_path / "out.tif").heights)
    assert np.abs(found[0] - found[1]).max() <= 0.011 and (found[0] == found[2]).all()


def test_a_coarse_surround_fills_around_a_native_grid(pair, serve, tmp_path):
    _, fine, *files = pair
    url = serve("surround", files[1])
    serve("surround", files[0])
    around = check_seam(url, box_of(fine, margin=40), tmp_path, (1,))
    assert not np.isnan(around.heights).any()
    assert np.nanmax(np.abs(around.heights[40:-40, 40:-40] - fine.heights)) <= fine.float_slack
    get(url, tmp_path / "whole.ply", "--max-error", 2)
    require_closed(tmp_path / "whole.ply")


def test_an_edit_of_either_source_shows_and_can_be_read_offline(pair, serve, server, tmp_path):
    coarse, fine, *files = pair
    url = serve("edited", *files, "--grid", "global")
    token = run("terrace-server", "token", "add", server.store, "--scope", "write").stdout.strip()
    trench, plain = fine.window(0, 20, 30, 30), coarse.window(240, 90, 40, 30)
    trench.heights -= 7
    plain.heights[:] = 70
    for edit in (trench, plain):
        run("terrace", "push", url, edit.write(tmp_path / "edit.tif", 4326), "--token", token)
    final = Raster(fine.heights.copy(), fine.transform), Raster(coarse.heights.copy(), coarse.transform)
    final[0].heights[20:50, :30], final[1].heights[90:120, 240:280] = trench.heights, 70
    fresh = serve("fresh", *(raster.write(tmp_path / f"{i}.tif", 4326) for i, raster in enumerate(final)), "--grid", "global")
    flags = ["--bbox", box_of(fine, margin=90), "--max-error", 0, "--cache", tmp_path]
    get(fresh, tmp_path / "fresh.tif", *flags)
    for link in ([], ["--offline"]):
        get(url, tmp_path / "out.tif", *flags, *link)
        assert Raster.read(tmp_path / "fresh.tif").error_of(tmp_path / "out.tif") <= 0.011


@pytest.fixture(scope="module")
def earth(dems, serve, server):
    url = serve("earth", ETOPO5, "--grid", "global", "--precision", 1)
    for name in ("nrw_ruhr_lidar_dsm_1m.tif", "netherlands_rhine_30sec.nc"):
        serve("earth", dems / name)
    return url


@pytest.mark.parametrize("box, tolerances", [("170,-25,-172,-10", (30,)), ("-40,84,60,90", (30,)), ("-180,-90,180,-85", (100,)),
                                             ("2.5,49.6,3.6,50.5", (2, 20)), ("6.915,51.418,6.937,51.432", (1, 10))])
def test_the_earth_has_no_crack_at_any_seam(box, tolerances, earth, tmp_path):
    exact = check_seam(earth, box, tmp_path, tolerances)
    assert not np.isnan(exact.heights).any()
    report = get(earth, tmp_path / "out.ply", "--bbox", box, "--max-error", tolerances[-1])
    assert mesh_error(tmp_path / "out.ply", exact) <= report["max_error"] + exact.float_slack
    if box.endswith(",90"):
        assert np.ptp(exact.heights[0]) == 0
    if box.startswith("-180"):
        assert np.ptp(exact.heights[-1]) == 0 and (exact.heights[:, 0] == exact.heights[:, -1]).all()


def test_the_earth_holds_its_insets(earth, dems, tmp_path):
    source = str(dems / "nrw_ruhr_lidar_dsm_1m.tif")
    get(earth, tmp_path / "city.tif", "--bbox", "6.931,51.425,6.938,51.430", "--max-error", 0)
    city = Raster.read(tmp_path / "city.tif")
    x, dx, _, y, _, dy = city.transform
    rows, columns = city.heights.shape
    assert -dy * 111_000 < 1.1
    gdal.Warp(str(tmp_path / "warped.tif"), source, dstSRS="EPSG:4326", resampleAlg="bilinear", errorThreshold=0, width=columns,
              height=rows, outputBounds=(x, y + rows * dy, x + columns * dx, y)).FlushCache()
    assert np.median(np.abs(city.heights - Raster.read(tmp_path / "warped.tif").heights)) < 0.05
    assert json.loads(run("terrace", "info", earth, "--json").stdout)["finest_level"] < -12
    assert get(earth, tmp_path / "all.ply", "--max-error", 500)["max_error"] <= 500
    require_closed(tmp_path / "all.ply")
    assert np.ptp(read_mesh(tmp_path / "all.ply")[0][:, :2], axis=0).tolist() == [360, 180]
