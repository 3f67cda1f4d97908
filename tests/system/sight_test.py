"""Sight lines, viewsheds and steep ground, against brute force on the source."""
import json
import subprocess
import urllib.request
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from field_ground import INSET_COLUMN, INSET_ROW, lidar_inset, pyrenees
from osgeo import gdal, ogr
from programs import ETOPO5, Server, get, refusal, report_of, run, token_for
from rasters import Raster
from scipy import ndimage
from sight_lines import EARTH_RADIUS, Outlook, Source, text_of

# The brute force takes a ray as straight on the grid for 100 m, and looks only so often between samples.
SLACK = 0.005
HIDDEN, VISIBLE, UNCERTAIN, UNKNOWN = 0, 1, 2, 255


@pytest.fixture(scope="module")
def grounds(dems, serve, tmp_path_factory):
    """By name, a URL and its source."""
    voided = pyrenees().write(tmp_path_factory.mktemp("grounds") / "pyrenees.tif", 4326)
    paths = {"pyrenees": voided, "vermont": dems / "N44W072.hgt", "tujunga": dems / "bigtujunga_30m_utm.tif",
             "gabilan": dems / "gabilan_lidar_1m.bil", "ruhr": dems / "nrw_ruhr_lidar_dsm_1m.tif"}
    return {name: (serve(name, path), Source(path)) for name, path in paths.items()}


def sight(url, start, end, masts, *flags):
    return report_of("sight", url, text_of(start), text_of(end), "--mast", "{},{}".format(*masts), *flags)


def check_sight(report, clearance, prefix=""):
    synonyms = {"clear": "visible", "obstructed": "hidden"}
    verdict = synonyms.get(report.get(prefix[:-1]), report[prefix[:-1] or "verdict"])
    if report[prefix + "clearance_m"] is None:
        assert verdict == "unknown" and np.isnan(clearance).all()
        return verdict
    least = np.nanmin(clearance)
    assert abs(report[prefix + "clearance_m"] - least) <= report[prefix + "clearance_error_m"] + 4 * SLACK
    assert {"visible": least > -SLACK and not np.isnan(clearance).any(), "hidden": least < SLACK,
            "unknown": np.isnan(clearance).any(), "uncertain": True}[verdict]
    return verdict


def grazing_masts(outlook, end, random, k):
    """Masts that bring the ray to within a few metres or centimetres of the ground."""
    low, high = 0.0, 4000.0
    for _ in range(22):
        mast = (low + high) / 2
        low, high = (low, mast) if np.nanmin(outlook.clearance(end, (mast, mast), k), initial=1) > 0 else (mast, high)
    mast = round(max(high + random.choice([-1, 1]) * random.choice([0.05, 0.5, 5]), 0), 3)
    return mast, mast


@pytest.mark.parametrize("name", ["pyrenees", "vermont", "tujunga", "gabilan"])
def test_no_verdict_on_a_grazing_line_is_wrong_at_any_tolerance(name, grounds):
    url, source = grounds[name]
    random, seen = np.random.default_rng(5), []
    for _ in range(8):
        start = random.uniform(200, 440, 2)
        ends = source.place(*start), source.place(*(start + random.uniform(-190, 190, 2)))
        outlook = Outlook(source, ends[0])
        masts = grazing_masts(outlook, ends[1], random, 7 / 6)
        clearance = outlook.clearance(ends[1], masts)
        for finest in (10, 1, 0):
            seen.append(check_sight(sight(url, *ends, masts, "--max-error", finest), clearance))
        assert seen[-1] != "uncertain"
        radio = sight(url, *ends, (masts[0] + 9, masts[1] + 9), "--mhz", 900)
        check_sight(radio, outlook.clearance(ends[1], (masts[0] + 9, masts[1] + 9), 4 / 3))
        check_sight(radio, outlook.clearance(ends[1], (masts[0] + 9, masts[1] + 9), 4 / 3, 900), "fresnel_")
    assert {"visible", "hidden"} <= set(seen)


