"""The limits on flags and files, each from both sides."""
import json
import os

import numpy as np
import pytest
from programs import get, refusal, run
from rasters import Raster

MIB = 1 << 20


@pytest.fixture
def source(tmp_path):
    return Raster(np.indices((20, 20)).prod(0) % 37.0).write(tmp_path / "in.tif")


def focus(folder, points):
    turn = np.linspace(0, 2 * np.pi, points)
    ring = np.stack([15.001 + np.cos(turn) / 2000, 46.9526 + np.sin(turn) / 2000], 1).tolist()
    (folder / "focus.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return folder / "focus.json"


@pytest.mark.parametrize("arguments, most, past", [
    (lambda folder, size: ["x" * size], 64, 65),
    (lambda folder, size: ["a", "--description", "x" * size], 2000, 2001),
    (lambda folder, size: ["a", "--attribution", "x" * size], 2000, 2001),
    (lambda folder, count: ["a", "--threads", count], 256, 257),
    (lambda folder, metres: ["a", "--lossy", metres], 0.001, 0.0009),
    (lambda folder, weight: ["a", "--focus", focus(folder, 5), "--focus-weight", weight], 10000, 10001),
    (lambda folder, points: ["a", "--focus", focus(folder, points)], 10000, 10001),
], ids=["name", "description", "attribution", "threads", "lossy", "weight", "focus points"])
def test_flags(arguments, most, past, source, tmp_path, request):
    status = 1 if "focus points" in request.node.name else 2
    assert str(most) in refusal("terrace-server", "import", tmp_path / "a.db", *arguments(tmp_path, past), source, status=status)
    run("terrace-server", "import", tmp_path / "a.db", *arguments(tmp_path, most), source)


def test_line_of_text(tmp_path):
    def grid(size):
        (tmp_path / "in.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1" + "2".rjust(size - 1) + "\n")
        return tmp_path / "in.asc", "--crs", "EPSG:32633"
    assert "shorter" in refusal("terrace-server", "import", tmp_path / "a.db", "a", *grid(64 * MIB + 1))
    run("terrace-server", "import", tmp_path / "a.db", "a", *grid(64 * MIB))


def test_track_file(serve, source, tmp_path):
    def along(size):
        line = '{"type": "LineString", "coordinates": [[15.001, 46.952], [15.002, 46.953]]}\n'
        (tmp_path / "track.json").write_text(line + " " * (size - len(line) - 1) + "\n")
        return "--along", tmp_path / "track.json", "--within", 20, "--max-error", 1
    url = serve("hills", source)
    assert "simplify" in refusal("terrace", "get", url, "-o", tmp_path / "out.tif", *along(64 * MIB + 1))
    assert get(url, tmp_path / "out.tif", *along(64 * MIB))["max_error"] <= 1


@pytest.mark.slow
def test_files_in_one_import(source, tmp_path):
    folder = tmp_path / "many"
    folder.mkdir()
    for number in range(99_999):
        os.mknod(folder / f"{number}.bin")
    assert "batches" in refusal("terrace-server", "import", tmp_path / "a.db", "a", source, folder, source)
    run("terrace-server", "import", tmp_path / "a.db", "a", source, folder)


@pytest.mark.slow
def test_positions_in_an_xyz_file(tmp_path):
    def row(count):
        (tmp_path / "in.xyz").write_text("".join(f"{x / 8} 5000000 1\n" for x in range(count)))
        return tmp_path / "in.xyz", "--crs", "EPSG:32633"
    assert "in.xyz" in refusal("terrace-server", "import", tmp_path / "a.db", "a", *row(1_000_000))
    run("terrace-server", "import", tmp_path / "a.db", "a", *row(999_999))
