"""One moment of a run, drawn to fit 80 by 24. A state is always a word as well as a colour."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.console import Group
from rich.text import Text

from squitterbench.decode import decode_frame
from squitterbench.files.notices import printable
from squitterbench.model.rules import RuleSet
from squitterbench.views.live.controls import BUS_KEYS, INPUT_KEYS, QUIT_KEY, RESTORE_KEY, WAY_KEY
from squitterbench.views.live.switches import way_of
from squitterbench.views.live.watch import Moment, spelled

_STATE_STYLES = {"live": "green", "cleared": "bold yellow", "stopped": "dim"}
_WAYS = {"silence": "silence", "ssm": "no data", "parity": "parity"}
_KEY_STYLE = "bold cyan"
_WIDTH = 79
_COLUMN_WIDTH = 40


@dataclass(frozen=True)
class Screen:
    title: str
    duration_us: int
    rules: RuleSet
    remarks: Sequence[str]  # shown before the journal, until it needs the room
    has_keys: bool

    def draw(self, moment: Moment, way: str, height: int) -> Group:
        lines = [*self._heading(moment), *self._messages(moment), *_inputs(moment)]
        journal = [*self.remarks]
        for time_us, text in moment.journal:
            entry = f"{time_us / 1e6:7.1f} s  {text}"
            journal += textwrap.wrap(entry, _WIDTH, subsequent_indent=" " * 11)
        lines.append(Text("what happened".ljust(_WIDTH), "underline"))
        room = max(height - len(lines) - 1, 0)
        lines += map(Text, ([*journal[-room:], *[""] * room])[:room])
        lines = [*lines[: height - 1], self._help(moment, way)]
        for line in lines:
            line.no_wrap, line.overflow = True, "crop"
        return Group(*lines)

    def _heading(self, moment: Moment) -> Iterator[Text]:
        status = moment.status
        clock = f"{moment.time_us / 1e6:.1f} of {self.duration_us / 1e6:.0f} s"
        yield Text(f"{clock}  {printable(self.title)}", "bold")
        line = Text("on the ground" if status["on_ground"] else "airborne")
        if status["standby"]:
            line.append(f"  STANDBY ({', '.join(status['standby'])})", "bold yellow")
        line.append(f"  {moment.frames:,} frames")
        if frame := moment.last_frame:
            message = decode_frame(frame.data).message.replace("_", " ")
            line.append(f"  last {frame.data.hex().upper():<28} {message}")
        yield line

    def _messages(self, moment: Moment) -> Iterator[Text]:
        heading = f"{'message':<19}{'state':<8}{'clears in':>9}{'stops in':>10}  stops at ages"
        yield Text(heading.ljust(_WIDTH), "underline")
        for name, message in moment.status["messages"].items():
            state, rule = message["state"], self.rules.stop.get(name)
            if rule is None and state == "stopped":  # the advisory has a row only while it is sent
                continue
            deadlines = f"{_seconds(message['clears_in_ms']):>9}"
            deadlines += f"{_seconds(message['stops_in_ms']):>10}"
            never_stops = state != "stopped" and message["stops_in_ms"] is None
            yield Text.assemble(
                f"{spelled(name):<19}",
                (f"{state:<8}", _STATE_STYLES[state]),
                deadlines,
                (f"  {'never' if never_stops else rule or '24 s after its end'}", "dim"),
            )

    def _help(self, moment: Moment, way: str) -> Text:
        if not self.has_keys:
            return Text(
                "The keys are off, as standard input is not a terminal. Ctrl-C ends the run."
            )
        line = Text()
        for key, name in BUS_KEYS.items():
            style = "bold red reverse" if name in moment.wanted else ""
            line += Text.assemble((key, _KEY_STYLE), " ", (name, style), "  ")
        for key, meaning in (
            (RESTORE_KEY, "restore all"),
            (WAY_KEY, f"fail by {_WAYS[way]}"),
            (QUIT_KEY, "end the run"),
        ):
            line += Text.assemble((key, _KEY_STYLE), f" {meaning}  ")
        return line


def _inputs(moment: Moment) -> Iterator[Text]:
    heading = f"{'key fails, or restores':<22}{'age':>6}".ljust(_COLUMN_WIDTH - 2)
    yield Text.assemble((heading, "underline"), "  ", (heading + " ", "underline"))
    cells = [_input(moment, key, name) for key, name in INPUT_KEYS.items()]
    rows = (len(cells) + 1) // 2
    for left, right in zip_longest(cells[:rows], cells[rows:], fillvalue=Text()):
        left.truncate(_COLUMN_WIDTH, pad=True)
        yield left + right


def _input(moment: Moment, key: str, name: str) -> Text:
    age_ms = moment.status["ages_ms"][name]
    way, wanted = way_of(name, moment.faults), way_of(name, moment.wanted)
    mark = _WAYS[way] if way else ""
    if way != wanted:
        mark = "failing" if wanted else "restoring"
    age = "never" if age_ms is None else _seconds(age_ms)
    return Text.assemble(
        (key, _KEY_STYLE),
        f" {spelled(name):<18}{age:>8} ",
        (mark, "bold red"),
    )


def _seconds(time_ms: int | None) -> str:
    return "-" if time_ms is None else f"{time_ms / 1000:.1f} s"
