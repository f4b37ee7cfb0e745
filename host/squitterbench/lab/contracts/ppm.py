"""The edges that a PIO program makes, beside those that the frame asks for."""

from collections.abc import Iterator
from functools import cached_property
from itertools import zip_longest
from random import Random
from typing import Any

from squitterbench.lab.contracts.contract import Case, Contract

_HALF_BIT_NS = 500
_PREAMBLE = "1010000101000000"  # in half-bits
_TOLERANCE_NS = 50
_COLUMN_NS = 125
_COLUMNS = 88


class Ppm(Contract):
    def cases(self, random: Random) -> Iterator[Case]:
        """Every pair of first bits and of last bits, and each length after each."""
        frames = ["80" + "00" * 6, "FF" * 7, "00" * 14, "55" * 14, "AA" * 7]
        return ([digits] for digits in (*frames, random.randbytes(14).hex().upper()))

    def cases_on_micropython(self) -> list[Case]:
        return []  # PIO runs it

    def load(self) -> Any:
        return self._modulator

    def call(self, case: Case) -> list[tuple[float, int]]:
        """Each edge's time from the first, and its line."""
        edges, cycle_ns = self._modulator.edges(bytes.fromhex(case[0])), 1e9 / self._clock_hz
        return [((edge.cycle - edges[0].cycle) * cycle_ns, edge.line) for edge in edges]

    def described(self, case: Case) -> str:
        return f"The frame {case[0]}"

    def complaint(self, case: Case, result: Any) -> str:
        right, made = edges_ns(case[0]), [time_ns for time_ns, _ in result]
        for number, (wanted, found) in enumerate(zip_longest(right, made)):
            if wanted is None:
                at_ns, remark = found, "this line makes an edge after the frame has ended"
            elif found is None:
                at_ns, remark = wanted, "this line makes the last edge, and more should follow"
            elif abs(found - wanted) > _TOLERANCE_NS:
                at_ns, way = min(found, wanted), "early" if found < wanted else "late"
                remark = (
                    f"this {('rising', 'falling')[number % 2]} edge is due at {wanted / 1000:g} "
                    f"µs, and comes {abs(found - wanted) / 1000:g} µs {way}: count the cycles "
                    "before it"
                )
            else:
                continue
            drawing = drawn({"expected": right, "yours": made}, at_ns)
            line = result[min(number, len(result) - 1)][1]
            return f"has the wrong pulses:\n{drawing}\n{self.at(line, remark)}"
        return ""

    def pointer(self, case: Case) -> str:
        return ""  # the complaint has it

    @property
    def _clock_hz(self) -> int:
        return int(self._modulator.clock_hz)

    @cached_property
    def _modulator(self) -> Any:
        from squitterbench.board.pulses import Modulator  # the PIO emulator loads slowly

        return Modulator(self.firmware)


def edges_ns(digits: str) -> list[float]:
    bits = f"{int(digits, 16):0{4 * len(digits)}b}"
    levels = f"0{_PREAMBLE}{''.join('10' if bit == '1' else '01' for bit in bits)}0"
    return [n * _HALF_BIT_NS for n in range(len(levels) - 1) if levels[n] != levels[n + 1]]


def drawn(rows: dict[str, list[float]], marked_ns: float | None = None) -> str:
    """One column to each cycle of 8 MHz."""
    first_us = int(marked_ns // 1000) - 5 if marked_ns and marked_ns > 9_000 else 0
    times_ns = [first_us * 1000 + (column + 0.5) * _COLUMN_NS for column in range(_COLUMNS)]
    lines = [("µs", "".join(f"{first_us + us:<8}" for us in range(_COLUMNS // 8)))]
    for name, edges in rows.items():
        lines.append((name, "".join("_#"[sum(e <= t for e in edges) % 2] for t in times_ns)))
    if marked_ns is not None:
        lines.append(("", " " * int((marked_ns - first_us * 1000) // _COLUMN_NS) + "^"))
    return "\n".join(f"{name:<9}{line}".rstrip() for name, line in lines)
