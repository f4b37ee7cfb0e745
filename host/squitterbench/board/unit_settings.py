"""A unit's settings in the form that the firmware takes."""

from typing import Any

from squitterbench.files.errors import InputError
from squitterbench.model.settings import Settings

_AS_THEY_ARE = ("device", "address", "callsign", "sil", "sda", "size_code", "antenna_offset_code")
_FLAGS = ("sil_per_sample", "nic_baro", "single_antenna")


def for_firmware(settings: Settings) -> dict[str, Any]:
    """Integers and text only, ready to be sent as JSON."""
    return {
        **{key: getattr(settings, key) for key in (*_AS_THEY_ARE, "seed")},
        **{key: int(getattr(settings, key)) for key in _FLAGS},
        "category": settings.emitter_category,
        "area": _area(settings),
    }


def _area(settings: Settings) -> dict[str, Any] | None:
    if settings.area is None:
        return None
    if settings.device != "vehicle":
        raise InputError(
            f"only a vehicle may have a movement area, and this unit is a {settings.device}; "
            "add --device vehicle, or leave the area out",
            settings.area,
        )
    from squitterbench.board.area_fit import fit  # the geometry loads slowly
    from squitterbench.model.area import read_area

    return fit(read_area(settings.area), settings.area_buffer_m, settings.area_tolerance_m or 1)
