"""Each requirement fails on a capture doctored to break it, and not before the doctoring."""

from functools import partial

import pytest

from squitterbench.check import requirements
from squitterbench.formats.export.waveform import ideal_edges_ns
from squitterbench.model.capture import Frame
from squitterbench.model.rules import load_rules
from tests.check.captures import EVERYTHING, failed, run, scenario, sealed

SELECTED = "selected_altitude_ft=12000"
AIR = scenario(30, flight=SELECTED)
GROUND = scenario(30, flight="on_ground=true")
PARKED = scenario(70, flight="on_ground=true, groundspeed_kt=0")
LONG_AIR = scenario(70, flight=SELECTED)
OUTAGE = ("at=6, fail='everything'", "at=80, restore='everything'")
AIR_OUTAGE = scenario(90, *OUTAGE, flight=SELECTED)
GROUND_OUTAGE = scenario(90, *OUTAGE, flight="on_ground=true")
TAKE_OFF = scenario(20, "at=10, set={on_ground=false}", flight="on_ground=true")
STANDBY = scenario(20, "at=5, standby=true", "at=12, standby=false")
ONE, TWO, THREE = (f"B800000000000{n}" for n in (1, 2, 3))
LOADS = scenario(20, f"at=2, load=['{ONE}', '{TWO}', '{THREE}']")
ADVISED = scenario(
    60,
    *("at=2, advisory='climb'", "at=30, advisory='clear'"),
    flight=f"{SELECTED}, tcas=true, autopilot=['engaged']",
)
USUAL_S = {
    "airborne_position": 0.5,
    "surface_position": 0.5,
    "velocity": 0.5,
    "identification": 5,
    "target_state": 1.25,
    "operational_status": 2.5,
    "aircraft_status": 5,
    "acquisition": 1,
}


def event_frame(digits):
    return sealed(bytes.fromhex(f"8DDB1090{digits}"))


def losing(name, flight="", unit=""):
    return scenario(12, f"at=3, fail='{name}'", flight=flight, unit=unit)


def on_time(capture, digits):
    return next(f for f in capture.frames if f.data == event_frame(digits))


def swap_two_events(capture):
    one, two = on_time(capture, ONE), on_time(capture, TWO)
    return capture.swap([one, two], [one._replace(data=two.data), two._replace(data=one.data)])


def flip_a_bit(capture):
    frame = capture.frames[9]
    return capture.swap(
        [frame], [frame._replace(data=frame.data[:-1] + bytes([frame.data[-1] ^ 1]))]
    )


def on_one_timer(capture):
    data = capture.of("velocity")[0].data
    twins = [Frame(f.time_us + 200, data) for f in capture.of("airborne_position")]
    return capture.swap(capture.of("velocity"), twins)


def moving_edges(indexes, by_ns, capture):
    frame = capture.frames[0]
    edges = [
        edge + by_ns * (index in indexes) for index, edge in enumerate(ideal_edges_ns(frame.data))
    ]
    return capture.swap([frame], [frame._replace(edges_ns=tuple(edges), resolution_ns=8)])


def heedless(text):
    """The unit behaves as if the scenario's event had never happened."""
    return lambda capture: capture.swap(capture.frames, run(text).frames)


def one_more(message, time):
    return lambda capture: capture.repeating(message, time)


def field(*arguments):
    return lambda capture: capture.setting(*arguments)


def gap(*arguments):
    return lambda capture: capture.without(*arguments)


def header(change):
    return lambda capture: capture.rewriting("velocity", change, 5, 6)


def fixed_period(message):
    return lambda capture: capture.paced(message, lambda _: USUAL_S[message])


def running_on(message):
    def doctor(capture):
        sent = capture.check().timeline.frames  # which knows whose the frames of zeros are
        last = [f for f in sent if f.message == message and f.time_us < 79e6][-1]
        return capture.adding(
            last.data, *(last.time_us / 1e6 + n * USUAL_S[message] for n in (1, 2))
        )

    return doctor


