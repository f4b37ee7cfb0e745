"""Each skeleton fails, the real code passes, and typical wrong answers are told why they fail."""

import re

import pytest

from squitterbench.board.firmware import INSTALLED, exercises
from squitterbench.lab.worker import grade
from tests.lab.work import HOLE, answered, cut, edited, handed_in

BITWISE_CRC = """
crc = 0
for index in range(length - 3):
    crc ^= frame[index] << 16
    for _ in range(8):
        crc <<= 1
        if crc & 1 << 24:
            crc ^= _GENERATOR
frame[length - 3], frame[length - 2], frame[length - 1] = crc >> 16, crc >> 8 & 255, crc & 255
"""
BIG_CRC = """
number = 0
for index in range(length - 3):
    number = number << 8 | frame[index]
number <<= 24
while number >> 24:
    number ^= _GENERATOR << len(bin(number)) - 27
frame[length - 3 : length] = number.to_bytes(3, "big")
"""
WHOLE_WORD = "ones = high << 16 | low\n    ones ^= ones >> 16"
ONE_PRODUCT = "return ((coarse << 11) + fine) * zones + half_step >> dropped_bits  #"
DRAW = "((a - b + c) % _RANGE) * (highest - lowest + 1) // _RANGE"
HEAP = "MemoryError, because the heap is locked.*\n +"

# What is changed in the right answer, and what the student must be told.
MISTAKES = [
    ("crc", "0x1FFF409", "0x1FFF408", "expected '576098'.*frame.crc failed.*sent "),
    ("crc", "length - 3:", "11:", "5D4840D6.*expected 'F8740F'"),
    ("crc", "(crc >> 8) & 0xFF", "crc >> 8", r"crc.py: line \d+: byte must be in range"),
    ("arinc", "0x6996", "0x9669", "expected 35000\n  but got  'bad parity'"),
    ("arinc", "data - ((data >> 20) << 21)", "data", "expected -1000\n  but got  261144"),
    ("arinc", "ones = high ^ low", WHOLE_WORD, HEAP + "ones = high << 16"),
    ("altitude", "+ 100) // 200", ") // 200", "'000000010001'.*airborne_position.altitude failed"),
    ("altitude", "(steps >> 4) << 5", "(steps >> 4) << 4", "expected '101101010000'"),
    ("altitude", "+ 100) // 200", "+ 100) // 200\n        steps = int(steps / 1)", HEAP + "steps"),
    ("cpr", " + half_step)", ")", r"expected \(0, 1\)\n  but got  \(0, 0\)"),
    ("cpr", "_STEP_BITS[surface]", "17", "expected 15.*surface_position.content failed"),
    ("cpr", "return (coarse * zones +", ONE_PRODUCT, HEAP + "return"),
    ("ppm", "set(pins, 0)[22]", "set(pins, 0)[23]", "pulse.position failed.*too late"),
    ("ppm", "    set(pins, 0)\n", "", "leaves the pin high"),
    (
        "ppm",
        "set(pins, 0)[22]",
        "set(pins, 0)[40]",
        r"ppm.py: line \d+: a delay of 40 is too large",
    ),
    ("intervals", DRAW, "(highest - lowest) // 2", r"expected \[5, 6, 7, 8\].*random"),
    ("intervals", DRAW, "(a - b + c) % highest", "interval failed"),
    ("intervals", DRAW, "a * b * c * 9 % (highest - lowest + 1)", HEAP + "return"),
    (
        "ticks",
        "((ticks_us - HALF + delta_us) & MASK) ^ HALF",
        "ticks_us + delta_us",
        "expected .150, 0",
    ),
    ("ticks", "- HALF + delta_us) & MASK) ^ HALF", "+ delta_us) & MASK)", HEAP + "return"),
    ("ticks", "& MASK) ^ HALF) - HALF", "& MASK))", r"expected \(50, -50\)"),
    ("timeouts", "input_left_ms > left_ms", "input_left_ms < left_ms", "expected 1000.*failed"),
    ("timeouts", " and ages_ms[slot] != NEVER", "", "expected 1500"),
    ("timeouts", "return left_ms", "return max([left_ms])", HEAP + "return max"),
]


@pytest.fixture
def told(tmp_path):
    return lambda name, text: grade(handed_in(tmp_path, **{name: text}), name)["detail"]


@pytest.mark.parametrize("name", exercises.NAMES)
def test_a_skeleton_is_small_and_fails_at_its_hole(told, name):
    lines = cut(name).splitlines()
    hole = next(number for number, line in enumerate(lines, start=1) if HOLE in line)
    assert len(lines) < 100
    assert "TODO" in lines[hole - 2]
    assert f"{name}.py: line {hole}: this part is not written yet" in told(name, cut(name))


@pytest.mark.parametrize("name", exercises.NAMES)
def test_the_real_code_passes(told, name):
    assert told(name, cut(name, solved=True)) == ""


def test_other_right_answers_pass(told):
    assert told("crc", answered("crc", BITWISE_CRC)) == ""
    assert told("ticks", INSTALLED.modules["timing/ticks.py"][0].text) == ""


@pytest.mark.parametrize(("name", "old", "new", "message"), MISTAKES, ids=lambda text: text[:12])
def test_a_wrong_answer_is_told_why(told, name, old, new, message):
    detail = told(name, edited(cut(name, solved=True), old, new))
    assert re.search(message, detail, re.DOTALL), detail


def test_a_crc_on_big_integers_is_shown_its_line(told):
    assert re.search(HEAP + "number = number << 8", told("crc", answered("crc", BIG_CRC)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it must define put_parity"),
        (cut("crc").replace("put_parity(", "parity("), "it must define put_parity"),
        ("def put_parity(frame): pass", "takes 1 positional argument"),
        (answered("crc", "import numpy"), "there is no module numpy in MicroPython"),
        (answered("crc", "raise SystemExit(0)"), "firmware must not exit"),
        (answered("crc", "print('at', length)"), "It printed:\n  at 14"),
        (answered("crc", BITWISE_CRC + "crc.bit_length()"), "this fails on MicroPython"),
    ],
    ids=range(7),
)
def test_the_installed_code_never_passes_in_its_stead(told, text, message):
    assert message in told("crc", text)
