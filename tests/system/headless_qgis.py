"""Real QGIS, with no screen, inside the test's process."""
import os

import numpy as np
from bindings import load_driver
from osgeo import gdal


class Qgis:
    def __init__(self, tmp_path_factory):
        os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_RUNTIME_DIR=str(tmp_path_factory.mktemp("runtime")))
        load_driver()
        from qgis import core
        from qgis.PyQt import sip
        self.core = core
        if core.QgsApplication.instance() is None:
            application = core.QgsApplication([], False, str(tmp_path_factory.mktemp("profile")))
            application.initQgis()
            # Ending it would end GDAL too, which other tests still need.
            sip.transferto(application, None)

    def layer(self, route, url, dataset, token, revision=None):
        """By "dem", "driver", "wcs" or "wmts", as the manual gives each address."""
        if route in ("dem", "driver"):
            return self._opened(gdal_address(route, url, dataset, token, revision), route, "gdal")
        source = self.core.QgsDataSourceUri()
        parameters = {"identifier": dataset} if route == "wcs" else {
            "layers": f"{dataset}-relief", "styles": "default", "format": "image/png", "crs": "EPSG:3857",
            "tileMatrixSet": "WebMercatorQuad21"}
        query = "?SERVICE=WMTS&REQUEST=GetCapabilities" if route == "wmts" else f"?revision={revision}" * bool(revision)
        for name, value in {"url": f"{url}/v1/{route}{query}", "username": "me", "password": token,
                            **parameters}.items():
            source.setParam(name, value)
        return self._opened(bytes(source.encodedUri()).decode(), route, "wcs" if route == "wcs" else "wms")

    def _opened(self, *arguments):
        layer = self.core.QgsRasterLayer(*arguments)
        assert layer.isValid(), layer.error().summary()
        return layer

    def render(self, layer, epsg, west, north, side, path):
        """The picture's bands, 1,000 pixels a side."""
        from qgis.PyQt.QtCore import QSize
        from qgis.PyQt.QtGui import QColor
        settings = self.core.QgsMapSettings()
        settings.setLayers([layer])
        settings.setBackgroundColor(QColor(0, 0, 0, 0))
        settings.setDestinationCrs(self.core.QgsCoordinateReferenceSystem(f"EPSG:{epsg}"))
        settings.setOutputSize(QSize(1000, 1000))
        settings.setExtent(self.core.QgsRectangle(west, north - side, west + side, north))
        job = self.core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        assert job.renderedImage().save(path)
        return gdal.Open(path).ReadAsArray()

    def identify(self, layer, x, y):
        """The height that a click shows, on a canvas 100 m wide."""
        place = self.core.QgsPointXY(x, y)
        canvas = self.core.QgsRectangle.fromCenterAndSize(place, 100, 100), 500, 500
        return layer.dataProvider().identify(place, self.core.QgsRaster.IdentifyFormatValue, *canvas).results()[1]

    def heights(self, layer, like):
        """On the grid of a raster, as QGIS's tools read them."""
        (x, dx, _, y, _, dy), (rows, columns) = like.transform, like.heights.shape
        box = self.core.QgsRectangle(x, y + rows * dy, x + columns * dx, y)
        block = layer.dataProvider().block(1, box, columns, rows)
        assert block.convert(self.core.Qgis.Float64)
        heights = np.frombuffer(bytes(block.data())).reshape(rows, columns)
        return np.where(heights == block.noDataValue(), np.nan, heights) if block.hasNoDataValue() else heights


def gdal_address(route, url, dataset, token, revision=None):
    query = f"?token={token}" + f"&revision={revision}" * bool(revision)
    return (f"/vsicurl/{url}/v1/datasets/{dataset}/dem.tif" if route == "dem" else f"TERRACE:{url}/{dataset}") + query
