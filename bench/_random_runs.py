"""Random scenarios, on which a correct unit must draw no failure from the checker."""

import json
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from squitterbench.check import Result, check
from squitterbench.feed import scenario_from_dict
from squitterbench.feed.faults import INPUTS, NAMED_INPUTS
from squitterbench.feed.spoiling import PLAIN_WAYS
from squitterbench.files.notices import InputNotice
from squitterbench.model.inputs import INPUTS as CATALOGUE_OF_INPUTS
from squitterbench.model.rules import BUILT_IN, RuleSet, StopRule, load_rules
from squitterbench.model.stimulus import BUSES, Event, Stimulus, Word
from squitterbench.targets.sim import SimTarget

Table = dict[str, Any]

FEWEST_FRAMES = 40
REDRAW = 1_000_000
_WORD_US = 360
_LATE_US = 2_000
_DEADLINES_S = (0.4, 2, 2.6, 18, 24, 30, 60)
_CORE_INPUTS = ("position", "altitude", "velocity", "movement", "gnss", "adc", "everything")
_SQUAWKS = ("1000", "1200", "2000", "4521", "7500", "7600", "7700", "0000", "7777")
_VALUES: dict[str, Callable[[Random], Any]] = {
    "altitude_ft": lambda r: r.choice((r.uniform(-1500, 51_000), r.uniform(50_000, 130_000))),
    "gnss_height_ft": lambda r: r.uniform(-1500, 60_000),
    "gnss_altitude_ft": lambda r: r.uniform(-1500, 60_000),
    "groundspeed_kt": lambda r: r.choice(
        (0, r.uniform(0, 2), *(r.uniform(0, v) for v in (40, 1500)))
    ),
    "track_deg": lambda r: r.choice((0, 359.9, r.uniform(0, 360))),
    "turn_rate_deg_s": lambda r: r.uniform(-6, 6),
    "vertical_rate_fpm": lambda r: r.choice((0, r.uniform(-6000, 6000), 32_700)),
    "baro_rate_fpm": lambda r: r.uniform(-6000, 6000),
    "airspeed_kt": lambda r: r.uniform(0, 1023),
    "true_airspeed_kt": lambda r: r.uniform(0, 2000),
    "true_heading_deg": lambda r: r.uniform(0, 360),
    "magnetic_heading_deg": lambda r: r.uniform(0, 360),
    "integrity_m": lambda r: 10 ** r.uniform(0.5, 4.4),
    "accuracy_m": lambda r: 10 ** r.uniform(0, 4.4),
    "vertical_accuracy_m": lambda r: 10 ** r.uniform(0, 3),
    "velocity_accuracy_m_s": lambda r: 10 ** r.uniform(-1, 1.5),
    "selected_altitude_ft": lambda r: r.uniform(0, 65_000),
    "selected_heading_deg": lambda r: r.uniform(0, 360),
    "baro_setting_hpa": lambda r: r.uniform(780, 1230),
    "baro_setting_inhg": lambda r: r.uniform(27, 32),
    "flight_id": lambda r: "".join(r.choices("ABCXYZ0189", k=r.randint(1, 8))),
    "altitude_reporting": lambda r: r.random() < 0.7,
    "on_ground": lambda r: r.random() < 0.5,
}
_ALWAYS_GIVEN = ("turn_rate_deg_s", "altitude_reporting")


def false_alarms(seed: int, folder: Path) -> list[str]:
    """Runs one scenario on the simulator, and judges it with its input and without."""
    return alarms(seed, judged(seed, folder))


def alarms(seed: int, results: dict[str, Result]) -> list[str]:
    return [
        f"seed {seed}, {how}: {verdict.id} at {offence.time_us / 1e6} s: {offence.reason}"
        for how, result in results.items()
        for verdict in result.failures
        if (offence := verdict.first_offence)
    ]


