"""The Python package and the GDAL driver, from the checkout and the build, or as Debian's packages installed them."""
import importlib
import os
import sys

from osgeo import gdal
from programs import BIN, ROOT

LIBRARY = BIN.parent / "lib" / "libterrace.so.1"
PLUGINS = BIN.parent / "lib" / "gdalplugins"
PACKAGE = ROOT / "client" / "python"
INSTALLED = BIN.as_posix() == "/usr/bin"

if not INSTALLED:
    os.environ["TERRACE_LIBRARY"] = str(LIBRARY)
    sys.path.insert(0, str(PACKAGE))
terrace = importlib.import_module("terrace")


def load_driver() -> None:
    """Into this process's GDAL, which finds an installed one by itself."""
    if not INSTALLED:
        gdal.SetConfigOption("GDAL_DRIVER_PATH", str(PLUGINS))
        gdal.AllRegister()
