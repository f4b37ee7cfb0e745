"""What the frames say of TCAS and the autopilot.

Aircraft differ in the words that carry these. So a unit that was fed none of ours may have sources
of its own, and is then held only to what its own frames imply.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.judges.content.copies import Flag
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode.fields import Shown, fields_of
from squitterbench.model import advisory
from squitterbench.model.inputs import OWN_INPUTS, group_of
from squitterbench.model.limits import DISCRETES_FRESH_US
from squitterbench.model.messages import CATALOGUE, Fed

_REQUIREMENTS = {
    "tcas": "status.tcas",
    "autopilot": "target_state.autopilot",
    "advisory": "status.advisory",
}
# The flags that are no bit of their word, and what each makes of the word.
_WORKED_OUT: dict[str, Callable[[int], int]] = {
    "modes_valid": lambda _: 1,
    "ra_active": lambda bits: int(advisory.is_active(bits)),
}
_MODES = ("autopilot", "vnav", "altitude_hold", "approach", "lnav")


class Avionics:
    def __init__(self, messages: Messages, expected: Expectation, tallies: Tallies) -> None:
        self._messages, self._expected, self._tallies = messages, expected, tallies
        self._advisories = expected.reading("advisory", DISCRETES_FRESH_US)
        self._was_advising = False

    def judges(self) -> Iterator[tuple[str, Judge]]:
        fed = [name for name in OWN_INPUTS if len(self._expected.inputs[name])]
        for row in CATALOGUE.values():
            for each in row.fields:
                if group_of(each.input) in fed and row.name != "advisory":
                    flag = Flag(row.name, each, self._expected, _WORKED_OUT.get(each.field))
                    yield row.name, partial(self._flag, each, flag)
        if "autopilot" not in fed:
            yield "target_state", _autopilot_by_itself
        if "advisory" in fed:
            yield "advisory", self._advisory
        elif not self._messages["advisory"] and "advisory" not in self._expected.absent:
            yield "operational_status", self._advisory_never_sent
        if "tcas" not in fed and self._always_disagree():
            yield "target_state", lambda _: ["operational status says otherwise of TCAS"]

    def _flag(self, fed: Fed, flag: Flag, frame: Sent) -> Findings:
        shown = fields_of(frame.me).get(fed.field)
        names_no_source = fed.field == "selected_altitude_source" and not _has_altitude(frame)
        if shown and (shown.code or not names_no_source):
            tally = self._tallies[_REQUIREMENTS[group_of(fed.input)]]
            if fault := flag.fault(frame.time_us, shown):
                tally.judge(frame, fault)
            else:
                tally.ok(exercises=shown.code != 0)
        return ()

    def _advisory(self, frame: Sent) -> Findings:
        sent = {name: frame.code(name) for name in advisory.LARGEST}
        held = [int(bits) for bits in self._advisories.held(frame.time_us)]
        if not held or advisory.advisory_of(**sent) in held + self._after_its_end(frame, held):
            yield None
            return
        name = next(name for name in sent if sent[name] != advisory.field_of(held[0], name))
        yield f"{name.upper()} is {sent[name]}, not {advisory.field_of(held[0], name)}"

    def _after_its_end(self, frame: Sent, held: list[int]) -> list[int]:
        """When the words have gone stale or blank, a unit may show the last one as terminated."""
        is_stale = frame.time_us in self._advisories.may_lack
        if not is_stale and all(map(_tells_of_one, held)):
            return []
        series = self._advisories.series
        so_far = series.values[series.times_us <= frame.time_us].astype(np.int64)
        last = so_far[_tells_of_one(so_far)][-1:].tolist()
        ended = [advisory.terminated(bits) for bits in last]
        return [*ended, 0] if is_stale else ended

    def _advisory_never_sent(self, status: Sent) -> Findings:
        """The first such status may come before the advisory's own first frame."""
        was_advising, self._was_advising = self._was_advising, bool(status.code("ra_active"))
        if was_advising and self._was_advising:
            yield "an advisory is said to be active, and none is ever sent"

    def _always_disagree(self) -> bool:
        codes = [
            [shown.code for frame in self._messages[message] if (shown := _tcas(frame))]
            for message in ("target_state", "operational_status")
        ]
        return min(map(len, codes)) > 1 and set(codes[0]).isdisjoint(codes[1])


def _tcas(frame: Sent) -> Shown | None:
    return fields_of(frame.me).get("tcas_operational")


def _tells_of_one(bits: Any) -> Any:
    return advisory.is_active(bits) | (advisory.field_of(bits, "rat") == 1)


def _has_altitude(frame: Sent) -> bool:
    return frame.code("selected_altitude_ft") != 0


def _autopilot_by_itself(frame: Sent) -> Findings:
    if frame.code("selected_altitude_source") and not _has_altitude(frame):
        yield "the FMS is named as the source of a selected altitude that is not there"
    if not frame.code("modes_valid") and any(map(frame.code, _MODES)):
        yield "an autopilot mode is set, though the mode bits are marked invalid"
