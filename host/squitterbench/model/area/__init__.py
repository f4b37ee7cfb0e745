"""A vehicle's movement area, read from GeoJSON."""

from squitterbench.model.area.geojson import read_area
from squitterbench.model.area.shape import Area

__all__ = ["Area", "read_area"]
