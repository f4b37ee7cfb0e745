"""Formats that are known, and cannot serve."""

import re

_RECORD = (
    "record Beast (port 30005) or AVR (port 30002) instead, as `squitter listen --frames-from` does"
)
_NO_FRAMES = f"which holds decoded positions and no frames; {_RECORD}"
_KNOWN = {
    r"(?m)^(MSG,\d|STA,|AIR,),\d*,": f"is SBS/BaseStation text (port 30003), {_NO_FRAMES}",
    r'(?s)\A\s*\{.*"icao"\s*:.*"trace"\s*:': f"is a readsb trace, {_NO_FRAMES}",
    r'(?s)\A\s*\{.*"(aircraft|acList|ac|states)"\s*:\s*\[': f"is a list of aircraft, {_NO_FRAMES}",
    r"(?m)^[-+][0-9a-f]{36,};": "is UAT (978 MHz) from dump978, and only 1090ES is judged",
    r"\A\s*(clock|_v)\t": f"is FlightAware's TSV, {_NO_FRAMES}",
}
_FOR_A_TRACK = "to fly it, save one aircraft as CSV with timestamp,latitude,longitude,altitude_ft"


def why_unusable(start: str, *, as_input: bool = False) -> str | None:
    """``start`` is the beginning of a file."""
    cause = next((why for sign, why in _KNOWN.items() if re.search(sign, start[:8192])), None)
    return f"{cause.partition(', which')[0]}; {_FOR_A_TRACK}" if cause and as_input else cause
