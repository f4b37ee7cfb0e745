"""What every frame must get right: parity, spacing and address."""

from collections.abc import Callable

import numpy as np

from squitterbench.check.observed.log import Log, Rows
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.decode import Decoded, crc24
from squitterbench.decode.frame import PARITY_BYTES

_A_HABIT, _MOSTLY = 20, 3
_PREAMBLE_US = 8


def judge_parity(log: Log, recording: bool, tally: Tally) -> None:
    """In a recording a damaged frame is the radio path's doing, unless a sender has few others."""
    bad, rows = log.bad_parity, log.in_time_order()
    if recording:
        squitters = np.isin(log.formats, (17, 18))
        addresses, counts = np.unique(log.addresses[bad & squitters], return_counts=True)
        often = counts >= _A_HABIT
        guilty = [
            address
            for address, count in zip(addresses[often], counts[often], strict=True)
            if count > _MOSTLY * (~bad & (log.addresses == address)).sum()
        ]
        rows = rows[(~bad | np.isin(log.addresses, guilty))[rows]]
    _judge_some(log, rows, bad[rows], lambda frame: _parity_fault(frame.data), tally)


def _parity_fault(data: bytes) -> str:
    if not data:
        return "its pulses are no frame"
    if (decoded := Decoded(data)).address is None:
        return f"DF{decoded.df} in {8 * len(data)} bits is no squitter, nor this unit's reply"
    head, parity = data[:-PARITY_BYTES], data[-PARITY_BYTES:]
    return f"the parity is {parity.hex().upper()}, and should be {crc24(head):06X}"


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
