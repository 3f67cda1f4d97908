"""The Python package and the GDAL driver, from the checkout and the build."""
import importlib
import os
import sys

from programs import BIN, ROOT

LIBRARY = BIN.parent / "lib" / "libterrace.so.1"
PLUGINS = BIN.parent / "lib" / "gdalplugins"
PACKAGE = ROOT / "client" / "python"

os.environ["TERRACE_LIBRARY"] = str(LIBRARY)
sys.path.insert(0, str(PACKAGE))
terrace = importlib.import_module("terrace")
