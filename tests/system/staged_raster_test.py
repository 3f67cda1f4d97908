"""Rasters that arrive in stages: cuts, time limits, refining, borders and edits, on real terrain."""
import json
import re

import numpy as np
import pytest
from link_proxy import LinkProxy
from programs import Server, get, refusal, run, token_for, watching
from rasters import Raster, hills

# Each has voids or fractional heights, and more than one tile.
CASES = {
    "N42E001.hgt": 2,
    "himalaya_mandakini_90m.bil": 5,
    "gabilan_lidar_1m.bil": 0.05,
    "nrw_ruhr_lidar_dsm_1m.tif": 0.25,
}


def cut_fetch(port, name, size, folder, *flags):
    """Lets a link die after `size` bytes. Returns the message, and the flags that read its cache."""
    cache = ["--cache", folder / f"cache{size}"]
    with LinkProxy(port, cuts=[size] + [0] * 99) as link:
        url = f"{link.url}/{name}"
        message = refusal("terrace", "get", url, "-o", folder / "no.tif", "--patience", 1, *flags, *cache)
    return url, message, cache


@pytest.mark.parametrize("dem", CASES)
def test_a_cut_fetch_says_what_is_held_and_that_bound_is_kept(dem, dems, serve, server, tmp_path):
    name, truth = dem[:6].lower(), Raster.read(dems / dem)
    flags = ["--max-error", CASES[dem]]
    whole = get(serve(name, dems / dem), tmp_path / "out.tif", *flags)
    assert truth.error_of(tmp_path / "out.tif") <= whole["max_error"] + truth.float_slack
    bounds = []
    for share in (0.08, 0.3, 0.8):
        url, message, cache = cut_fetch(server.port, name, int(share * whole["bytes"]), tmp_path, *flags)
        held, advice = re.search(r"is within (\S+) m: write it with (.*), or ask again", message).groups()
        done = run("terrace", "get", url, "-o", tmp_path / "out.tif", "--json", *advice.split(), *cache)
        report = json.loads(done.stdout)
        assert ("outlines are rough" in done.stderr) == ("auto" in advice)
        found = truth.error_of(tmp_path / "out.tif", exact_voids="--max-error" in advice)
        assert found - truth.float_slack <= report["max_error"] == float(held)
        bounds.append(report["max_error"])
    assert bounds == sorted(bounds, reverse=True) and bounds[-1] <= 6 * CASES[dem]


def test_refining_pays_for_the_difference_and_direct_for_no_stage(dems, serve, tmp_path):
    url, truth = serve("srtm", dems / "N44W072.hgt"), Raster.read(dems / "N44W072.hgt")
    direct = get(url, tmp_path / "out.tif", "--max-error", 1, "--direct")["bytes"]
    assert truth.error_of(tmp_path / "out.tif") <= 1
    assert direct < get(url, tmp_path / "out.tif", "--max-error", 1)["bytes"] < 1.15 * direct
    paid = 0
    for error in (20, 5, 1):
        paid += get(url, tmp_path / "out.tif", "--max-error", error, "--cache", tmp_path / "cache")["bytes"]
        assert truth.error_of(tmp_path / "out.tif") <= error
    assert paid < 1.25 * direct
    automatic = [url, tmp_path / "out.tif", "--quality", "auto", "--cache", tmp_path / "cache"]
    report = get(*automatic)
    assert report["bytes"] < direct / 20 and truth.error_of(tmp_path / "out.tif") <= report["max_error"]
    assert get(*automatic, "--offline")["max_error"] == 1


@pytest.mark.parametrize("quality", [("--max-bytes", 6000), ("--max-error", 25), ("--quality", "auto")])
def test_tile_borders_are_no_rougher_than_the_ground_beside_them(quality, dems, serve, tmp_path):
    dem = dems / "bigtujunga_30m_utm.tif"
    truth = Raster.read(dem).window(0, 0, 768, 512)
    report = get(serve("canyon", dem), tmp_path / "out.tif", "--window", "0,0,768,512", *quality)
    assert truth.error_of(tmp_path / "out.tif") <= report["max_error"]
    steps = np.diff(Raster.read(tmp_path / "out.tif").heights - truth.heights)

    def roughness(*columns):
        return np.sqrt(np.mean(steps[:, np.subtract(columns, 1)] ** 2))
    assert roughness(256, 512) < 1.5 * roughness(232, 280, 488, 536)


