"""The width and place of each pulse, where a capture has edges."""

import numpy as np

from squitterbench.check.observed.log import Log
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.model.limits import PULSE_ERROR_NS

_CHIP_NS = 500
_PREAMBLE = np.array([1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0], np.int8)


def judge_pulses(log: Log, tallies: Tallies) -> list[str]:
    """Returns a note if the edges were sampled too coarsely.

    Sampling moves an edge by up to one step, so a pulse fails only beyond the limit and a step.
    Steps coarser than the limit itself can show a gross fault, but never a pass.
    """
    coarsest_ns = 0
    for entry in log.sent(log.in_time_order(np.array(list(log.with_edges), np.intp))):
        frame = log[entry.number - 1]
        if len(frame.edges_ns) < 2:
            continue
        coarsest_ns = max(coarsest_ns, frame.resolution_ns)
        edges_ns = np.array(frame.edges_ns[: len(frame.edges_ns) // 2 * 2]) - frame.edges_ns[0]
        errors_ns = edges_ns - _ideal_ns(frame.data, edges_ns)
        widths_ns, places_ns = errors_ns[1::2] - errors_ns[::2], errors_ns[::2]
        _judge(entry, widths_ns, ("narrow", "wide"), frame.resolution_ns, tallies["pulse.width"])
        _judge(entry, places_ns, ("early", "late"), frame.resolution_ns, tallies["pulse.position"])
    note = f"Edges sampled every {coarsest_ns} ns cannot show that pulses are right."
    return [note] if coarsest_ns > PULSE_ERROR_NS else []


def _ideal_ns(data: bytes, edges_ns: np.ndarray) -> np.ndarray:
    bits = np.unpackbits(np.frombuffer(data, np.uint8)).astype(np.int8)
    chips = np.concatenate([[0], _PREAMBLE, np.column_stack([bits, 1 - bits]).ravel(), [0]])
    ideal_ns = np.flatnonzero(np.diff(chips)) * _CHIP_NS
    if len(ideal_ns) != len(edges_ns):  # a torn frame has no bits to go by, only the grid
        ideal_ns = (edges_ns + _CHIP_NS // 2) // _CHIP_NS * _CHIP_NS
        widths_ns = np.clip(ideal_ns[1::2] - ideal_ns[::2], _CHIP_NS, 2 * _CHIP_NS)
        ideal_ns[1::2] = ideal_ns[::2] + widths_ns
    return np.asarray(ideal_ns)


def _judge(
    frame: Sent, errors_ns: np.ndarray, words: tuple[str, str], resolution_ns: int, tally: Tally
) -> None:
    lowest_ns, highest_ns = int(errors_ns.min()), int(errors_ns.max())
    worst_ns = max(lowest_ns, highest_ns, key=abs)
    tally.measure(lowest_ns)
    tally.measure(highest_ns, PULSE_ERROR_NS - abs(worst_ns))
    if abs(worst_ns) > PULSE_ERROR_NS + resolution_ns:
        number, word = int(np.abs(errors_ns).argmax()) + 1, words[1] if worst_ns > 0 else words[0]
        tally.judge(frame, f"pulse {number} is {abs(worst_ns)} ns too {word}")
    else:
        tally.ok(exercises=resolution_ns <= PULSE_ERROR_NS)
