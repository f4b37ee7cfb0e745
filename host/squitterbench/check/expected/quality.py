"""The categories of accuracy and integrity, and the moments at which they change."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from squitterbench.check.expected.alerts import timer
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import Series, shifted
from squitterbench.check.leeway import Leeway
from squitterbench.decode import codes
from squitterbench.model.advisory import is_active
from squitterbench.model.limits import DISCRETES_FRESH_US, SECOND, URGENT_US, as_us
from squitterbench.model.messages import HELD_FIELDS, SUSTAINED_BY, WINDOWS
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import NEVER, Bounds, Spans

NM_M = 1852
FOOT_M = 0.3048
_KNOT_M_S = NM_M / 3600

IntegrityTable = Sequence[tuple[float, int, int, int]]
# The fields of operational status whose change can hurry it, and the input behind each.
HURRYING_FIELDS = {
    **{"nacp": "hfom", "nacv": "velocity_fom", "nic_a": "integrity", "nic_c": "integrity"},
    **{"sil": "integrity", "tcas_operational": "tcas", "ra_active": "advisory"},
}
_TCAS_FIELDS = ("tcas_operational", "ra_active")


class Change(NamedTuple):
    """A field of operational status differs between two of its frames in a row."""

    field: str
    after_us: int
    by_us: int
    on_surface: bool


def nacp(error_nm: float) -> int:
    return next((code for code, m in codes.NACP_M.items() if error_nm * NM_M < m), 0)


def nacv(error_kt: float) -> int:
    return next((code for code, m_s in codes.NACV_M_S.items() if error_kt * _KNOT_M_S < m_s), 0)


def gva(error_ft: float) -> int:
    return next((code for code, m in codes.GVA_M.items() if error_ft * FOOT_M <= m), 0)


def integrity(radius_nm: float, table: IntegrityTable) -> tuple[int, int, int]:
    """TYPE, supplement A, and supplement B or C."""
    return next(row[1:] for row in table if radius_nm * NM_M < row[0])


def held_us(rules: RuleSet, field: str) -> int | None:
    """How long a field, named as in [clear], is held: by default, until its input's stop age."""
    if field in rules.clear_ms:
        return as_us(rules.clear_ms[field])
    message, _, name = field.partition(".")
    fed_by = HELD_FIELDS[message][name]
    sustained = message if fed_by in SUSTAINED_BY[message] else "operational_status"
    return rules.stop[sustained].age_us(fed_by)


def satellite_fault(inputs: Inputs, rules: RuleSet) -> Spans:
    return inputs.flag("satellite_fault") if rules.content.satellite_fault else NEVER


def after_a_change(
    inputs: Inputs, rules: RuleSet, shown: Sequence[Change], excused: Bounds, leeway: Leeway
) -> Bounds:
    """The 24 s of fast operational status, except while it is ``excused``."""
    tolerance_us = leeway.timer_us
    may_us, must_us = _accuracy_changes_us(inputs, rules, tolerance_us)
    racing_us = []
    for table, state, clear in (
        (codes.BARO_INTEGRITY, ~inputs.on_ground, "airborne_position"),
        (codes.SURFACE_INTEGRITY, inputs.on_ground, "surface_position"),
    ):
        may, must = _supplement_changes_us(inputs, rules, table, state, clear, tolerance_us)
        may_us += may
        must_us += must
        # Word by word, a first GNSS height stands in for the altitude that comes with it.
        racing_us += [at_us for at_us in may if at_us == inputs["gnss_height"].next_us(0)]
    fault = satellite_fault(inputs, rules)
    must_us = [at_us for at_us in must_us if not fault.touches(at_us - SECOND, at_us + SECOND)]
    may_us += fault.edges_us() + _brief_changes_us(inputs, rules, tolerance_us)
    if rules.content.hurry_on:  # on the surface NACv counts too, and it comes with the landing
        may_us += inputs.on_ground.edges_us()
    first_us = min(inputs[name].next_us(0) for name in ("integrity", "accuracy", "mode_a"))
    first_us = -1 if rules.start["operational_status"].sooner else first_us
    # Words that come after the message has started change it. After a boot, any may be the first.
    may_us = [at_us for at_us in may_us if at_us > first_us or leeway.profile.boot_us]
    may_us += must_us + racing_us
    changes = [c for c in shown if c.field not in _TCAS_FIELDS or "tcas" in rules.content.hurry_on]
    may_us += [at_us for change in changes for at_us in (change.after_us, change.by_us)]
    fast = timer(may_us, (), URGENT_US, leeway).may
    # Each is the earliest that the change can have come, and when it was there for certain.
    sure = [(at_us, at_us) for at_us in must_us]
    sure += [(c.after_us, c.by_us) for c in changes if _must_hurry(c, inputs, rules, leeway)]
    surely = [
        (max(start_us, by_us), min(end_us, excused.may.next_start(by_us)))
        for after_us, by_us in sure
        if not excused.may.touches(after_us, by_us)
        for start_us, end_us in timer((), [after_us], URGENT_US, leeway).must
    ]
    return Bounds(fast - excused.must.moved(SECOND, 0), Spans(surely))


