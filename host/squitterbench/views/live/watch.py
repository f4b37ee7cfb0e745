"""What the view shows, kept up to date as a run goes on."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.targets.sim import SimTarget
from squitterbench.views.live.switches import Faults, Switches

_JOURNAL_LINES = 20


class Moment(NamedTuple):
    time_us: int
    status: Mapping[str, Any]  # see squitterfw.status
    faults: Faults  # those in force
    wanted: Faults  # those that will be, once the words already sent ahead have been played
    frames: int
    last_frame: Frame | None
    journal: tuple[tuple[int, str], ...]


class Watch:
    """Ages and states come from a twin of the unit, which is fed the same words on this machine.

    Asking the target itself would take a board's time, and could make its frames late.
    """

    def __init__(self, switches: Switches, settings: Settings, rules: RuleSet) -> None:
        self._switches = switches
        self._twin = SimTarget()
        self._twin.power_up(settings, rules)
        self._status = self._twin.status()
        self._time_us = 0
        self._faults: Faults = {}
        self._changes_seen = 0
        self._frames = 0
        self._last_frame: Frame | None = None
        self._journal: deque[tuple[int, str]] = deque(maxlen=_JOURNAL_LINES)

    def count(self, frame: Frame) -> None:
        self._frames += 1
        self._last_frame = frame

    def advance(self, time_us: int) -> None:
        for _ in self._twin.play(self._switches.taken_until(time_us), time_us):
            pass
        before, self._status, self._time_us = self._status, self._twin.status(), time_us
        for change_us, faults in self._switches.changes[self._changes_seen :]:
            if change_us <= time_us:
                self._note(change_us, "failed", faults.keys() - self._faults.keys())
                self._note(change_us, "restored", self._faults.keys() - faults.keys())
                self._faults = faults
                self._changes_seen += 1
        for state in ("live", "cleared", "stopped"):
            self._note(time_us, state, _in_state(self._status, state) - _in_state(before, state))

    def moment(self) -> Moment:
        return Moment(
            self._time_us,
            self._status,
            self._faults,
            self._switches.faults,
            self._frames,
            self._last_frame,
            tuple(self._journal),
        )

    def _note(self, time_us: int, what: str, names: Iterable[str]) -> None:
        if listed := ", ".join(sorted(map(spelled, names))):
            self._journal.append((time_us, f"{what}: {listed}"))


def spelled(name: str) -> str:
    return {"mode_a": "Mode A", "flight_id": "flight ID"}.get(name, name.replace("_", " "))


def _in_state(status: Mapping[str, Any], state: str) -> set[str]:
    return {name for name, message in status["messages"].items() if message["state"] == state}