def test_a_spot_on_rounded_lidar_can_be_seen_with_no_mast(grounds):
    url, source = grounds["gabilan"]
    ends = source.place(400.3, 400.6), source.place(430.5, 380.2)
    assert check_sight(sight(url, *ends, (300, 0)), Outlook(source, ends[0]).clearance(ends[1], (300, 0))) == "visible"


@pytest.mark.parametrize("flags, k", [([], 7 / 6), (["--mhz", 150], 4 / 3), (["--k-factor", 1], 1)])
def test_over_a_level_sea_the_horizon_is_where_the_formula_puts_it(flags, k, serve, tmp_path):
    sea = Raster(np.zeros((900, 900)), (10, 0.001, 0, 60.5, 0, -0.001)).write(tmp_path / "sea.tif", 4326)
    url, source = serve(f"sea{len(flags)}-{int(10 * k)}", sea), Source(sea)
    start = source.place(450, 450)
    outlook = Outlook(source, start)
    horizon = np.sqrt(2 * k * EARTH_RADIUS * 12) + np.sqrt(2 * k * EARTH_RADIUS * 2)
    for share, verdict in ((0.999, "visible"), (1.001, "hidden")):
        end = outlook.from_plane(share * horizon * np.array([0.6, 0.8]))[0]
        assert sight(url, start, end, (12, 2), *flags)["verdict"] == verdict
    values, places = viewshed(url, source, start, tmp_path, "--radius", 22_000, "--mast", "12,2", *flags)
    distance = np.hypot(*outlook.to_plane(places).T)
    assert (values[distance < horizon - 1] == VISIBLE).all() and (values[distance > 22_001] == UNKNOWN).all()
    assert (values[(distance > horizon + 1) & (distance < 21_999)] == HIDDEN).all()


def viewshed(url, source, start, folder, *flags):
    """Each cell's value, and its place."""
    report = report_of("viewshed", url, text_of(start), "-o", folder / "seen.tif", *flags)
    made = gdal.Open(str(folder / "seen.tif"))
    values = made.ReadAsArray()
    assert [report[key] for key in ("hidden", "visible", "uncertain")] == [(values == v).sum() for v in range(3)]
    assert made.GetRasterBand(1).GetNoDataValue() == UNKNOWN
    rows, columns = np.indices(values.shape).reshape(2, -1)
    return values.ravel(), Source(folder / "seen.tif").degrees(columns, rows)


def check_viewshed(values, places, outlook, masts, cells, truths):
    for cell in cells:
        key = tuple(places[cell].round(8))
        if key not in truths:
            truths[key] = outlook.clearance(places[cell], masts)
        least = np.nanmin(truths[key], initial=np.inf)
        if values[cell] == VISIBLE:
            assert least > -SLACK and not np.isnan(truths[key][1:-1]).any(), places[cell]
        elif values[cell] == HIDDEN:
            # With no mast the ray ends on the ground, which hides nothing.
            assert np.nanmin(truths[key][:-1]) < SLACK, places[cell]


@pytest.mark.parametrize("name, column, row, radius, masts", [
    ("pyrenees", 530.4, 470.3, 14_000, (30, 2)), ("vermont", 835.7, 876.2, 20_000, (10, 0)),
    ("tujunga", 700, 300, 9000, (2, 2)), ("tujunga", 0.2, 0, 3000, (60, 0)), ("ruhr", 500.5, 480.1, 250, (40, 1.5))])
