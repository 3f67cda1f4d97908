"""Random histories on real terrain, read through every door. TERRACE_SEEDS=FIRST-LAST runs others."""
import json
import os
import urllib.request

import numpy as np
import pytest
from ground_model import History
from meshes import mesh_distance
from programs import Server, get, report_of, run, token_for
from rasters import Raster
from web import convert

FIRST, LAST = map(int, os.environ.get("TERRACE_SEEDS", "0-39").split("-"))
# Float32 in the files, and the centimetre to which blended ground is rounded.
SLACK = 0.011


class Trial:
    def __init__(self, history, folder):
        self.history, self.folder, self.random = history, folder, history.random
        self.store = folder / "store.db"
        self.files = [history.write(source, folder / f"{i}.tif") for i, source in enumerate(history.sources)]
        for name in ("told", "fresh"):
            run("terrace-server", "import", self.store, name, self.files[0], *history.flags)
        self.token = token_for(self.store, "--scope", "write")
        self.done = history.sources[:1]

    def apply(self, server, index):
        if self.history.sources[index].pushed:
            run("terrace", "push", f"{server.url}/told", self.files[index], "--token", self.token, "--no-cache")
        else:
            run("terrace-server", "import", self.store, "told", self.files[index])
        self.done = self.history.sources[:index + 1]

    def fetch(self, url, *flags):
        report = get(url, self.folder / "out.tif", *flags)
        return Raster.read(self.folder / "out.tif"), report

    def least_error(self):
        """What storage may cost. Ground between coarse samples is rounded on two levels."""
        if any(source.level for source in self.done):
            return 1.25 * self.history.lossy + 0.04
        return self.history.lossy or 0.006

    def require_model(self, raster, level, bound):
        known, voids = self.history.expected(raster, level, self.done)
        assert not np.isnan(raster.heights[~np.isnan(known)]).any(), "ground is missing"
        assert np.isnan(raster.heights[voids]).all(), "a void has a height"
        assert np.nan_to_num(np.abs(raster.heights - known)).max() <= bound + SLACK

    def window_at_a_rim(self, whole):
        """Flags for a few samples of level 0 around a corner of a source."""
        source = self.done[self.random.integers(len(self.done))]
        first = self.history.first_sample(whole)
        corner = np.array([source.column, source.row]) + self.random.integers(0, 2, 2) * source.heights.shape[::-1]
        middle = np.clip(corner * 2.0**source.level - first, 0, np.array(whole.heights.shape[::-1]) - 1).astype(int)
        start = np.maximum(middle - self.random.integers(2, 14, 2), 0)
        return ["--window", ",".join(map(str, [*start, *(middle - start + self.random.integers(2, 14, 2))]))]

    def require_closed(self, raster):
        heights, turn = raster.heights, self.history.turn
        slack = 2 * self.history.lossy + 1e-3
        assert np.abs(heights[:, turn:] - heights[:, :heights.shape[1] - turn]).max(initial=0) <= slack
        assert max(np.ptp(heights[0]), np.ptp(heights[-1])) <= slack

    def require_one_height(self, server, raster, pack=None):
        rows, columns = raster.heights.shape
        x, cell, _, y, _, _ = raster.transform
        places = np.c_[x + cell * self.random.uniform(0.5, columns - 0.5, 30),
                       y - cell * self.random.uniform(0.5, rows - 0.5, 30)]
        if not self.history.turn:
            places = convert(f"EPSG:{self.history.epsg}", "EPSG:4326", *places.T)[:2].T
        method = self.random.choice(["nearest", "bilinear", "cubic"])
        said = report_of("height", pack or f"{server.url}/told", "--interpolation", method, "--no-cache",
                         *(f"{lon:.9f},{lat:.9f}" for lon, lat in places))
        query = "|".join(f"{lat:.9f},{lon:.9f}" for lon, lat in places)
        url = f"{server.url}/opentopodata/v1/told?interpolation={method}&locations={query}"
        with urllib.request.urlopen(url) as reply:
            served = np.array([result["elevation"] for result in json.load(reply)["results"]], float)
        printed = np.array([point["height"] for point in said["points"]], float)
        assert np.allclose(printed, served, rtol=0, atol=said["max_error"] + 2e-4, equal_nan=True)


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_random_history_gives_the_ground_of_its_sources(dems, tmp_path, seed):
    history = History(seed)
    trial, random = Trial(history, tmp_path), history.random
    run("terrace-server", "import", trial.store, "fresh", *trial.files[1:])
    cache = ["--cache", tmp_path / "cache"]
    via = ["--via", random.choice(["grid", "mesh"])]
    pack, packed = tmp_path / "area.terrace", (0, 0.5, 3)[seed % 3]
    with Server(trial.store) as server:
        told = f"{server.url}/told"
        for index in range(1, len(history.sources)):
            if index == len(history.sources) - 1:
                warming, report = trial.fetch(told, "--max-error", 4, *via, *cache)
                trial.require_model(warming, 0, report["max_error"])
                run("terrace", "pack", told, "--max-error", packed, *via, "-o", pack, "--no-cache")
            trial.apply(server, index)

        with urllib.request.urlopen(f"{server.url}/v1/datasets/told/region.tif") as reply:
            (tmp_path / "whole.tif").write_bytes(reply.read())
        whole = Raster.read(tmp_path / "whole.tif")
        trial.require_model(whole, 0, trial.least_error())
        if history.turn:
            trial.require_closed(whole)

        finest = min(source.level for source in history.sources)
        place = [*trial.window_at_a_rim(whole), "--level", finest]
        exact, report = trial.fetch(f"{server.url}/fresh", *place, "--max-error", 0, "--direct")
        exact_error = report["max_error"]
        assert exact_error <= trial.least_error()
        trial.require_model(exact, finest, exact_error)
        if not history.lossy:
            with urllib.request.urlopen(f"{server.url}/v1/datasets/fresh/region.tif") as reply:
                (tmp_path / "fresh.tif").write_bytes(reply.read())
            assert whole.error_of(tmp_path / "fresh.tif") <= 2 * exact_error + SLACK

        asked = random.choice([0, 0.1, 1, 5])
        request = [*place, "--max-error", asked, *via, *cache]
        online, report = trial.fetch(told, *request)
        assert report["max_error"] <= max(asked, trial.least_error())
        assert report["max_error"] <= asked or report["notes"]
        trial.require_model(online, finest, report["max_error"])
        assert (np.isnan(online.heights) == np.isnan(exact.heights)).all()
        assert np.nan_to_num(np.abs(online.heights - exact.heights)).max() <= report["max_error"] + exact_error + SLACK

        report = get(told, tmp_path / "out.ply", *place, "--max-error", asked, *cache)
        assert report["max_error"] <= max(asked, trial.least_error())
        assert mesh_distance(tmp_path / "out.ply", exact) <= report["max_error"] + exact_error + SLACK
        trial.require_one_height(server, exact)
        run("terrace", "pack", "--update", pack, "--no-cache")
        run("terrace", "pack", told, *place, "--max-error", packed, "-o", pack, "--no-cache")
        trial.require_one_height(server, exact, pack)

    for held, flags in ((exact, place), (whole, ["--level", 0])):
        unpacked, report = trial.fetch(pack, *flags)
        assert report["revision"] == len(history.sources) and "revisions" not in report
        assert report["max_error"] <= max(packed, trial.least_error())
        assert held.error_of(tmp_path / "out.tif") <= report["max_error"] + trial.least_error() + SLACK
        trial.require_model(unpacked, flags[-1], report["max_error"])
    report = get(pack, tmp_path / "out.ply", *place)
    assert mesh_distance(tmp_path / "out.ply", exact) <= report["max_error"] + exact_error + SLACK

    offline, report = trial.fetch(told, *request, "--offline")
    assert report["revision"] == len(history.sources)
    trial.require_model(offline, finest, report["max_error"])
    run("terrace-server", "check", trial.store)
