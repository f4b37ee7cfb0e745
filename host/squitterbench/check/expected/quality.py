"""The categories of accuracy and integrity, and the moments at which they change."""

from collections.abc import Callable, Sequence

import numpy as np

from squitterbench.check.expected.alerts import timer
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import Series, shifted
from squitterbench.check.leeway import Leeway
from squitterbench.decode import codes
from squitterbench.model.limits import SECOND, URGENT_US, as_us
from squitterbench.model.messages import HELD_FIELDS, SUSTAINED_BY
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import Bounds, Spans

NM_M = 1852
FOOT_M = 0.3048
_KNOT_M_S = NM_M / 3600

IntegrityTable = Sequence[tuple[float, int, int, int]]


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


def after_a_change(inputs: Inputs, rules: RuleSet, excused: Bounds, leeway: Leeway) -> Bounds:
    """The 24 s of fast operational status, except while it is ``excused``."""
    tolerance_us = leeway.timer_us
    may_us, must_us = _accuracy_changes_us(inputs, rules, tolerance_us)
    for table, state, clear in (
        (codes.BARO_INTEGRITY, ~inputs.on_ground, "airborne_position"),
        (codes.SURFACE_INTEGRITY, inputs.on_ground, "surface_position"),
    ):
        may, must = _supplement_changes_us(inputs, rules, table, state, clear, tolerance_us)
        may_us += may
        must_us += must
    first_us = min(inputs[name].next_us(0) for name in ("integrity", "accuracy", "mode_a"))
    # Words that come after the message has started change it. After a boot, any may be the first.
    may_us = [at_us for at_us in may_us if at_us > first_us or leeway.profile.boot_us] + must_us
    fast = timer(may_us, (), URGENT_US, leeway).may
    surely = [
        (start_us, min(end_us, excused.may.next_start(at_us)))
        for at_us in must_us
        if at_us not in excused.may
        for start_us, end_us in timer((), [at_us], URGENT_US, leeway).must
    ]
    return Bounds(fast - excused.must.moved(SECOND, 0), Spans(surely))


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

    Returns when they may have changed, and when supplement A must have: only where nothing else,
    a second either way, could have hidden the change.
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
        for at_us in series.changes_us(nic_a)
        if not any(doubt.touches(at_us - SECOND, at_us + SECOND) for doubt in doubts)
    ]
    return [at_us for at_us in moments_us if at_us in nonzero], must_us
