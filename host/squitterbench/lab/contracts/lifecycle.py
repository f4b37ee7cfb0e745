"""The capstone's milestones. Each adds one part of the rules to random stories of inputs."""

from collections.abc import Iterator
from random import Random
from typing import Any, ClassVar

from squitterbench.lab.calls import NEVER, as_tuples
from squitterbench.lab.contracts.contract import Case, Contract, shorter, shown

_MESSAGES = ("airborne_position", "velocity", "identification")
_INPUTS = ("position", "altitude", "movement", "airspeed")
_LIMITS_MS = (400, 2_000, 2_600, 60_000)
_STORIES = 120
_DAYS_MS = 600_000_000  # more than half of NEVER


class _Story:
    """The rules of the task, as plainly as they can be put."""

    def __init__(self, rules: dict[str, Any]) -> None:
        self._rules = rules
        self._running: set[str] = set()
        self.ages_ms: dict[str, int] = {}
        self.on_ground = False

    def take(self, action: str, value: Any) -> None:
        if action == "wait":
            self.ages_ms = {name: age + value for name, age in self.ages_ms.items()}
        elif action == "set_on_ground":
            self.on_ground = value
        else:
            self.ages_ms[value] = 0
            self._running |= set(self.awaiting(value) if action == "new_data" else ())
        self._running = {name for name in self._running if self.may_run(name)}

    def awaiting(self, data: str) -> list[str]:
        """The stopped messages that this input starts, if they may run."""
        named = (name for name, rule in self._rules.items() if data in rule["starts_on"])
        return [name for name in named if name not in self._running]

    def may_run(self, message: str) -> bool:
        rule = self._rules[message]
        if rule["where"] == ("air" if self.on_ground else "ground"):
            return False
        if rule["stop_when"] == "all":
            return not self._are_all_stale(rule["stop_ms"])
        return all(self.ages_ms.get(name, 0) < limit for name, limit in rule["stop_ms"])

    def state(self, message: str) -> str:
        if message not in self._running:
            return "stopped"
        return "cleared" if self._are_all_stale(self._rules[message]["clear_ms"]) else "live"

    def _are_all_stale(self, limits: list[Any]) -> bool:
        return bool(limits) and all(self.ages_ms.get(n, NEVER) >= limit for n, limit in limits)


class _Milestone(Contract):
    parts: ClassVar[tuple[str, ...]] = ()  # of the rules, besides starting

    def cases(self, random: Random) -> Iterator[Case]:
        for _ in range(_STORIES):
            rules = {name: self._rule(random) for name in _MESSAGES[: random.randint(1, 3)]}
            story, steps = _Story(rules), []
            for _ in range(25 if self.parts else 5):
                steps.append(self._step(random, story))
                story.take(*steps[-1])
                if self._is_for_later(story, *steps[-1]):
                    steps.pop()
                    break
            yield [rules, steps]

    def cases_on_micropython(self) -> list[Case]:
        return super().cases_on_micropython()[:15]

    def _rule(self, random: Random) -> dict[str, Any]:
        def limits(part: str) -> list[Any]:
            count = random.choice((0, 1, 2, 2, 3)) if part in self.parts else 0
            return [[name, random.choice(_LIMITS_MS)] for name in random.sample(_INPUTS, count)]

        places = ("air", "ground", "anywhere") if "place" in self.parts else ("anywhere",)
        return {
            "where": random.choice(places),
            "starts_on": random.sample(_INPUTS, random.randint(1, 2)),
            "clear_ms": limits("clear"),
            "stop_when": random.choice(("all", "any")) if "stop" in self.parts else "any",
            "stop_ms": limits("stop"),
        }

    def _step(self, random: Random, story: _Story) -> list[Any]:
        chance, data = random.random(), random.choice(_INPUTS)
        is_timed = "clear" in self.parts or "stop" in self.parts
        if chance < 0.15 and "place" in self.parts:
            return ["set_on_ground", not story.on_ground]
        if chance > 0.98 and is_timed and max(story.ages_ms.values(), default=0) < _DAYS_MS:
            return ["wait", _DAYS_MS]
        if chance < 0.45 and is_timed:  # up to a limit, or just short of it
            until_ms = random.choice(_LIMITS_MS) - random.choice([0, *story.ages_ms.values()])
            return ["wait", max(until_ms - random.randrange(2), 1)]
        is_left_out = chance > 0.8 and is_timed and not story.awaiting(data)
        return ["refresh" if is_left_out else "new_data", data]

    def _is_for_later(self, story: _Story, action: str, value: Any) -> bool:
        """Data that comes while a stop rule holds is left to the last milestone."""
        return self.step == "stop" and action == "new_data" and bool(story.awaiting(value))

    def described(self, case: Case) -> str:
        rules, steps = case
        lines = ["With these rules:"]
        for name, rule in rules.items():
            lines.append(f"  {name!r}")
            lines += [f"    {key!r}: {as_tuples(value)!r}" for key, value in rule.items()]
        for action, value in steps:
            if action == "wait":
                lines.append(f"{value:,} ms pass; update()")
            elif action == "refresh":
                lines.append(f"the age of {value!r} goes back to 0; update()")
            else:
                lines.append(f"{action}({value!r})")
        return "\n  ".join(lines)

    def complaint(self, case: Case, result: Any) -> str:
        rules, steps = case
        story = _Story(rules)
        for step, states in zip([None, *steps], result, strict=True):
            if step and step[0] == "refresh" and story.awaiting(step[1]):
                return ""  # shrinking has made a story that the firmware would never tell
            if step:
                story.take(*step)
            for name in rules:
                if states[name] != (right := story.state(name)):
                    return (
                        f"\n  state({name!r}) gave {shown(states[name])}, and should give {right!r}"
                    )
        return ""

    def smaller(self, case: Case) -> Iterator[Case]:
        rules, steps = case
        yield from ([rules, steps[:count]] for count in range(len(steps)))
        if len(rules) > 1:
            yield from ([{n: r for n, r in rules.items() if n != out}, steps] for out in rules)
        for fewer in shorter(steps):
            places = [value for action, value in fewer if action == "set_on_ground"]
            if places == [number % 2 == 0 for number in range(len(places))]:
                yield [rules, fewer]
        for name, rule in rules.items():
            for key in ("clear_ms", "stop_ms", "starts_on"):
                for at in range(len(rule[key]) if key != "starts_on" or rule[key][1:] else 0):
                    simpler = rule | {key: rule[key][:at] + rule[key][at + 1 :]}
                    yield [rules | {name: simpler}, steps]

    def pointer(self, case: Case) -> str:
        """A wrong start or stop is the work of the last step, and `state` only reports it."""
        if not case[1] or "'stopped'" not in self.complaint(case, self.call(case)):
            return super().pointer(case)
        called = "update" if case[1][-1][0] in ("wait", "refresh") else case[1][-1][0]
        lines = enumerate(self.answer.text.split("\n"), start=1)
        starts = [number for number, line in lines if f"def {called}(" in line]
        return self.at(starts[-1], "`state` was right until this was called") if starts else ""


def _milestone(step: str, points: int, *parts: str) -> type[Contract]:
    return type(step.title(), (_Milestone,), {"step": step, "points": points, "parts": parts})


MILESTONES = (
    _milestone("start", 2),
    _milestone("place", 2, "place"),
    _milestone("clear", 3, "clear"),
    _milestone("stop", 3, "stop"),
    _milestone("restart", 2, "place", "clear", "stop"),
)
