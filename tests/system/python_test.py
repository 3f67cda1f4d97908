"""The Python package, and through it the C library, on real terrain."""
import os
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from bindings import LIBRARY, PACKAGE, terrace
from field_ground import INSET_COLUMN, INSET_ROW, lidar_inset, pyrenees
from link_proxy import LinkProxy
from programs import ETOPO5, ROOT, Server, report_of, run, token_for
from rasters import Raster, hills
from sight_lines import Source, text_of


@pytest.fixture(scope="module")
def token(server):
    return token_for(server.store, "--scope", "write")


@pytest.fixture
def quarry(dems, serve, tmp_path, request):
    """Lidar with a void, its URL, and its source."""
    truth = Raster.read(dems / "nrw_ruhr_lidar_dsm_1m.tif").window(0, 0, 600, 560)
    truth.heights = np.round(truth.heights, 2)
    truth.heights[250:262, 240:270] = np.nan
    path = truth.write(tmp_path / "quarry.tif", 25832)
    return serve(f"q{abs(hash(request.node.name))}", path), Source(path)


@pytest.fixture(scope="module")
def hills_with_inset(dems, serve, tmp_path_factory):
    folder, ground = tmp_path_factory.mktemp("inset"), pyrenees()
    serve("inset", ground.write(folder / "in.tif", 4326))
    return serve("inset", lidar_inset(ground).write(folder / "inset.tif", 4326)), Source(folder / "in.tif")


def test_heights_in_degrees_on_a_utm_dataset_are_those_of_the_command(quarry):
    url, source = quarry
    dataset = terrace.open(url)
    rows, columns = np.indices(source.raster.heights.shape)
    lons, lats = source.degrees(columns.ravel(), rows.ravel()).T.reshape(2, *rows.shape)
    terrain = dataset.fetch(max_error=0.25)
    found = terrain.heights(lons, lats)
    assert (np.isnan(found) == np.isnan(source.raster.heights)).all() and terrain.max_error <= 0.25
    assert (np.abs(found - source.raster.heights) <= terrain.errors(lons, lats) + 1e-4)[~np.isnan(found)].all()
    raster = terrain.raster()
    assert np.allclose(raster.heights, found, atol=1e-4, equal_nan=True) and raster.crs == "EPSG:25832"
    assert raster.transform == pytest.approx(source.raster.transform)

    places = [source.place(100.3 + 37.7 * i, 90.6 + 21.2 * i) for i in range(6)]
    exact = dataset.fetch(max_error=0, via="grid").heights(*np.transpose(places))
    assert exact == pytest.approx([p["height"] for p in report_of("height", url, *map(text_of, places))["points"]],
                                  abs=1e-4)
    assert np.isnan(terrain.heights(0, 0)) and terrain.heights([], []).shape == (0,)


def brute_force_hits(mesh, origins, ends):
    """The share of each segment's first hit, by Möller and Trumbore's test on every triangle near it."""
    corners = mesh.vertices[mesh.triangles]
    low, high, shares = corners.min(axis=1), corners.max(axis=1), []
    for origin, end in zip(origins, ends):
        near = corners[((low <= np.maximum(origin, end)) & (high >= np.minimum(origin, end))).all(axis=1)]
        first, second, offset = near[:, 1] - near[:, 0], near[:, 2] - near[:, 0], origin - near[:, 0]
        across, turned = np.cross(end - origin, second), np.cross(offset, first)
        with np.errstate(all="ignore"):
            scaled = np.array([(offset * across).sum(1), turned @ (end - origin), (second * turned).sum(1)])
            u, v, share = scaled / (first * across).sum(1)
            hits = share[(u >= -1e-9) & (v >= -1e-9) & (u + v <= 1 + 1e-9) & (share >= 0) & (share <= 1)]
        shares.append(hits.min() if len(hits) else np.nan)
    return np.array(shares)


