"""The content of airborne and surface positions, against the input."""

from collections.abc import Iterator
from functools import lru_cache
from math import cos, hypot, inf, radians, sin
from typing import NamedTuple

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.judges.content.direction import Directions
from squitterbench.check.judges.content.epochs import Epochs
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.decode import codes, cpr
from squitterbench.decode.codes import HIGHEST_FINE_FT, HIGHEST_FT, LOWEST_FT
from squitterbench.decode.cpr import Position
from squitterbench.decode.layouts import FIRST_HEIGHT_TYPE, SURVEILLANCE_STATUS
from squitterbench.model.limits import COARSE_FIX_M, EPOCH_US, SECOND, as_us
from squitterbench.model.spans import FOREVER

_KNOT_M_S = 1852 / 3600
_ARITHMETIC_M = 0.15  # what integer arithmetic may add
_ARITHMETIC_SHARE = 0.005  # of the distance carried forward; the earth is not a sphere
_LAG_RESOLUTION_S = 0.15  # more slowly, a step of the code hides the lag
_LONGEST_CARRY_US = 3 * SECOND
_WRONG_INTEGRITY = "TYPE {} with NIC-B {}, not TYPE {} with {}"
_STATUS_REQUIREMENTS = ("", "status.emergency", "status.alert", "status.ident")  # by its code

Velocity = tuple[float, float]  # metres a second, north and east


class _Comparison(NamedTuple):
    margin_m: float = -inf
    error_m: float = inf
    lag_s: float = inf  # the error along the track; infinite if the aircraft is too slow to tell
    doubt_s: float = inf  # how far off the lag may be


def judge_cleared_form(frames: list[Sent], tally: Tally) -> None:
    for frame in frames:
        if frame.cleared:
            dirty = frame.code("nic_b") or frame.code("zeros")
            tally.judge(frame, "TYPE 0 has bits set beside altitude and status" if dirty else None)