def _brief_changes_us(inputs: Inputs, rules: RuleSet, tolerance_us: int) -> list[int]:
    """When SIL or a TCAS bit may have changed, with no two like frames around it to tell."""
    fresh_us = shifted(DISCRETES_FRESH_US, -tolerance_us)
    moments_us = inputs["integrity"].lacking(fresh_us).edges_us()
    if "tcas" in rules.content.hurry_on:
        sets = inputs["advisory"]
        advising = sets.holding(is_active(sets.values.astype(np.int64)))
        for words, is_set in ((inputs["tcas"], inputs.flag("tcas_operational")), (sets, advising)):
            moments_us += (is_set - words.timed_out(fresh_us)).edges_us()
    return moments_us


def _must_hurry(change: Change, inputs: Inputs, rules: RuleSet, leeway: Leeway) -> bool:
    """A first word need not count as a change, nor one during a pause of the message."""
    longest_us = WINDOWS["operational_status"][0].longest_us + leeway.tolerance_us
    first_us = inputs[HURRYING_FIELDS[change.field]].next_us(0) + leeway.notice_us
    is_new = change.after_us < first_us and change.field != "ra_active"
    if is_new or change.by_us - change.after_us > longest_us:
        return False
    if change.field in _TCAS_FIELDS:
        return not change.on_surface
    if change.field == "nacp":  # a change of its input is known without the frames
        return "operational_status.nacp" in rules.clear_ms or rules.content.satellite_fault
    return change.field in rules.content.hurry_on


def _coded(series: Series, code: Callable[[float], int]) -> np.ndarray:
    distinct = np.unique(series.values)
    coded = np.array([code(value) for value in distinct.tolist()], np.int8)
    return coded[np.searchsorted(distinct, series.values)]


def _accuracy_changes_us(
    inputs: Inputs, rules: RuleSet, tolerance_us: int
) -> tuple[list[int], list[int]]:
    series = inputs["hfom"]
    limit_us = shifted(held_us(rules, "operational_status.nacp"), -tolerance_us)
    categories = _coded(series, nacp)
    may_us = series.changes_us(categories) + series.lacking(limit_us).edges_us()
    return may_us, series.changes_us(categories, limit_us)


def _supplement_changes_us(
    inputs: Inputs,
    rules: RuleSet,
    table: IntegrityTable,
    state: Spans,
    clear: str,
    tolerance_us: int,
) -> tuple[list[int], list[int]]:
    """The supplements also change when what they qualify comes, goes or changes its kind.

    Returns when they may have changed, and when one that operational status carries must have: only
    where nothing else, a second either way, could have hidden the change.
    """
    series = inputs["integrity"]
    fresh_us = shifted(as_us(rules.clear_ms[clear]), -tolerance_us)
    nic_a = _coded(series, lambda nm: integrity(nm, table)[1])
    both = 2 * nic_a + _coded(series, lambda nm: integrity(nm, table)[2])
    kept_us = shifted(held_us(rules, "operational_status.nic_supplement"), -tolerance_us)
    doubts = [series.lacking(fresh_us), series.lacking(kept_us), ~state]
    doubts.append(inputs["position"].lacking(fresh_us))
    moments_us = series.changes_us(both)
    if table is codes.BARO_INTEGRITY:
        altitude_us = shifted(as_us(rules.clear_ms["altitude"]), -tolerance_us)
        doubts.append(inputs["altitude"].lacking(altitude_us))
        moments_us += inputs["gnss_height"].lacking(altitude_us).edges_us()
    moments_us += [us for doubt in doubts for us in doubt.edges_us()]
    nonzero = (series.holding(both != 0) & state).moved(-SECOND, SECOND)
    must_us = [
        at_us
        for at_us in series.changes_us(nic_a if table is codes.BARO_INTEGRITY else both)
        if not any(doubt.touches(at_us - SECOND, at_us + SECOND) for doubt in doubts)
    ]
    return [at_us for at_us in moments_us if at_us in nonzero], must_us
