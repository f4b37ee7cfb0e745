"""The model under the published rules, held to the specification with no checker."""

from itertools import pairwise

import pytest

from tests.units import coding
from tests.units.rulebook import EARLIEST, LATEST
from tests.units.test_coding import PLACE, word
from tests.units.transponder import run

FLIGHT = {
    **PLACE,
    **{"altitude_ft": 9_000, "north_kt": 200, "east_kt": 0, "integrity_m": 50},
    **{"horizontal_error_m": 20, "selected_altitude_ft": 16_000},
}
CLIMB, CLIMB_ENDED = 0xC200_0000_0000, 0xC200_2000_0000


def flown(seconds, switches, ends_s=None, control=lambda _: (), **settings):
    """(seconds, ME). ``control`` gives the (label, bits) of that bus for each moment."""
    words = []
    for tick in range(seconds * 5):
        for bus, label, name, span, bits in coding.BNR_LABELS:
            if name in FLIGHT and tick / 5 <= (ends_s or {}).get(name, seconds):
                steps = round(FLIGHT[name] / span * 2**bits) % 2 ** (bits + 1)
                words.append((tick * 200_000, bus, word(label, 3 << 29 | steps << 28 - bits)))
        words += [(tick * 200_000, "control", word(*row)) for row in control(tick / 5)]
    frames = run(words, seconds * 1_000_000, settings, switches, 1)
    return [(us / 1e6, int.from_bytes(frame[4:11])) for us, frame in frames if len(frame) == 14]


def times(frames, first_byte, bits=5):
    return [at_s for at_s, me in frames if me >> 56 - bits == first_byte]


def advisory(bits):
    return [(0o274 + n, (bits >> 32 - 16 * n & 0xFFFF) << 10) for n in range(3)]


@pytest.mark.parametrize("unit", [EARLIEST, LATEST])
def test_a_total_loss(unit):
    frames = flown(90, unit, dict.fromkeys(FLIGHT, 10), registration="D-ABCD")
    assert 12 <= max(times(frames, 19)) <= 12.6
    zeros_s = times(frames, 0)
    assert 12 <= zeros_s[0] <= 12.6
    assert 69.4 <= zeros_s[-1] <= 70
    assert all(later - earlier >= 0.4 for earlier, later in pairwise(zeros_s))  # position's alone
    assert max(times(frames, 4)) > 84.8
    assert max(times(frames, 31)) > (87.4 if unit is LATEST else 67.4)
    assert (max(times(frames, 29)) > 12) == (unit is LATEST)
    late = {(me >> 8 & 15, me >> 4 & 3) for at_s, me in frames if me >> 51 == 31 and at_s > 12}
    assert late == {(0, 3 if unit is LATEST else 0)}  # NACp and SIL


@pytest.mark.parametrize("unit", [EARLIEST, LATEST])
def test_an_advisory_in_an_emergency(unit):
    def control(at_s):
        advised = advisory(CLIMB if at_s < 15 else CLIMB_ENDED) if at_s >= 5 else []
        return [(0o031, 0o7700 << 17), *advised]

    frames = flown(50, unit, control=control)
    advised_s = times(frames, 28 << 3 | 2, 8)
    assert 5 <= advised_s[0] <= 5.5
    assert 37.1 <= advised_s[-1] <= 40
    assert all(0.7 <= later - earlier <= 0.9 for earlier, later in pairwise(advised_s))
    assert {me & 2**48 - 1 for _, me in frames if me >> 48 == 0xE2} == {CLIMB, CLIMB_ENDED}
    seconds = [int(at_s) for at_s in times(frames, 28)]
    assert max(map(seconds.count, seconds)) == 2
    assert max(times(frames, 28 << 3 | 1, 8)) > 49
