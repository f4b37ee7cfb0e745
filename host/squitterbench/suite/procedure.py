"""What a procedure is, and the rule set's times that it is built from."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from types import MappingProxyType
from typing import Any, NamedTuple

from squitterbench.api import Run, Scenario
from squitterbench.api.scenario import Setting
from squitterbench.check.verdict import Tallies
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import CATALOGUE, SUSTAINED_BY, WINDOWS
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet

_FOR_EVER_S = 60.0  # how long "never" is watched

# Of the messages that inputs start and stop: those for the ground alone, and the others.
ON_THE_SURFACE = tuple(name for name in SUSTAINED_BY if CATALOGUE[name].state == "surface")
IN_THE_AIR = tuple(name for name in SUSTAINED_BY if name not in ON_THE_SURFACE)

# The inputs that the usual flight lacks.
FULLY_EQUIPPED: dict[str, Setting] = {
    "gnss_height_ft": 35_400,
    "airspeed_kt": 270,
    "magnetic_heading_deg": 64,
    "selected_altitude_ft": 37_000,
    "selected_heading_deg": 250,
    "baro_setting_hpa": 1009.6,
}
# Any faster, and a unit may count as airborne whatever it is told.
ROLLING = FULLY_EQUIPPED | {"groundspeed_kt": 90, "airspeed_kt": 90}
# North and east speeds carry the position forward, whatever becomes of movement and track.
TAXIING = ("air_ground", "position", "movement", "track", "gnss:166", "gnss:174")
SELECTED = SUSTAINED_BY["target_state"]
PLACE = ("position", "altitude")
POLAR = ("movement", "track")  # enough for velocity


@dataclass(frozen=True)
class Basis:
    """The rule set that is judged by, in seconds."""

    rules: RuleSet
    seed: int = 0
    profile: Profile = NO_PROFILE
    has_one_device: bool = False  # the unit cannot be set to be another kind

    @property
    def tick_s(self) -> float:
        return self.profile.timer_tick_us / SECOND

    def scenario(self, duration_s: float, only: Iterable[str] = (), /, **keys: Setting) -> Scenario:
        """With ``only``, no other input is ever sent."""
        scenario = Scenario(round(duration_s, 6), seed=self.seed, **keys)
        if inputs := list(only):
            scenario.fail("everything", at=0).restore(*inputs, at=0)
        return scenario

    def clear_s(self, *names: str) -> float:
        """By then all of these clear times have passed."""
        return _longest_s(self.rules.clear_ms[name] for name in names)

    @property
    def navigation_clear_s(self) -> float:
        return self.clear_s("airborne_position", "altitude", "velocity")

    def stop_s(self, *messages: str) -> float:
        """By then all of these messages have stopped, if their inputs ended together."""
        return max(_longest_s(self.rules.stop[name].latest.ages_ms.values()) for name in messages)

    def leaders(self, message: str) -> tuple[str, ...]:
        """The inputs without which the rules let a unit leave the message out."""
        return ("position",) if self.rules.stop[message].required_while else ()


def _longest_s(ages_ms: Iterable[int | None]) -> float:
    return max((_FOR_EVER_S if ms is None else ms / 1000 for ms in ages_ms), default=_FOR_EVER_S)


def ids(messages: Iterable[str], *topics: str) -> list[str]:
    """Of the requirements on these topics, for each of these messages."""
    return [f"{message}.{topic}" for message in messages for topic in topics]


def interval_s(message: str) -> float:
    """The longest at the usual rate."""
    return WINDOWS[message][0].longest_us / SECOND


class Choice(NamedTuple):
    """A freedom that is no deadline, and the frames that show which way a unit went."""

    question: str
    message: str
    between_s: tuple[float, float]
    field: str = ""  # the answer is yes if this has ``code``; with none, if the message is sent
    code: int = 1


class Form(IntEnum):
    """How much of the suite is run. Each form has the steps of those before it."""

    QUICK = 1
    TESTER = 2
    BOARD = 3
    LONG = 4  # for the simulator and for programs, which need not run in real time


class Step(NamedTuple):
    """One run. The checker judges its frames, and ``inspect`` what no frame shows."""

    scenario: Scenario
    inspect: Callable[[Run, Tallies], None] | None = None
    needs_edges: bool = False
    is_aimed: bool = False  # at a frame, so it needs the seed that it was planned with
    idle_s: float = 0  # nothing is to be seen before this, so a board skips to it in standby
    wiring: Mapping[str, Any] = MappingProxyType({})  # a step with wiring needs a tester
    needs: tuple[str, ...] = ()  # what not every unit can be given: see Target.cannot_take
    choices: tuple[Choice, ...] = ()
    form: Form = Form.TESTER  # the shortest that has it
    has_extras: bool = False  # TCAS, autopilot and advisory, for a unit that takes them
    is_random: bool = False  # so a failure in it is worth shrinking
    # A step that says which inputs it is about can share a run: see ``sharing``.
    owns: tuple[str, ...] = ()  # it decides when these come, if at all, and what they say
    spares: tuple[str, ...] = ()  # these may time out, as long as their messages go on


class Procedure(NamedTuple):
    """``covers`` are the requirements that it sets out to exercise, perhaps with a ``*``."""

    name: str
    title: str
    covers: tuple[str, ...]
    steps: Callable[[Basis], Iterable[Scenario | Step]]


def procedure(
    title: str, *covers: str
) -> Callable[[Callable[[Basis], Iterable[Scenario | Step]]], Procedure]:
    return lambda steps: Procedure(steps.__name__.replace("_", "-"), title, covers, steps)
