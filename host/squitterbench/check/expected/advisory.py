"""When the TCAS advisory is sent: while it is active, and for 24 s more."""

import numpy as np

from squitterbench.check.expected.inputs import Hearings
from squitterbench.check.expected.lifecycle import Life
from squitterbench.check.expected.series import Series
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Deadline
from squitterbench.model.advisory import field_of, is_active
from squitterbench.model.limits import DISCRETES_FRESH_US, TIMER_SLACK_US, URGENT_US
from squitterbench.model.spans import ALWAYS, NEVER, Bounds, Spans


def advisory_life(hearings: Hearings, leeway: Leeway) -> Life:
    sets, sure = hearings.whole["advisory"], hearings.by_time[-1]["advisory"]
    if not len(hearings.whole["advisory_1"]) and "advisory" not in leeway.profile.labels:
        return Life(NEVER, Bounds(ALWAYS))  # a unit may have a TCAS of its own
    late_us = leeway.timer_us + leeway.profile.register_load_us
    longest_us = URGENT_US + TIMER_SLACK_US + late_us + 1
    # Stale words count as active for as long as a unit may hold them.
    abandoned = sets.timed_out(DISCRETES_FRESH_US + longest_us)
    may = (_active(sets) - abandoned).moved(-leeway.skew_us, 0)
    tails = ((end_us, end_us + longest_us) for _, end_us in may if end_us not in abandoned)
    nominal = _with_tails(sets, URGENT_US, NEVER) - sets.timed_out(URGENT_US)
    stale = sure.timed_out(DISCRETES_FRESH_US - leeway.timer_us)
    must = _with_tails(sure, URGENT_US - TIMER_SLACK_US - leeway.timer_us, stale)
    # For a new advisory, a unit may send a frame at once, out of step with those before.
    news_us = [us for us in sure.changes_us(sure.values) if us in must]
    must -= Spans((us - leeway.skew_us - 1, us) for us in news_us)
    earliest_us, latest_us = URGENT_US - TIMER_SLACK_US, URGENT_US + TIMER_SLACK_US
    stops = (
        Deadline(at_us + earliest_us, "advisory.stop", "RAT", earliest_us, latest_us)
        for at_us in _terminations_us(sets)
        if not (_active(sets) | stale).touches(at_us, at_us + longest_us)
    )
    bounds = Bounds(may | Spans(tails), must.moved(leeway.start_us, 0))
    return Life(nominal, bounds, stops=tuple(stops))


def _active(sets: Series) -> Spans:
    return sets.holding(is_active(sets.values.astype(np.int64)))


def _terminations_us(sets: Series) -> list[int]:
    """When RAT rose on an active advisory."""
    advisories = sets.values.astype(np.int64)
    rose = is_active(advisories[:-1]) & (field_of(advisories[1:], "rat") == 1)
    return list(sets.times_us[1:][rose].data)


def _with_tails(sets: Series, tail_us: int, stale: Spans) -> Spans:
    """While it is active, and after RAT rises. Words that go ``stale`` end that."""
    tails = (
        (at_us, min(at_us + tail_us, stale.next_start(at_us)))
        for at_us in _terminations_us(sets)
        if at_us - 1 not in stale
    )
    return (_active(sets) - stale) | Spans(tails)
