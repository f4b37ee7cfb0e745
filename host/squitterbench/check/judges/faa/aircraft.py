"""The pre-check's answer for one aircraft."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from statistics import mode
from typing import Literal

from squitterbench.check.judges.faa.absence import judge_absences
from squitterbench.check.judges.faa.elements import elements
from squitterbench.check.judges.faa.figures import Spell, figures, spells
from squitterbench.check.judges.faa.ground import judge_air_on_ground
from squitterbench.check.judges.faa.heard import Heard, Report
from squitterbench.check.judges.faa.limits import ELEMENTS, LEAST, REQUIREMENTS
from squitterbench.check.judges.faa.motion import judge_jumps, judge_rates
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Offence, Tallies, Verdict, explained
from squitterbench.decode import codes
from squitterbench.model.limits import RECEIVER_JITTER_US
from squitterbench.model.prose import listed

_NEEDS_INPUT = dict.fromkeys(("faa.change", "faa.latency"), "only a known input can show it")
_NEEDS_GROUND = dict.fromkeys(("faa.size", "faa.air_on_ground"), "not heard on the ground")
_NEEDS_TIMES = dict.fromkeys(
    ("faa.*_rate", "faa.*_jump", "faa.air_on_ground"), "the log has no times"
)
# What a pass cannot do without. The other elements come in the same messages, but for size, which
# is sent only on the ground.
_NEEDED = {
    "faa.version": "operational status",
    **{f"faa.{name.lower()}": name for name in LEAST},
    **{
        f"faa.{key}": ELEMENTS[key]
        for key in ("position", "altitude", "velocity", "height", "callsign", "mode_a")
    },
}
_MOST_NAMED = 3
_STRAY_AMONG = 10  # reports, among which a single bad one may be the receiver's doing

Judged = list[tuple[Sent, str | None]]  # each frame, and its fault


@dataclass(frozen=True)
class Aircraft:
    address: int
    callsign: str | None
    version: int | None
    frames: int
    verdicts: tuple[Verdict, ...]
    quality: dict[str, list[Spell]]  # by figure
    heard_us: tuple[int, int]  # its first frame and its last
    strays: tuple[Offence, ...]  # lone bad reports, which were left out

    @property
    def name(self) -> str:
        return f"{self.address:06X} {self.callsign or ''}".strip()

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.failed]

    @property
    def not_heard(self) -> list[str]:
        """What a pass needs, and the log does not show."""
        idle = {verdict.id for verdict in self.verdicts if verdict.status == "not exercised"}
        return [what for requirement, what in _NEEDED.items() if requirement in idle]

    @property
    def outcome(self) -> Literal["pass", "fail", "unknown"]:
        if self.failures:
            return "fail"
        return "unknown" if self.not_heard else "pass"

    @property
    def summary(self) -> str:
        """Why it has its outcome, as the rest of a sentence that begins with its name."""
        if failed := [verdict.id for verdict in self.failures]:
            more = [f"{len(failed) - _MOST_NAMED} more"] if failed[_MOST_NAMED:] else []
            offence = self.failures[0].first_offence
            why = f" ({offence.reason})" if offence and len(failed) == 1 else ""
            return f"fails {listed(failed[:_MOST_NAMED] + more)}{why}"
        if not self.not_heard:
            lone = "; a lone bad report is left out" if self.strays else ""
            return f"meets every limit that the log can show{lone}"
        if (self.version or 0) > 2:
            return f"is of version {self.version}, whose figures of quality cannot be read"
        return f"fails nothing, but was not heard to send {listed(self.not_heard, 'or')}"


def judge_aircraft(
    frames: list[Sent], unrecorded: Collection[str], *, is_stamped: bool, step_us: int
) -> Aircraft:
    """``unrecorded`` are messages that the recorder drops. ``step_us`` is of the log's clock."""
    heard, tallies, strays = Heard(frames), Tallies(), []
    version, reported = heard.version, figures(heard)
    if version is not None and heard.statuses:
        named_in = next(frame for frame in heard.statuses if frame.code("version") == version)
        tallies["faa.version"].judge(
            named_in, f"it is of version {version}" if version < 2 else None
        )
    for requirement, judged in _reports(heard, reported):
        faults = [Offence(frame.time_us, fault, frame) for frame, fault in judged if fault]
        is_stray = len(faults) == 1 and len(judged) >= _STRAY_AMONG
        if is_stray:
            strays += faults
        for frame, fault in judged:
            if not (fault and is_stray):
                tallies[requirement].judge(frame, fault)
    judge_absences(heard, unrecorded, is_stamped, tallies)
    if is_stamped:
        judge_rates(heard, max(step_us, RECEIVER_JITTER_US), tallies)
        judge_jumps(heard, step_us, tallies)
        judge_air_on_ground(heard, tallies["faa.air_on_ground"])
    names = [codes.callsign(frame.code("callsign")) for frame in heard.names]
    why = {
        **_NEEDS_INPUT,
        **({} if heard.surface else _NEEDS_GROUND),
        **({} if is_stamped else _NEEDS_TIMES),
        "faa.*": "its layouts are not known" if (version or 0) > 2 else "not heard",
    }
    return Aircraft(
        *(frames[0].address, mode(names) if names else None, version, len(frames)),
        tuple(explained(tallies[each.id].verdict(each), why) for each in REQUIREMENTS),
        {name: spells(reports) for name, reports in reported.items() if reports},
        (frames[0].time_us, frames[-1].time_us),
        tuple(strays),
    )


def _reports(heard: Heard, reported: dict[str, list[Report]]) -> Iterator[tuple[str, Judged]]:
    """By requirement, those that each frame meets or fails by itself."""
    for name, reports in reported.items():
        least = LEAST[name][0]
        judged = [(f, f"{name} is {code}" if code < least else None) for f, code in reports]
        yield f"faa.{name.lower()}", judged
    for key, reports in elements(heard).items():
        yield (
            f"faa.{key}",
            [(f, None if has else f"it lacks {ELEMENTS[key]}") for f, has in reports],
        )