def test_no_cell_of_a_viewshed_is_wrong_at_any_tolerance(name, column, row, radius, masts, grounds, tmp_path):
    url, source = grounds[name]
    start, truths = source.place(column, row), {}
    flags = ["--radius", radius, "--mast", "{},{}".format(*masts)]
    exact, places = viewshed(url, source, start, tmp_path, *flags)
    width = gdal.Open(str(tmp_path / "seen.tif")).RasterXSize
    picture = exact.reshape(-1, width)
    # A fault would show first where the verdict changes.
    borders = np.flatnonzero((ndimage.maximum_filter(picture, 3) != ndimage.minimum_filter(picture, 3)).ravel())
    random = np.random.default_rng(2)
    cells = np.r_[random.choice(borders, 900), random.choice(np.flatnonzero(exact != UNKNOWN), 300)]
    check_viewshed(exact, places, Outlook(source, start), masts, cells, truths)
    assert (exact == VISIBLE).sum() > 500 and (exact == UNCERTAIN).sum() < 0.01 * (exact != UNKNOWN).sum()
    for error in (0.5, 3, 20):
        rough, _ = viewshed(url, source, start, tmp_path, *flags, "--max-error", error, "--no-cache")
        check_viewshed(rough, places, Outlook(source, start), masts, cells, truths)
        assert (exact[rough == VISIBLE] == VISIBLE).all() and (exact[rough == HIDDEN] == HIDDEN).all()
    assert (rough == UNCERTAIN).any() and (rough == HIDDEN).any()


def test_a_viewshed_agrees_with_gdal_viewshed(dems, grounds, tmp_path):
    url, source = grounds["tujunga"]
    x, dx, _, y, _, dy = source.raster.transform
    viewshed(url, source, source.place(700, 300), tmp_path, "--radius", 8000, "--mast", "25,2")
    subprocess.run(["gdal_viewshed", "-q", "-ox", str(x + 700.5 * dx), "-oy", str(y + 300.5 * dy), "-oz", "25",
                    "-tz", "2", "-cc", str(6 / 7), "-vv", "1", dems / "bigtujunga_30m_utm.tif", tmp_path / "peer.tif"],
                   check=True)
    ours = Raster.read(tmp_path / "seen.tif")
    peer = Raster(gdal.Open(str(tmp_path / "peer.tif")).ReadAsArray()).window(
        round((ours.transform[0] - x) / dx), round((ours.transform[3] - y) / dy), *ours.heights.shape[::-1]).heights
    judged = ~np.isnan(ours.heights)
    assert (ours.heights == peer)[judged].mean() > 0.97 and peer[judged].mean() > 0.1


def test_across_180_degrees_on_the_globe(serve, tmp_path):
    url = serve("world", ETOPO5)
    get(url, tmp_path / "near.tif", "--bbox", "172,48,-172,58", "--max-error", 0)
    source = Source(tmp_path / "near.tif")
    source.from_degrees = lambda points: points % 360
    start = (179.3, 52.1)
    outlook = Outlook(source, start)
    for mast in (2, 3000, 9000):
        verdict = check_sight(sight(url, start, (-178.1, 53.4), (mast, mast)),
                              outlook.clearance((-178.1, 53.4), (mast, mast)))
    assert verdict == "visible"
    values, places = viewshed(url, source, start, tmp_path, "--radius", 200_000, "--mast", "3000,2")
    check_viewshed(values, places, outlook, (3000, 2), np.flatnonzero(values < UNCERTAIN), {})
    assert {VISIBLE, HIDDEN} <= set(values[(places[:, 0] + 180) % 360 < 180])
    # Over the first column of the dataset, and over a pole.
    assert sight(url, (-0.4, 30), (0.4, 30.1), (900, 900))["verdict"] == "visible"
    assert sight(url, (10, -89.8), (-169, -89.7), (900, 900))["verdict"] == "visible"
    assert report_of("viewshed", url, "0.01,30", "--radius", 90_000, "--mast", "3000,2", "-o",
                     tmp_path / "a.tif")["unknown"] == 0
    assert "near a pole" in refusal("terrace", "viewshed", url, "10,-89.8", "--radius", 90_000, "-o",
                                    tmp_path / "a.tif")


