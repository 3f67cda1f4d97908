"""A pack and a cache that hold ground on an inset's level, asked for other levels and brought up to date."""
import numpy as np
import pytest
from job_ground import EPSG, Ground, centres, lay
from programs import Server, get, refusal, report_of, run
from rasters import Raster
from sight_lines import text_of

CAMP = (256, 256)


@pytest.fixture
def office(dems, tmp_path):
    ground = Ground.mount_hood()
    ground.import_into(tmp_path / "store.db")
    with Server(tmp_path / "store.db") as server:
        yield ground, server


def disc(ground, radius):
    return ["--around", text_of(ground.place(*CAMP)), "--radius", radius]


def test_a_packed_disc_can_be_read_to_its_edge_on_a_coarser_level(office, tmp_path):
    (ground, server), pack, out = office, tmp_path / "camp.terrace", tmp_path / "out.tif"
    run("terrace", "pack", f"{server.url}/hood", *disc(ground, 900), "--max-error", 1, "-o", pack)
    for radius in (800, 900):
        stated = get(pack, out, *disc(ground, radius), "--level", 0, "--max-error", 1)["max_error"]
        found = Raster.read(out)
        x, y = centres(found)
        east, north = ground.point(*CAMP)
        # The radius is on the ground, where a metre of UTM is up to 1 / 0.9996 long.
        checked = (np.hypot(x - east, y - north) <= 0.9996 * radius) | ~np.isnan(found.heights)
        ground.check(x[checked], y[checked], found.heights[checked], stated)
    assert "is missing" in refusal("terrace", "get", pack, *disc(ground, 960), "--level", 0, "-o", out)


def test_a_packed_box_can_be_read_on_a_coarser_level(office, tmp_path):
    (ground, server), pack, out = office, tmp_path / "camp.terrace", tmp_path / "out.tif"

    def box(reach):
        corners = np.r_[ground.place(256 - reach, 256 + reach), ground.place(256 + reach, 256 - reach)]
        return ["--bbox", ",".join(map(str, corners))]
    for reach in (20.1, 20.4, 20.7):
        run("terrace", "pack", f"{server.url}/hood", *box(reach), "--max-error", 1, "-o", pack)
        stated = get(pack, out, *box(reach), "--level", 0)["max_error"]
        ground.check_raster(Raster.read(out), stated)
        assert min(Raster.read(out).heights.shape) >= 41
    assert "is missing" in refusal("terrace", "get", pack, *box(23), "--level", 0, "-o", out)


def test_a_query_does_not_list_streams_finer_than_its_answer(office, tmp_path):
    ground, server = office
    url, flags = f"{server.url}/hood", ["--cache", tmp_path / "cache"]
    get(url, tmp_path / "out.tif", *disc(ground, 1500), "--max-error", 1, *flags)
    coarse = get(url, tmp_path / "out.tif", *disc(ground, 2500), "--level", 0, "--max-error", 0.5, *flags)
    assert coarse["bytes_sent"] < 700


def test_an_update_lists_only_what_lies_near_the_change(office, tmp_path):
    (ground, server), pack = office, tmp_path / "camp.terrace"
    run("terrace", "pack", f"{server.url}/hood", *disc(ground, 2500), "--max-error", 2, "-o", pack, "--no-cache")
    slide = ground.base.window(200, 280, 3, 3)
    slide.heights -= 9
    run("terrace-server", "import", server.store, "hood", slide.write(tmp_path / "slide.tif", EPSG))
    lay(slide, ground.base)
    assert report_of("pack", "--update", pack, "--no-cache")["bytes_sent"] < 1000
    stated = get(pack, tmp_path / "out.tif", "--window", "190,270,20,20")["max_error"]
    ground.check_raster(Raster.read(tmp_path / "out.tif"), stated)
