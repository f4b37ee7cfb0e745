"""The checker: a second reading of the rules, which shares no logic with the firmware."""

from squitterbench.check.advice import check_with_advice
from squitterbench.check.captures import BenchCapture, Recording
from squitterbench.check.checking import check
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.headline import Headline, headline
from squitterbench.check.judges.faa import DISCLAIMER, LEAST, Aircraft
from squitterbench.check.requirements import Requirement, requirements
from squitterbench.check.result import Result
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.check.verdict import Bracket, Verdict, amount

__all__ = [
    "DISCLAIMER",
    "LEAST",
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
    "Verdict",
    "amount",
    "check",
    "check_with_advice",
    "headline",
    "requirements",
]