def judged(seed: int, folder: Path) -> dict[str, Result]:
    stimulus, rules = scenario_from_dict(random_scenario(seed, folder)), random_rules(seed)
    random = Random(f"bench {seed}")
    is_on_wires = random.random() < 0.3
    if is_on_wires:
        stimulus = as_on_a_bench(stimulus, random)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputNotice)  # of loads that a full queue refused
        frames = list(SimTarget().run(stimulus, rules))
    if len(frames) < FEWEST_FRAMES:  # silent throughout, and an empty capture never passes
        return judged(seed + REDRAW, folder)
    if is_on_wires:
        frames = [f._replace(time_us=f.time_us + random.randint(0, _LATE_US)) for f in frames]
    return {"fed": check(frames, stimulus, rules), "blind": check(frames, None, rules)}


def as_on_a_bench(stimulus: Stimulus, random: Random) -> Stimulus:
    return replace(stimulus, source=partial(_as_on_wires, stimulus, random.choice((1, 5))))


def _as_on_wires(stimulus: Stimulus, fixes_a_second: int) -> Iterator[Event]:
    """Words follow one another on their bus, and the receiver may give just one fix a second."""
    free_us = dict.fromkeys(BUSES, 0)
    events: list[Event] = []
    for event in stimulus.events():
        if not isinstance(event, Word):
            events.append(event)
        elif event.bus != "gnss" or fixes_a_second > 1 or event.time_us % 1_000_000 == 0:
            free_us[event.bus] = max(free_us[event.bus], event.time_us) + _WORD_US
            events.append(event._replace(time_us=free_us[event.bus]))
    return iter(sorted(events, key=lambda event: event.time_us))


def random_rules(seed: int) -> RuleSet:
    """One in five is a user's own, with other times and stop rules."""
    random = Random(f"rules {seed}")
    rules = load_rules(random.choice(BUILT_IN))
    if random.random() < 0.8:
        return rules

    def age_ms(usual_ms: int | None) -> int | None:
        other_ms = random.choice((None, *(random.randint(1_300, top) for top in (5_000, 40_000))))
        return other_ms if random.random() < 0.3 else usual_ms

    stop = {
        message: rule
        if rule.is_free
        else StopRule(
            random.choice((rule.when, rule.when, "all", "any")),
            {name: age_ms(ms) for name, ms in rule.ages_ms.items()},
        )
        for message, rule in rules.stop.items()
    }
    fixed_ms = {key: ms for key, ms in rules.clear_ms.items() if key not in rules.clear_latest_ms}
    clear_ms = {**rules.clear_ms, **{name: age_ms(ms) for name, ms in fixed_ms.items()}}
    return replace(rules, name="own", clear_ms=clear_ms, stop=stop)


def random_scenario(seed: int, folder: Path) -> Table:
    """A vehicle's area is written into ``folder``."""
    random = Random(seed)
    duration_s = random.randint(70, 220)
    device = random.choice(("transponder",) * 4 + ("non-transponder", "vehicle"))
    unit: Table = {"device": device, "seed": seed}
    if random.random() < 0.15:
        unit |= {"callsign": "FIXED 1", "sil": random.randint(0, 3), "length_m": 40}
    flight = _values(random, random.randint(0, 12)) | {
        "latitude": random.choice((0, random.uniform(-80, 80), random.uniform(-80, 80))),
        "longitude": random.choice((0, 180, random.uniform(-180, 180))),
        "on_ground": random.random() < 0.35,
    }
    events = [event for _ in range(random.randint(1, 10)) for event in _episode(random, duration_s)]
    if random.random() < 0.5:
        flight |= _equipment(random)
        events += [e for _ in range(random.randint(0, 3)) for e in _encounter(random, duration_s)]
        unit |= {"registration": "D-ABCD"} if random.random() < 0.3 else {}
    events = [event for event in events if event["at"] <= duration_s]
    if device == "vehicle" and random.random() < 0.7:
        flight |= {
            "groundspeed_kt": random.uniform(3, 40),
            "turn_rate_deg_s": random.uniform(3, 10),
            "accuracy_m": random.choice(("absent", random.uniform(1, 30))),
            "integrity_m": random.choice(("absent", random.uniform(5, 80))),
        }
        path = folder / f"area{seed}.geojson"
        path.write_text(json.dumps(_area(random, flight["latitude"], flight["longitude"])))
        unit |= {"area": str(path), "area_buffer_ft": random.choice((0, 50, 120))}
    return {"duration": duration_s, "unit": unit, "flight": flight, "event": events}


