"""The table that ends a run."""

from collections.abc import Mapping
from textwrap import wrap
from typing import Any

from squitterbench.views import wording
from squitterbench.views.summary import Moments, Seen

_HEADINGS = ("message", "frames", "interval, s", "started", "cleared", "stopped")
_IGNORED = {
    "bad_parity": "had a bad parity bit",
    "bad_ssm": "were marked by their source as failed or without data (SSM)",
    "unknown_label": "had a label that it does not use",
    "impossible_value": "held an impossible value",
}


def summary_lines(messages: Mapping[str, Seen]) -> list[str]:
    seen = {name: seen for name, seen in messages.items() if seen.frames}
    if not seen:
        return ["No frame was sent."]
    rows = [_HEADINGS, *(_row(name, message) for name, message in seen.items())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in rows
    ]
    lines.insert(1, "-" * len(lines[0]))
    lines += ["", "Times are those of the first frame, the first cleared frame and the last frame."]
    if any(message.guessed for message in seen.values()):
        lines.append("* Both were all zeros for a time, and can be told apart by timing alone.")
    return lines


def word_lines(status: Mapping[str, Any]) -> list[str]:
    counters = status.get("counters", {})
    if "words_accepted" not in counters:
        return []
    ignored = [f"{counters[key]:,} that {why}" for key, why in _IGNORED.items() if counters[key]]
    used = f"The unit used {counters['words_accepted']:,} words"
    return wrap(f"{used}, and ignored {', and '.join(ignored) or 'none'}.", 80)


def _row(name: str, seen: Seen) -> tuple[str, ...]:
    interval = "-"
    if seen.shortest_us is not None and seen.longest_us is not None:
        interval = f"{seen.shortest_us / 1e6:.3f}-{seen.longest_us / 1e6:.3f}"
    title = wording.name(name) + (" *" if seen.guessed else "")
    moments = map(_moments, (seen.started, seen.cleared, seen.stopped))
    return (title, f"{seen.frames:,}", interval, *moments)


def _moments(moments: Moments) -> str:
    times = [f"{time_us / 1e6:.2f}" for time_us in moments.first_us]
    if moments.count > len(times):
        return f"{times[0]} and {moments.count - 1} more"
    return ", ".join(times) or "-"
