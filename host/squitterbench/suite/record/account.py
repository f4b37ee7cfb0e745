"""How a run counts towards the suite's verdicts, so that a record is judged without its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from squitterbench.check import Bracket, Deadline, Requirement, Verdict
from squitterbench.check.verdict import Offence
from squitterbench.suite.record.document import Json


@dataclass(frozen=True)
class Counted:
    run: str
    procedure: str
    is_independent: bool  # of the other runs, in which frames it may lose
    series: int = 0  # shared by a run and its repeats; 0 for a run that is never repeated
    readings: Sequence[Json] = ()  # what the procedure found in the unit's status
    choices: Mapping[str, bool] = field(default_factory=dict)
    fed_s: float = 0  # of input, in all runs up to this one; 0 if that is not known


def describe_reading(verdict: Verdict) -> Json:
    offence = verdict.first_offence
    return {
        "id": verdict.id,
        "limit": verdict.requirement.limit,
        "checked": verdict.checked,
        "failed": verdict.failed,
        "margin": verdict.margin,
        "most_in_a_row": verdict.most_in_a_row,
        "offence": offence and {"time_us": offence.time_us, "reason": offence.reason},
        "brackets": [
            {"deadline": each.deadline._asdict(), "after_us": each.after_us, "by_us": each.by_us}
            for each in verdict.brackets
        ],
    }


def read_reading(described: Json, requirement: Requirement) -> Verdict:
    offence = described["offence"]
    return Verdict(
        requirement,
        "fail" if described["failed"] else "pass",
        int(described["checked"]),
        int(described["failed"]),
        margin=described["margin"],
        most_in_a_row=int(described["most_in_a_row"]),
        first_offence=offence and Offence(int(offence["time_us"]), str(offence["reason"]), None),
        brackets=tuple(
            Bracket(Deadline(**each["deadline"]), each["after_us"], each["by_us"])
            for each in described["brackets"]
        ),
    )
