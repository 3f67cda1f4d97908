"""Real QGIS, headless, on a large lidar mosaic. Its renders go to the folder that TERRACE_SCREENSHOTS names, if any."""
import os

import numpy as np
import pytest
from bindings import PLUGINS
from lidar_mosaic import EPSG, NORTH, SIDE, WEST, heights_in, write_sheets
from osgeo import gdal
from programs import Server, run, token_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_RUNTIME_DIR=str(tmp_path_factory.mktemp("runtime")))
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    gdal.SetConfigOption("GDAL_DRIVER_PATH", str(PLUGINS))
    gdal.AllRegister()
    from qgis import core
    from qgis.PyQt import sip
    application = core.QgsApplication([], False, str(tmp_path_factory.mktemp("profile")))
    application.initQgis()
    # Ending it would end GDAL too, which other tests still need.
    sip.transferto(application, None)
    return core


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


def layer_by(route, qgis, url, token):
    if route == "dem":
        return qgis.QgsRasterLayer(f"/vsicurl/{url}/v1/datasets/lidar/dem.tif?token={token}", route, "gdal")
    if route == "driver":
        return qgis.QgsRasterLayer(f"TERRACE:{url}/lidar?token={token}", route, "gdal")
    source = qgis.QgsDataSourceUri()
    parameters = {"identifier": "lidar"} if route == "wcs" else {
        "layers": "lidar-relief", "styles": "default", "format": "image/png", "crs": "EPSG:3857",
        "tileMatrixSet": "WebMercatorQuad21"}
    query = "?SERVICE=WMTS&REQUEST=GetCapabilities" if route == "wmts" else ""
    for name, value in {"url": f"{url}/v1/{route}{query}", "username": "me", "password": token, **parameters}.items():
        source.setParam(name, value)
    return qgis.QgsRasterLayer(bytes(source.encodedUri()).decode(), route, "wcs" if route == "wcs" else "wms")


def render(qgis, layer, column, row, side, path):
    """The picture's bands, 1,000 pixels a side."""
    from qgis.PyQt.QtCore import QSize
    from qgis.PyQt.QtGui import QColor
    settings = qgis.QgsMapSettings()
    settings.setLayers([layer])
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    settings.setDestinationCrs(qgis.QgsCoordinateReferenceSystem(f"EPSG:{EPSG}"))
    settings.setOutputSize(QSize(1000, 1000))
    settings.setExtent(qgis.QgsRectangle(WEST + column, NORTH - row - side, WEST + column + side, NORTH - row))
    job = qgis.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert job.renderedImage().save(path)
    return gdal.Open(path).ReadAsArray()


@pytest.mark.parametrize("route", ["dem", "wcs", "wmts", "driver"])
def test_qgis_opens_the_whole_mosaic(route, qgis, mosaic, tmp_path):
    layer = layer_by(route, qgis, *mosaic)
    assert layer.isValid(), layer.error().summary()
    folder = os.environ.get("TERRACE_SCREENSHOTS", tmp_path)
    whole = render(qgis, layer, 0, 0, SIDE, f"{folder}/qgis-{route}-whole.png")
    close = render(qgis, layer, 7800, 3800, 500, f"{folder}/qgis-{route}-close.png")
    for picture in (whole, close):
        assert (picture[3, 10:-10, 10:-10] == 255).all() and picture[0].std() > 3
    if route == "wmts":
        return
    assert np.corrcoef(close[0, ::2, ::2].ravel(), heights_in(7800, 3800, 500, 500).ravel())[0, 1] > 0.98
    for column, row in [(0, 0), (SIDE - 1, SIDE - 1), *np.random.default_rng(1).integers(0, SIDE, (40, 2))]:
        place = qgis.QgsPointXY(WEST + column + 0.5, NORTH - row - 0.5)
        canvas = qgis.QgsRectangle.fromCenterAndSize(place, 100, 100), 500, 500
        found = layer.dataProvider().identify(place, qgis.QgsRaster.IdentifyFormatValue, *canvas).results()[1]
        assert found == pytest.approx(heights_in(column, row, 1, 1)[0, 0], abs=1e-4)