def _equipment(random: Random) -> Table:
    modes = [part.listed_as for part in CATALOGUE_OF_INPUTS["autopilot"].parts]
    values = {
        "tcas": random.random() < 0.7,
        "autopilot": random.sample(modes, random.randint(0, len(modes))),
        "satellite_fault": random.random() < 0.3,
    }
    return {key: value for key, value in values.items() if random.random() < 0.6}


def _encounter(random: Random, duration_s: int) -> list[Table]:
    """A TCAS advisory, which may be reversed, ended, or lose its words."""
    at_s, events = random.uniform(0, duration_s), list[Table]()
    later: tuple[Table, ...] = (
        *({"advisory": name} for name in ("descend", "clear", "clear", "none")),
        {"fail": "advisory"},
        {"restore": "advisory"},
        {"set": _equipment(random)},
    )
    for event in ({"advisory": "climb"}, *random.choices(later, k=random.randint(1, 4))):
        events.append({"at": round(at_s, 3), **event})
        at_s += random.choice((random.uniform(0.1, 4), random.uniform(4, 40), 2, 24))
    return events


def _area(random: Random, latitude: float, longitude: float) -> Table:
    """A ragged star round the starting point, which a circling vehicle leaves and enters."""
    count, ring = random.randint(4, 30), []
    for corner in range(count):
        angle, radius_deg = math.tau * corner / count, random.uniform(0.0002, 0.0015)
        east_deg = radius_deg * math.sin(angle) / math.cos(math.radians(latitude))
        ring.append(
            [(longitude + east_deg + 180) % 360 - 180, latitude + radius_deg * math.cos(angle)]
        )
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}


def _values(random: Random, count: int) -> Table:
    values = {key: _VALUES[key](random) for key in random.sample(list(_VALUES), count)}
    for key in values:
        if key not in _ALWAYS_GIVEN and random.random() < 0.1:
            values[key] = random.choice(("absent", "no data"))
    return values


def _episode(random: Random, duration_s: int) -> list[Table]:
    """Lengths crowd round the deadlines, where two readings of a rule are likeliest to part."""
    at_s = random.choice((0, *(round(random.uniform(0, duration_s), n) for n in (0, 1, 3, 3))))
    near_s = random.choice(_DEADLINES_S) + random.choice(
        (0, 0.001, -0.001, random.uniform(-0.3, 1))
    )
    end_s = round(at_s + random.choice((near_s, near_s, random.uniform(0.05, 120))), 3)
    match random.choice(("outage",) * 6 + ("set",) * 3 + ("squawk", "ident", "standby", "load")):
        case "outage":
            pool = random.choice((_CORE_INPUTS, tuple(NAMED_INPUTS), tuple(INPUTS)))
            names = random.sample(pool, random.randint(1, 3))
            return [
                {"at": at_s, "fail": names, "by": random.choice(PLAIN_WAYS)},
                {"at": end_s, "restore": names},
            ]
        case "set":
            return [{"at": s, "set": _values(random, random.randint(1, 5))} for s in (at_s, end_s)]
        case "squawk":
            return [{"at": s, "squawk": random.choice(_SQUAWKS)} for s in (at_s, end_s)]
        case "ident":
            return [{"at": at_s, "ident": True}]
        case "standby":
            by = random.choice(("host", "word"))
            return [{"at": s, "standby": s == at_s, "by": by} for s in (at_s, end_s)]
        case _:
            count = random.choice((1, 2, 5, 20))
            return [
                {"at": at_s, "load": [f"B8{random.getrandbits(48):012X}" for _ in range(count)]}
            ]
