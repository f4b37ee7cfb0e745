"""Where a run of position frames puts their senders, and how that follows from the codes."""

from squitterbench.decode import Decoded, decode_local, decode_pair
from squitterbench.decode.cpr import METRES_PER_DEGREE, STEPS, Code, Position, zone_sizes_deg
from squitterbench.views.explain.text import unbroken

_FORMATS = ("even", "odd")


class PositionNotes:
    """A frame is placed by the latest one of the other format, or else by ``near``."""

    def __init__(self, near: Position | None) -> None:
        self._near = near
        self._codes: dict[tuple[int | None, bool, int], Code] = {}

    def describe(self, frame: Decoded) -> str:
        if "cpr_format" not in frame.raw or not frame.crc_ok:
            return ""
        odd, surface = frame.raw["cpr_format"], frame.message == "surface_position"
        code = frame.raw["cpr_latitude"], frame.raw["cpr_longitude"]
        self._codes[frame.address, surface, odd] = code
        other = self._codes.get((frame.address, surface, 1 - odd))
        if other and (self._near or not surface):
            pair = (other, code) if odd else (code, other)
            position = decode_pair(*pair, bool(odd), self._near if surface else None)
            if position is None:
                return (
                    "This frame and the one before do not fit one band of latitude: try the next."
                )
            basis = f"With the {_FORMATS[1 - odd]} frame before it"
        elif self._near:
            position = decode_local(code, odd, self._near, surface)
            basis = f"If it is within {45 if surface else 180} NM of --near"
        else:
            partner = "" if surface else f"an {_FORMATS[1 - odd]} frame after this one, or "
            return (
                f"The codes say where in a zone, but not which zone: give {partner}--near LAT,LON."
            )
        if abs(position[0]) > 90:
            return "The latitude nearest to --near would lie beyond the pole."
        return f"{basis}, {_arithmetic(position, code, odd, surface)}"


def _arithmetic(position: Position, code: Code, odd: int, surface: bool) -> str:
    sizes_deg = zone_sizes_deg(position[0], odd, surface)
    latitude, longitude = (
        unbroken(
            f"({round(angle_deg / size_deg - steps / STEPS)} + {steps}/{STEPS}) x {size_deg:.7g}°"
            f" = {angle_deg:.6f}°"
        )
        for angle_deg, size_deg, steps in zip(position, sizes_deg, code, strict=True)
    )
    step_m = sizes_deg[0] / STEPS * METRES_PER_DEGREE
    return (
        f"the latitude is {latitude} and the longitude {longitude}. A step north is {step_m:.2f} m."
    )
