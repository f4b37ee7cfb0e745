"""Faults seeded in the firmware. Each names the procedure to run, and the requirement to fail."""

import pytest

from squitterbench.board import pulses
from squitterfw import lifecycle, squitters, status, unit
from squitterfw.area import movement_map
from squitterfw.inputs import angles, labels, table
from squitterfw.inputs.latest import Inputs
from squitterfw.messages import alerts, cpr, crc, fields, frame, quality
from squitterfw.messages.registers import Registers
from squitterfw.timing import caps, rates, schedule
from squitterfw.timing.chance import Chance
from squitterfw.timing.events import EventQueue
from squitterfw.timing.ticks import Stopwatch
from tests.sampling import sampled
from tests.suite.running import TICK_AND_LOSS, Lossy, carry_out, failed, plan_for
from tests.suite.seeding import (
    after_power_up,
    ages_by_a_bare_difference,
    ages_stand_still_in_standby,
    edit,
    flips_a_bit,
    ignoring_late_words,
    newest_event_first,
    overdue_frames_burst,
    position_refreshes_flight_id,
    slow_to_enter_standby,
    started_by,
    stop_rule,
    stopwatch_that_wraps,
    stretched,
    unguarded_bursts,
    value,
    velocity_on_the_position_timer,
    window,
    wrap,
)

Unit, Schedule, Lifecycle = unit.Unit, schedule.Schedule, lifecycle.Lifecycle

