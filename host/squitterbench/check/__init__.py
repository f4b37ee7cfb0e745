"""The checker: a second reading of the rules, which shares no logic with the firmware."""

from squitterbench.check.advice import check_with_advice
from squitterbench.check.captures import BenchCapture, Recording
from squitterbench.check.checking import check
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.quality import held_us
from squitterbench.check.headline import Headline, headline
from squitterbench.check.judges.faa import DISCLAIMER, LEAST, LONGEST_UNHEARD_US, Aircraft, Spell
from squitterbench.check.requirements import Requirement, requirements
from squitterbench.check.result import Result
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.check.verdict import Bracket, Verdict, amount

__all__ = [
    "DISCLAIMER",
    "LEAST",
    "LONGEST_UNHEARD_US",
    "Aircraft",
    "BenchCapture",
    "Bracket",
    "Deadline",
    "Headline",
    "Inputs",
    "Recording",
    "Requirement",
    "Result",
    "Sent",
    "Spell",
    "Verdict",
    "amount",
    "check",
    "check_with_advice",
    "headline",
    "held_us",
    "requirements",
]
