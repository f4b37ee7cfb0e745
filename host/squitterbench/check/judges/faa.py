"""One aircraft's frames against 14 CFR 91.227. A pre-check: it is not the FAA's report."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from math import cos, hypot, radians
from statistics import mode

from squitterbench.check.observed.attribution import Messages, by_message, version_of
from squitterbench.check.requirements import Requirement
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Verdict, explained, seconds
from squitterbench.decode import Decoded, codes
from squitterbench.decode.cpr import METRES_PER_DEGREE
from squitterbench.decode.frame import CF_NO_ICAO_ADDRESS
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES, FIRST_HEIGHT_TYPE
from squitterbench.decode.locate import Locator
from squitterbench.model.limits import RECEIVER_JITTER_US, SECOND

DISCLAIMER = (
    "This is a pre-check against 14 CFR 91.227, from what one receiver heard. It is not the FAA's"
    " report, and no approval."
)
# Each figure's least code, and what that stands for.
LEAST = {
    "NACp": (8, "Position accuracy is under 0.05 NM"),
    "NACv": (1, "Velocity accuracy is under 10 m/s"),
    "NIC": (7, "The containment radius is under 0.2 NM"),
    "SDA": (2, "Design assurance is 2 or better"),
    "SIL": (3, "Source integrity is 3"),
}
_ELEMENTS = {
    "size": "length and width",
    "position": "position",
    "altitude": "pressure altitude",
    "velocity": "velocity",
    "tcas": "whether TCAS is fitted",
    "advisory": "whether an advisory is in effect",
    "mode_a": "the Mode A code",
    "callsign": "the call sign",
    "emergency": "the emergency state",
    "ident": "IDENT",
    "address": "an ICAO address",
    "category": "the emitter category",
    "ads_b_in": "whether ADS-B In is fitted",
    "height": "geometric altitude",
}
REQUIREMENTS = [
    Requirement("faa.version", "The equipment is of version 2 or later", "(b)"),
    *(
        Requirement(f"faa.{name.lower()}", text, f"(c)(1): {name} ≥ {least}")
        for name, (least, text) in LEAST.items()
    ),
    Requirement("faa.change", "A change of quality is sent in time", "(c)(2), (3): 10 s; NIC 12 s"),
    *(Requirement(f"faa.{key}", f"It sends {what}", "(d)") for key, what in _ELEMENTS.items()),
    Requirement("faa.latency", "Latency is short", "(e): 2.0 s, and 0.6 s uncompensated"),
    Requirement("faa.position_rate", "Position comes often enough", "(e): 1 s; 5 s when still"),
    Requirement("faa.velocity_rate", "Velocity comes often enough", "(e): 1 s"),
    Requirement("faa.position_jump", "Position makes no impossible jump", "2,000 kt"),
    Requirement("faa.altitude_jump", "Altitude makes no impossible jump", "30,000 ft/min"),
    Requirement("faa.speed_jump", "Speed makes no impossible jump", "60 kt/s"),
]
_NEEDS_INPUT = dict.fromkeys(("faa.change", "faa.latency"), "only a known input can show it")
_WELL_HEARD = 200  # positions, among which a message of every 5 s is not missed by chance
_NIC_OF_RADIUS = {7.5: 11, 25: 10, 75: 9, 185.2: 8, 370.4: 7, 555.6: 6, 926: 6, 1111.2: 6}
_NIC_OF_RADIUS |= {1852: 5, 3704: 4, 7408: 3, 14816: 2, 37040: 1}
_NIC = {
    tuple(key): _NIC_OF_RADIUS.get(radius_m, 0)
    for radius_m, *key in (*codes.BARO_INTEGRITY, *codes.HEIGHT_INTEGRITY, *codes.SURFACE_INTEGRITY)
}
_M_S_PER_KT = 1852 / 3600
_MOVING = range(13, codes.FASTEST_MOVEMENT + 1)  # the movement codes above 2 kt

Report = tuple[Sent, int]


@dataclass(frozen=True)
class Aircraft:
    address: int
    callsign: str | None
    version: int | None
    frames: int
    verdicts: tuple[Verdict, ...]
    quality: dict[str, list[tuple[int, int, int]]]  # of each figure: from, until, and its code

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.failed]

    @property
    def outcome(self) -> str:
        """A pass needs its call sign and every figure of quality to have been heard."""
        if self.failures:
            return "fail"
        return "pass" if self.callsign and LEAST.keys() <= self.quality.keys() else "unknown"


def judge_aircraft(frames: list[Sent], *, is_stamped: bool, step_us: int) -> Aircraft:
    """``step_us`` is that of the log's clock."""
    messages, version, tallies = by_message(frames), version_of(frames), Tallies()
    positions = _in_order(messages["airborne_position"], messages["surface_position"])
    if version is not None:
        named_in = messages["operational_status"] or messages["target_state"]
        fault = f"it is of version {version}" if version < 2 else None
        tallies["faa.version"].judge(named_in[0], fault)
    figures = _figures(messages, positions, version)
    for name, reports in figures.items():
        faults = (
            (f, f"{name} is {code}" if code < LEAST[name][0] else None) for f, code in reports
        )
        _judge(faults, f"faa.{name.lower()}", tallies)
    for key, reports in _elements(frames, messages, positions, version).items():
        _judge(
            ((f, None if has else f"it lacks {_ELEMENTS[key]}") for f, has in reports),
            f"faa.{key}",
            tallies,
        )
    airborne = [frame for frame in messages["airborne_position"] if not frame.cleared]
    for key, message, beside in (
        ("callsign", "identification", positions),
        ("velocity", "velocity", airborne),
    ):
        if len(beside) >= _WELL_HEARD and not messages[message]:
            tallies[f"faa.{key}"].judge(beside[0], f"it never sends {_ELEMENTS[key]}")
    if is_stamped:
        _judge_rates(messages, max(step_us, RECEIVER_JITTER_US), tallies)
        _judge_jumps(messages, airborne, step_us, tallies)
    names = [codes.callsign(frame.code("callsign")) for frame in messages["identification"]]
    why = {
        **_NEEDS_INPUT,
        "faa.*": "its layouts are not known" if (version or 0) > 2 else "not heard",
    }
    return Aircraft(
        *(frames[0].address, mode(names) if names else None, version, len(frames)),
        tuple(explained(tallies[each.id].verdict(each), why) for each in REQUIREMENTS),
        {name: list(_spells(reports)) for name, reports in figures.items() if reports},
    )


