"""A board measures itself, with no wiring: its link, its pulses, its timing and its reserves."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

from squitterbench.board.firmware import INSTALLED
from squitterbench.check import check
from squitterbench.feed import scenario_from_dict
from squitterbench.feed.flood import FULL_BUS_PER_S, flooded
from squitterbench.files.notices import InputNotice
from squitterbench.model.capture import Frame
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Stimulus, Word
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.sim import SimTarget

_ROUND_TRIPS = 5
_RATES_PER_S = (FULL_BUS_PER_S, 2_000, 1_400, 1_000, 700, 350)
_LEAST_RATE_PER_S = _RATES_PER_S[-1]  # one full bus at low speed
LEAST_HEAP_KIB = 16  # beside a unit and the large buffers: room for every request and either role
_FLIGHT_S, _FLOOD_S = 3, 4
_LINK_FAULTS = ("damaged_packets", "dropped_packets", "lost_packets", "lost_edges")


class Measurement(NamedTuple):
    name: str
    passed: bool
    value: float | None
    unit: str
    limit: str
    remark: str = ""


def measure(target: BoardTarget) -> Iterator[Measurement]:
    yield _link(target)
    stimulus = scenario_from_dict({"duration": _FLIGHT_S, "flight": {"squawk": "7700"}})
    frames, status = _run(target, stimulus)
    yield from _pulses(frames)
    wrong, lateness_us = _against_the_simulator(target, frames, stimulus)
    yield Measurement("frames", not wrong, len(frames), "", "the simulator's", wrong)
    on_time = lateness_us is not None and abs(lateness_us) <= target.lateness_us
    yield Measurement("lateness", on_time, lateness_us, "µs", f"≤ {target.lateness_us} µs")
    rate = None
    if not wrong:  # or no rate could hold
        flight = replace(stimulus, duration_us=_FLOOD_S * 10**6)
        rate = next((rate for rate in _RATES_PER_S if _holds(target, flooded(flight, rate))), None)
    remark = "a full bus" if rate == FULL_BUS_PER_S else "less than a full high-speed bus"
    limit = f"≥ {_LEAST_RATE_PER_S} words/s"
    yield Measurement("word rate", bool(rate), rate, "words/s", limit, remark if rate else "")
    heap_kib = status["board"]["heap_free_bytes"] // 1024
    limit = f"≥ {LEAST_HEAP_KIB} KiB"
    yield Measurement("free heap", heap_kib >= LEAST_HEAP_KIB, heap_kib, "KiB", limit)


def _link(target: BoardTarget) -> Measurement:
    boards, trips_ms = [], []
    for _ in range(_ROUND_TRIPS):
        asked_s = time.monotonic()
        boards.append(target.status()["board"])
        trips_ms.append(1000 * (time.monotonic() - asked_s))
    faults = sum(boards[-1][key] - boards[0][key] for key in _LINK_FAULTS)
    remark = f"a request takes {median(trips_ms):.0f} ms"
    return Measurement("link", not faults, faults, "packets lost", "none", remark)


def _run(target: BoardTarget, stimulus: Stimulus) -> tuple[list[Frame], dict[str, Any]]:
    with warnings.catch_warnings(action="ignore", category=InputNotice):  # each is measured
        return list(target.run(stimulus, load_rules())), target.status()


def _pulses(frames: list[Frame]) -> Iterator[Measurement]:
    result = check(frames)
    for name, verdict in (("widths", result["pulse.width"]), ("places", result["pulse.position"])):
        worst_ns = max(verdict.lowest or 0, verdict.highest or 0, key=abs) if frames else None
        remark = verdict.first_offence.reason if verdict.first_offence else ""
        passed, limit = verdict.status == "pass", verdict.requirement.limit
        yield Measurement(f"pulse {name}", passed, worst_ns, "ns", limit, remark)


def _against_the_simulator(
    target: BoardTarget, frames: list[Frame], stimulus: Stimulus
) -> tuple[str, int | None]:
    """How they differ, if they do, and the worst lateness."""
    due = list(SimTarget(target.firmware or INSTALLED).run(stimulus, load_rules()))
    if not frames:
        return "no pulses: is the output pin shorted, or the standby switch closed?", None
    if len(frames) != len(due):
        return f"{len(due)} were due", None
    pairs = list(zip(frames, due, strict=True))
    wrong = sum(sent.data != meant.data for sent, meant in pairs)
    lateness_us = max((sent.time_us - meant.time_us for sent, meant in pairs), key=abs)
    return f"{wrong} have other bits" if wrong else "", lateness_us


def _holds(target: BoardTarget, stimulus: Stimulus) -> bool:
    frames, status = _run(target, stimulus)
    wrong, lateness_us = _against_the_simulator(target, frames, stimulus)
    words = sum(isinstance(event, Word) for event in stimulus.events())
    kept_up = not status["board"]["late_events"] and status["counters"]["words_accepted"] == words
    return kept_up and not wrong and abs(lateness_us or 0) <= target.lateness_us
