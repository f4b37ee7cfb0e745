"""The five figures of quality, as each frame reports them."""

from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.check.judges.faa.heard import Heard, Report, in_order, reports
from squitterbench.check.timeline import Sent
from squitterbench.decode import codes
from squitterbench.model.limits import SECOND

LONGEST_UNHEARD_US = 16 * SECOND  # two lost frames at the slowest rate
_NIC_OF_RADIUS = {7.5: 11, 25: 10, 75: 9, 185.2: 8, 370.4: 7, 555.6: 6, 926: 6, 1111.2: 6}
_NIC_OF_RADIUS |= {1852: 5, 3704: 4, 7408: 3, 14816: 2, 37040: 1}
_NIC = {
    tuple(key): _NIC_OF_RADIUS.get(radius_m, 0)
    for radius_m, *key in (*codes.BARO_INTEGRITY, *codes.HEIGHT_INTEGRITY, *codes.SURFACE_INTEGRITY)
}


class Spell(NamedTuple):
    """A figure was heard to have one code from a first frame to a last, without a long gap."""

    first_us: int
    last_us: int
    code: int


def figures(heard: Heard) -> dict[str, list[Report]]:
    """Those that this version has, with the meaning that the rule gives them."""
    version = heard.version
    if version not in (1, 2):
        return {}
    statuses = [frame for frame in heard.statuses if frame.code("version") == version]
    on_surface = [frame for frame in statuses if frame.code("subtype") and version == 2]
    speeds = [frame for frame in heard.velocities if not frame.cleared]
    with_targets = in_order(statuses, heard.targets)
    return {
        "NACp": reports("nacp", with_targets),
        "NACv": reports("nacv", in_order(speeds, on_surface)),
        "NIC": list(_nics(heard.positions, statuses, version)),
        "SDA": reports("sda", statuses) if version == 2 else [],
        "SIL": reports("sil", with_targets),
    }


def spells(reported: list[Report]) -> list[Spell]:
    found: list[Spell] = []
    for frame, code in reported:
        time_us = frame.time_us
        if found and found[-1].code == code and time_us - found[-1].last_us <= LONGEST_UNHEARD_US:
            found[-1] = Spell(found[-1].first_us, time_us, code)
        else:
            found.append(Spell(time_us, time_us, code))
    return found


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
