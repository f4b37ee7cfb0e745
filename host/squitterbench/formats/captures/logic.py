"""From a logic analyser's channels to frames, whichever file they came in."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from squitterbench.decode.demodulate import FRAME_GAP_NS, bursts, frame_from_edges, is_whole
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import column_name
from squitterbench.formats.times import Timeline
from squitterbench.model.capture import Frame

Change = tuple[int, int, bool]  # time in ns, channel, level

_COARSEST_STEP_NS = 500
_FRAME_NS = 125_000
_MOST_FRAME_EDGES = 232
_RATE = re.compile(r"(\d{1,12}(?:[.,]\d{1,9})?)\s*([kmg]?)\s*(?:hz|sa?/s|sps)?", re.IGNORECASE)
# Rates whose step is no whole number of nanoseconds, so that no common divisor reveals it.
_UNEVEN_RATES_KHZ = (2400, 3000, 6000, 12_000, 16_000, 24_000, 30_000, 32_000, 48_000, 80_000)


class Trace(NamedTuple):
    path: Path
    source: str
    channels: list[str]
    rate_hz: float | None  # if the file states it
    # Each channel's level at the start, and its changes. A level may be repeated.
    changes: Callable[[], Iterator[Change]]
    # Of a trace that was made from volts: tells the user how a channel's were read.
    describe: Callable[[int], None] | None = None


def parse_rate_hz(text: str) -> float | None:
    """Reads ``24 MHz``, ``24M``, ``2.4 MS/s`` or ``24000000``."""
    found = _RATE.fullmatch(text.strip())
    if not found:
        return None
    scale = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[found[2].lower()]
    return float(found[1].replace(",", ".")) * scale or None


def read_trace(trace: Trace, options: ReadOptions) -> Iterator[Frame]:
    if trace.rate_hz:
        _step_ns(trace, 0, options.sample_rate_hz or trace.rate_hz)  # too coarse for any channel?
    channel = _channel(trace, options.channel)
    if trace.describe:
        trace.describe(channel)
    step_ns = _step_ns(trace, channel, options.sample_rate_hz or trace.rate_hz)
    first_ns = next(trace.changes(), (0,))[0]
    end_ns = [first_ns]
    timeline = Timeline()
    for burst in bursts(_edges_ns(trace, channel, end_ns)):
        if burst == [first_ns]:
            cause = f"channel {shown(trace.channels[channel])} is high throughout"
            raise InputError(f"{cause}; the line must idle low", trace.path)
        at_an_end = burst[0] - first_ns < FRAME_GAP_NS or end_ns[0] - burst[-1] < FRAME_GAP_NS
        if at_an_end and burst[-1] - burst[0] < _FRAME_NS and not is_whole(burst, step_ns):
            notice("the capture starts or ends inside a frame, which is left out", trace.path)
            continue
        frame = frame_from_edges(burst, trace.source, step_ns)
        try:
            timeline.admit(frame.time_us)
        except BadCell as error:
            raise InputError(str(error), trace.path) from None
        yield frame


def _edges_ns(trace: Trace, channel: int, reached_ns: list[int]) -> Iterator[int]:
    """``reached_ns[0]`` follows how far the capture is known to go."""
    high = False
    for reached_ns[0], changed, level in trace.changes():
        if changed == channel and level != high:
            high = level
            yield reached_ns[0]


def _channel(trace: Trace, wanted: str | None) -> int:
    names = trace.channels
    listed = ", ".join(map(shown, names[:16])) + (" and more" if len(names) > 16 else "")
    if wanted is not None:
        # A whole name, else its end: "ppm" finds "top.ppm", and "3" finds "Channel 3" or "D3".
        for pattern in ("{}", ".*_{}", "d{}", "ch{}"):
            whole = pattern.format(re.escape(column_name(wanted)))
            for number, name in enumerate(names):
                if re.fullmatch(whole, column_name(name)):
                    return number
        raise InputError(f"has no channel {shown(wanted)}; it has {listed}", trace.path)
    if len(names) == 1 and not trace.describe:  # any noise has a threshold, and so has edges
        return 0
    found = _first_with_a_frame(trace)
    if found is None:
        cause = f"no channel carries a whole frame that idles low; pick one of {listed}"
        raise InputError(f"{cause} with --channel", trace.path)
    if len(names) > 1:
        notice(f"reading channel {shown(names[found])}; --channel picks another", trace.path)
    return found


def _first_with_a_frame(trace: Trace) -> int | None:
    edges_by_channel: list[list[int]] = [[] for _ in trace.channels]
    for time_ns, channel, level in trace.changes():
        edges_ns = edges_by_channel[channel]
        if level == len(edges_ns) % 2:
            continue
        if level and edges_ns and time_ns - edges_ns[-1] > FRAME_GAP_NS:
            if is_whole(edges_ns, 0):
                return channel
            edges_ns.clear()
        elif len(edges_ns) > _MOST_FRAME_EDGES:  # a clock, say
            del edges_ns[:_MOST_FRAME_EDGES]
        edges_ns.append(time_ns)
    return next(
        (n for n, edges in enumerate(edges_by_channel) if edges and is_whole(edges, 0)), None
    )


def _step_ns(trace: Trace, channel: int, rate_hz: float | None) -> int:
    if rate_hz:
        step_ns = 1e9 / rate_hz
    else:
        edges_ns = list(islice(_edges_ns(trace, channel, [0]), 5_000))
        if len(edges_ns) < 8:
            return 0
        step_ns = _grid_ns([edge_ns - edges_ns[0] for edge_ns in edges_ns])
        if 1 < step_ns <= _COARSEST_STEP_NS:
            cause = (
                f"states no sample rate, so it is taken from the edges: {1e3 / step_ns:.4g} MS/s"
            )
            notice(f"{cause}; --sample-rate gives the true one", trace.path)
    if step_ns > _COARSEST_STEP_NS:
        cause = f"its times are {step_ns:,.0f} ns apart at best, too coarse for pulses of 500 ns"
        raise InputError(f"{cause}; sample at 2 MS/s or more, and keep every digit", trace.path)
    return math.ceil(step_ns - 1e-9)


def _grid_ns(edges_ns: list[int]) -> float:
    """The coarsest sampling that could have given these edges."""
    uneven = (
        1e6 / khz
        for khz in _UNEVEN_RATES_KHZ
        if all((edge_ns + 1) * khz % 1_000_000 <= 2 * khz for edge_ns in edges_ns)
    )
    return max(math.gcd(*edges_ns), next(uneven, 1.0))
