"""The flight on the page: the simulator, a little at a time, and what a receiver makes of it."""

from collections.abc import Iterator, Mapping
from itertools import dropwhile
from typing import Any

from squitterbench.board.firmware import Firmware
from squitterbench.browser.plan import Plan, firmware_with
from squitterbench.decode import Decoded
from squitterbench.decode.locate import Locator
from squitterbench.feed.faults import NAMED_INPUTS
from squitterbench.feed.flight import Reckoned
from squitterbench.feed.script import Change, Fault
from squitterbench.model.arinc import label_of
from squitterbench.model.capture import Frame
from squitterbench.model.stimulus import Event, Standby, Word
from squitterbench.targets.sim import SimTarget
from squitterbench.views.explain.frame import meaning

_STEP_US = 100_000  # how finely the page is told of a message's state, and changes are timed
_MOST_AT_ONCE_US = 4_000_000  # so that the page goes on drawing while the unit catches up
_SHOWN_VALUES = ("altitude_ft", "groundspeed_kt", "track_deg", "flight_id", "squawk", "on_ground")


class Flight:
    def __init__(self, plan: Plan, firmware: Firmware) -> None:
        self._target = SimTarget(firmware)
        self._target.power_up(plan.stimulus.settings, plan.rules)
        self._status = self._target.status()
        self._now_us = -1
        self._truth = Reckoned(plan.start)
        self._locator = Locator(self._true_position())
        self._last_sent_us: dict[str, int] = {}
        self._labels_fed: set[tuple[str, int]] = set()
        self._follow(plan)

    def change(self, event: Mapping[str, Any]) -> None:
        """The unit flies on, and from the next step is fed as if the event had been planned."""
        self._follow(self.plan.with_event({"at": self._next_step_us / 1e6, **event}))

    def advance(self, until_us: int) -> dict[str, Any]:
        """What has happened since the last call, and how things stand."""
        duration_us = self.plan.stimulus.duration_us
        until_us = min(until_us, self._now_us + _MOST_AT_ONCE_US, duration_us)
        frames, states = [], []
        while self._now_us < until_us:
            began_us, before = max(self._now_us, 0), self._status["messages"]
            sent = self._step(min(self._next_step_us, until_us))
            frames += [self._received(frame, before) for frame in sent]
            states += [
                (began_us, name, message["state"])
                for name, message in self._status["messages"].items()
                if message["state"] != before[name]["state"]
            ]
        return {
            "link": self.plan.link,
            "time_us": max(self._now_us, 0),
            "duration_us": duration_us,
            "frames": frames,
            "states": states,
            "status": self._status,
            "position": self._true_position(),
            "values": {key: self._truth.values.get(key) for key in _SHOWN_VALUES},
            "switches": self._switches(),
        }

    @property
    def _next_step_us(self) -> int:
        return (self._now_us // _STEP_US + 1) * _STEP_US

    def _follow(self, plan: Plan) -> None:
        self.plan, now_us = plan, self._now_us
        self._events = dropwhile(lambda event: event.time_us <= now_us, plan.stimulus.events())
        self._coming = next(self._events, None)

    def _step(self, until_us: int) -> list[Frame]:
        sent = list(self._target.play(self._events_until(until_us), until_us))
        for step in self.plan.script:
            if isinstance(step, Change) and self._now_us < step.time_us <= until_us:
                self._truth.move_to(step.time_us)
                self._truth.set(step.values)
        self._truth.move_to(until_us)
        self._now_us, self._status = until_us, self._target.status()
        return sent

    def _events_until(self, until_us: int) -> Iterator[Event]:
        while self._coming and self._coming.time_us <= until_us:
            if isinstance(self._coming, Word):
                self._labels_fed.add((self._coming.bus, label_of(self._coming.word)))
            yield self._coming
            self._coming = next(self._events, None)

    def _true_position(self) -> tuple[float, float] | None:
        latitude, longitude = (self._truth.values.get(key) for key in ("latitude", "longitude"))
        return None if latitude is None or longitude is None else (latitude, longitude)

    def _received(self, frame: Frame, before: Mapping[str, Any]) -> dict[str, Any]:
        decoded = Decoded(frame.data)
        is_cleared = decoded.message == "no_position"
        message = self._sender_of_cleared(decoded, before) if is_cleared else decoded.message
        self._last_sent_us[message] = frame.time_us
        has_position = decoded.crc_ok and "cpr_format" in decoded.raw and not is_cleared
        return {
            "time_us": frame.time_us,
            "hex": frame.data.hex().upper(),
            "message": message,
            "cleared": is_cleared,
            "damaged": not decoded.crc_ok,
            "position": self._locator.locate(decoded, frame.time_us) if has_position else None,
        }

    def _sender_of_cleared(self, decoded: Decoded, before: Mapping[str, Any]) -> str:
        """Frames of zeros are all alike. One goes to the cleared message that has waited most."""
        both = (*before.items(), *self._status["messages"].items())
        cleared = [name for name, message in both if message["state"] == "cleared"]
        if decoded.me or not cleared:
            return "surface_position" if self._status["on_ground"] else "airborne_position"
        if any(bytes.fromhex(self._status["registers"]["05"])):  # it still has an altitude
            cleared = [name for name in cleared if name != "airborne_position"] or cleared
        return min(cleared, key=lambda name: self._last_sent_us.get(name, 0))

    def _switches(self) -> dict[str, Any]:
        """As they stand for the next step, so that one moves at once even in a pause."""
        ways: dict[tuple[str, int], str | None] = {}
        standby, values = False, dict(self.plan.start)
        for step in self.plan.script:
            if step.time_us > self._next_step_us:
                break
            if isinstance(step, Fault):
                ways |= {(signal.bus, signal.label): step.way for signal in step.signals}
            elif isinstance(step, Change):
                values |= step.values
            elif isinstance(step, Standby):
                standby = step.on
        failed = [name for name, labels in NAMED_INPUTS.items() if all(map(ways.get, labels))]
        shown = {key: values.get(key) for key in ("on_ground", "squawk", "advisory")}
        fed = [name for name, labels in NAMED_INPUTS.items() if labels & self._labels_fed]
        return {"failed": failed, "fed": fed, "standby": standby, **shown}


_flight: Flight  # a worker has one at a time


def start(link: Mapping[str, Any], work: Mapping[str, str]) -> dict[str, Any]:
    global _flight
    _flight = Flight(Plan(link), firmware_with(work))
    stops = {name: str(rule) for name, rule in _flight.plan.rules.stop.items()}
    return _flight.advance(-1) | {"stops": stops}


def advance(until_us: int) -> dict[str, Any]:
    return _flight.advance(until_us)


def change(event: Mapping[str, Any]) -> dict[str, Any]:
    _flight.change(event)
    return _flight.advance(-1)


def fields(digits: str) -> list[dict[str, Any]]:
    """Of a frame, as the report's drawing takes them."""
    frame = Decoded(bytes.fromhex(digits))
    return [
        {"title": f.title, "first": f.first, "width": f.width, "meaning": meaning(frame, f)}
        for f in frame.fields
    ]
