"""The movement area: where a vehicle must send, and where it must not."""

from squitterbench.check.expectation import Expectation
from squitterbench.check.inputs import Inputs
from squitterbench.check.spans import NEVER, Bounds
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.rules import RuleSet
from squitterbench.settings import Settings


class Fence:
    def __init__(
        self, inputs: Inputs, settings: Settings, rules: RuleSet, tolerance_us: int
    ) -> None:
        self.outside = NEVER
        self.silence = Bounds()

    def judge(
        self, frames: list[Sent], expected: Expectation, end_us: int, lossy: bool, tallies: Tallies
    ) -> None:
        pass
