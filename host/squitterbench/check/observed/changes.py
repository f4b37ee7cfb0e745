"""The changes of quality and of TCAS state that operational status itself shows.

Where the rules leave it to the unit when a field falls to 0, the input cannot say when it did.
"""

from collections.abc import Iterator
from itertools import pairwise

from squitterbench.check.expected.quality import HURRYING_FIELDS, Change
from squitterbench.check.timeline import Sent
from squitterbench.decode.fields import fields_of
from squitterbench.decode.layouts import SURFACE_SUBTYPE


def changes_shown(frames: list[Sent]) -> Iterator[Change]:
    statuses = (frame for frame in frames if frame.message == "operational_status")
    for before, after in pairwise(statuses):
        if before.me != after.me and before.code("subtype") == after.code("subtype"):
            old, new = fields_of(before.me), fields_of(after.me)
            for name in HURRYING_FIELDS:
                if name in new and old[name].code != new[name].code:
                    yield Change(
                        name,
                        before.time_us,
                        after.time_us,
                        after.code("subtype") == SURFACE_SUBTYPE,
                    )
