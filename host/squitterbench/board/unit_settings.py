"""A unit's settings in the form that the firmware takes, and what older firmware cannot take."""

from typing import Any

from squitterbench.board.firmware import Firmware
from squitterbench.files.errors import InputError
from squitterbench.model.ruleset import CLEARED_SETTINGS, RuleSet
from squitterbench.model.settings import CAPABILITIES, Settings

_AS_THEY_ARE = ("device", "address", "callsign", "sil", "sda", "size_code", "antenna_offset_code")
_FLAGS = ("sil_per_sample", "nic_baro", "single_antenna")
# These are sent only when they are set, since firmware of format 1 would overlook them.
_SINCE_FORMAT_2 = ("registration", *CAPABILITIES)


def for_firmware(settings: Settings) -> dict[str, Any]:
    """Integers and text only, ready to be sent as JSON."""
    return {
        **{key: getattr(settings, key) for key in (*_AS_THEY_ARE, "seed")},
        **{key: int(getattr(settings, key)) for key in _FLAGS},
        **_newer_settings(settings),
        "category": settings.emitter_category,
        "area": _area(settings),
    }


def beyond_format_1(settings: Settings, rules: RuleSet) -> str:
    """What firmware of the first release would pass over in silence, if anything."""
    given = rules.for_firmware()
    if (
        given.keys() - {"name", "clear_ms", "stop"}
        or any(rules.clear_ms.get(setting) for setting in CLEARED_SETTINGS)
        or any(rule.keys() - {"when", "ages_ms"} for rule in given["stop"].values())
    ):
        return f"the rule set {rules.name}, which needs rule format 2"
    return next((f"the setting {key}" for key in _newer_settings(settings)), "")


def too_old(firmware: str, wanted: str) -> InputError:
    return InputError(
        f"{firmware} is of an earlier release, and cannot follow {wanted}; "
        "use this release's firmware, which `squitter flash` puts on a board"
    )


def refuse_if_too_old(firmware: Firmware, settings: Settings, rules: RuleSet) -> None:
    if firmware.rule_format < 2 and (wanted := beyond_format_1(settings, rules)):
        raise too_old(f"the firmware in {firmware.folder}", wanted)


def _newer_settings(settings: Settings) -> dict[str, Any]:
    given = {key: getattr(settings, key) for key in _SINCE_FORMAT_2}
    return {key: 1 if value is True else value for key, value in given.items() if value}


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