def test_a_time_limit_writes_the_best_that_has_arrived(serve, server, tmp_path):
    truth = hills(600, 500)
    whole = get(serve("hills", truth.write(tmp_path / "in.tif")), tmp_path / "out.tif", "--max-error", 0)["bytes"]
    flags = ["--max-error", 0, "--max-time", 2, "--cache", tmp_path / "cache"]
    with LinkProxy(server.port, cuts=[whole // 3, 0], freeze=True) as link:
        url = link.url + "/hills"
        first = get(url, tmp_path / "out.tif", *flags)
        assert 0 < truth.error_of(tmp_path / "out.tif") <= first["max_error"] < 30
        silent = run("terrace", "get", url, "-o", tmp_path / "out.tif", *flags)
        assert f"within {first['max_error']:g} m" in silent.stdout and "not all of the answer arrived" in silent.stderr
        assert get(url, tmp_path / "out.tif", *flags[:2], "--max-time", 200, *flags[4:])["max_error"] == 0
    assert truth.error_of(tmp_path / "out.tif") == 0 and link.received < whole + 1500

    with LinkProxy(server.port, cuts=[0], freeze=True) as link:
        assert "the time was up" in refusal("terrace", "get", link.url + "/hills", "-o", tmp_path / "no.tif",
                                            "--max-error", 0, "--max-time", 0.3)
    assert "no time limit" in refusal("terrace", "get", url, "-o", tmp_path / "no.tif", "--max-error", 0,
                                      "--max-time", "nan", status=2)
    assert not (tmp_path / "no.tif").exists()


def test_a_raster_watcher_pays_for_the_changed_blocks(dems, tmp_path):
    truth = Raster(np.round(Raster.read(dems / "gabilan_lidar_1m.bil").heights[:500, :500], 2))
    truth.heights[300:340, 100:130] = np.nan
    store, output = tmp_path / "store.db", tmp_path / "out.tif"
    run("terrace-server", "import", store, "site", truth.write(tmp_path / "in.tif"))
    token = token_for(store, "--scope", "write")
    with Server(store) as server, watching(server.url + "/site", output, "--max-error", 0.02) as reports:
        tile_bytes = reports()["bytes"] / 4
        for column, row in ((40, 50), (240, 240), (90, 290)):
            part = truth.heights[row:row + 32, column:column + 32]
            part[:] = np.where(np.isnan(part), np.nanmean(part), part).round(2) - 1.5
            edit = truth.window(column, row, 32, 32).write(tmp_path / "edit.tif")
            run("terrace", "push", server.url + "/site", edit, "--token", token)
            report = reports()
            assert report["bytes"] < tile_bytes / 4
            assert truth.error_of(output) <= report["max_error"] + truth.float_slack < 0.0201


def test_patches_outlive_the_connection_and_the_server(tmp_path):
    truth, store, output = hills(500, 300), tmp_path / "store.db", tmp_path / "out.tif"
    run("terrace-server", "import", store, "site", truth.write(tmp_path / "in.tif"))
    flags = ["--max-error", 1, "--cache", tmp_path / "cache"]

    def dig(column):
        truth.heights[100:132, column:column + 32] -= 25
        run("terrace-server", "import", store, "site", truth.window(column, 100, 32, 32).write(tmp_path / "edit.tif"))

    with Server(store) as first, watching(first.url + "/site", output, *flags) as reports:
        tile_bytes = reports()["bytes"] / 3
        dig(40)
        assert reports()["revision"] == 2
        assert first.stop() == 0
        dig(240)
        with Server(store, port=first.port) as second:
            report = reports()
            assert report["revision"] == 3 and report["bytes"] < tile_bytes / 4 and truth.error_of(output) <= 1
            assert get(second.url + "/site", tmp_path / "again.tif", *flags)["bytes"] < 600
    get(first.url + "/site", tmp_path / "again.tif", *flags, "--offline")
    assert (tmp_path / "again.tif").read_bytes() == output.read_bytes()
