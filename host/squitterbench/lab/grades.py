"""What grading gives: steps, each with its points."""

from dataclasses import dataclass
from pathlib import Path

WHOLE = "firmware"  # in place of an exercise's name
NOTHING = "nothing"  # the same, for a folder with no work
PASS, FAIL, NOT_TRIED = "pass", "fail", "not tried"


@dataclass(frozen=True)
class Step:
    name: str
    most_points: int
    result: str = NOT_TRIED
    detail: str = ""  # what is wrong

    @property
    def points(self) -> int:
        return self.most_points if self.result == PASS else 0


@dataclass(frozen=True)
class Grade:
    folder: Path
    exercise: str
    steps: tuple[Step, ...]
    firmware: str = ""
    shown: str = ""  # what a right answer sent
    printed: str = ""
    same_as: tuple[str, ...] = ()  # "the firmware", and other folders

    @property
    def passed(self) -> bool:
        return all(step.result != FAIL for step in self.steps)

    @property
    def detail(self) -> str:
        """What is wrong in the first step that failed; empty for a pass."""
        detail = next((step.detail for step in self.steps if step.result == FAIL), "")
        return f"{detail}\nIt printed:\n{self.printed}" if detail and self.printed else detail

    @property
    def points(self) -> int:
        return sum(step.points for step in self.steps)

    @property
    def most_points(self) -> int:
        return sum(step.most_points for step in self.steps)
