"""A switch that is moved, bounces and picks up glitches, and is asked at uneven times."""

from collections.abc import Iterator
from itertools import product
from random import Random
from typing import Any

from squitterbench.lab.contracts.contract import Case, Contract, shorter, shown

_SOONEST_US, _LATEST_US = 19_000, 21_000  # 20 ms, and 1 ms either way
_MINUTE_US = 60_000_000
_FAR_MS = 100_000_000  # until the clock wraps
_MOST_DESCRIBED = 12


class Steady(Contract):
    """The switch is asked only when it has long been still."""

    step, points = "steady", 2

    def cases(self, random: Random) -> Iterator[Case]:
        for active, is_closed in product((0, 1), (False, True)):
            moves = [[500_000, "flip"], [500_000, "ask"], [500_000, "ask"]]
            yield [active, is_closed, _FAR_MS, [[0, "ask"], *moves * 3]]

    def described(self, case: Case) -> str:
        active, is_closed, wraps_in_ms, steps = case
        lines = [f"Switch({16 + active}, {active}), made while the switch is {_word(is_closed)}"]
        now_us = 0
        for wait_us, action in steps:
            now_us += wait_us
            is_closed ^= action == "flip"
            what = f"it {'closes' if is_closed else 'opens'}" if action == "flip" else "is_closed()"
            lines.append(f"  at {now_us / 1000:,.10g} ms: {what}")
        if len(lines) > _MOST_DESCRIBED:
            lines[1 : 2 - _MOST_DESCRIBED] = ["  ..."]
        if wraps_in_ms * 1000 <= now_us + _LATEST_US:
            lines[0] += f". The clock wraps {wraps_in_ms} ms later"
        return "\n".join(lines)

    def complaint(self, case: Case, result: Any) -> str:
        _, is_closed, _, steps = case
        wiring_fault, *answers = result
        if wiring_fault:
            return f"\n  `Switch` {wiring_fault}"
        said, settled, still_us = is_closed, {is_closed}, 0
        for wait_us, action in steps:
            still_us += wait_us
            if still_us >= _SOONEST_US:
                settled = {is_closed} | (settled if still_us < _LATEST_US else set())
            if action == "flip":
                is_closed, still_us = not is_closed, 0
                continue
            # An answer may also know of a level that was held for long enough between two calls.
            allowed = settled | ({said} if still_us < _LATEST_US else set())
            said = answers.pop(0)
            if not isinstance(said, int) or said not in allowed:
                return f"gave {shown(said)}, and should give {' or '.join(map(str, allowed))}"
            settled = {bool(said)} | (settled if len(allowed) > 1 else set())
        return ""

    def smaller(self, case: Case) -> Iterator[Case]:
        *start, steps = case
        yield from ([*start, steps[:count]] for count in range(len(steps)))
        if start[2] != _FAR_MS:
            yield [*start[:2], _FAR_MS, steps]
        yield from ([*start, fewer] for fewer in shorter(steps))

    def pointer(self, case: Case) -> str:
        return super().pointer(case) if case[3] else ""


class Bouncing(Steady):
    step, points = "bouncing", 5

    def cases(self, random: Random) -> Iterator[Case]:
        move = [[50_000, "flip"], [0, "ask"], [_SOONEST_US - 1, "ask"], [2_001, "ask"]]
        glitches = [[50_000, "flip"], *[[4_000, "flip"], [100, "flip"], [4_000, "ask"]] * 4]
        rest = [[_MINUTE_US, "ask"]] * 10
        for active, is_closed in product((0, 1), (False, True)):
            yield [active, is_closed, _FAR_MS, [[1_000, "flip"], [1_000, "ask"], [30_000, "ask"]]]
            for wraps_in_ms in (_FAR_MS, 1, 55, 65):
                for steps in (move * 2, glitches * 2):
                    yield [active, is_closed, wraps_in_ms, steps]
            yield [active, is_closed, _FAR_MS, [*rest, *move, *rest, *rest, *move]]
        for _ in range(60):
            start = [random.randrange(2), random.random() < 0.5, random.randrange(300)]
            yield [*start, bouncing(random, 5)]

    def cases_on_micropython(self) -> list[Case]:
        return super().cases_on_micropython()[:50]


def bouncing(random: Random, moves: int) -> list[Any]:
    steps: list[Any] = []
    for _ in range(moves):
        for _ in range(random.randint(1, 9)):
            steps.append(
                [random.choice((random.randint(1, 900), random.randint(1, 9_000))), "flip"]
            )
            if random.random() < 0.4:
                steps.append([random.randint(0, 9_000), "ask"])
        steps += [[random.randint(1, 25_000), "ask"] for _ in range(random.randint(0, 4))]
    return steps


def _word(is_closed: bool) -> str:
    return "closed" if is_closed else "open"
