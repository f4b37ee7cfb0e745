"""A vehicle's movement area: read from GeoJSON, and fitted to the board's integers."""

from typing import Any

from squitterbench.area.fit import fit
from squitterbench.area.geojson import read_area
from squitterbench.area.shape import Area
from squitterbench.errors import InputError
from squitterbench.settings import Settings
from squitterfw.movement_map import MOST_VERTICES

__all__ = ["MOST_VERTICES", "Area", "area_for_firmware", "read_area"]


def area_for_firmware(settings: Settings) -> dict[str, Any]:
    """Integers only, as ``squitterfw.movement_map`` reads them."""
    assert settings.area is not None
    if settings.device != "vehicle":
        raise InputError(
            f"only a vehicle may have a movement area, and this unit is a {settings.device}; "
            "add --device vehicle, or leave the area out",
            settings.area,
        )
    return fit(read_area(settings.area), settings.area_buffer_m)
