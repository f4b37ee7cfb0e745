"""What the view shows, kept up to date as a run goes on."""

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
    frames: int = 0
    last_frame: Frame | None = None
    journal: tuple[tuple[int, str], ...] = ()


class Watch:
    """Ages and states come from a twin of the unit, which is fed the same words on this machine.

    Asking the target itself would take a board's time, and could make its frames late.
    """

    def __init__(self, switches: Switches, settings: Settings, rules: RuleSet) -> None:
        self._switches = switches
        self._twin = SimTarget()
        self._twin.power_up(settings, rules)
        self._changes_seen = 0
        # It is replaced and never changed, so the thread that draws can read it at any time.
        self.moment = Moment(0, self._twin.status(), faults={}, wanted={})

    def count(self, frame: Frame) -> None:
        self.moment = self.moment._replace(frames=self.moment.frames + 1, last_frame=frame)

    def advance(self, time_us: int) -> None:
        for _ in self._twin.play(self._switches.taken_until(time_us), time_us):
            pass
        before, status, in_force = self.moment.status, self._twin.status(), self.moment.faults
        for change_us, faults in self._switches.changes[self._changes_seen :]:
            if change_us <= time_us:
                self._note(change_us, "failed", faults.keys() - in_force.keys())
                self._note(change_us, "restored", in_force.keys() - faults.keys())
                in_force = faults
                self._changes_seen += 1
        for state in ("live", "cleared", "stopped"):
            self._note(time_us, state, _in_state(status, state) - _in_state(before, state))
        self.moment = self.moment._replace(
            time_us=time_us, status=status, faults=in_force, wanted=self._switches.faults
        )

    def _note(self, time_us: int, what: str, names: Iterable[str]) -> None:
        if listed := ", ".join(sorted(map(spelled, names))):
            journal = (*self.moment.journal, (time_us, f"{what}: {listed}"))
            self.moment = self.moment._replace(journal=journal[-_JOURNAL_LINES:])


def spelled(name: str) -> str:
    return {"mode_a": "Mode A", "flight_id": "flight ID"}.get(name, name.replace("_", " "))


def _in_state(status: Mapping[str, Any], state: str) -> set[str]:
    return {name for name, message in status["messages"].items() if message["state"] == state}
