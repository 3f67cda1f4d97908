"""Random histories on real terrain, read back, reverted and taken apart. TERRACE_SEEDS=FIRST-LAST runs others."""
import json
import os
import urllib.request

import numpy as np
import pytest
from ground_model import History
from programs import Server, get, refusal, run, token_for
from rasters import Raster

FIRST, LAST = map(int, os.environ.get("TERRACE_SEEDS", "0-11").split("-"))


class Site:
    def __init__(self, history, folder):
        self.history, self.folder, self.store = history, folder, folder / "store.db"
        self.files = [history.write(source, folder / f"file{i}.tif") for i, source in enumerate(history.sources)]
        for name in ("all", "without"):
            run("terrace-server", "import", self.store, name, self.files[0], *history.flags)
        self.token = token_for(self.store, "--scope", "write")

    def apply(self, server, name, index):
        if self.history.sources[index].pushed:
            run("terrace", "push", f"{server.url}/{name}", self.files[index], "--token", self.token, "--no-cache")
        else:
            run("terrace-server", "import", self.store, name, self.files[index])

    def ground(self, server, name, revision=None):
        """Level 0 over HTTP, and each inset on its level through a cache that all revisions share."""
        query = f"?revision={revision}" if revision else ""
        with urllib.request.urlopen(f"{server.url}/v1/datasets/{name}/region.tif{query}") as reply:
            (self.folder / "out.tif").write_bytes(reply.read())
            assert revision in (None, int(reply.headers["Terrace-Revision"]))
        rasters = [Raster.read(self.folder / "out.tif")]
        flags = ["--revision", revision] if revision else []
        sources = json.loads(run("terrace-server", "sources", self.store, name, "--json", *flags).stdout)["sources"]
        for source in sources:
            if source["level"] < 0:
                box = ",".join(map(str, source["bbox"]))
                report = get(f"{server.url}/{name}", self.folder / "out.tif", f"--bbox={box}", "--max-error", 0,
                             "--level", source["level"], "--cache", self.folder / "cache", *flags)
                assert revision in (None, report["revision"])
                rasters.append(Raster.read(self.folder / "out.tif"))
        return rasters

    def require_same(self, found, wanted):
        for one, other in zip(found, wanted, strict=True):
            assert one.transform == other.transform
            np.testing.assert_allclose(one.heights, other.heights, rtol=0, atol=2 * self.history.lossy)


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_every_revision_comes_back(dems, tmp_path, seed):
    history = History(seed)
    site, count = Site(history, tmp_path), len(history.sources)
    mistake, target = (int(number) for number in history.random.integers(1, count, 2))
    with Server(site.store) as server:
        seen = {1: site.ground(server, "all")}
        for index in range(1, count):
            site.apply(server, "all", index)
            seen[index + 1] = site.ground(server, "all")
            if index != mistake:
                site.apply(server, "without", index)

        run("terrace-server", "remove", site.store, "all", "--source", site.files[mistake].name)
        seen[count + 1] = site.ground(server, "all")
        site.require_same(seen[count + 1], site.ground(server, "without"))

        run("terrace-server", "revert", site.store, "all", "--to", target)
        site.require_same(site.ground(server, "all"), seen[target])
        for revision, ground in seen.items():
            site.require_same(site.ground(server, "all", revision), ground)
        run("terrace-server", "check", site.store)

        run("terrace-server", "prune", site.store, "all", "--keep", 3)
        assert "no longer kept" in refusal("terrace", "info", f"{server.url}/all", "--revision", count - 1)
        site.require_same(site.ground(server, "all", count + 1), seen[count + 1])
        run("terrace-server", "revert", site.store, "all", "--to", count)
        site.require_same(site.ground(server, "all"), seen[count])
    run("terrace-server", "check", site.store)
