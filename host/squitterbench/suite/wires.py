"""Procedures for a unit's pins and wires, which only a tester can drive."""

from collections.abc import Iterator

from squitterbench.suite.procedure import FULLY_EQUIPPED, ROLLING, Basis, Step, procedure

# ARINC 429 allows 1 % either way at high speed, and 12 to 14.5 kbit/s at low speed.
_BIT_RATE_LIMITS = ({"high": 101_000, "low": 14_400}, {"high": 99_000, "low": 12_000})


@procedure(
    "With a tester: the on-ground and standby pins, with no word to say the same",
    *("air_ground.switch", "standby.silence", "standby.resume"),
)
def pins(basis: Basis) -> Iterator[Step]:
    landing = basis.scenario(9, on_ground=True, **ROLLING)
    landing.set(at=3.05, on_ground=False).set(at=6.3, on_ground=True)
    yield Step(landing, wiring={"on_ground": "pin"})
    busy = basis.scenario(13, **FULLY_EQUIPPED)
    for at_s in (2, 5.31, 8.62):
        busy.standby(at=at_s, by="word").standby(False, at=at_s + 1.5, by="word")
    yield Step(busy, wiring={"standby": "pin"})


@procedure(
    "With a tester: both limits of the bit rate, and full buses with the shortest gap",
    *("airborne_position.start", "airborne_position.altitude", "velocity.content"),
)
def wires(basis: Basis) -> Iterator[Step]:
    # Long enough for content to go stale, if words are being missed.
    climb = basis.scenario(2 + basis.clear_s("velocity"), vertical_rate_fpm=3_000, **FULLY_EQUIPPED)
    for bit_hz in _BIT_RATE_LIMITS:
        yield Step(climb, wiring={"bit_hz": bit_hz})
    late_fix = basis.scenario(4 + basis.clear_s("velocity"), **FULLY_EQUIPPED)
    late_fix.fail("position", at=0).restore("position", at=2)  # altitude alone starts nothing
    yield Step(late_fix.set(at=0, vertical_rate_fpm=3_000), wiring={"is_filled": True})