def test_with_an_inset_an_edit_a_pack_and_no_link(dems, tmp_path):
    ground = pyrenees()
    source, store = Source(ground.write(tmp_path / "in.tif", 4326)), tmp_path / "store.db"
    run("terrace-server", "import", store, "hills", tmp_path / "in.tif")
    run("terrace-server", "import", store, "hills", lidar_inset(ground).write(tmp_path / "inset.tif", 4326))
    ends = source.place(INSET_COLUMN - 40.3, INSET_ROW + 3.2), source.place(INSET_COLUMN + 17.7, INSET_ROW + 21.4)
    (tmp_path / "line.json").write_text(json.dumps({"type": "LineString", "coordinates": ends}))

    def by_profile(url, mast):
        points = report_of("profile", url, tmp_path / "line.json", "--step", 0.1)["points"]
        distance, height = (np.array([point[key] for point in points]) for key in ("distance", "height"))
        share = distance / distance[-1]
        return (mast + (1 - share) * height[0] + share * height[-1] - height
                - distance * (distance[-1] - distance) * 3 / 7 / EARTH_RADIUS).min()

    with Server(store) as server:
        url = f"{server.url}/hills"
        mast = round(-by_profile(url, 0), 1)
        assert mast > 5
        for rise, verdict in ((-0.6, "hidden"), (0.6, "visible")):
            assert sight(url, *ends, (mast + rise, mast + rise))["verdict"] == verdict
        masts = (mast + 0.6, mast + 0.6)
        run("terrace", "pack", url, "--around", text_of(ends[1]), "--radius", 6000, "--max-error", 4, "--no-cache",
            "-o", tmp_path / "camp.terrace")
        wall = ground.window(INSET_COLUMN - 22, INSET_ROW, 3, 20)
        wall.heights += 900
        run("terrace", "push", url, wall.write(tmp_path / "wall.tif", 4326),
            "--token", token_for(store, "--scope", "write"))
        assert sight(url, *ends, masts, "--revision", 2)["verdict"] == "visible"
        walled = sight(url, *ends, masts)
        assert (walled["verdict"], walled["revision"]) == ("hidden", 3)
        seen = report_of("viewshed", url, text_of(ends[1]), "--radius", 900, "--mast", "30,2", "-o", tmp_path / "a.tif")
    lost = sight(url, *ends, masts)
    assert lost["verdict"] == "hidden" and "out of reach" in lost["notes"][0]
    again = report_of("viewshed", url, text_of(ends[1]), "--radius", 900, "--mast", "30,2", "-o", tmp_path / "b.tif")
    assert again["visible"] == seen["visible"] > 0 and again["width"] > 150

    pack = tmp_path / "camp.terrace"
    close = sight(pack, *ends, masts)
    assert close["verdict"] == "uncertain" and "terrace pack" in close["notes"][0]
    assert sight(pack, *ends, (mast + 20, mast + 20))["verdict"] == "visible"
    beyond = sight(pack, ends[1], source.place(INSET_COLUMN + 300, INSET_ROW), (2, 2))
    assert beyond["verdict"] == "unknown" and "is not held" in beyond["notes"][0]
    assert "none of the line is in the pack" in refusal("terrace", "sight", pack, "1.1,42.1", "1.15,42.1")
    packed = report_of("viewshed", pack, text_of(ends[1]), "--radius", 900, "-o", tmp_path / "c.pdf")
    assert packed["uncertain"] > 0 and any("so low a mast" in note for note in packed["notes"])


def test_on_a_sites_own_grid(dems, serve, tmp_path):
    gdal.Translate(str(tmp_path / "site.tif"), str(dems / "gabilan_lidar_1m.bil"), srcWin=[0, 0, 300, 300],
                   outputSRS='LOCAL_CS["quarry",UNIT["metre",1]]', outputBounds=[0, 300, 300, 0])
    url, own = serve("site", tmp_path / "site.tif"), ["--place-crs", "dataset"]
    assert "--place-crs dataset" in refusal("terrace", "sight", url, "10,20", "30,40")
    report_of("viewshed", url, "150.2,150.7", *own, "--radius", 120, "--mast", "9,1", "-o", tmp_path / "seen.tif")
    seen = Raster.read(tmp_path / "seen.tif")
    for value, verdict in ((VISIBLE, "visible"), (HIDDEN, "hidden")):
        for row, column in np.argwhere(seen.heights == value)[::2500]:
            place = seen.transform[0] + column + 0.5, seen.transform[3] - row - 0.5
            assert sight(url, (150.2, 150.7), place, (9, 1), *own)["verdict"] == verdict
    assert get(url, tmp_path / "map.pdf", "--around", "150,150", "--radius", 80, *own, "--max-error",
               0.1)["scale"] < 2000


