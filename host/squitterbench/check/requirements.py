"""Every requirement that is judged. The ids are stable; a † marks an unconfirmed figure."""

from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.model.limits import MS, as_us
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS, STARTS_ON, SUSTAINED_BY, WINDOWS
from squitterbench.model.rules import RuleSet
from squitterbench.model.ruleset import CLEARED_SETTINGS, Ages, StopRule, messages, spelled


class Requirement(NamedTuple):
    id: str
    text: str
    limit: str
    unit: str = ""  # of the measured values and the margin
    clause: str = ""  # of the rule set's source, if it names one


TITLES = {row.name: row.title for row in CATALOGUE.values()}
_STARTS_ON = {
    "airborne_position": "a position while airborne, never altitude alone",
    "surface_position": "a position on the ground",
    "velocity": "horizontal velocity or airspeed while airborne",
    "identification": "a complete flight ID or a fixed callsign",
    "target_state": "selected altitude, selected heading or baro setting while airborne",
    "operational_status": "an integrity, accuracy or Mode A word",
    "aircraft_status": "a Mode A word",
}
_CONTENT = {
    "airborne_position": ("is the input's, carried forward", "{travel_ms} ms travel", "m"),
    "surface_position": ("is the input's, carried forward", "{travel_ms} ms travel", "m"),
    "velocity": ("carries the input's speeds, rate and height difference", "one step", ""),
    "identification": ("carries one whole flight ID, and holds it", "exact", ""),
    "target_state": ("carries the selected values, and holds them", "{steps} step", ""),
    "operational_status": ("carries version 2 and the input's quality", "exact", ""),
    "aircraft_status": ("carries the Mode A code and its emergency state", "exact", ""),
    "advisory": ("carries one whole set of advisory words", "exact", ""),
}
_RATES = {
    "surface_position": ("slows after 30 s within 10 m, until it moves 10 m", "4.8-5.2 s"),
    "identification": ("slows at the low surface rate", "9.8-10.2 s"),
    "operational_status": (
        "speeds up after a change of quality, and slows at the low surface rate",
        "0.7-0.9 s for 24 ± 1 s; 4.8-5.2 s",
    ),
    "aircraft_status": (
        "speeds up in an emergency and after a Mode A change",
        "0.7-0.9 s; for 24 ± 1 s",
    ),
}
# Requirement: the rule set's name for its time, the inputs that are timed, and its wording.
# fmt: off
_CLEARING = {
    "airborne_position.clear":
        ("airborne_position", ["position"], "A stale airborne position becomes TYPE 0"),
    "airborne_position.altitude_clear":
        ("altitude", ["altitude"], "A stale pressure altitude is not sent"),
    "surface_position.clear":
        ("surface_position", ["position"], "A stale surface position becomes zeros"),
    "surface_position.movement_clear": ("movement", ["movement"], 'Stale movement reads "no data"'),
    "surface_position.track_clear": ("track", ["track"], 'A stale track reads "no data"'),
    "velocity.clear":
        ("velocity", ["velocity"], "Velocity becomes zeros when all its inputs are stale"),
    "velocity.field_clear":
        ("velocity", [*SUSTAINED_BY["velocity"], "heading"],
         'A stale velocity field gives way, or reads "no data"'),
}
# fmt: on

