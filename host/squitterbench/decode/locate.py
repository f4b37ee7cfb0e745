"""Following a sender through its position frames."""

from squitterbench.decode.cpr import Code, Position, decode_local, decode_pair
from squitterbench.decode.frame import Decoded

_PAIR_WITHIN_US = 10_000_000
_FOLLOW_WITHIN_US = 120_000_000  # nothing crosses half a zone in this time


class Locator:
    """One sender's position, found as a receiver finds it: from a pair, then frame by frame."""

    def __init__(self, near: Position | None) -> None:
        self._near = near
        self._located_us: int | None = None
        self._codes: dict[tuple[bool, int], tuple[int, Code]] = {}

    def locate(self, decoded: Decoded, time_us: int) -> Position | None:
        surface, odd = decoded.message == "surface_position", decoded.raw["cpr_format"]
        code = decoded.raw["cpr_latitude"], decoded.raw["cpr_longitude"]
        self._codes[surface, odd] = time_us, code
        other_us, other = self._codes.get((surface, 1 - odd), (0, None))
        position = None
        if other and time_us - other_us <= _PAIR_WITHIN_US and (self._near or not surface):
            pair = (other, code) if odd else (code, other)
            position = decode_pair(*pair, bool(odd), self._near if surface else None)
        is_recent = self._located_us is not None and time_us - self._located_us <= _FOLLOW_WITHIN_US
        if position is None and self._near and is_recent:
            position = decode_local(code, odd, self._near, surface)
        if position:
            self._near, self._located_us = position, time_us
        return position
