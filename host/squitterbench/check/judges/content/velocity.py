"""The content of velocity frames, against the input. What is absent is a matter of clearing."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from math import cos, radians, sin
from operator import and_

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.series import Reading
from squitterbench.check.judges.content.comparing import (
    Findings,
    Judge,
    newest,
    turn_deg,
    within_a_step,
)
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES, SUPERSONIC_SUBTYPES

_SUBSONIC_KT = 1021
_BACK_TO_SUBSONIC_KT = 999.5  # a unit may stay supersonic until it is below 1,000
_TRIGONOMETRY_SHARE = 0.001

Coded = tuple[int, int]  # a magnitude and its sign


class Velocities:
    def __init__(self, expected: Expectation, tallies: Tallies) -> None:
        self._expected, self._tallies = expected, tallies
        self._altitudes = [*map(self._input, ("altitude", "gnss_height", "altitude_msl"))]
        self._heights_arriving = reduce(and_, (r.series.arriving() for r in self._altitudes[:2]))
        held_us = expected.rules.stop["operational_status"].age_us("accuracy")
        self._error = expected.reading("velocity_fom", held_us)
        self._error_arriving = self._error.series.arriving()
        self._before: Sent | None = None

    def _input(self, name: str) -> Reading:
        return self._expected.until_cleared(name, "velocity")

    def judges(self) -> Iterator[tuple[str, Judge]]:
        yield "velocity", self._judge

    def _judge(self, frame: Sent) -> Findings:
        if frame.cleared:
            return
        time_us, clearing = frame.time_us, self._tallies["velocity.field_clear"]
        by_air = frame.code("subtype") in AIRSPEED_SUBTYPES
        speed_fault = self._air_fault if by_air else self._ground_fault
        yield speed_fault(frame, self._supersonic_from_kt(frame, by_air))
        self._before = frame
        yield self._rate_fault(frame)
        if fault := self._difference_fault(frame):
            if self._is_cleared_wrongly(frame):
                clearing.judge(frame, fault)
            else:
                yield fault
        if fault := self._accuracy_fault(frame, by_air):
            if not frame.code("nacv") and time_us not in self._error_arriving:
                clearing.judge(frame, f"cleared too soon: {fault}")
            else:
                yield fault

    def _supersonic_from_kt(self, frame: Sent, by_air: bool) -> float:
        """It is lower for a unit that was supersonic in its last frame, or has been since."""
        if _step_kt(frame) == 1:
            return _SUBSONIC_KT
        if self._before and self._before.code("subtype") == frame.code("subtype"):
            return _BACK_TO_SUBSONIC_KT
        names = ["true_airspeed", "computed_airspeed"] if by_air else ["north", "east"]
        if not by_air and any(frame.time_us in self._input(name).may_lack for name in names):
            names.append("movement")
        leeway = self._expected.leeway
        first_us = self._before.time_us - leeway.latency_us if self._before else 0
        # The other kind of speed may have been sent while this one fell.
        if self._before and (self._before.code("subtype") in AIRSPEED_SUBTYPES) != by_air:
            first_us = 0
        lately = first_us, frame.time_us + leeway.skew_us
        speeds_kt = (kt for n in names for kt in self._expected.inputs[n].current_values(*lately))
        was_supersonic = any(abs(kt) >= _SUBSONIC_KT for kt in speeds_kt)
        return _BACK_TO_SUBSONIC_KT if was_supersonic else _SUBSONIC_KT

    def _is_cleared_wrongly(self, frame: Sent) -> bool:
        """Whether a wrong difference is there long after a height ended, or absent just after."""
        if frame.code("height_difference_ft"):
            return not self._differences_ft(frame.time_us)
        return frame.time_us not in self._heights_arriving

    def _ground_fault(self, frame: Sent, supersonic_kt: float) -> str | None:
        step_kt = _step_kt(frame)
        east = frame.code("east_kt"), frame.code("westward")
        north = frame.code("north_kt"), frame.code("southward")
        inputs = list(self._over_ground_kt(frame.time_us))
        if not inputs or not (east[0] and north[0]):
            return None
        for north_kt, east_kt, spare_kt in inputs:
            suits = _suits(step_kt, max(abs(north_kt), abs(east_kt)), spare_kt, supersonic_kt)
            if suits and _codes_ground_velocity(north, east, step_kt, north_kt, east_kt, spare_kt):
                return None
        sent = "north {} and east {} kt".format(
            *(codes.counted(n, step_kt, s) for n, s in (north, east))
        )
        north_kt, east_kt, _ = inputs[0]
        return f"subtype {frame.code('subtype')}, {sent} for {north_kt:.1f} and {east_kt:.1f} kt"

    def _over_ground_kt(self, time_us: int) -> Iterator[tuple[float, float, float]]:
        """North, east and how far a unit's arithmetic may stray, from each source it may use."""
        north, east = self._input("north"), self._input("east")
        for north_kt in north.fresh(time_us):
            for east_kt in east.fresh(time_us):
                yield north_kt, east_kt, 0
        if time_us in north.may_lack or time_us in east.may_lack:
            for speed_kt in self._input("movement").fresh(time_us):
                for track in map(radians, self._input("track").fresh(time_us)):
                    spare_kt = speed_kt * _TRIGONOMETRY_SHARE
                    yield speed_kt * cos(track), speed_kt * sin(track), spare_kt

    def _air_fault(self, frame: Sent, supersonic_kt: float) -> str | None:
        time_us, code = frame.time_us, frame.code("airspeed_kt")
        step_kt = _step_kt(frame)
        name = "true_airspeed" if frame.code("airspeed_type") else "computed_airspeed"
        speeds_kt = self._input(name).fresh(time_us)
        if code and self._any_fresh(("airspeed",), time_us):
            right = (
                _suits(step_kt, kt, 0, supersonic_kt) and within_a_step(code, 0, step_kt, 1023, kt)
                for kt in speeds_kt
            )
            if not any(right):
                sent = f"{name.replace('_', ' ')} {(code - 1) * step_kt} kt"
                return f"subtype {frame.code('subtype')}, {sent} for {newest(speeds_kt, 'kt')}"
        sent_deg = frame.code("heading_deg") * 360 / 1024
        headings_deg = self._any_fresh(("magnetic_heading", "true_heading"), time_us)
        if (
            frame.code("heading_valid")
            and headings_deg
            and turn_deg(sent_deg, headings_deg) >= 360 / 1024
        ):
            return f"heading {sent_deg:.1f}° for {headings_deg[0] % 360:.1f}°"
        return None

    def _any_fresh(self, names: Iterable[str], time_us: int) -> list[float]:
        return [value for name in names for value in self._input(name).fresh(time_us)]

    def _rate_fault(self, frame: Sent) -> str | None:
        code, negative = frame.code("vertical_rate_fpm"), frame.code("descending")
        by_baro = frame.code("vertical_rate_source")
        rates_fpm = self._input("baro_rate" if by_baro else "gnss_rate").fresh(frame.time_us)
        if not code or any(within_a_step(code, negative, 64, 511, fpm) for fpm in rates_fpm):
            return None
        if not self._any_fresh(("vertical_rate",), frame.time_us):
            return None
        sent = f"{'baro' if by_baro else 'GNSS'} vertical rate {codes.counted(code, 64, negative)}"
        return f"{sent} ft/min for {newest(rates_fpm, 'ft/min')}"

    def _difference_fault(self, frame: Sent) -> str | None:
        time_us = frame.time_us
        code, negative = frame.code("height_difference_ft"), frame.code("gnss_below")
        pressure, height, _ = self._altitudes
        if not code:
            may_lack = (pressure.may_lack, height.may_lack, self._expected.alerts.altitude_off.may)
            excused = any(time_us in spans for spans in may_lack)
            return None if excused else "no height difference, though both heights are fresh"
        differences_ft = self._differences_ft(time_us)
        if any(within_a_step(code, negative, 25, 127, feet) for feet in differences_ft):
            return None
        sent_ft = codes.counted(code, 25, negative)
        return f"height difference {sent_ft} ft for {newest(differences_ft, 'ft')}"

    def _differences_ft(self, time_us: int) -> list[float]:
        pressure, height, above_sea = self._altitudes
        heights_ft = height.fresh(time_us)
        if time_us in height.may_lack:
            heights_ft += above_sea.fresh(time_us)
        return [gnss_ft - feet for gnss_ft in heights_ft for feet in pressure.fresh(time_us)]

    def _accuracy_fault(self, frame: Sent, by_air: bool) -> str | None:
        time_us, sent = frame.time_us, frame.code("nacv")
        wanted = [quality.nacv(kt) for kt in self._error.held(time_us)]
        if sent in wanted:
            return None
        # The figure is the GNSS receiver's, not that of airspeed.
        doubts = self._input("velocity_fom").may_lack, self._error.may_lack
        if by_air or any(time_us in each for each in (*doubts, self._expected.satellite_fault.may)):
            wanted.append(0)
        return None if sent in wanted else f"NACv {sent}, not {wanted[0]}"


def _step_kt(frame: Sent) -> int:
    return 4 if frame.code("subtype") in SUPERSONIC_SUBTYPES else 1


@lru_cache(maxsize=8)
def _codes_ground_velocity(
    north: Coded, east: Coded, step_kt: int, north_kt: float, east_kt: float, spare_kt: float
) -> bool:
    return all(
        any(within_a_step(*sent, step_kt, 1023, kt + by) for by in (0, -spare_kt, spare_kt))
        for sent, kt in ((north, north_kt), (east, east_kt))
    )


def _suits(step_kt: int, speed_kt: float, spare_kt: float, supersonic_kt: float) -> bool:
    """The supersonic subtypes are for speeds beyond the others, and only for those."""
    if step_kt == 1:
        return speed_kt - spare_kt <= _SUBSONIC_KT + 1.5
    return speed_kt + spare_kt >= supersonic_kt