def _judge(reports: Iterable[tuple[Sent, str | None]], requirement: str, tallies: Tallies) -> None:
    """One bad report alone among good ones may be the receiver's doing, and is left out."""
    judged = list(reports)
    faults = [frame for frame, fault in judged if fault]
    for frame, fault in judged:
        if not fault or len(faults) > 1 or len(judged) == 1:
            tallies[requirement].judge(frame, fault)


def _figures(
    messages: Messages, positions: list[Sent], version: int | None
) -> dict[str, list[Report]]:
    """Those that this version has, with the meaning that the rule gives them."""
    if version not in (1, 2):
        return {}
    statuses = [f for f in messages["operational_status"] if f.code("version") == version]
    on_surface = [frame for frame in statuses if frame.code("subtype") and version == 2]
    speeds = [frame for frame in messages["velocity"] if not frame.cleared]
    with_targets = _in_order(statuses, messages["target_state"])
    return {
        "NACp": _reports("nacp", with_targets),
        "NACv": _reports("nacv", _in_order(speeds, on_surface)),
        "NIC": list(_nics(positions, statuses, version)),
        "SDA": _reports("sda", statuses) if version == 2 else [],
        "SIL": _reports("sil", with_targets),
    }


def _in_order(*parts: list[Sent]) -> list[Sent]:
    return sorted(chain(*parts), key=lambda frame: frame.time_us)


def _reports(field: str, frames: Iterable[Sent]) -> list[Report]:
    return [(frame, frame.code(field)) for frame in frames]


def _nics(positions: list[Sent], statuses: list[Sent], version: int) -> Iterator[Report]:
    """The supplements come in operational status, so each position takes the latest."""
    at = 0
    for frame in positions:
        while at + 1 < len(statuses) and statuses[at + 1].time_us <= frame.time_us:
            at += 1
        type_code = frame.code("type_code")
        unrefined = _NIC.get((type_code, 0, 0), 0)
        if statuses:
            yield (
                frame,
                _NIC.get((type_code, *_supplements(frame, statuses[at], version)), unrefined),
            )
        elif type_code != 8:  # the least that its TYPE can mean, where that settles it
            yield frame, unrefined


def _supplements(position: Sent, status: Sent, version: int) -> tuple[int, int]:
    nic_a = status.code("nic_a")
    if version != 2:  # which has only one
        return nic_a, nic_a
    if position.message != "surface_position":
        return nic_a, position.code("nic_b")
    return nic_a, status.code("nic_c") if status.code("subtype") else 0


