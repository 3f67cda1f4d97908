"""A simulation drives across the ground from Python while another client digs, and repeats the run as it was."""
import copy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest
from bindings import terrace
from job_ground import SLACK, Ground, bilinear, centres, indices, to_degrees
from programs import Server, token_for

ERROR, MAST, RANGE, STEPS = 0.1, 4, 40, 90
TURN = np.linspace(0, 2 * np.pi, 24, endpoint=False)
BEAMS = np.c_[np.cos(TURN) * 0.8, np.sin(TURN) * 0.8, np.full(len(TURN), -0.6)]
# Around the vehicle, which also covers the digs.
PATCH = np.mgrid[-12:13:1.5, -12:13:1.5].reshape(2, -1).T


@dataclass
class Reading:
    point: np.ndarray
    revision: int
    heights: np.ndarray
    errors: np.ndarray
    mast_top: float
    ranges: np.ndarray


def road(ground):
    """Through the inset and the void, and far enough that the subscription has to move."""
    return np.linspace(ground.point(236.2, 272.3), ground.point(296.4, 223.1), STEPS)


def drive(dataset, points, at_step=lambda step: 0):
    """`at_step` gives the least revision that the step must see."""
    readings, places = [], to_degrees(points)
    with dataset.follow(*places[0], radius=150, max_error=ERROR) as around:
        terrain = around.next(60)
        for step, (point, place) in enumerate(zip(points, places)):
            around.move_to(*place)
            revision, terrain = at_step(step), around.latest()
            while terrain.revision < revision or not holds(terrain, point):
                terrain = around.next(60)
            top = terrain.heights(*point, frame=dataset.map) + MAST
            ranges = terrain.rays((*point, top), BEAMS, RANGE, frame=dataset.map) if top > 0 else np.empty(0)
            patch = to_degrees(point + PATCH).T
            heights, errors = terrain.heights(*patch), terrain.errors(*patch)
            readings.append(Reading(point, terrain.revision, heights, errors, top, ranges))
    return readings


def holds(terrain, point):
    samples = terrain.raster()
    place = indices(samples, *point)
    return (place > 3).all() and (place < np.array(samples.heights.shape) - 4).all()


def twist(ground, x, y):
    """The most by which a cell's two triangles differ from its bilinear surface."""
    def of(raster):
        rows, columns = np.floor(indices(raster, x, y)).astype(int)
        return np.abs(np.diff(np.diff(raster.heights, axis=0))).take(rows * (raster.heights.shape[1] - 1) + columns,
                                                                     mode="clip") / 4
    return np.where(np.isnan(bilinear(ground.inset, x, y)), of(ground.base), of(ground.inset))


def check_rays(ground, reading):
    """Each is above the ground until its hit, and on it there. Returns how many hits could be checked."""
    reach = np.nan_to_num(reading.ranges, nan=RANGE)[:, None] * np.linspace(0, 1, 200)
    x, y, z = np.moveaxis((*reading.point, reading.mast_top) + reach[..., None] * BEAMS[:, None], -1, 0)
    clearance, allowed = z - ground.heights(x, y), ERROR + twist(ground, x, y) + SLACK
    # A ray that has crossed a void can come out of it under the ground.
    clearance[np.cumsum(np.isnan(bilinear(ground.base, x, y)), axis=1) > 0] = np.nan
    assert not (clearance < -allowed).any()
    hits = np.isfinite(reading.ranges + clearance[:, -1])
    assert (clearance[hits, -1] <= allowed[hits, -1]).all()
    return hits.sum()


def check_run(readings, ground_at):
    hits = 0
    for reading in readings:
        ground, (x, y) = ground_at(reading.revision), (reading.point + PATCH).T
        assert (np.isnan(reading.heights) == ground.void(x, y)).all() and not (reading.errors > ERROR).any()
        assert not (np.abs(reading.heights - ground.heights(x, y)) > reading.errors + SLACK).any()
        hits += check_rays(ground, reading) if len(reading.ranges) else 0
    assert hits > 10 * STEPS and any(np.isnan(reading.heights).all() for reading in readings)


def dig(ground, point, radius, depth):
    """On the finest source at the point, and at least its nearest sample."""
    raster = ground.base if np.isnan(bilinear(ground.inset, *point[:, None])) else ground.inset
    x, y = centres(raster)
    distance = np.hypot(x - point[0], y - point[1])
    raster.heights[distance <= max(radius, distance.min())] -= depth


def test_a_run_and_its_repeats(dems, tmp_path):
    ground, store = Ground.mount_hood(), tmp_path / "site.db"
    ground.import_into(store)
    token, points, digs = token_for(store, "--scope", "write"), road(ground), []
    with Server(store) as server, ThreadPoolExecutor(1) as other_client:
        url = f"{server.url}/hood"
        digger = terrace.open(url, token=token)

        def dig_ahead(step):
            point = points[min(step + 2, STEPS - 1)]
            if step % 5 == 0 and np.isfinite(ground.heights(*point[:, None])):
                ticket = other_client.submit(lambda: digger.dig(*point, 6, 0.75, frame=digger.map).result(60))
                digs.append((point, ticket))
                # The vehicle waits for some digs, and the others land whenever they do.
                return ticket.result() if step % 10 == 0 else 0
            return 0

        untouched = drive(terrace.open(url), points)
        live = drive(terrace.open(url), points, dig_ahead)
        grounds = {2: ground}
        for point, ticket in digs:
            grounds[ticket.result()] = copy.deepcopy(grounds[max(grounds)])
            dig(grounds[ticket.result()], point, 6, 0.75)
        check_run(untouched, grounds.get)
        check_run(live, grounds.get)
        assert len({reading.revision for reading in live}) > 5

        for before, again in zip(untouched, drive(terrace.open(url, revision=2), points)):
            np.testing.assert_equal(vars(again), vars(before))
        halfway = live[STEPS // 2].revision
        earlier = terrace.open(url, token=token, revision=halfway)
        check_run(drive(earlier, points), lambda _: grounds[halfway])
        with pytest.raises(terrace.RequestError, match="would change the latest"):
            earlier.dig(*ground.place(256, 256), 6, 0.75)

        latest, last = terrace.open(url), grounds[max(grounds)]
        terrain = latest.fetch(max_error=0)
        for raster in (last.base, last.inset):
            last.check(*centres(raster), terrain.heights(*centres(raster), frame=latest.map), 0)
        with pytest.warns(terrace.Notice, match="finer inset"):
            latest.fetch(via="grid")
