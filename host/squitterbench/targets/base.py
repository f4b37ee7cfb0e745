"""The one interface that the simulator, the emulator and a board all sit behind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from squitterbench.board.firmware import Firmware
from squitterbench.model.capture import Frame
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import CAPABILITIES, DEVICES, Settings
from squitterbench.model.stimulus import Stimulus

OnTick = Callable[[int], None]

OPTIONAL_SETTINGS = ("registration", *CAPABILITIES)
_OURS_ALONE = {
    "status": "the unit has no status to read",
    "loads": "the unit cannot be given event-driven loads",
}


def changes(settings: Settings, installed: Settings) -> str:
    """The first thing that a unit must do to have these settings, if anything."""
    keys = (key for key in settings.stated if key != "seed")
    changed = [key for key in keys if getattr(settings, key) != getattr(installed, key)]
    if "device" in changed:
        return f"be a {settings.device}"
    return f"change its {changed[0]}" if changed else ""


class Target(ABC):
    description: str  # for people, as in "simulator"
    wall_s_per_s: float  # roughly how long one second of input takes
    lateness_us: int  # how long after its due time a frame may leave
    repeats = True  # whether the same seed gives the same schedule
    has_status = True
    has_wires = False  # whether it is fed through pins, where words take time
    remark = ""  # on what takes the time
    between_runs_s = 0.5  # in real time
    firmware: Firmware | None = None  # the unit's, if its source is at hand
    firmware_name = ""  # for people; empty for somebody else's unit
    program_digest = ""  # of the file that is run, so that a record can tell one build from another

    def expect(self, firmware: Firmware) -> None:  # noqa: B027 - most are made with theirs
        """Learns which firmware the unit runs, and refuses another than was asked for."""

    def cannot_be(self, settings: Settings) -> str:
        """Why the unit cannot take these settings; empty if it can."""
        return ""

    def cannot_take(self, what: str, profile: Profile) -> str:
        """Why it is not given ``what``: loads, a status request, one of the project's own inputs,
        or a setting that not every unit has. Empty if it is.
        """
        is_optional = what in (*OWN_INPUTS, *OPTIONAL_SETTINGS)
        if self.has_status:
            is_older = is_optional and self.firmware and self.firmware.rule_format < 2
            return f"this firmware is older than {what}" if is_older else ""
        if what in OWN_INPUTS:
            return "" if what in profile.labels else f"the profile's [labels] does not map {what}"
        if is_optional:
            return "" if what in profile.settings.stated else f"the profile states no {what}"
        return _OURS_ALONE.get(what, "")

    def lacks(self, stimulus: Stimulus) -> str:
        """Why it cannot be fed with the ``wiring`` that this asks for; empty if it can."""
        return "it has no wires" if stimulus.wiring else ""

    def playable(self, stimulus: Stimulus) -> Stimulus:
        """Without what cannot be fed to this unit, and saying what that leaves untested."""
        return stimulus

    def as_fed(self, stimulus: Stimulus) -> Stimulus:
        """What a run of it gives the unit, and when: the input to judge by."""
        return stimulus

    @abstractmethod
    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """Power up a fresh unit, feed it and yield its frames as they come.

        ``on_tick`` gets the input time in microseconds about every 0.1 s of it, even in silence.
        """

    @abstractmethod
    def status(self) -> dict[str, Any]:
        """The firmware's status, during or after a run: see ``squitterfw.status``."""

    def close(self) -> None:  # noqa: B027 - most targets hold nothing
        """Release the port or the emulator."""


def has_one_device(target: Target) -> bool:
    others = (Settings(device, written=frozenset({"device"})) for device in DEVICES)
    return any(target.cannot_be(other) for other in others)
