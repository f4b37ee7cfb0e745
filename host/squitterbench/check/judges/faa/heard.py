"""One aircraft's frames, sorted for the judges of the pre-check."""

from collections.abc import Iterable
from itertools import chain

from squitterbench.check.observed.attribution import by_message, version_of
from squitterbench.check.timeline import Sent

AIRBORNE, SURFACE, VELOCITY = "airborne_position", "surface_position", "velocity"
NAME, STATUS, TARGET = "identification", "operational_status", "target_state"

Report = tuple[Sent, int]  # a frame, and the code that it gives for something


class Heard:
    """Every list is in time order."""

    def __init__(self, frames: list[Sent]) -> None:
        self.frames, self.version = frames, version_of(frames)
        self.messages = by_message(frames)
        self.airborne, self.surface = self.messages[AIRBORNE], self.messages[SURFACE]
        self.positions = in_order(self.airborne, self.surface)
        self.live_airborne = [frame for frame in self.airborne if not frame.cleared]
        self.velocities, self.names = self.messages[VELOCITY], self.messages[NAME]
        self.statuses, self.targets = self.messages[STATUS], self.messages[TARGET]


def in_order(*parts: list[Sent]) -> list[Sent]:
    return sorted(chain(*parts), key=lambda frame: frame.time_us)


def reports(field: str, frames: Iterable[Sent]) -> list[Report]:
    return [(frame, frame.code(field)) for frame in frames]