@pytest.mark.parametrize("name, angle, errors", [("tujunga", 30, (0, 1, 5, 20)), ("gabilan", 35, (0, 0.05, 0.3))])
def test_steep_ground_is_never_wrong_and_says_what_would_settle_it(name, angle, errors, dems, grounds, tmp_path):
    url = grounds[name][0]
    path = next(path for path in dems.iterdir() if name in path.name and path.suffix != ".hdr")
    slope = gdal.DEMProcessing("", str(path), "slope", format="MEM").ReadAsArray()
    for error in errors:
        report = get(url, tmp_path / "steep.tif", "--slope-over", angle, "--max-error", error)
        found = gdal.Open(str(tmp_path / "steep.tif")).ReadAsArray()
        assert (slope[found == 1] > angle - 0.01).all() and (slope[found == 0] < angle + 0.01).all()
        assert ((found == UNKNOWN) == (slope < 0)).all() and report["possibly"] == (found == 2).sum()
    finer = get(url, tmp_path / "finer.tif", "--slope-over", angle, "--max-error", report["settling_error"])
    assert finer["possibly"] < 0.2 * report["possibly"] and finer["certainly"] > report["certainly"]

    window = ["--window", "100,100,200,150", "--slope-over", angle, "--max-error", errors[1]]
    report = get(url, tmp_path / "steep.gpkg", *window)
    shapes, cell = ogr.Open(str(tmp_path / "steep.gpkg")), grounds[name][1].raster.transform[1]
    for verdict in ("certainly", "possibly"):
        area = sum(shape.geometry().Area() for shape in shapes.GetLayer() if shape["verdict"] == verdict)
        assert area == pytest.approx(report[verdict] * cell**2) and area > 0


@pytest.mark.parametrize("more", [[], ["--crs", "EPSG:4326"]])
def test_ground_outside_a_disc_does_not_count_as_unknown(more, grounds, tmp_path):
    disc = ["--around", "-118.15,34.32", "--radius", 3000, "--max-error", 1, *more]
    report = get(grounds["tujunga"][0], tmp_path / "steep.tif", "--slope-over", 30, *disc)
    get(grounds["tujunga"][0], tmp_path / "heights.tif", *disc)
    heights = ~np.isnan(Raster.read(tmp_path / "heights.tif").heights)
    assert (sum(report[verdict] for verdict in ("certainly", "possibly", "gentler", "unknown"))
            == heights.sum() < 0.9 * heights.size)


def test_a_map_lies_where_it_says_and_shows_the_users_words_as_text(server, grounds, tmp_path):
    url, source = grounds["pyrenees"]
    hut, name = (1.47, 42.61), "Refugi <b>&è</b>"
    (tmp_path / "marks.csv").write_text(f"name,lon,lat\n{name},{hut[0]},{hut[1]}\n")
    flags = ["--bbox", "1.4,42.57,1.52,42.66", "--max-error", 5, "--map", "--track", tmp_path / "marks.csv"]
    report = get(url, tmp_path / "map.pdf", *flags)
    words = subprocess.run(["pdftotext", tmp_path / "map.pdf", "-"], capture_output=True, text=True, check=True).stdout
    for expected in (name, f"1:{report['scale']:,}", "within 5 m", "UTM zone 31 north", "31T CH", "no heights"):
        assert expected in " ".join(words.split())

    get(url, tmp_path / "map.png", *flags)
    get(url, tmp_path / "map.kmz", *flags)
    with zipfile.ZipFile(tmp_path / "map.kmz") as archive:
        assert "within 5 m" in ElementTree.fromstring(archive.read("doc.kml")).findtext(".//{*}description")
    for path in (tmp_path / "map.png", tmp_path / "map.kmz"):
        colour = subprocess.run(["gdallocationinfo", "-valonly", "-wgs84", path, *map(str, hut)], capture_output=True,
                                text=True, check=True).stdout.split()
        assert colour[:3] == ["200", "0", "140"]
    with urllib.request.urlopen(f"{server.url}/v1/datasets/pyrenees/region.pdf?bbox=1.4,42.57,1.52,42.66") as answer:
        assert answer.read().startswith(b"%PDF")


