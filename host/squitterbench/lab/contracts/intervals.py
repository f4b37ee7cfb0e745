"""Whether a generator's numbers look random. A sound one fails each test once in ten million."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import product
from math import sqrt
from random import Random
from typing import Any

from squitterbench.lab.contracts.contract import Case, Contract, shown

_SIGMAS = 5.3
_ENOUGH = 4_000  # draws for statistics, and the shortest period that is allowed
_PAIRS = 6_000  # many more would show the lattice of a sound linear generator
_OTHER_WINDOW = (2_000, 2_002)  # as in `Calls.intervals`
_BINS = 8


class Intervals(Contract):
    def cases(self, random: Random) -> Iterator[Case]:
        """Every window holds an odd count, as the unit's do, so weak low bits are let off."""
        yield from self.cases_on_micropython()
        for lowest, highest, count in (
            (5, 9, _ENOUGH),
            (400, 600, 20_000),
            (0, 2, _ENOUGH),
            (1_200, 1_300, _PAIRS),
            (4_800, 5_200, _PAIRS),
        ):
            yield [random.randrange(1_000), lowest, highest, count]

    def cases_on_micropython(self) -> list[Case]:
        windows = ((400, 600), (7, 7), (5, 9), (9_800, 10_200), (0, 1_000))
        seeds = (1, 0, 0xABCDEF, 2**56 - 2)
        return [[seed, *window, 150] for seed, window in product(seeds, windows)]

    def described(self, case: Case) -> str:
        return "Chance({}).between({}, {})".format(*case)

    def complaint(self, case: Case, result: Any) -> str:
        seed, lowest, highest, _ = case
        draws, twin, neighbour, later = result
        for number, draw in enumerate(draws, start=1):
            if not isinstance(draw, int) or not lowest <= draw <= highest:
                return f"gave {shown(draw)} in call {number}: no whole number of that window"
        for draw in later:
            if not isinstance(draw, int) or not _OTHER_WINDOW[0] <= draw <= _OTHER_WINDOW[1]:
                return f"was followed by between{_OTHER_WINDOW}, which gave {shown(draw)}"
        begins = f"{', '.join(map(str, draws[:8]))}, ..."
        if twin != draws[: len(twin)]:
            return f"gave {begins} A second Chance({seed}), called in turn with it, gave others"
        if lowest < highest and neighbour == twin:
            return f"gave {begins} So did Chance({seed + 1}), but another seed must give others"
        if len(draws) >= _ENOUGH and (flaw := next(_flaws(draws, lowest, highest), "")):
            return f"gave {begins} In {len(draws):,} calls {flaw}"
        return ""

    def pointer(self, case: Case) -> str:
        return super().pointer([*case[:3], 1])


def _flaws(draws: list[int], lowest: int, highest: int) -> Iterator[str]:
    span, window = highest - lowest + 1, range(lowest, highest + 1)
    seen = Counter(draws)
    for number in window:
        if not seen[number] and len(draws) > 25 * span:
            yield f"{number} never came"
    if odd := _oddest(draws, dict.fromkeys(window, 1)):
        yield f"some numbers are favoured: {odd[0]} {odd[1]}"

    # Neighbours are counted together, which shows a slope that single numbers hide.
    width = -(-span // _BINS)
    names = {n: n - (n - lowest) % width for n in window}
    bins = {
        n: f"{a} to {min(a + width - 1, highest)}" if width > 1 else a for n, a in names.items()
    }
    binned, sizes = [bins[draw] for draw in draws], Counter(bins.values())
    if odd := _oddest(binned, sizes):
        yield f"some numbers are favoured: {odd[0]} {odd[1]}"
    for lag, then in ((1, "the next"), (2, "the next but one"), (3, "the third after it")):
        steps = [(b - a) % span for a, b in zip(draws[:_PAIRS], draws[lag:], strict=False)]
        if odd := _oddest(steps, dict.fromkeys(range(span), 1)):
            yield f"it acts as a counter: a step of {odd[0]} from one number to {then} {odd[1]}"
        pairs = list(zip(binned[:_PAIRS], binned[lag:], strict=False))
        if odd := _oddest(pairs, {(a, b): sizes[a] * sizes[b] for a, b in product(sizes, sizes)}):
            yield f"one number gives away {then}: {odd[0][0]} before {odd[0][1]} {odd[1]}"

    text = "".join(chr(draw - lowest) for draw in draws[:_ENOUGH])
    if (period := text.rfind(text[-64:], 0, -1)) >= 0:
        yield f"it starts over after every {_ENOUGH - 64 - period:,}"
    first = Counter(draws[:_ENOUGH])
    spread = sum((first[n] - _ENOUGH / span) ** 2 for n in window) * span / _ENOUGH
    if span > 100 and spread < span / 3:
        yield "every number comes equally often, as from a counter. Chance is less even than that"


def _oddest(seen: Iterable[Hashable], weights: Mapping[Any, int]) -> tuple[Any, str] | None:
    """Pearson's chi-squared test. If it fails: the value that is furthest out, and by how much."""
    counts = Counter(seen)
    scale = counts.total() / sum(weights.values())
    excess = {key: (counts[key] - w * scale) ** 2 / (w * scale) for key, w in weights.items()}
    freedom = len(weights) - 1
    variance = 2 / (9 * freedom)  # of the cube root, which is nearly normal (Wilson and Hilferty)
    if sum(excess.values()) <= freedom * (1 - variance + _SIGMAS * sqrt(variance)) ** 3:
        return None
    key = max(excess, key=excess.__getitem__)
    return key, f"came {counts[key]:,} times, where about {weights[key] * scale:,.0f} are expected"
