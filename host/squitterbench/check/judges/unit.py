"""The frames carry the unit's settings."""

from collections.abc import Iterator
from dataclasses import replace

from squitterbench.check.judges.lapses import Lapses
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.decode import Decoded, codes
from squitterbench.model.settings import CAPABILITIES, Settings

# A setting, and the decoded field that carries it.
_FIELDS = {
    "address": "address",
    "category": "category",
    "callsign": "callsign",
    "sil": "sil",
    "sil_per_sample": "sil_supplement",
    "sda": "sda",
    "nic_baro": "nic_baro",
    "single_antenna": "single_antenna",
    "length_m": "size_code",
    "width_m": "size_code",
    "antenna_right_m": "antenna_right_code",
    "antenna_aft_m": "antenna_aft_code",
    **{key: key for key in CAPABILITIES},
}
SHOWN_SETTINGS = tuple(_FIELDS)
_CARRIERS = ("identification", "target_state", "operational_status")


def judge_settings(
    frames: list[Sent], settings: Settings, lapses: Lapses, tally: Tally
) -> list[str]:
    """Whatever was stated is judged, and nothing else, since another maker's defaults differ.

    Returns a note of those that no frame shows.
    """
    stated = [key for key in settings.stated if key in _FIELDS]
    wanted = {_FIELDS[key]: _codes(key, settings) for key in stated}
    carriers = [frame for frame in frames[1:] if frame.message in _CARRIERS]
    seen = set()
    for frame in frames[:1] + carriers if wanted else ():
        for field, sent in _shown(frame):
            if field in wanted and (field != "address" or frame is frames[0]):
                if sent not in wanted[field] and not sent and lapses.may_be_0(field, frame.time_us):
                    continue
                seen.add(field)
                fault = f"{field.replace('_', ' ')} is {sent}, not {wanted[field][0]}"
                tally.judge(frame, None if sent in wanted[field] else fault)
    unseen = [key for key in stated if _FIELDS[key] not in seen]
    return [f"No frame shows these settings: {', '.join(unseen)}."] if unseen and frames else []


def _codes(key: str, settings: Settings) -> list[object]:
    """Those that are right. A length alone leaves the width open, and the other way round."""
    if key == "address":
        return [f"{settings.address:06X}"]
    if key in ("length_m", "width_m"):
        if settings.length_m is None:
            return [*{replace(settings, length_m=metres).size_code: 0 for metres in range(90)}]
        code = settings.size_code
        wide = code if code % 2 else code + 1  # each length has an even code, then an odd one
        return [code] if settings.width_m is not None else [code, wide]
    if key in ("antenna_right_m", "antenna_aft_m"):
        right, aft = codes.antenna_offsets(settings.antenna_offset_code)
        return [right if key == "antenna_right_m" else aft]
    value = getattr(settings, key)
    return [int(value) if isinstance(value, bool) else value]


def _shown(frame: Sent) -> Iterator[tuple[str, object]]:
    decoded = Decoded(frame.data)
    yield "address", f"{frame.address:06X}"
    if frame.message in _CARRIERS:
        yield from (decoded.values if frame.message == "identification" else decoded.raw).items()
        if (antenna := decoded.raw.get("antenna_offset_code")) is not None:
            right, aft = codes.antenna_offsets(antenna)
            yield from (("antenna_right_code", right), ("antenna_aft_code", aft))
