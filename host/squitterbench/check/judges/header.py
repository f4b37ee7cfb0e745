"""The downlink format and the capability fit the device and its state."""

from bisect import bisect_right

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.decode.frame import CA_AIRBORNE, CA_ATTENTION, CA_EITHER, CA_ON_GROUND
from squitterbench.model.spans import FOREVER


def judge_headers(
    frames: list[Sent], device: str, expected: Expectation | None, leeway: Leeway, tally: Tally
) -> None:
    formats = (11, 17) if device == "transponder" else (18,)
    if leeway.recording and not expected:  # any capability is right, so only the format can fail
        wrong = [frame for frame in frames if frame.header.df not in formats]
        shows_state = any(frame.header.capability != CA_ATTENTION for frame in frames)
        tally.ok(shows_state, len(frames) - len(wrong))
        frames = wrong
    changes_us, allowed_until_us = _changes_us(expected), -FOREVER
    allowed: list[int] = []
    for frame in frames:
        (df, capability), time_us = frame.header, frame.time_us
        if time_us >= allowed_until_us:
            allowed_until_us = changes_us[bisect_right(changes_us, time_us)]
            allowed = _capabilities(time_us, device, expected)
            if CA_AIRBORNE in allowed and leeway.profile.wiring.on_ground == "pin":
                allowed.append(CA_EITHER)  # an open pin may be no pin at all
        if df not in formats:
            tally.judge(frame, f"DF{df} from a {device} device; is --device right?")
        elif df != 18 and capability == CA_ATTENTION:
            tally.ok(exercises=False)  # no input shows its cause, and it hides the state
        elif capability not in allowed:
            wanted = " or ".join(map(str, allowed))
            tally.judge(frame, f"{'CF' if df == 18 else 'CA'} is {capability}, not {wanted}")
        else:
            tally.ok()


def _changes_us(expected: Expectation | None) -> list[int]:
    """When the capabilities that are allowed may change."""
    if not expected:
        return [FOREVER]
    known = expected.reading("discretes", None)
    conditions = known.may_lack, known.must_lack, *expected.on_ground
    return sorted({FOREVER, *(us for spans in conditions for us in spans.edges_us())})


def _capabilities(time_us: int, device: str, expected: Expectation | None) -> list[int]:
    if device != "transponder":
        return [0]
    if not expected:
        return [CA_ON_GROUND, CA_AIRBORNE, CA_EITHER]
    known = expected.reading("discretes", None)
    allowed = [CA_EITHER] if time_us in known.may_lack else []
    if time_us not in known.must_lack:
        states = ((CA_ON_GROUND, True), (CA_AIRBORNE, False))
        allowed += [code for code, ground in states if expected.on_ground.allows(time_us, ground)]
    return allowed