def too_soon(message):
    return lambda capture: capture.repeating(message, capture.of(message)[2].time_us / 1e6 + 0.2005)


FAULTS = {
    "capture.complete": (AIR, gap(EVERYTHING, 20)),
    "frame.crc": (AIR, flip_a_bit),
    "frame.header": (AIR, header(lambda head: b"\x8c" + head[1:])),
    "frame.address": (AIR, header(lambda head: head[:3] + b"\x91" + head[4:])),
    "frame.spacing": (AIR, lambda c: c.repeating("velocity", c.frames[9].time_us / 1e6 + 50e-6)),
    "airborne_position.content": (AIR, field("airborne_position", 23, 17, 5, 5, 6)),
    "airborne_position.clear": (losing("position"), heedless(scenario(12))),
    "airborne_position.altitude_clear": (losing("altitude"), heedless(scenario(12))),
    "airborne_position.altitude": (AIR, field("airborne_position", 17, 4, 1)),
    "airborne_position.type_0": (losing("position"), field("airborne_position", 56, 1, 1, 6)),
    "airborne_position.integrity": (AIR, field("airborne_position", 1, 5, 10)),
    "airborne_position.alternation": (AIR, field("airborne_position", 22, 1, 0)),
    "surface_position.rate": (PARKED, lambda c: c.paced("surface_position", lambda _: 0.5)),
    "surface_position.content": (GROUND, field("surface_position", 40, 17, 5, 5, 6)),
    "surface_position.clear": (
        losing("position", unit="device='vehicle'"),
        heedless(scenario(12, unit="device='vehicle'")),
    ),
    "surface_position.movement_clear": (GROUND, field("surface_position", 6, 7, 0, 5, 6)),
    "surface_position.track_clear": (
        losing("track", "on_ground=true"),
        heedless(scenario(12, flight="on_ground=true")),
    ),
    "surface_position.motion": (GROUND, field("surface_position", 6, 7, 39)),
    "surface_position.integrity": (GROUND, field("surface_position", 1, 5, 6)),
    "surface_position.alternation": (GROUND, field("surface_position", 22, 1, 1)),
    "velocity.content": (AIR, field("velocity", 14, 1, 1)),
    "velocity.clear": (losing("velocity"), heedless(scenario(12))),
    "velocity.field_clear": (losing("vertical_rate"), heedless(scenario(12))),
    "identification.rate": (PARKED, lambda c: c.paced("identification", lambda _: 5)),
    "identification.content": (AIR, field("identification", 9, 6, 26)),
    "target_state.content": (AIR, field("target_state", 10, 11, 100)),
    "operational_status.rate": (scenario(20, "at=5, set={accuracy_m=5}"), heedless(scenario(20))),
    "operational_status.content": (AIR, field("operational_status", 41, 3, 1)),
    "aircraft_status.rate": (scenario(20, "at=5, squawk='4521'"), heedless(scenario(20))),
    "aircraft_status.content": (AIR, field("aircraft_status", 9, 3, 1)),
    "aircraft_status.code_1000": (scenario(20, flight="squawk='1000'"), heedless(scenario(20))),
    "acquisition.stop": (TAKE_OFF, lambda c: c.repeating("acquisition", 4.05, 5.15, 6.05, 7.05)),
    "acquisition.restart": (TAKE_OFF, gap("acquisition", 10, 13)),
    "status.emergency": (scenario(20, "at=5, emergency='general'"), heedless(scenario(20))),
    "status.alert": (scenario(30, "at=2, squawk='4521'"), field("airborne_position", 6, 2, 0, 18)),
    "status.ident": (
        scenario(30, "at=2, ident=true"),
        field("airborne_position", 6, 2, 3, 22.1, 24),
    ),
    "status.tcas": (ADVISED, field("operational_status", 11, 1, 0)),
    "status.advisory": (ADVISED, field("operational_status", 27, 1, 1, 33)),
    "target_state.autopilot": (ADVISED, field("target_state", 48, 1, 0)),
    "advisory.start": (ADVISED, gap("advisory", 0, 2.6)),
    "advisory.stop": (ADVISED, gap("advisory", 50)),
    "advisory.interval": (ADVISED, gap("advisory", 10, 11)),
    "advisory.random": (
        scenario(90, "at=0, fail='velocity'", "at=2, advisory='climb'"),
        lambda c: c.paced("advisory", lambda _: 0.8),
    ),
    "advisory.content": (ADVISED, field("advisory", 11, 1, 1)),
    "unit.settings": (scenario(12, unit="sil=1"), heedless(scenario(12))),
    "air_ground.switch": (TAKE_OFF, one_more("surface_position", 10.3005)),
    "schedule.independent": (AIR, on_one_timer),
    "rate.average": (LONG_AIR, lambda c: c.paced("target_state", lambda _: 0.6)),
    "rate.peak": (AIR, lambda c: c.repeating("velocity", *(5.0005 + n / 20 for n in range(9)))),
    "event.once": (LOADS, lambda c: c.swap([on_time(c, TWO)])),
    "event.order": (LOADS, swap_two_events),
    "event.rate": (
        LOADS,
        lambda c: (
            c.swap([on_time(c, TWO), on_time(c, THREE)])
            .adding(event_frame(TWO), 2.3005)
            .adding(event_frame(THREE), 2.6005)
        ),
    ),
    "standby.silence": (STANDBY, one_more("velocity", 5.12)),
    "standby.resume": (STANDBY, gap("velocity", 12, 13)),
    "map.silence": ("airfield", one_more("surface_position", 60)),
    "map.inside": ("airfield", gap(EVERYTHING, 5, 8)),
    "map.resume": ("airfield", lambda c: c.without(EVERYTHING, 60, back_s(c) + 1.1)),
    "pulse.width": (AIR, partial(moving_edges, {9}, 70)),
    "pulse.position": (AIR, partial(moving_edges, {8, 9}, -70)),
}
for name in USUAL_S:
    steady, outage = (
        (GROUND, GROUND_OUTAGE) if name == "surface_position" else (LONG_AIR, AIR_OUTAGE)
    )
    if name == "velocity":  # or its zeros could be taken for those of position
        outage = scenario(90, "at=6, fail='velocity'", "at=80, restore='velocity'")
    FAULTS[f"{name}.start"] = (steady, gap(name, 0, 1.2 * USUAL_S[name] + 0.1))
    # One more DF11 could be a reply, but one fewer is a fault.
    FAULTS[f"{name}.interval"] = (
        steady,
        gap(name, 5, 7) if name == "acquisition" else too_soon(name),
    )
    FAULTS[f"{name}.random"] = (steady, fixed_period(name))
    if name != "acquisition":
        FAULTS[f"{name}.stop"] = (outage, running_on(name))
        FAULTS[f"{name}.restart"] = (outage, one_more(name, 78.0005))


def back_s(capture):
    """The end of the vehicle's long silence."""
    return capture.of(EVERYTHING, 60)[0].time_us / 1e6


def test_no_requirement_lacks_a_fault():
    assert set(FAULTS) == {requirement.id for requirement in requirements(load_rules())}


@pytest.mark.parametrize(
    "text", dict.fromkeys(text for text, _ in FAULTS.values()), ids=lambda _: ""
)
def test_sound_before_doctoring(text):
    assert failed(run(text).check()) == set()


@pytest.mark.parametrize("requirement", FAULTS)
def test_fails_when_broken(requirement):
    text, doctor = FAULTS[requirement]
    result = doctor(run(text)).check()
    assert requirement in failed(result)
    verdict = result[requirement]
    assert verdict.first_offence.reason
    assert 0 < verdict.percent_failed <= 100
    assert not result.passed
