"""Finds out the rules that a unit keeps to, from its frames alone.

``survey`` asks what starts and sustains each message, and finds each deadline roughly. ``timers``
narrows those by repeating an outage. ``session`` packs the probes of both into runs, and
``findings`` holds the result against rule sets.
"""

from squitterbench.measure.findings import Measurement
from squitterbench.measure.rulefile import rule_file
from squitterbench.measure.runs import Runner
from squitterbench.measure.session import USUAL_MINUTES, Session

__all__ = ["USUAL_MINUTES", "Measurement", "Runner", "Session", "rule_file"]
