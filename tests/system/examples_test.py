"""The documented examples, built and run outside the checkout."""
import os
import shutil
import subprocess
import sys

import pytest
from programs import BIN, ROOT, run
from rasters import hills


def succeed(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=1200, check=False)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("way", ["installed", pytest.param("fetched", marks=pytest.mark.slow)])
def test_the_vehicle_builds_against_the_sdk_and_meets_its_craters(way, serve, server, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples" / "vehicle", tmp_path / "project")
    if way == "installed":
        succeed("cmake", "--install", BIN.parent, "--component", "sdk", "--prefix", tmp_path / "sdk")
        headers = "".join(header.read_text() for header in (tmp_path / "sdk").rglob("*.hpp"))
        assert "boost" not in headers and ".pb.h" not in headers
        every = "".join(f'#include "{header}"\n' for header in (tmp_path / "sdk").rglob("*.hpp"))
        (tmp_path / "every.cpp").write_text(every)
        succeed("g++", "-std=c++20", "-fsyntax-only", "-Wall", "-Werror", "-I", tmp_path / "sdk" / "include", tmp_path / "every.cpp")
        flags = [f"-DCMAKE_PREFIX_PATH={tmp_path / 'sdk'}"]
    else:
        flags = [f"-DTERRACE_GIT={ROOT.as_uri()}"]
    flags += [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("GDAL", "PROJ", "OpenGL", "glfw3", "CGAL")]
    succeed("cmake", "-S", tmp_path / "project", "-B", tmp_path / "build", "-G", "Ninja", *flags)
    succeed("cmake", "--build", tmp_path / "build", "--parallel", 2)
    assert "gdal" not in succeed("ldd", tmp_path / "build" / "vehicle")

    truth = hills(200, 60)
    url = serve(way, truth.write(tmp_path / "in.tif"))
    token = run("terrace-server", "token", "add", server.store, "--scope", "write").stdout.strip()
    lines = succeed(tmp_path / "build" / "vehicle", url, token).splitlines()
    assert len(lines) == 13
    assert abs(float(lines[-1].split()[-2]) - (truth.heights[10, 90] - 5)) <= 0.25


def test_the_python_client_lists_datasets_and_hears_of_revisions(serve, server, tmp_path):
    truth = hills(100, 60)
    serve("heard", truth.write(tmp_path / "in.tif"))
    succeed("protoc", "-I", ROOT / "proto", f"--python_out={tmp_path}", "terrace.proto")
    with subprocess.Popen([sys.executable, ROOT / "docs" / "examples" / "revisions.py", f"ws://127.0.0.1:{server.port}", "heard"],
                          stdout=subprocess.PIPE, text=True, env={**os.environ, "PYTHONPATH": str(tmp_path)}) as client:
        try:
            assert "heard: 100 x 60 samples\n" in list(iter(lambda: client.stdout.readline() or sys.exit(1), "heard is at revision 1\n"))
            truth.heights[30, 30] += 1
            serve("heard", truth.write(tmp_path / "in.tif"))
            assert client.stdout.readline() == "heard is at revision 2\n"
        finally:
            client.terminate()


def test_the_radio_example_builds_against_the_field_component(serve, tmp_path):
    succeed("cmake", "--install", BIN.parent, "--component", "sdk", "--prefix", tmp_path / "sdk")
    succeed("cmake", "-S", ROOT / "docs" / "examples" / "radio", "-B", tmp_path / "build", "-G", "Ninja",
            f"-DCMAKE_PREFIX_PATH={tmp_path / 'sdk'}")
    succeed("cmake", "--build", tmp_path / "build")
    ridge = hills(100, 100)
    ridge.heights[:] = 500
    ridge.heights[:, 50] = 520
    ridge.transform = (10, 0.0002, 0, 47, 0, -0.0002)
    url = serve("ridge", ridge.write(tmp_path / "in.tif", 4326))
    assert succeed(tmp_path / "build" / "radio", url, 10.0021, 46.99, 10.0181, 46.99).startswith("64 m of mast")


def test_the_c_example_builds_by_pkg_config(serve, tmp_path, monkeypatch):
    for component in ("library", "c"):
        succeed("cmake", "--install", BIN.parent, "--component", component, "--prefix", tmp_path / "c")
    package = next((tmp_path / "c").rglob("terrace.pc"))
    monkeypatch.setenv("PKG_CONFIG_PATH", str(package.parent))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(package.parents[1]))
    succeed("cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", ROOT / "docs" / "examples" / "height" / "height.c",
            *succeed("pkg-config", "--cflags", "--libs", "terrace").split(), "-o", tmp_path / "height")
    truth = hills(100, 100)
    truth.transform = (10, 0.001, 0, 47, 0, -0.001)
    line = succeed(tmp_path / "height", serve("c", truth.write(tmp_path / "in.tif", 4326)), 10.0205, 46.9695)
    assert abs(float(line.split()[0]) - truth.heights[30, 20]) <= 0.5