FAULTS = {
    # Starting and stopping
    "altitude restarts position": (
        "restart", "airborne_position.restart",
        started_by("airborne_position", labels.PRESSURE_ALTITUDE)),
    "altitude starts position": (
        "start-up", "airborne_position.start",
        started_by("airborne_position", labels.PRESSURE_ALTITUDE)),
    "latitude alone starts position": (
        "start-up", "airborne_position.start", after_power_up(
            lambda unit: unit.inputs.table.__setitem__(table.NEEDED_PARTS + labels.POSITION, 1))),
    "vertical rate restarts velocity": (
        "restart", "velocity.restart", started_by("velocity", labels.VERTICAL_RATE)),
    "one word starts identification": (
        "start-up", "identification.start", started_by("identification", labels.FLIGHT_ID)),
    "a short gap is missed": ("gaps", "airborne_position.stop", ignoring_late_words),
    "position keeps the flight ID fresh": (
        "sustain", "identification.stop", wrap(table, "update_ages", position_refreshes_flight_id)),
    "altitude sustains velocity": (
        "sustain", "velocity.stop", stop_rule(
            squitters.VELOCITY,
            lambda m: m.stop_ages_ms.append((labels.PRESSURE_ALTITUDE, 60_000)))),
    "target state needs all its inputs": (
        "sustain", "target_state.stop",
        stop_rule(squitters.TARGET_STATE, lambda m: setattr(m, "needs_all_stale", False))),
    "any one input sustains surface position": (
        "surface-outages", "surface_position.stop",
        stop_rule(squitters.SURFACE_POSITION, lambda m: setattr(m, "needs_all_stale", True))),
    "a vehicle stops surface position": (
        "devices", "surface_position.stop",
        edit(Lifecycle, "__init__", '!= "transponder"', '== "non-transponder"')),
    "airborne messages outlast a landing": (
        "air-ground", "air_ground.switch",
        edit(
            Lifecycle, "set_on_ground", "self._set_running(message, False)", "self.changed = 1")),
    "DF11 is sent among surface positions": (
        "surface-outages", "acquisition.stop",
        edit(rates.Rates, "window", " and not withheld", "")),
    "bad parity refreshes an input": (
        "bad-words", "airborne_position.clear", wrap(
            Unit, "take_word", lambda right, self, bus, high, low, at_us: right(
                self, bus, high ^ (~(high ^ low).bit_count() & 1) << 15, low, at_us))),
    "no computed data refreshes an input": (
        "bad-words", "velocity.clear",
        edit(table, "take_word", "normal = ssm == _SSM_11", "normal = ssm & 1")),
    "a wrapped tick makes position fresh": (
        "wrap", "airborne_position.clear", wrap(table, "update_ages", ages_by_a_bare_difference)),
    "a wrapped tick raises an old alert": (
        "wrap", "status.alert", value(Stopwatch, "elapsed_ms", stopwatch_that_wraps)),
    # Intervals
    "a fixed period": (
        "cruise", "airborne_position.random",
        value(Chance, "between", lambda _, lowest, highest: (lowest + highest) // 2)),
    "steps of 50 ms": (
        "cruise", "velocity.random", wrap(
            Chance, "between", lambda right, self, low, high: low + right(self, 0, high - low)
            // 50 * 50)),
    "one timer for two messages": (
        "cruise", "schedule.independent", wrap(Schedule, "_plan", velocity_on_the_position_timer)),
    "velocity up to 0.62 s apart": (
        "cruise", "velocity.interval", window(squitters.VELOCITY, (400, 625))),
    "identification 0.2 s too often": (
        "cruise", "identification.interval", window(squitters.IDENTIFICATION, (4_600, 5_000))),
    "identification never slows": (
        "parked", "identification.rate", window(squitters.IDENTIFICATION, (4_800, 5_200), True)),
    "the low rate after 27 s": (
        "parked", "surface_position.rate", value(rates, "_STILL_MS", 27_000)),
    "the low rate after 33 s": (
        "parked", "surface_position.rate", value(rates, "_STILL_MS", 33_000)),
    "the low rate within 15 m": ("parked", "surface_position.rate", value(rates, "_STILL_M", 15)),
    "a change of quality is ignored": (
        "quality-change", "operational_status.rate",
        value(alerts.Alerts, "take_quality", lambda *_: None)),
    "a new code hurries for 20 s": (
        "mode-a", "aircraft_status.rate", value(alerts, "_HURRIED_MS", 20_000)),
    "IDENT lasts 16 s": ("mode-a", "status.ident", value(alerts, "_SHOWN_MS", 16_000)),
    "the alert lasts 20 s": ("mode-a", "status.alert", value(alerts, "_SHOWN_MS", 20_000)),
    "an emergency is not shown": (
        "emergency", "status.emergency", value(Registers, "in_emergency", lambda _: False)),
    "code 1000 is sent": (
        "emergency", "aircraft_status.code_1000", value(rates, "_CONSPICUITY_CODE", -1)),
    "events ignore the cap": (
        "crowded", "rate.average", value(caps.Caps, "has_room_for_event", lambda _: True)),
    "twelve frames in a second": ("crowded", "rate.peak", unguarded_bursts),
    # Content
    "the T bit is set": (
        "places", "airborne_position.content", wrap(
            frame, "position_tail",
            lambda right, out, *others: (right(out, *others), frame.put_bits(out, 21, 1, 1)))),
    "north and east are swapped": (
        "velocities", "velocity.content", wrap(
            frame, "ground_velocity",
            lambda right, out, nacv, north, east: right(out, nacv, east, north))),
    "1,100 kt is not supersonic": (
        "velocities", "velocity.content", value(frame, "_FASTEST_SUBSONIC_EIGHTH_KT", 40_000)),
    "level flight is no data": (
        "velocities", "velocity.content",
        wrap(fields, "counted", lambda right, size, *others: size and right(size, *others))),
    "latitude and longitude are swapped": (
        "places", "airborne_position.content", value(cpr, "latitude_code", cpr.longitude_code)),
    "position is not carried forward": (
        "places", "airborne_position.content", value(angles.Position, "travel", lambda *_: None)),
    "odd frames only": (
        "places", "surface_position.alternation", edit(Unit, "_build", "odd ^= 1", "odd = 1")),
    "60,000 ft wraps": (
        "altitudes", "airborne_position.altitude", value(fields, "_HIGHEST_25_FT", 126_700)),
    "altitude is cut, not rounded": (
        "altitudes", "airborne_position.altitude",
        wrap(fields, "altitude_code", lambda right, eighths: right(eighths // 200 * 200))),
    "TYPE 0 keeps its position": (
        "airborne-position-clear", "airborne_position.type_0", wrap(
            frame, "airborne_head", lambda right, out, type_code, *others: (
                right(out, type_code, *others), type_code or frame.put_bits(out, 40, 17, 999)))),
    "a movement bin includes its lower edge": (
        "taxi", "surface_position.motion",
        wrap(fields, "movement_code", lambda right, eighths: right(eighths + 1))),
    "an integrity bound is 10 % too wide": (
        "quality", "airborne_position.integrity",
        wrap(quality, "containment", lambda right, table, limit: right(table, limit * 10 // 11))),
    "NACp is one too good": (
        "quality", "operational_status.content",
        wrap(quality, "nacp", lambda right, figure: right(figure) + 1)),
    "a space in a callsign is lost": (
        "selections", "identification.content",
        wrap(Inputs, "whole_value", lambda right, *given: right(*given) & ~0x800)),
    "selected heading is mirrored": (
        "selections", "target_state.content",
        wrap(fields, "angle_code", lambda right, angle, width: right(-angle, width))),
    "the squawk is 0000": (
        "mode-a", "aircraft_status.content", value(fields, "mode_a_code", lambda _: 0)),
    "SDA is fixed": (
        "settings", "unit.settings",
        wrap(frame, "status_modes", lambda right, *given: right(*given[:-1], 2))),
    "CA says airborne on the ground": (
        "air-ground", "frame.header", value(unit, "_CA_ON_GROUND", 5)),
    "some parity is wrong": ("cruise", "frame.crc", wrap(crc, "put_parity", flips_a_bit)),
    "register 07 has no altitude type": (
        "register-07", "unit.register_07",
        wrap(status, "_register_07", lambda right, unit: right(unit) & 0xC0)),
    # Standby, the map and events
    "standby comes 0.2 s late": ("standby", "standby.silence", slow_to_enter_standby),
    "one source ends standby for all": (
        "standby", "standby.silence", edit(Unit, "set_standby", "self.standby & ~source", "0")),
    "overdue frames burst out": (
        "standby", "standby.resume", wrap(Unit, "set_standby", overdue_frames_burst)),
    "position does not age in standby": (
        "standby", "airborne_position.clear",
        wrap(Unit, "set_standby", ages_stand_still_in_standby)),
    "status hides the word": (
        "standby", "standby.source", value(status, "_STANDBY_SOURCES", (("host", 1),))),
    "a second IDENT does not restart its timer": (
        "pairs", "status.ident", edit(
            alerts.Alerts, "take_mode_a", ".IDENT:", ".IDENT and not self.ident(now_us):")),
    "the map waits 5 s": ("area", "map.silence", value(movement_map, "_OUTSIDE_MS", 5_000)),
    "a stale position stays outside": (
        "area", "map.resume", value(movement_map, "_POSITION_STALE_MS", 60_000)),
    "uncertainty does not widen the buffer": (
        "area", "map.inside", value(movement_map.MovementMap, "_uncertainty_cm", lambda _: 0)),
    "the edge is 2 m too far out": (
        "area", "map.silence", value(movement_map.MovementMap, "_uncertainty_cm", lambda _: 200)),
    "an event goes out twice": (
        "events", "event.once",
        wrap(EventQueue, "load", lambda right, *given: right(*given) and right(*given))),
    "the newest event goes first": (
        "events", "event.order", wrap(EventQueue, "load", newest_event_first)),
    "a full queue drops a load silently": (
        "events", "event.refusal", edit(EventQueue, "load", "self.refused += 1", "pass")),
    "three events a second": (
        "events", "event.rate", value(Schedule, "_event_gap_ms", lambda _: 340)),
}  # fmt: skip

# These two are seeded in the edges that the PIO program gives.
BAD_EDGES = {
    "pulse.width": stretched(lambda number: 80 * (number % 2)),
    "pulse.position": stretched(lambda number: number // 2),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_right_requirement_catches_a_fault(monkeypatch, fault):
    procedure, requirement, seed = FAULTS[fault]
    seed(monkeypatch)
    assert requirement in failed(carry_out(plan_for(procedure), explains=False))


@pytest.mark.parametrize("fault", sampled(FAULTS, 8))
def test_a_tick_and_some_loss_hide_no_fault(monkeypatch, fault):
    procedure, requirement, seed = FAULTS[fault]
    seed(monkeypatch)
    plan = plan_for(procedure, profile=TICK_AND_LOSS)
    findings = carry_out(plan, target=Lossy(0.02), explains=False)
    assert requirement in failed(findings)


@pytest.mark.parametrize("requirement", BAD_EDGES)
def test_bad_edges_are_caught(monkeypatch, requirement):
    wrap(pulses, "pio_edges_ns", BAD_EDGES[requirement])(monkeypatch)
    assert failed(carry_out(plan_for("pulses"))) == {requirement}