def test_rays_meet_the_triangles_where_brute_force_does(dems, serve):
    dataset = terrace.open(serve("rays", dems / "gabilan_lidar_1m.bil"))
    terrain, random = dataset.fetch(window=(180, 190, 200, 180), max_error=0), np.random.default_rng(3)
    west, _, _, north, _, _ = terrain.raster().transform
    x, y = west + random.uniform(1, 199, 500), north - random.uniform(1, 179, 500)
    origins = np.c_[x, y, terrain.heights(x, y, frame=dataset.map, method="triangles") + random.uniform(0.1, 9, 500)]
    ways = random.normal(size=(500, 3)) * (1, 1, 0.3)
    ways[:30] = np.tile([(0, 0, -1), (1, 0, -0.1), (0, -1, -0.1)], (10, 1))
    ways /= np.linalg.norm(ways, axis=1)[:, None]
    found = terrain.rays(origins, ways, 60, frame=dataset.map)
    assert np.allclose(found, 60 * brute_force_hits(terrain.mesh(), origins, origins + 60 * ways), atol=5e-3,
                       equal_nan=True)
    assert 100 < np.isnan(found).sum() < 400

    local = dataset.local_frame(west + 100, north - 90, frame=dataset.map)
    east, ahead = random.uniform(-60, 60, (2, 3000))
    down = terrain.rays(np.c_[east, ahead, np.full(3000, 900)], (0, 0, -2), 1000, frame=local)
    assert 900 - down == pytest.approx(terrain.heights(east, ahead, frame=local, method="triangles"), abs=1e-3)
    assert local.to_map(east, ahead)[::500] == pytest.approx(local.to_map(east[::500], ahead[::500]), abs=2e-5, rel=0)
    mesh = terrain.mesh(frame=local)
    sides = np.diff(mesh.vertices[mesh.triangles], axis=1)
    assert (np.cross(sides[:, 0], sides[:, 1])[:, 2] > 0).all() and np.abs(mesh.vertices[:, :2]).max() < 110
    assert np.linalg.norm(terrain.normals(east, ahead, frame=local), axis=1) == pytest.approx(1)


