"""One thing that happened, told in words and pinned on the timeline."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from squitterbench.check import Result, Sent
from squitterbench.views import wording
from squitterbench.views.report.phases import ALTITUDE_ONLY, observed_phases
from squitterbench.views.wording import seconds

# At one instant they are told in this order: a deadline passes before a word that comes with it.
Kind = Literal["state", "clear", "outlive", "stop", "back", "start", "lost", "fault"]


class Timer(NamedTuple):
    """An input reached the age ``limit_us``."""

    input: str
    limit_us: int


class Step(NamedTuple):
    time_us: int
    kind: Kind
    title: str
    text: str = ""
    message: str | None = None
    inputs: tuple[str, ...] = ()  # those that were lost, or came back
    timers: tuple[Timer, ...] = ()  # those that ran out at this moment
    seen: str = ""  # what the capture shows of it
    frame: Sent | None = None  # the frame that shows it


def in_order(steps: list[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: (step.time_us, get_args(Kind).index(step.kind)))


def fault_steps(result: Result) -> Iterator[Step]:
    """The first offence against each requirement that failed, and each aircraft's."""
    of_aircraft = (verdict for each in result.aircraft or () for verdict in each.failures)
    for verdict in (*result.failures, *of_aircraft):
        if offence := verdict.first_offence:
            frame = offence.frame
            sender = result.sender_of(frame) if frame and len(result.addresses) > 1 else None
            yield Step(
                offence.time_us,
                "fault",
                f"{verdict.id} fails" if sender is None else f"{sender:06X} fails {verdict.id}",
                f"{wording.capital(offence.reason)}.",
                verdict.id.partition(".")[0],
                seen=f"Frame {frame.number}" if frame else "",
                frame=frame,
            )


def observed_steps(result: Result, message: str) -> Iterator[Step]:
    """What the frames alone show. A recording's silences are the receiver's, and are not told."""
    frames = result.sent(message)
    at = {frame.time_us: frame for frame in frames}
    title, before = wording.title(message), "live"
    for phase in observed_phases(result, message, frames):
        if phase.state == "stopped" and result.recording:
            continue
        kind: Kind
        if phase.state == "stopped":
            length = seconds(phase.end_us - phase.start_us)
            kind, what, text = "stop", "falls silent", f"No frame follows for {length}."
        elif phase.label == before:
            continue
        elif phase.state == "cleared":
            form = "TYPE 0, with altitude alone" if phase.label == ALTITUDE_ONLY.label else "zeros"
            kind, what, text = "clear", "is cleared", f"It is still sent, as {form}."
        else:
            kind, what, text = "start", "is live again", ""
        before, frame = phase.label, at[phase.start_us]
        seen = f"Frame {frame.number}"
        yield Step(phase.start_us, kind, f"{title} {what}", text, message, seen=seen, frame=frame)
