"""What every frame must get right: parity, spacing, address and header."""

from itertools import pairwise

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.decode import Decoded, crc24
from squitterbench.model.limits import AIRBORNE_ONLY

_PREAMBLE_US = 8
_ON_GROUND, _AIRBORNE, _EITHER, _ATTENTION = 4, 5, 6, 7
_ANY_CAPABILITY = range(8)


def judge_parity(sent: list[Sent], recording: bool, tally: Tally) -> None:
    """In a recording a damaged frame is the radio path's doing, unless most are."""
    excused = recording and 2 * sum(frame.bad_parity for frame in sent) < len(sent)
    for frame in sent:
        if not frame.bad_parity:
            tally.ok()
        elif not excused:
            tally.judge(frame, _parity_fault(frame.data))


def _parity_fault(data: bytes) -> str:
    if not data:
        return "its pulses are no frame"
    if Decoded(data).address is None:
        return f"DF{data[0] >> 3} in {8 * len(data)} bits is no squitter, nor this unit's reply"
    return f"the parity is {data[-3:].hex().upper()}, and should be {crc24(data[:-3]):06X}"


def judge_spacing(sent: list[Sent], tally: Tally) -> None:
    for before, frame in pairwise(sent):
        gap_us = frame.time_us - before.time_us
        overlaps = gap_us < _PREAMBLE_US + 8 * len(before.data) - 1  # times are rounded
        tally.judge(frame, f"begins {gap_us} µs after the one before" if overlaps else None)


def judge_address(frames: list[Sent], own: int, tally: Tally) -> None:
    for frame in frames:
        fault = None
        if frame.address in (0, 0xFFFFFF):
            fault = f"the address {frame.address:06X} is not allowed"
        elif frame.address != own:
            fault = f"from {frame.address:06X}, not {own:06X}; a receiver's log needs --recording"
        tally.judge(frame, fault)


def judge_headers(
    frames: list[Sent], device: str, expected: Expectation | None, leeway: Leeway, tallies: Tallies
) -> None:
    header, switch, recording = (
        tallies["frame.header"],
        tallies["air_ground.switch"],
        leeway.recording,
    )
    formats = (11, 17) if device == "transponder" else (18,)
    last_capability, settled_us = None, 0
    for frame in frames:
        df, capability = frame.data[0] >> 3, frame.data[0] & 7
        allowed = _capabilities(frame.time_us, device, expected, recording)
        if _AIRBORNE in allowed and leeway.profile.wiring.on_ground == "pin":
            allowed.append(_EITHER)  # an open pin may be no pin at all
        if capability != last_capability:
            last_capability, settled_us = capability, frame.time_us + leeway.start_us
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
            right = expected.on_ground.allows(frame.time_us, on_ground)
        else:
            right = df == 18 or capability != (_AIRBORNE if on_ground else _ON_GROUND)
            right |= frame.time_us < settled_us
        if right:
            switch.ok(exercises=False)
        elif not expected or frame.message == "operational_status":  # presence has the others
            switch.judge(
                frame, f"{'a surface' if on_ground else 'an airborne'} message in the other state"
            )
    if expected and frames:
        for edge_us in (us for span in expected.inputs.on_ground for us in span):
            if frames[0].time_us < edge_us < frames[-1].time_us:
                switch.ok()


def _capabilities(
    time_us: int, device: str, expected: Expectation | None, recording: bool
) -> list[int]:
    if recording and not expected:
        return list(_ANY_CAPABILITY)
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
        return frame.bits(6, 3) == 1
    if frame.cleared:
        return None
    if frame.message in AIRBORNE_ONLY:
        return False
    return True if frame.message == "surface_position" else None
