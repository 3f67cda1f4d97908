"""The Debian packages, unpacked outside the checkout."""
import os
import subprocess
import sys

import pytest
from programs import BIN, ROOT
from rasters import hills


def output_of(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, check=True, **options).stdout


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    """The folder that all are unpacked in, and each one's dependencies."""
    folder = tmp_path_factory.mktemp("packages")
    output_of("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", folder)
    needs = {}
    for package in folder.glob("*.deb"):
        output_of("dpkg-deb", "--extract", package, folder / "root")
        needs[package.name.split("_")[0]] = output_of("dpkg-deb", "--field", package, "Depends")
    return folder / "root" / "usr", needs


def test_each_package_needs_only_what_it_uses(packages):
    _, needs = packages
    assert set(needs) == {"terrace", "terrace-server", "terrace-view", "libterrace-dev", "libterrace1", "libterrace-c-dev", "gdal-terrace", "python3-terrace"}
    assert "libterrace1" in needs["gdal-terrace"] and "libproj" in needs["libterrace1"] and "gdal" not in needs["libterrace1"]
    assert "libpq" in needs["terrace-server"] and "libgdal" in needs["terrace-server"]
    for client in ("terrace", "terrace-view", "libterrace-dev"):
        assert not any(library in needs[client] for library in ("libpq", "spdlog", "prometheus"))
    assert "gdal" not in needs["terrace-view"] + needs["libterrace-dev"]


def test_the_installed_programs_do_the_main_job(packages, tmp_path):
    programs = packages[0] / "bin"
    truth = hills(300, 200)
    output_of(programs / "terrace-server", "import", "store.db", "hills", truth.write(tmp_path / "in.tif"), cwd=tmp_path)
    with subprocess.Popen([programs / "terrace-server", "serve", "store.db", "--listen", "127.0.0.1:0"],
                          stdout=subprocess.PIPE, text=True, cwd=tmp_path) as server:
        try:
            url = server.stdout.readline().split()[2]
            output_of(programs / "terrace", "get", url + "/hills", "--max-error", 2, "-o", "out.tif", cwd=tmp_path)
            plugin, library = (next(packages[0].rglob(name)) for name in ("gdal_Terrace.so", "libterrace.so.1"))
            output_of("gdal_translate", f"TERRACE:{url}/hills", "copy.tif", cwd=tmp_path,
                      env={**os.environ, "GDAL_DRIVER_PATH": str(plugin.parent)})
            assert truth.error_of(tmp_path / "copy.tif") == 0
            found = {"PYTHONPATH": str(packages[0] / "lib/python3/dist-packages"), "LD_LIBRARY_PATH": str(library.parent)}
            assert "300 x 200" in output_of(sys.executable, "-c", f"import terrace; print(terrace.open('{url}/hills').fetch())", env=found)
        finally:
            server.terminate()
    assert truth.error_of(tmp_path / "out.tif") <= 2


def test_the_web_package_is_shipped_with_the_notices_of_what_it_bundles(packages):
    notices = output_of("tar", "-xOf", next(packages[0].glob("share/terrace/terrace-web-*.tgz")), "--wildcards", "*/licences.txt")
    assert "wasi-libc" in notices and "Buf Technologies" in notices


def test_manuals_and_completion_know_the_flags(packages):
    share = packages[0] / "share"
    assert r"\-\-max\-error" in output_of("zcat", share / "man" / "man1" / "terrace.1.gz")

    def offered(program, *words):
        script = f'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _{program} "$1" "${{!#}}"; echo "${{COMPREPLY[@]}}"'
        return output_of("bash", "-c", script, "bash", share / "bash-completion" / "completions" / program, program, *words).split()
    assert offered("terrace", "g") == ["get"]
    assert offered("terrace", "get", "URL", "--max") == ["--max-error", "--max-bytes", "--max-time"]
    assert offered("terrace-server", "token", "add", "--sc") == ["--scope"]


def test_the_quickstart_refuses_a_missing_file_before_it_builds():
    done = subprocess.run([ROOT / "deploy" / "quickstart", "--once", "missing.tif"], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "missing.tif" in done.stderr