class Positions:
    def __init__(self, expected: Expectation, directions: Directions, tallies: Tallies) -> None:
        self._expected, self._directions, self._tallies = expected, directions, tallies
        self._epochs = Epochs(expected.leeway)
        self._hearings = [expected.inputs]
        if expected.inputs.has_loose_fixes:  # a unit may ignore those, and keep an older one
            self._hearings.append(expected.hearings.by_time[-1])
        self._north, self._east, self._speed, self._track = (
            expected.until_cleared(name, "velocity")
            for name in ("north", "east", "movement", "track")
        )
        self._ground_velocity = expected.until_cleared("ground_velocity", "velocity")
        self._movement = expected.until_cleared("movement", "movement")
        self._altitude = expected.until_cleared("altitude", "altitude")
        self._height = expected.until_cleared("gnss_height", "altitude")

    def judges(self) -> Iterator[tuple[str, Judge]]:
        yield "airborne_position", self._airborne
        yield "surface_position", self._surface

    def _airborne(self, frame: Sent) -> Findings:
        self._judge_surveillance_status(frame)
        self._judge_altitude(frame)
        if frame.cleared:
            return ()
        shown = frame.code("type_code"), frame.code("nic_b")
        table = codes.HEIGHT_INTEGRITY if shown[0] >= FIRST_HEIGHT_TYPE else codes.BARO_INTEGRITY
        wanted = [(type_code, nic_b) for type_code, _, nic_b in self._integrity(frame, table)]
        fault = None if shown in wanted else _WRONG_INTEGRITY.format(*shown, *wanted[0])
        self._tallies["airborne_position.integrity"].judge(frame, fault)
        return self._place(frame, surface=False)

    def _surface(self, frame: Sent) -> Findings:
        if frame.cleared:
            return ()
        self._judge_motion(frame)
        shown = frame.code("type_code")
        wanted = [type_code for type_code, _, _ in self._integrity(frame, codes.SURFACE_INTEGRITY)]
        fault = None if shown in wanted else f"TYPE {shown}, not {wanted[0]}"
        self._tallies["surface_position.integrity"].judge(frame, fault)
        return self._place(frame, surface=True)

    def _judge_surveillance_status(self, frame: Sent) -> None:
        sent = frame.code("surveillance_status")
        allowed = self._expected.alerts.statuses(frame.time_us)
        if sent not in allowed:
            wanted = allowed[-1]
            culprit = min(status for status in (sent, wanted) if status)
            names = SURVEILLANCE_STATUS[sent], SURVEILLANCE_STATUS[wanted]
            fault = "surveillance status reads {!r}, not {!r}".format(*names)
            self._tallies[_STATUS_REQUIREMENTS[culprit]].judge(frame, fault)
        elif sent:
            self._tallies[_STATUS_REQUIREMENTS[sent]].ok()

    def _integrity(self, frame: Sent, table: quality.IntegrityTable) -> list[tuple[int, int, int]]:
        reading = self._expected.until_cleared("integrity", frame.message)
        rows = [quality.integrity(nm, table) for nm in reading.fresh(frame.time_us)]
        doubts = reading.may_lack, self._expected.satellite_fault.may
        return [*rows, table[-1][1:]] if any(frame.time_us in each for each in doubts) else rows

    def _place(self, frame: Sent, surface: bool) -> Findings:
        tally = self._tallies[f"{frame.message}.content"]
        best = _Comparison()
        for comparison in self._comparisons(frame, surface):
            best = max(best, comparison)
            if best.margin_m >= 0:
                break
        margin_m, error_m, lag_s, _ = best
        if error_m < inf and not (margin_m < 0 and self._may_hold_an_old_fix(frame)):
            tally.measure(error_m, margin_m)
            fault = f"{error_m:.1f} m from the input"
            if lag_s < inf:
                tally.lag(lag_s)
                fault += f", {abs(lag_s):.2f} s {'behind' if lag_s > 0 else 'ahead of'} it"
            yield fault if margin_m < 0 else None
        if frame.code("utc_synchronised"):
            fitting = (each for each in self._comparisons(frame, surface) if each.margin_m >= 0)
            if off := self._epochs.fault(frame, ((each.lag_s, each.doubt_s) for each in fitting)):
                yield off

    def _comparisons(self, frame: Sent, surface: bool) -> Iterator[_Comparison]:
        """Against each fix and velocity that the unit may have used.

        The frame's position is decoded near the fix, and compared with the fix carried forward to
        the frame's time. What the code's rounding and a register's age explain is taken off, and
        the rest must be no more than the aircraft travels in the time allowed.
        """
        leeway = self._expected.leeway
        time_us, odd = frame.time_us, frame.code("cpr_format")
        code = frame.code("cpr_latitude"), frame.code("cpr_longitude")
        travel_us = self._expected.rules.content.travel_error_us
        if frame.code("utc_synchronised"):
            travel_us = max(travel_us, EPOCH_US)
        late_s = (travel_us + leeway.skew_us) / SECOND
        load_s = leeway.profile.register_load_us / SECOND
        for fix_us, fix, is_ragged in self._fixes_at(time_us):
            if time_us - fix_us > _LONGEST_CARRY_US:
                continue
            place = cpr.decode_local(code, odd, fix, surface)
            north_m, east_m = cpr.offset_m(fix, place)
            half_step_m = cpr.METRES_PER_DEGREE / cpr.STEPS / 2
            north_deg, east_deg = cpr.zone_sizes_deg(place[0], odd, surface)
            rounding_m = north_deg * half_step_m, east_deg * half_step_m * cos(radians(fix[0]))
            is_rough = is_ragged or not leeway.profile.fine_position
            spare_m = COARSE_FIX_M if is_rough else _ARITHMETIC_M
            age_s = (time_us - fix_us) / SECOND
            for north_m_s, east_m_s in self._velocities(time_us, fix_us, surface):
                speed_m_s = hypot(north_m_s, east_m_s)
                off_m = north_m - north_m_s * age_s, east_m - east_m_s * age_s
                lag_s = -(off_m[0] * north_m_s + off_m[1] * east_m_s) / (speed_m_s**2 or 1)
                stale_s = min(max(lag_s, 0), load_s)  # a register can be behind, but not ahead
                beyond_m = hypot(
                    max(abs(off_m[0] + north_m_s * stale_s) - rounding_m[0], 0),
                    max(abs(off_m[1] + east_m_s * stale_s) - rounding_m[1], 0),
                )
                allowed_m = speed_m_s * (late_s + _ARITHMETIC_SHARE * age_s) + spare_m
                found = allowed_m - beyond_m, hypot(*off_m)
                if (unsure_m := hypot(*rounding_m) + spare_m) < speed_m_s * _LAG_RESOLUTION_S:
                    doubt_s = unsure_m / speed_m_s + _ARITHMETIC_SHARE * abs(age_s)
                    yield _Comparison(*found, lag_s, doubt_s)
                else:
                    yield _Comparison(*found)

    def _may_hold_an_old_fix(self, frame: Sent) -> bool:
        """One that the rules have yet to clear, and that is too old to be compared."""
        leeway = self._expected.leeway
        clear_us = as_us(self._expected.rules.clear(frame.message).latest_ms) or FOREVER
        ages_us = (frame.time_us - fix_us for fix_us, _, _ in self._fixes_at(frame.time_us))
        return any(_LONGEST_CARRY_US < us <= clear_us + leeway.notice_us for us in ages_us)

    def _fixes_at(self, time_us: int) -> Iterator[tuple[int, Position, bool]]:
        """The time and place of each that the unit may hold, and whether its words were ragged."""
        leeway = self._expected.leeway
        for inputs in self._hearings:
            fixes = inputs["position"]
            for index in fixes.current(time_us - leeway.latency_us, time_us + leeway.skew_us):
                for place in inputs.places_of(index):
                    yield int(fixes.times_us[index]), place, inputs.ragged_fixes[index]

    def _velocities(self, time_us: int, fix_us: int, surface: bool) -> Iterator[Velocity]:
        """The newest, or that of the fix, or a blend of the two in a turn."""
        newest = []
        for velocity in self._ground_velocities(time_us):  # lazily: the first nearly always fits
            newest.append(velocity)
            yield velocity
        if time_us in self._ground_velocity.may_lack or (
            surface and time_us in self._movement.may_lack
        ):
            yield 0.0, 0.0
        for then in self._ground_velocities(fix_us) if newest else ():
            yield then
            yield (then[0] + newest[0][0]) / 2, (then[1] + newest[0][1]) / 2

    def _ground_velocities(self, time_us: int) -> Iterator[Velocity]:
        for north_kt in self._north.fresh(time_us):
            for east_kt in self._east.fresh(time_us):
                yield north_kt * _KNOT_M_S, east_kt * _KNOT_M_S
        for speed_kt in self._speed.fresh(time_us):
            for track_deg in self._track.fresh(time_us):
                speed_m_s, track = speed_kt * _KNOT_M_S, radians(track_deg)
                yield speed_m_s * cos(track), speed_m_s * sin(track)

    def _judge_altitude(self, frame: Sent) -> None:
        """Whether pressure altitude should be there at all is a matter of clearing."""
        time_us, code = frame.time_us, frame.code("altitude_ft")
        is_height = frame.code("type_code") >= FIRST_HEIGHT_TYPE
        off = self._expected.alerts.altitude_off
        held = (self._height.fresh if is_height else self._altitude.held)(time_us)
        fault = None
        if code and time_us in off.must:
            fault = "sent while altitude reporting is off"
        elif is_height and not held:
            fault = "a GNSS height TYPE with no fresh GNSS height"
        elif code and held and not any(_codes_altitude(code, feet) for feet in held):
            fault = f"{codes.altitude_ft(code)} ft for an input of {held[0]:.0f} ft"
        elif not code and not frame.cleared and time_us not in off.may:
            instead = is_height or time_us in self._altitude.must_lack
            fresh = time_us not in self._height.may_lack
            heights = self._height.held(time_us)
            if instead and fresh and all(LOWEST_FT <= feet <= HIGHEST_FT for feet in heights):
                fault = "fresh GNSS height does not take the place of pressure altitude"
        if fault or held:
            self._tallies["airborne_position.altitude"].judge(frame, fault)

    def _judge_motion(self, frame: Sent) -> None:
        time_us, movement = frame.time_us, frame.code("movement_kt")
        speeds_kt, has_track = self._speed.held(time_us), frame.code("track_valid")
        fault = None
        if movement and speeds_kt and movement not in map(codes.movement_code, speeds_kt):
            fault = f"movement code {movement} for {speeds_kt[0]:g} kt"
        elif has_track:
            fault = self._directions.surface_fault(frame)
        if movement or has_track:
            self._tallies["surface_position.motion"].judge(frame, fault)


@lru_cache(maxsize=8)
def _codes_altitude(code: int, feet: float) -> bool:
    """Half a foot is spare, for a unit that first rounds GNSS height to whole feet."""
    sent_ft, step_ft = codes.altitude_ft(code), codes.altitude_step_ft(code)
    if sent_ft is None or (step_ft > 25 and feet <= HIGHEST_FINE_FT):
        return False
    return abs(sent_ft - feet) <= step_ft / 2 + (0.5 if feet % 1 else 0)