def test_places_and_areas_as_crews_give_them(grounds, tmp_path):
    url = grounds["pyrenees"][0]
    forms = ["1.5,42.5", "N42 30 E1 30", "42°30'N 1°30.0'E", "31T 376748.5 4706381.5", "31T CH 76748 06381"]
    points = report_of("height", url, *forms)["points"]
    points += report_of("height", url, "376748.5,4706381.5", "--place-crs", "EPSG:32631")["points"]
    assert np.allclose([(point["lon"], point["lat"]) for point in points], (1.5, 42.5), atol=2e-5, rtol=0)

    get(grounds["vermont"][0], tmp_path / "round.tif", "--around", "N44 30 W71 30", "--radius", 3000, "--max-error", 5)
    made = Source(tmp_path / "round.tif")
    rows, columns = np.indices(made.raster.heights.shape).reshape(2, -1)
    distance = np.hypot(*Outlook(made, (-71.5, 44.5)).to_plane(made.degrees(columns, rows)).T)
    held = ~np.isnan(made.raster.heights.ravel())
    assert held[distance < 2990].all() and distance[held].max() < 4000

    (tmp_path / "area.kml").write_text("<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>"
                                       "1.5,42.5 1.6,42.5 1.6,42.6 1.5,42.5</coordinates></LinearRing>"
                                       "</outerBoundaryIs></Polygon></Placemark></kml>")
    (tmp_path / "area.csv").write_text("lat;lon\n42,5;1,5\n42,5;1,6\n42,6;1,6\n")
    assert "--clip" in run("terrace", "get", url, "--along", tmp_path / "area.kml", "--within", 100, "--max-error", 5,
                           "-o", tmp_path / "rim.tif").stderr
    with zipfile.ZipFile(tmp_path / "area.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "area.kml", "doc.kml")
    zipped, plain = (report_of("profile", url, tmp_path / name)["points"] for name in ("area.kmz", "area.kml"))
    assert zipped == plain
    for kind in ("kml", "csv"):
        get(url, tmp_path / f"{kind}.tif", "--clip", tmp_path / f"area.{kind}", "--max-error", 5)
    assert Raster.read(tmp_path / "kml.tif").error_of(tmp_path / "csv.tif") == 0


@pytest.mark.parametrize("arguments, status, words", [
    (["sight", "1.5,42.5", "42.6,1.6"], 1, "second place lies outside"),
    (["sight", "1.5,42.5", "1.5,42.5"], 1, "one place"),
    (["sight", "1.5,42.5", "camp"], 2, "is no place"),
    (["sight", "1.5,42.5", "1.6,42.6", "--mast", "-1,2"], 2, "is no mast"),
    (["sight", "1.5,42.5", "1.6,42.6", "--k-factor", "nan"], 2, "k-factor"),
    (["viewshed", "1.433,42.638", "--radius", 900, "-o", "a.tif"], 1, "void"),
    (["viewshed", "1.5,42.5", "--radius", 900, "-o", "a.glb"], 2, "raster or polygons"),
    (["viewshed", "1.5,42.5", "--radius", 2e6, "-o", "a.tif"], 1, "up to 1000000"),
    (["get", "--max-error", 1, "--map", "-o", "a.tif"], 2, "a map is a picture"),
    (["get", "--max-error", 1, "--slope-over", 30, "--fill-voids", "-o", "a.tif"], 2, "real heights")])
def test_what_cannot_be_answered_is_refused(arguments, status, words, grounds, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert words in refusal("terrace", arguments[0], grounds["pyrenees"][0], *arguments[1:], status=status)
    assert not list(tmp_path.glob("a.*"))
