"""The checker: a second reading of the rules, which shares no logic with the firmware."""

from squitterbench.check.judge import check
from squitterbench.check.limits import MESSAGES
from squitterbench.check.requirements import Requirement, requirements
from squitterbench.check.result import Result
from squitterbench.check.timeline import Deadline, Sent, Timeline
from squitterbench.check.verdict import Bracket, Offence, Verdict

__all__ = [
    "MESSAGES",
    "Bracket",
    "Deadline",
    "Offence",
    "Requirement",
    "Result",
    "Sent",
    "Timeline",
    "Verdict",
    "check",
    "requirements",
]
