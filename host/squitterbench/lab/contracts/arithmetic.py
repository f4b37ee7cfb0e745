"""The exercises whose answer is a function of its arguments alone."""

import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from math import gcd
from random import Random
from types import FrameType
from typing import Any

from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.firmware.loader import Loader
from squitterbench.lab.calls import NEVER
from squitterbench.lab.contracts.contract import Case, Contract, nearer_zero, shown, unless_among


def _nearest(numerator: int, denominator: int) -> set[int]:
    """Two numbers, for a tie."""
    return {(2 * numerator + denominator - down) // (2 * denominator) for down in (0, 1)}


class Altitude(Contract):
    LOWEST, HIGHEST, STEP = -1_000 * 8, 50_175 * 8, 25 * 8

    def cases(self, random: Random) -> Iterator[Case]:
        numbers = [0, 35_000 * 8, *range(self.LOWEST, self.LOWEST + 9)]
        numbers += range(self.HIGHEST - 8, self.HIGHEST + 1)
        if self.is_in_place:  # such an answer must also leave the other altitudes alone
            numbers += [self.LOWEST - 1, *range(self.HIGHEST + 1, self.HIGHEST + 900, 11), 10**6]
        numbers += range(-400, 400)
        for step in range(self.LOWEST, self.HIGHEST, self.STEP):
            numbers += [step, step + 99, step + 100, step + 101, step + random.randrange(200)]
        return ([number] for number in numbers)

    def described(self, case: Case) -> str:
        name = "altitude_code" if self.is_in_place else "code_of"
        return f"{name}({case[0]}), which is {case[0] / 8:,.9g} ft,"

    def complaint(self, case: Case, result: Any) -> str:
        if self.LOWEST <= case[0] <= self.HIGHEST:
            counts = _nearest(case[0] - self.LOWEST, self.STEP)
            codes = [(count // 16) * 32 + 16 + count % 16 for count in counts]
        else:  # by lines that the student was given
            codes = [Loader(INSTALLED).module("messages.fields").altitude_code(case[0])]
        return unless_among(result, codes, "{0} ({0:012b})")

    def smaller(self, case: Case) -> Iterable[Case]:
        return nearer_zero(case, 0)


class Arinc(Contract):
    def __init__(self, firmware: Firmware, name: str) -> None:
        super().__init__(firmware, name)
        self.method = "arinc_in_place" if self.is_in_place else "arinc"

    def cases(self, random: Random) -> Iterator[Case]:
        words = [0, 2**32 - 1, *(1 << bit for bit in range(32))]
        words += [2**32 - 1 - (1 << bit) for bit in range(32)]
        words += [top << 28 | rest for top in range(16) for rest in (0, 0x100, 2**28 - 1)]
        words += [random.getrandbits(32) for _ in range(600)]
        return ([n, *divmod(word, 1 << 16)] for word in words for n in self.exercise.defines)

    def call(self, case: Case) -> Any:
        if not self.is_in_place:
            return super().call(case)
        names: dict[str, Any] = {}

        def on_return(frame: FrameType, event: str, _: Any) -> None:
            if event == "return" and frame.f_code.co_name == "take_word":
                names.update(frame.f_locals)

        before = sys.getprofile()
        sys.setprofile(on_return)
        try:
            super().call(case)
        finally:
            sys.setprofile(before)
        return {"is": names.get(case[0])}

    def described(self, case: Case) -> str:
        name, high, low = case
        word = f"the word 0x{high:04X}{low:04X}"
        if self.is_in_place:
            return f"`{name}` for {word} (high=0x{high:04X}, low=0x{low:04X})"
        return f"{name}(0x{high:04X}, 0x{low:04X}), for {word},"

    def complaint(self, case: Case, result: Any) -> str:
        if self.is_in_place and result is None:  # MicroPython does not show a function's names
            return ""
        bits = f"{case[1]:016b}{case[2]:016b}"  # bit 32 first
        data = int(bits[3:24], 2)
        right = {
            "ssm": int(bits[1:3], 2),
            "data": data,
            "signed": data - 2**21 if bits[3] == "1" else data,
            "is_odd": bits.count("1") % 2,
        }
        return unless_among(result["is"] if self.is_in_place else result, [right[case[0]]])

    def smaller(self, case: Case) -> Iterable[Case]:
        return nearer_zero(case, 1)

    def pointer(self, case: Case) -> str:
        name, steps = case[0], pairwise(self.traced(case) if self.is_in_place else ())
        sets = [n for (n, old), (_, new) in steps if name in new and old.get(name) != new[name]]
        return self.at(sets[-1], f"this sets `{name}`") if sets else super().pointer(case)


class Crc(Contract):
    GENERATOR = 0x1FFF409

    def cases(self, random: Random) -> Iterator[Case]:
        for length, fill in product((7, 14), (0, 0xFF, 0xAA)):
            yield [length, *[fill] * 14]
        for _ in range(300):
            yield from ([length, *random.randbytes(14)] for length in (7, 14))
        for length in (7, 14):
            for bit in range(8 * length):
                yield [length, *(1 << (111 - bit)).to_bytes(14)]

    def described(self, case: Case) -> str:
        return f'put_parity(bytearray.fromhex("{bytes(case[1:]).hex().upper()}"), {case[0]})'

    def complaint(self, case: Case, result: Any) -> str:
        length, frame = case[0], bytes(case[1:])
        remainder = int.from_bytes(frame[: length - 3]) << 24
        while remainder >> 24:
            remainder ^= self.GENERATOR << (remainder.bit_length() - 25)
        right = frame[: length - 3] + remainder.to_bytes(3) + frame[length:]
        if bytes(result) == right:
            return ""
        left, wanted = (each.hex(" ").upper() for each in (bytes(result), right))
        return f"left the frame\n  as         {left}\n  and not as {wanted}"

    def smaller(self, case: Case) -> Iterable[Case]:
        return nearer_zero(case, 1)


class Cpr(Contract):
    def cases(self, random: Random) -> Iterator[Case]:
        for zones, surface in product((60, 59, 1), (False, True)):
            for coarse, fine in product((0, 1, -1, 2**19, 2**20, -(2**20)), (0, 1, 1024, 2047)):
                yield [zones, surface, coarse, fine]
        for zones, surface in product(range(1, 61), (False, True)):
            # Angles that come as near as they can to a whole step, and to half of one.
            step = self._step(surface) // gcd(zones, self._step(surface))
            inverse = pow(zones // gcd(zones, self._step(surface)), -1, step)
            near = [(part + by) * inverse % step for part in (0, step // 2) for by in (-1, 0, 1)]
            angles = [a + random.randrange(2**31 // step) * step for a in near]
            angles += [random.randrange(2**31) for _ in range(10)]
            for angle in angles:
                yield from ([zones, surface, *divmod(a, 2**11)] for a in (angle, angle - 2**31))

    def described(self, case: Case) -> str:
        return "_steps(coarse={2}, fine={3}, zones={0}, surface={1})".format(*case)

    def complaint(self, case: Case, result: Any) -> str:
        zones, surface, coarse, fine = case
        scaled, step = (coarse * 2**11 + fine) * zones, self._step(surface)
        wrong = unless_among(result, _nearest(scaled, step))
        return wrong and f"{wrong}: before rounding it is {scaled / step:.5f}"

    def smaller(self, case: Case) -> Iterable[Case]:
        return nearer_zero(case, 2)

    @staticmethod
    def _step(surface: bool) -> int:
        return 2**32 // (2**19 if surface else 2**17)


class Ticks(Contract):
    WRAP, HALF = 2**30, 2**29

    def cases(self, random: Random) -> Iterator[Case]:
        wrap, half = self.WRAP, self.HALF
        moments = [0, 1, 2, half - 1, half, half + 1, wrap - 2, wrap - 1]
        whiles = [0, 1, -1, 2, -2, half - 1, half - 2, 1 - half, -half]
        pairs = list(product(moments, whiles))
        for _ in range(500):
            moment, delta = random.randrange(wrap), random.randrange(-half, half)
            pairs += [(moment, delta), (moment, random.choice(whiles))]
            pairs.append(((random.choice(moments) - delta) % wrap, delta))
        for moment, delta in pairs:
            yield from (["add", moment, delta], ["diff", (moment + delta) % wrap, moment])

    def described(self, case: Case) -> str:
        return "{}({}, {})".format(*case)

    def complaint(self, case: Case, result: Any) -> str:
        name, first, second = case
        if name == "add":
            return unless_among(result, [(first + second) % self.WRAP])
        return unless_among(result, [(first - second + self.HALF) % self.WRAP - self.HALF])

    def smaller(self, case: Case) -> Iterable[Case]:
        return nearer_zero(case, 1)


class Timeouts(Contract):
    INPUTS = ("position", "altitude", "movement", "track")

    def cases(self, random: Random) -> Iterator[Case]:
        yield ["any", []]
        pairs = list(product((0, 399, 400, 401, NEVER), (400, NEVER)))
        for count, when in product((1, 2), ("all", "any")):
            for chosen in product(pairs, repeat=count):
                yield [when, [[name, *pair] for name, pair in zip(self.INPUTS, chosen)]]  # noqa: B905
        for _ in range(1_500):
            inputs = []
            for name in random.sample(self.INPUTS, random.randint(1, 4)):
                limit = random.choice((1, 400, 2_600, 60_000, random.randint(1, 10**7), NEVER))
                near = max(min(limit, 10**9) + random.randint(-2, 2), 0)
                age = random.choice((0, near, random.randrange(near + 1), 10**9, NEVER))
                inputs.append([name, age, limit])
            yield [random.choice(("all", "any")), inputs]

    def described(self, case: Case) -> str:
        when, inputs = case
        if self.is_in_place:
            pairs = "".join(f", {name}=({age}, {limit})" for name, age, limit in inputs)
            call = f'time_left("{when}"{pairs})'
        else:
            limits = [(slot, limit) for slot, (_, _, limit) in enumerate(inputs)]
            call = f"time_left_ms({when == 'all'}, {limits}, {[age for _, age, _ in inputs]})"
        return call.replace(str(NEVER), "NEVER")

    def complaint(self, case: Case, result: Any) -> str:
        when, inputs = case
        counted = [(age, limit) for _, age, limit in inputs if when == "all" or age != NEVER]
        left = [NEVER if limit == NEVER else limit - age for age, limit in counted]
        right = (max if when == "all" else min)(left, default=NEVER)
        if right > 0:
            return unless_among(result, [right]).replace(str(NEVER), "NEVER")
        if isinstance(result, int) and result <= 0:
            return ""
        return f"gave {shown(result)}, and should give 0 or less".replace(str(NEVER), "NEVER")

    def smaller(self, case: Case) -> Iterator[Case]:
        when, inputs = case
        for at in range(len(inputs) if len(inputs) > 1 else 0):
            yield [when, inputs[:at] + inputs[at + 1 :]]