_FIRST = (
    ("capture.complete", "The capture holds frames, and lasts as long as its input", "not cut off"),
    ("frame.crc", "Every squitter has the right length and parity", "remainder 0"),
    (
        "frame.header",
        "The format and capability fit the device and its state",
        "DF17 CA, DF18 CF 0",
    ),
    ("frame.address", "The address is the unit's own, and not all zeros or ones †", "one address"),
    ("frame.spacing", "No frame begins during another", "no overlap"),
)
_PARTICULAR = (
    (
        "airborne_position.altitude",
        "Altitude is the input's: rounded, never wrapped",
        "half a step",
    ),
    ("airborne_position.type_0", "TYPE 0 holds only altitude and surveillance status", "zeros"),
    ("airborne_position.integrity", "TYPE and NIC supplement B fit the integrity limit", "exact"),
    ("airborne_position.alternation", "Even and odd airborne positions alternate", "always"),
    (
        "surface_position.motion",
        "Movement and track, or heading, are the input's",
        "its bin; half a step",
    ),
    ("surface_position.integrity", "The surface TYPE fits the integrity limit", "exact"),
    ("surface_position.alternation", "Even and odd surface positions alternate", "always"),
    ("identification.registration", "The registration stands in until a flight ID comes", "exact"),
    ("target_state.autopilot", "The autopilot bits are those of a fresh word", "exact"),
    ("aircraft_status.code_1000", "Aircraft status is not sent for code 1000", "no frame"),
)
_LAST = (
    ("status.emergency", "Surveillance status is 1 in an emergency", "7500, 7600, 7700"),
    ("status.alert", "Surveillance status is 2 after a Mode A change", "18 ± 1 s †"),
    ("status.ident", "IDENT shows in surveillance status and operational status", "18 ± 1 s"),
    ("status.tcas", "Both status messages show whether TCAS is operational", "exact"),
    ("status.advisory", "Operational status shows whether an advisory is active", "exact"),
    (
        "status.satellite_fault",
        "No quality is claimed during a satellite fault",
        "TYPE 18, 22, 8; 0",
    ),
    ("unit.settings", "Frames carry the settings that were given", "exact"),
    ("air_ground.switch", "Only the messages of the present air/ground state are sent", "at once"),
    ("schedule.independent", "Each message draws its own intervals", "≤ 50 % in step", "%"),
    ("rate.average", "Extended squitters keep to the 60 s cap †", "6.2/s; emergency 7.4/s", "/s"),
    ("rate.peak", "Extended squitters keep to the one-second cap †", "11/s", "/s"),
    ("event.once", "Each loaded message is sent exactly once", "one frame"),
    ("event.order", "Loaded messages are sent in the order of loading", "in order"),
    ("event.priority", "An urgent message goes before those that wait", "by TYPE and subtype"),
    ("event.replace", "A newer message replaces a waiting one of its kind", "the newest only"),
    ("event.lifetime", "A message that has waited too long is dropped", "its lifetime ± 0.2 s"),
    ("event.rate", "Event-driven frames keep to their own cap", "2/s", "/s"),
    ("standby.silence", "Standby suspends every transmission", "within 0.1 s", "s"),
    ("standby.resume", "After standby each message resumes, without a burst", "one interval", "s"),
    ("map.silence", "A vehicle falls silent outside its area", "within 4 s", "s"),
    ("map.inside", "A vehicle is never silent inside its area, or with no position", "never"),
    ("map.resume", "A vehicle resumes on re-entering its area", "within 1 s", "s"),
    ("pulse.width", "Pulses are 0.5 µs wide, or 1 µs where two merge", "± 50 ns", "ns"),
    ("pulse.position", "Each pulse is in its place, measured from the first †", "± 50 ns", "ns"),
)
_LAPSING = {
    "sil": "SIL falls to 0 only with a stale integrity limit",
    "nic_baro": "NICbaro falls to 0 only with a stale altitude",
}


class ClearTimer(NamedTuple):
    requirement: str
    input: str
    limit_us: int | None
    latest_us: int | None = None  # as in a Deadline

    @property
    def message(self) -> str:
        return self.requirement.partition(".")[0]


def clear_timers(rules: RuleSet) -> Iterator[ClearTimer]:
    for requirement, (key, names, _) in _CLEARING.items():
        yield from (_timer(requirement, name, rules.clear(key)) for name in names)
    for message in HELD_FIELDS:
        input_of = {fed.held_as: fed.word for fed in CATALOGUE[message].fields}
        for name, ages in _field_ages(message, rules).items():
            yield _timer(f"{message}.field_clear", input_of[name], ages)


def setting_timers(rules: RuleSet) -> Iterator[tuple[str, ClearTimer]]:
    """By the key of each setting that the rule set lets lapse."""
    for key, name in CLEARED_SETTINGS.items():
        if key in rules.clear_ms:
            yield key, _timer(f"unit.{key}", name, rules.clear(key))


