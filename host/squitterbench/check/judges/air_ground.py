"""Only the messages of the present air/ground state are sent."""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.decode.frame import CA_AIRBORNE, CA_ON_GROUND
from squitterbench.decode.layouts import SURFACE_SUBTYPE
from squitterbench.model.messages import AIRBORNE_ONLY, CATALOGUE


def judge_switch(
    frames: list[Sent], expected: Expectation | None, leeway: Leeway, tally: Tally
) -> None:
    if not leeway.recording:
        states = _by_input(frames, expected) if expected else _by_capability(frames, leeway)
        for frame, is_right in states:
            if is_right:
                tally.ok(exercises=False)
            else:
                kind = "a surface" if _is_for_the_ground(frame) else "an airborne"
                tally.judge(frame, f"{kind} message in the other state")
    if expected and frames:
        for edge_us in expected.inputs.on_ground.edges_us():
            if frames[0].time_us < edge_us < frames[-1].time_us:
                tally.ok(exercises=_ends_a_message(edge_us, frames[-1].time_us, expected))


def _ends_a_message(edge_us: int, until_us: int, expected: Expectation) -> bool:
    """Whether one was running that belongs to the old state, and would have been heard again."""
    for message, life in expected.lives.items():
        if edge_us - 1 in life.nominal and CATALOGUE[message].state != "any":
            due_us = expected.paces[message].due_us(edge_us + expected.leeway.notice_us)
            is_heard = due_us <= until_us and not expected.silent.may.touches(edge_us, due_us)
            if is_heard and due_us not in life.bounds.may:
                return True
    return False


def _by_input(frames: list[Sent], expected: Expectation) -> Iterator[tuple[Sent, bool]]:
    """A message that should not run at all in this state is left to the judge of stopping."""
    for frame in frames:
        if (on_ground := _is_for_the_ground(frame)) is not None:
            is_right = expected.on_ground.allows(frame.time_us, on_ground)
            if is_right or frame.message == "operational_status":
                yield frame, is_right


def _by_capability(frames: list[Sent], leeway: Leeway) -> Iterator[tuple[Sent, bool]]:
    """With no input, a frame must agree with its own header, except just after that changes."""
    last_capability, settled_us = None, 0
    for frame in frames:
        df, capability = frame.header
        if capability != last_capability:
            last_capability, settled_us = capability, frame.time_us + leeway.start_us
        if (on_ground := _is_for_the_ground(frame)) is not None:
            contrary = CA_AIRBORNE if on_ground else CA_ON_GROUND
            yield frame, df == 18 or capability != contrary or frame.time_us < settled_us


def _is_for_the_ground(frame: Sent) -> bool | None:
    """``None`` for a frame that may be sent in either state."""
    if frame.message == "operational_status":
        return frame.code("subtype") == SURFACE_SUBTYPE
    if frame.cleared:
        return None
    if frame.message in AIRBORNE_ONLY:
        return False
    return True if frame.message == "surface_position" else None
