"""Heightmaps, read as each engine reads them, beside gdalwarp."""
import numpy as np
import pytest
from field_ground import pyrenees
from osgeo import gdal
from programs import get, refusal
from scipy import ndimage


@pytest.fixture(scope="module")
def grounds(dems, serve, tmp_path_factory):
    paths = {"degrees": pyrenees().write(tmp_path_factory.mktemp("ground") / "in.tif", 4326),
             "utm": dems / "bigtujunga_30m_utm.tif"}
    return {name: (serve(name, path), path) for name, path in paths.items()}


@pytest.mark.parametrize("name, region", [("degrees", ["--around", "1.43,42.63", "--radius", 4000]), ("utm", []),
                                          ("degrees", ["--bbox", "1.1,42.1,1.3,42.2", "--resolution", 20])])
def test_each_engines_numbers_give_the_ground(name, region, grounds, tmp_path):
    url, path = grounds[name]
    flags = [*region, "--heightmap", 513, "--max-error", 1]
    report = get(url, tmp_path / "map.png", *flags)
    values = gdal.Open(str(tmp_path / "map.png")).ReadAsArray()
    get(url, tmp_path / "map.r16", *flags)
    assert values.dtype == np.uint16 and (np.fromfile(tmp_path / "map.r16", "<u2").reshape(513, 513) == values).all()
    x, cell, _, y, _, down = report["geotransform"]
    assert cell == -down == pytest.approx(report["cell_m"]) and report["max_error"] <= 1
    assert 512 * cell == pytest.approx({0: 642 * 30, 4: 8000 if "--around" in region else 10240}[len(region)])
    truth = gdal.Warp("", str(path), format="MEM", dstSRS=report["crs"], width=513, height=513, errorThreshold=0,
                      outputBounds=(x, y - 513 * cell, x + 513 * cell, y), resampleAlg="bilinear",
                      outputType=gdal.GDT_Float32, warpOptions=["XSCALE=1", "YSCALE=1"]).ReadAsArray()
    real = ndimage.binary_erosion(~np.isnan(truth), iterations=8)
    unreal, unity, gazebo = report["unreal"], report["unity"], report["gazebo"]
    for heights in (report["offset"] + report["scale"] * values,
                    ((values - 32768.0) * unreal["scale"][2] / 128 + unreal["location_z"]) / 100,
                    unity["position_y"] + unity["size"][1] * (values / 65535),
                    gazebo["pos"][2] + gazebo["size"][2] * (values / values.max())):
        assert np.abs(heights - truth)[real].max() <= report["max_error"] + 0.1
    assert np.isnan(truth).any() <= any("filled in" in note for note in report.get("notes", []))


@pytest.mark.parametrize("flags, status, words", [
    (["-o", "a.r16"], 2, "give its side"), (["--heightmap", 513, "-o", "a.tif"], 2, ".png or .r16"),
    (["--heightmap", 8194, "-o", "a.png"], 2, "8193"),
    (["--heightmap", 513, "--resolution", 60, "-o", "a.png"], 1, "room for")])
def test_what_makes_no_heightmap_is_refused(flags, status, words, grounds, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert words in refusal("terrace", "get", grounds["utm"][0], "--max-error", 5, *flags, status=status)