def _timer(requirement: str, name: str, ages: Ages) -> ClearTimer:
    return ClearTimer(requirement, name, as_us(ages.earliest_ms), ages.latest_us)


def _field_ages(message: str, rules: RuleSet) -> dict[str, Ages]:
    keys = {name: f"{message}.{name}" for name in HELD_FIELDS.get(message, ())}
    return {name: rules.clear(key) for name, key in keys.items() if key in rules.clear_ms}


def _starting(message: str, rules: RuleSet) -> str:
    on, sooner = rules.start[message]
    inputs = _STARTS_ON[message] if on == STARTS_ON[message] else spelled(on, "or")
    return f"starts on {inputs}{', or sooner' if sooner else ''}"


def _stopping(rule: StopRule) -> str:
    if rule.lasts_while:
        return f"goes on while {messages(rule.lasts_while)} is sent"
    if rule.never_stops:
        return "never stops"
    beside = f", and {messages(rule.required_while)} is sent" if rule.required_while else ""
    if rule.latest.never_stops:
        return f"goes on while an input is fresh{beside}"
    return "stops when its inputs time out, and no sooner"


def _of_message(message: str, rules: RuleSet) -> Iterator[tuple[str, ...]]:
    title, window = TITLES[message], WINDOWS[message][0]
    promptly = "one interval"
    if message == "acquisition":
        yield "start", f"{title} runs from power-up, on transponders only", promptly, "s"
        yield "stop", f"{title} is withheld while surface position is sent †", "no frame"
        yield "restart", f"{title} returns when surface position ends †", promptly, "s"
    elif message == "advisory":
        yield "start", f"{title} starts on an active advisory", "within 0.5 s", "s"
        yield "stop", f"{title} stops after the advisory has ended", "24 ± 1 s", "s"
    else:
        yield "start", f"{title} {_starting(message, rules)}", promptly, "s"
        yield "stop", f"{title} {_stopping(rules.stop[message])}", str(rules.stop[message]), "s"
        yield "restart", f"{title} restarts only on its start-up condition", promptly, "s"
    yield "interval", f"{title} repeats within its window", str(window), "s"
    yield "random", f"{title} has uniformly random intervals", "steps ≤ 15 ms", "s"
    if message in _RATES:
        yield "rate", f"{title} {_RATES[message][0]}", _RATES[message][1], "s"
    if message in _CONTENT:
        text, limit, unit = _CONTENT[message]
        travel_ms = rules.content.travel_error_us // MS
        steps = rules.content.selected_error_steps
        limit = limit.format(travel_ms=travel_ms, steps="one" if steps == 1 else f"{steps:g}")
        yield "content", f"{title} {text}", limit, unit
    if ages := _field_ages(message, rules):
        limit = ", ".join(f"{name.replace('_', ' ')} {each}" for name, each in ages.items())
        yield "field_clear", f'{title} reads "no data" in each stale field', limit, "s"


def requirements(rules: RuleSet) -> list[Requirement]:
    """All of them, in the order shown. A rule set gives the limits, and may add to them."""
    clearing = [
        (name, text, str(rules.clear(key)), "s") for name, (key, _, text) in _CLEARING.items()
    ]
    rows: list[tuple[str, ...]] = list(_FIRST)
    for message in WINDOWS:
        rows += [(f"{message}.{name}", *rest) for name, *rest in _of_message(message, rules)]
        rows += [row for row in (*clearing, *_PARTICULAR) if row[0].startswith(f"{message}.")]
    applies = {
        "identification.registration": rules.content.registration,
        "status.satellite_fault": rules.content.satellite_fault,
        "event.priority": rules.events.order,
        "event.replace": rules.events.replace,
        "event.lifetime": rules.events.lifetimes_ms,
    }
    for row in _LAST:
        rows.append(row)
        if row[0] == "unit.settings":
            rows += [
                (t.requirement, _LAPSING[key], str(rules.clear(key)), "s")
                for key, t in setting_timers(rules)
            ]
    every = (Requirement(*row) for row in rows if applies.get(row[0], True))
    return [each._replace(clause=rules.clause(each.id)) for each in every]