def _elements(
    frames: list[Sent], messages: Messages, positions: list[Sent], version: int | None
) -> dict[str, list[Report]]:
    """For each, the frames that should have it, with 0 for those that lack it."""
    airborne, names = messages["airborne_position"], messages["identification"]
    statuses = messages["operational_status"] if version == 2 else []
    codes_sent = messages["aircraft_status"] if version == 2 else []
    heights = _reports("gnss_height_ft", filter(_has_height, airborne))
    return {
        "size": _reports("size_code", (frame for frame in statuses if frame.code("subtype"))),
        "position": [(frame, not frame.cleared) for frame in positions],
        "altitude": [(frame, _pressure_code(frame)) for frame in airborne],
        "velocity": [(frame, _has_speed(frame)) for frame in messages["velocity"]],
        "tcas": [(frame, 1) for frame in statuses if not frame.code("subtype")],
        **{key: [(frame, 1) for frame in statuses] for key in ("advisory", "ident", "ads_b_in")},
        "mode_a": _reports("squawk", codes_sent),
        "emergency": [(frame, 1) for frame in codes_sent],
        "callsign": [(f, bool(codes.callsign(f.code("callsign")))) for f in names],
        "category": _reports("category", names),
        "address": [(frame, _has_icao_address(frame)) for frame in frames[:1]],
        "height": heights or _reports("height_difference_ft", messages["velocity"]),
    }


def _has_height(position: Sent) -> bool:
    return position.code("type_code") >= FIRST_HEIGHT_TYPE


def _pressure_code(position: Sent) -> int:
    return 0 if _has_height(position) else position.code("altitude_ft")


def _has_speed(frame: Sent) -> bool:
    if frame.code("subtype") in AIRSPEED_SUBTYPES:
        return frame.code("airspeed_kt") != 0
    return frame.code("north_kt") != 0 and frame.code("east_kt") != 0


def _has_icao_address(frame: Sent) -> bool:
    return frame.header != (18, CF_NO_ICAO_ADDRESS) and 0 < frame.address < 0xFFFFFF


def _judge_rates(messages: Messages, slack_us: int, tallies: Tallies) -> None:
    """A receiver loses frames, so an aircraft is too slow only if it is hardly ever fast enough."""
    surface = messages["surface_position"]
    moving = [(a, b) for a, b in pairwise(surface) if a.code("movement_kt") in _MOVING]
    for requirement, pairs, longest_us in (
        ("faa.position_rate", list(pairwise(messages["airborne_position"])), SECOND),
        ("faa.position_rate", moving, SECOND),
        ("faa.position_rate", list(pairwise(surface)), 5_200_000),
        ("faa.velocity_rate", list(pairwise(messages["velocity"])), SECOND),
    ):
        gaps_us = sorted(after.time_us - before.time_us for before, after in pairs)
        prompt = sum(gap_us <= longest_us + slack_us for gap_us in gaps_us)
        if len(gaps_us) >= 40 and prompt < len(gaps_us) / 50:
            fault = f"its gaps are about {seconds(gaps_us[len(gaps_us) // 2])}, and seldom shorter"
            tallies[requirement].judge(pairs[0][1], fault)
        elif prompt:
            tallies[requirement].ok(prompt >= 4, prompt)


def _judge_jumps(messages: Messages, airborne: list[Sent], step_us: int, tallies: Tallies) -> None:
    locator = Locator(None)
    places = [(f, place) for f in airborne if (place := locator.locate(Decoded(f.data), f.time_us))]
    feet = [
        (f, (ft, 0)) for f in airborne if (ft := codes.altitude_ft(_pressure_code(f))) is not None
    ]
    over_ground = (f for f in messages["velocity"] if f.code("subtype") == 1 and _has_speed(f))
    knots = [(f, (hypot(f.code("east_kt") - 1, f.code("north_kt") - 1), 0)) for f in over_ground]
    for name, series, per_s, unit, distance in (
        ("position", places, 2_000 * _M_S_PER_KT, "m", _metres_apart),
        ("altitude", feet, 500, "ft", _apart),
        ("speed", knots, 60, "kt", _apart),
    ):
        faults: list[tuple[Sent, str | None]] = []
        for (before, was), (frame, now) in pairwise(series):
            gap_us, moved = frame.time_us - before.time_us, distance(was, now)
            is_jump = moved > per_s * (gap_us + step_us + SECOND) / SECOND
            faults.append((frame, f"{moved:,.0f} {unit} in {seconds(gap_us)}" if is_jump else None))
        jumps = [at for at, (_, fault) in enumerate(faults) if fault]
        is_one_stray = len(jumps) == 2 and jumps[1] - jumps[0] <= 2  # there, and straight back
        for frame, fault in faults:
            tallies[f"faa.{name}_jump"].judge(frame, None if is_one_stray else fault)


def _apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    return abs(one[0] - other[0])


def _metres_apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    east_deg = ((other[1] - one[1] + 180) % 360 - 180) * cos(radians(one[0]))
    return hypot(other[0] - one[0], east_deg) * METRES_PER_DEGREE


def _spells(reports: list[Report]) -> Iterator[tuple[int, int, int]]:
    for code, group in groupby(reports, lambda report: report[1]):
        times_us = [frame.time_us for frame, _ in group]
        yield times_us[0], times_us[-1], code
