"""What every frame must get right: parity, spacing, address and header."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.log import Log, Rows
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.decode import Decoded, crc24
from squitterbench.model.messages import AIRBORNE_ONLY
from squitterbench.model.spans import FOREVER

_A_HABIT, _MOSTLY = 20, 3
_PREAMBLE_US = 8
_ON_GROUND, _AIRBORNE, _EITHER, _ATTENTION = 4, 5, 6, 7


def judge_parity(log: Log, recording: bool, tally: Tally) -> None:
    """In a recording a damaged frame is the radio path's doing, unless a sender has few others."""
    bad, rows = log.bad_parity, log.in_time_order()
    if recording:
        squitters = np.isin(log.formats, (17, 18))
        addresses, counts = np.unique(log.addresses[bad & squitters], return_counts=True)
        guilty = [
            address
            for address, count in zip(
                addresses[counts >= _A_HABIT], counts[counts >= _A_HABIT], strict=True
            )
            if count > _MOSTLY * (~bad & (log.addresses == address)).sum()
        ]
        rows = rows[(~bad | np.isin(log.addresses, guilty))[rows]]
    _judge_some(log, rows, bad[rows], lambda frame: _parity_fault(frame.data), tally)


def _parity_fault(data: bytes) -> str:
    if not data:
        return "its pulses are no frame"
    if Decoded(data).address is None:
        return f"DF{data[0] >> 3} in {8 * len(data)} bits is no squitter, nor this unit's reply"
    return f"the parity is {data[-3:].hex().upper()}, and should be {crc24(data[:-3]):06X}"


def judge_spacing(log: Log, tally: Tally) -> None:
    rows = log.in_time_order()
    gaps_us = np.diff(log.times_us[rows])
    lengths_us = _PREAMBLE_US + 8 * log.lengths[rows[:-1]].astype(int)
    overlaps = gaps_us < lengths_us - 1  # times are rounded
    faults = (f"begins {gap_us} µs after the one before" for gap_us in gaps_us[overlaps])
    _judge_some(log, rows[1:], overlaps, lambda _: next(faults), tally)


def _judge_some(
    log: Log, rows: Rows, are_wrong: np.ndarray, fault: Callable[[Sent], str], tally: Tally
) -> None:
    """Only the wrong ones become objects."""
    wrong = iter(log.sent(rows[are_wrong]))
    tally.judge_all(are_wrong, lambda _: (frame := next(wrong), fault(frame)))


def judge_address(frames: list[Sent], own: int, tally: Tally) -> None:
    """The frames are of one address."""
    address, fault = frames[0].address if frames else own, None
    if address in (0, 0xFFFFFF):
        fault = f"the address {address:06X} is not allowed"
    elif address != own:
        fault = f"from {address:06X}, not {own:06X}; a receiver's log needs --recording"
    for frame in frames if fault else ():
        tally.judge(frame, fault)
    if frames and not fault:
        tally.ok(count=len(frames))


def judge_headers(
    frames: list[Sent], device: str, expected: Expectation | None, leeway: Leeway, tallies: Tallies
) -> None:
    header, switch, recording = (
        tallies["frame.header"],
        tallies["air_ground.switch"],
        leeway.recording,
    )
    formats = (11, 17) if device == "transponder" else (18,)
    if recording and not expected:  # any capability is right, so only the format can be wrong
        wrong = [frame for frame in frames if frame.first_byte >> 3 not in formats]
        header.ok(any(f.first_byte & 7 != _ATTENTION for f in frames), len(frames) - len(wrong))
        frames = wrong
    last_capability, settled_us = None, 0
    changes_us, allowed_until_us = _changes_us(expected), -FOREVER
    allowed: list[int] = []
    for frame in frames:
        (df, capability), time_us = divmod(frame.first_byte, 8), frame.time_us
        if time_us >= allowed_until_us:
            allowed_until_us = changes_us[bisect_right(changes_us, time_us)]
            allowed = _capabilities(time_us, device, expected)
            if _AIRBORNE in allowed and leeway.profile.wiring.on_ground == "pin":
                allowed.append(_EITHER)  # an open pin may be no pin at all
        if capability != last_capability:
            last_capability, settled_us = capability, time_us + leeway.start_us
        if df not in formats:
            header.judge(frame, f"DF{df} from a {device} device; is --device right?")
        elif df != 18 and capability == _ATTENTION:
            # An alert, IDENT or a downlink request, which no input shows. It hides the state.
            header.ok(exercises=False)
        elif capability not in allowed:
            wanted = " or ".join(map(str, allowed))
            header.judge(frame, f"{'CF' if df == 18 else 'CA'} is {capability}, not {wanted}")
        else:
            header.ok()
        on_ground = _state_shown(frame)
        if on_ground is None or recording:
            continue
        if expected:
            right = expected.on_ground.allows(time_us, on_ground)
        else:
            right = df == 18 or capability != (_AIRBORNE if on_ground else _ON_GROUND)
            right |= time_us < settled_us
        if right:
            switch.ok(exercises=False)
        elif not expected or frame.message == "operational_status":  # presence has the others
            switch.judge(
                frame, f"{'a surface' if on_ground else 'an airborne'} message in the other state"
            )
    if expected and frames:
        for edge_us in expected.inputs.on_ground.edges_us():
            if frames[0].time_us < edge_us < frames[-1].time_us:
                switch.ok()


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
        return [_ON_GROUND, _AIRBORNE, _EITHER]
    known = expected.reading("discretes", None)
    allowed = [_EITHER] if time_us in known.may_lack else []
    if time_us not in known.must_lack:
        states = ((_ON_GROUND, True), (_AIRBORNE, False))
        allowed += [code for code, ground in states if expected.on_ground.allows(time_us, ground)]
    return allowed


def _state_shown(frame: Sent) -> bool | None:
    """Whether the frame is one for the ground."""
    if frame.message == "operational_status":
        return frame.code("subtype") == 1
    if frame.cleared:
        return None
    if frame.message in AIRBORNE_ONLY:
        return False
    return True if frame.message == "surface_position" else None
