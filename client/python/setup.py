"""Builds the C library from the checkout around this folder, and puts it in the wheel.

TERRACE_LIBRARY may name one that is built already.
"""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = "libterrace.so.1"


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        target = Path(self.build_lib) / "terrace" / LIBRARY
        if built := os.environ.get("TERRACE_LIBRARY"):
            shutil.copyfile(built, target)
            return
        with tempfile.TemporaryDirectory() as folder:
            configure = ["cmake", "-S", str(ROOT), "-B", folder, "-DTERRACE_PROGRAMS=OFF", "-DTERRACE_C=ON"]
            if not shutil.which("cmake") or subprocess.run(configure, check=False).returncode != 0:
                raise SystemExit("terrace: the library cannot be built; run deploy/install-packages from a checkout")
            subprocess.run(["cmake", "--build", folder, "--parallel", str(os.cpu_count())], check=True)
            shutil.copyfile(Path(folder) / "lib" / LIBRARY, target)


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The library is loaded through ctypes, so it suits every Python on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=re.findall(r"project\(Terrace VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      distclass=NativeDistribution, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": AnyPythonWheel})
