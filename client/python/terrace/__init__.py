"""Terrain from a Terrace server or pack, with a guaranteed error.

    terrain = terrace.open("http://127.0.0.1:8470/alps").fetch(bbox=(7.5, 46.3, 8.2, 46.7), max_error=1)
    heights = terrain.heights(lons, lats)

Places are longitude and latitude on WGS 84, unless a call is given another `frame`.
"""
from ._errors import ConflictError, DeniedError, Error, NotFoundError, Notice, RequestError, UnavailableError
from ._library import version as _version
from .dataset import Dataset, SightLine, Ticket, open
from .frame import Frame
from .subscription import Subscription
from .terrain import Mesh, Raster, Terrain, Window

__version__ = _version()
__all__ = ["ConflictError", "Dataset", "DeniedError", "Error", "Frame", "Mesh", "NotFoundError", "Notice", "Raster",
           "RequestError", "SightLine", "Subscription", "Terrain", "Ticket", "UnavailableError", "Window", "open"]
