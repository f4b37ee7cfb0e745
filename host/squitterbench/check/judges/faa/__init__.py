"""One aircraft's frames against 14 CFR 91.227. A pre-check: it is not the FAA's report."""

from squitterbench.check.judges.faa.absence import not_recorded
from squitterbench.check.judges.faa.aircraft import Aircraft, judge_aircraft
from squitterbench.check.judges.faa.figures import LONGEST_UNHEARD_US, Spell
from squitterbench.check.judges.faa.limits import DISCLAIMER, LEAST

__all__ = [
    "DISCLAIMER",
    "LEAST",
    "LONGEST_UNHEARD_US",
    "Aircraft",
    "Spell",
    "judge_aircraft",
    "not_recorded",
]
