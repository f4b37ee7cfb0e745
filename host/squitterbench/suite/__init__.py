"""The timing suite: a procedure for every requirement, run on any target."""

from squitterbench.suite.findings import Findings
from squitterbench.suite.plan import Plan
from squitterbench.suite.procedure import Basis
from squitterbench.suite.rig import Rig

__all__ = ["Basis", "Findings", "Plan", "Rig"]
