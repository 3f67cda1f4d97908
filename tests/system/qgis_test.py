"""Real QGIS, headless, on a large lidar mosaic. Its renders go to the folder that TERRACE_SCREENSHOTS names, if any."""
import os

import numpy as np
import pytest
from headless_qgis import Qgis
from lidar_mosaic import EPSG, NORTH, SIDE, WEST, heights_in, write_sheets
from programs import Server, run, token_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def mosaic(dems, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mosaic")
    sheets = write_sheets(folder)
    run("terrace-server", "import", folder / "store.db", "lidar", *sheets, timeout=1200)
    for sheet in sheets:
        sheet.unlink()
    token = token_for(folder / "store.db", "--scope", "read")
    with Server(folder / "store.db", "--private") as server:
        yield server.url, token


@pytest.mark.parametrize("route", ["dem", "wcs", "wmts", "driver"])
def test_qgis_opens_the_whole_mosaic(route, mosaic, tmp_path_factory, tmp_path):
    qgis, (url, token) = Qgis(tmp_path_factory), mosaic
    layer = qgis.layer(route, url, "lidar", token)
    folder = os.environ.get("TERRACE_SCREENSHOTS", tmp_path)
    whole = qgis.render(layer, EPSG, WEST, NORTH, SIDE, f"{folder}/qgis-{route}-whole.png")
    close = qgis.render(layer, EPSG, WEST + 7800, NORTH - 3800, 500, f"{folder}/qgis-{route}-close.png")
    for picture in (whole, close):
        assert (picture[3, 10:-10, 10:-10] == 255).all() and picture[0].std() > 3
    if route == "wmts":
        return
    assert np.corrcoef(close[0, ::2, ::2].ravel(), heights_in(7800, 3800, 500, 500).ravel())[0, 1] > 0.98
    for column, row in [(0, 0), (SIDE - 1, SIDE - 1), *np.random.default_rng(1).integers(0, SIDE, (40, 2))]:
        found = qgis.identify(layer, WEST + column + 0.5, NORTH - row - 0.5)
        assert found == pytest.approx(heights_in(column, row, 1, 1)[0, 0], abs=1e-4)