def check_rays_against_heights(terrain, frame, reach, length, seed=1):
    """Each ray is above the ground until its hit, and on it there."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(-reach, reach, (2, 400))
    origins = np.c_[x, y, terrain.heights(x, y, frame=frame, method="triangles") + random.uniform(1, length / 20, 400)]
    origins = origins[~np.isnan(origins[:, 2])]
    ways = random.normal(size=origins.shape) * (1, 1, 0.1)
    ways /= np.linalg.norm(ways, axis=1)[:, None]
    found = terrain.rays(origins, ways, length, frame=frame)
    ends = origins + length * ways
    start, end = (np.c_[frame.to_map(points[:, 0], points[:, 1]), points[:, 2]] for points in (origins, ends))
    shares = np.nan_to_num(found, nan=length)[:, None] / length * np.linspace(0, 1, 700)
    path = start[:, None] + (end - start)[:, None] * shares[..., None]
    ground = terrain.heights(path[..., 0], path[..., 1], frame=terrace.Frame(None, None), method="triangles")
    clearance = path[..., 2] - ground
    assert np.nanmin(clearance[:, :-1]) > -2e-3 and 20 < np.isfinite(found).sum() < len(found)
    # A ray that comes out of a void may already be under the ground.
    assert np.abs(clearance[np.isfinite(found) & ~np.isnan(clearance).any(axis=1), -1]).max() < 2e-3


@pytest.mark.parametrize("via, error", [("mesh", 1), ("mesh", 150), ("grid", 3)])
def test_rays_over_an_inset_voids_and_coarse_tiles(via, error, hills_with_inset):
    url, source = hills_with_inset
    dataset = terrace.open(url)
    terrain = dataset.fetch((1.38, 42.42, 1.6, 42.68), error, via=via)
    check_rays_against_heights(terrain, dataset.local_frame(*source.place(INSET_COLUMN, INSET_ROW)), 3000, 2500)
    check_rays_against_heights(terrain, dataset.local_frame(*source.place(520, 435)), 4000, 4000)


def test_a_pack_and_the_globe(hills_with_inset, serve, tmp_path):
    url, source = hills_with_inset
    box, middle = (1.45, 42.45, 1.56, 42.55), source.place(INSET_COLUMN + 15, INSET_ROW + 15)
    run("terrace", "pack", url, "--bbox", ",".join(map(str, box)), "--max-error", 2, "-o", tmp_path / "camp.terrace")
    pack = terrace.open(tmp_path / "camp.terrace")
    with pytest.raises(terrace.NotFoundError, match="best error in the pack"):
        pack.fetch(max_error=1)
    terrain = pack.fetch(max_error=None)
    check_rays_against_heights(terrain, pack.local_frame(*middle), 2500, 2000)
    assert abs(terrain.heights(1.47, 42.47) - terrace.open(url).fetch(box, 0).heights(1.47, 42.47)) <= 2
    with pack.follow(1.47, 42.47, radius=300, max_error=2) as ground:
        assert np.isfinite(ground.next(30).heights(1.47, 42.47))
    assert pack.sight(middle, (1.47, 42.47), (3000, 3000), mhz=900)[::3] == ("visible", "clear")
    with pytest.raises(terrace.RequestError, match="needs the server"):
        pack.dig(*middle, 5, 1)

    world = terrace.open(serve("world", ETOPO5))
    for lon in (0, 180):
        terrain = world.fetch((lon - 4, 40, lon + 4 - 2 * lon, 48), 20)
        check_rays_against_heights(terrain, world.local_frame(lon, 44), 150_000, 30_000)


def test_digs_add_up_and_a_snapshot_says_where(quarry, token):
    url, source = quarry
    expected = source.raster.heights.copy()
    with terrace.open(url, token=token) as dataset, dataset.subscribe(max_error=0) as snapshots:
        before = next(snapshots)
        tickets = [dataset.edit(250 + i % 3, 244, np.full((8, 8), -0.2), relative=True) for i in range(60)]
        for i in range(60):
            expected[244:252, 250 + i % 3:258 + i % 3] -= 0.2
        dataset.edit(10, 20, np.full((4, 4), 50.0))
        dataset.edit(11, 21, [[1.5]], relative=True)
        dataset.edit(12, 22, [[np.nan]], voids=True)
        dataset.dig(*source.place(400, 300), 1.2, 3)
        expected[20:24, 10:14], expected[21, 11], expected[22, 12] = 50, 51.5, np.nan
        expected[[299, 300, 300, 300, 301], [400, 399, 400, 401, 400]] -= 3
        last = dataset.flush()
        assert tickets[0].result() <= tickets[-1].result() <= last < 30
        after = next(snapshot for snapshot in snapshots if snapshot.revision == last)
    assert np.allclose(after.raster().heights, expected, atol=1e-4, equal_nan=True)
    covered = np.zeros(expected.shape, bool)
    for column, row, width, height in after.changed_since(before):
        covered[row:row + height, column:column + width] = True
    assert covered[~np.isclose(expected, source.raster.heights, atol=1e-4, equal_nan=True)].all()
    assert covered.sum() < 1000
    assert after.changed_since(after) == [] and dataset.revisions(1)[0]["revision"] == last
    assert np.array_equal(terrace.open(url, revision=1).fetch(max_error=0).raster().heights, before.raster().heights,
                          equal_nan=True)


def test_a_refused_edit_fails_alone(quarry, token, server):
    dataset = terrace.open(quarry[0], token=token)
    good, outside, void, late, last = (dataset.edit(5, 5, [[1]], relative=True), dataset.edit(9000, 5, [[1]]),
                                       dataset.edit(250, 255, [[1]], relative=True),
                                       dataset.edit(5, 5, [[7]], if_revision=1),
                                       dataset.edit(5, 5, [[1]], relative=True))
    for ticket, kind in ((outside, terrace.RequestError), (void, terrace.RequestError), (late, terrace.ConflictError)):
        with pytest.raises(kind):
            ticket.result()
    assert 2 == good.result() <= last.result()
    with pytest.raises(terrace.RequestError, match="outside"):
        dataset.flush()
    assert dataset.flush() == last.result()
    edited = dataset.fetch(window=(5, 5, 1, 1), max_error=0).raster()
    assert edited.heights == pytest.approx(quarry[1].raster.heights[5, 5] + 2)
    with pytest.raises(terrace.DeniedError):
        terrace.open(quarry[0]).edit(5, 5, [[1]]).result()


def test_digs_from_several_clients_are_each_applied_once_over_a_link_that_drops(hills_with_inset, token, server):
    url, source = hills_with_inset
    places = source.place(INSET_COLUMN + 15, INSET_ROW + 15), source.place(100, 100)

    def heights():
        return [point["height"] for point in report_of("height", url, *map(text_of, places), "--no-cache")["points"]]

    def digger(address):
        with terrace.open(address, token=token) as dataset:
            for step in range(40):
                ticket = dataset.dig(*places[step // 20], 1, 0.05)
                if step % 4 == 0:
                    ticket.result(120)

    before = heights()
    cuts = {"cuts": [300, 400] * 10, "uplink_cuts": [9999, 700, 500] * 5}
    with LinkProxy(server.port, **cuts) as link, ThreadPoolExecutor() as pool:
        list(pool.map(digger, [url, url, f"{link.url}/inset"]))
        assert link.connections > 2
    assert heights() == pytest.approx([height - 3 for height in before], abs=1e-3)
    assert run("terrace-server", "check", server.store).stdout.endswith(": ok\n")


def test_a_follower_keeps_the_ground_under_it_and_outlasts_the_server(dems, tmp_path):
    source = Source(dems / "gabilan_lidar_1m.bil")
    run("terrace-server", "import", tmp_path / "store.db", "site", dems / "gabilan_lidar_1m.bil")
    with Server(tmp_path / "store.db") as server:
        dataset = terrace.open(f"{server.url}/site", cache=tmp_path / "cache")
        here, there = source.place(50, 50), source.place(700, 800)
        ground = dataset.follow(*here, radius=20)
        first = ground.next(30)
        assert np.isfinite(first.heights(*here)) and np.isnan(first.heights(*there))
        ground.move_to(*there)
        moved = ground.next(30)
        assert abs(moved.heights(*there) - source.raster.heights[800, 700]) <= 0.25 and moved.changed_since(first)
        with pytest.raises(TimeoutError):
            ground.next(0.05)
        dataset.fetch(window=(0, 0, 100, 100))
    assert ground.latest().revision == 1
    with pytest.warns(terrace.Notice, match="out of reach"):
        assert np.isfinite(dataset.fetch(window=(0, 0, 100, 100)).heights(*here))


def test_other_threads_run_while_it_waits_and_ctrl_c_ends_the_wait():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        def interrupt_once_connected():
            accepted.append(silent.accept()[0])
            os.kill(os.getpid(), signal.SIGINT)
        accepted = []
        # A shell starts a job in the background with the signal ignored.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt_once_connected).start()
        with pytest.raises(KeyboardInterrupt):
            terrace.open(f"http://127.0.0.1:{silent.getsockname()[1]}/site").fetch()
        signal.signal(signal.SIGINT, before)
        accepted[0].close()


def output_of(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, timeout=1500,
                          **options).stdout


@pytest.mark.parametrize("way", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_it_installs_with_pip_and_the_drone_flies(way, serve, tmp_path, monkeypatch):
    output_of(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    offline = ["--no-index", "--no-build-isolation", "--quiet"]
    if way == "wheel":
        output_of(python, "-m", "pip", "wheel", *offline, "--no-deps", "-w", tmp_path, PACKAGE)
    monkeypatch.delenv("TERRACE_LIBRARY")
    output_of(python, "-m", "pip", "install", *offline,
              next(tmp_path.glob("*.whl")) if way == "wheel" else f"git+{ROOT.as_uri()}#subdirectory=client/python")
    ground = hills(300, 200)
    ground.heights /= 4
    source = Source(ground.write(tmp_path / "in.tif"))
    lines = output_of(python, ROOT / "docs" / "examples" / "drone" / "drone.py", serve(way, tmp_path / "in.tif"),
                      *source.place(100, 100), cwd=tmp_path).splitlines()
    assert len(lines) == 7 and 30 < float(lines[-1].split()[-2]) <= 40


def test_the_library_shows_only_its_own_names():
    names = [line.split()[-1] for line in output_of("nm", "--dynamic", "--defined-only", LIBRARY).splitlines()]
    assert len(names) > 30 and all(name.lower().startswith("terrace_") for name in names)
    assert "gdal" not in output_of("ldd", LIBRARY)
