"""Each skeleton fails, right answers pass, and wrong ones are told why they fail."""

import doctest
import re
from pathlib import Path

import pytest

from squitterbench import Bench, Scenario
from squitterbench.board.firmware import INSTALLED, Firmware, exercises, load_firmware
from squitterbench.board.firmware.sources import with_answer
from squitterbench.lab import examples, grading, locked_heap, micropython
from squitterbench.lab.contracts import CONTRACTS
from squitterbench.lab.worker import grade
from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget
from tests.lab.styles import STYLES
from tests.lab.work import HOLE, SOLVED, answered, cut, edited, handed_in

HEAP = "MemoryError, because the heap is locked. What takes heap here is "
ROOM = "instructions, and a board has room for 20 beside its probe and its trigger"

# Each folder of misgraded/, and what its student must be told. Nothing, for a right answer.
MISGRADED = {
    "altitude-wrong-plus-96": r"altitude_code\(-297\).* gave 86 .* should give 87 ",
    "arinc-wrong-ssm-swapped": "`ssm` for the word 0x20000000 .* gave 2, and should give 1",
    "cpr-wrong-surface-half": r"surface=True\) gave 0, and should give 1",
    "intervals-wrong-stride": "it acts as a counter",
    "ticks-wrong-add-zero": r"add\(1, -1\) gave 1073741824, and should give 0.*ticks.py: line 28",
    "timeouts-wrong-or-never-limit": r"NEVER\)\) gave \d+, and should give NEVER",
    "ppm-wrong-fills-memory": f"31 {ROOM}",
    "ppm-22-instructions": f"22 {ROOM}",
    "ppm-right-sideset": "^$",
    "crc-right-native-decorator": "^$",
    "slip-altitude-no-return": r"altitude_code\(0\).* gave 522 .* should give 88 .*line 41",
    "slip-arinc-ssm-no-mask": "`ssm` for the word 0x80000000 .*line 59.*ssm = high >> 13",
    "slip-arinc-ones-complement": "^`signed` for the word 0x10000000 .*line 61",
    "slip-ppm-short-gap": "expected #{4}_{4}#{4}_{16}#.*\nyours    #{4}_{4}#{4}_{12}#.*line 42",
    "slip-timeouts-list": f"slip-timeouts-list.timeouts.py: line 76: .*{HEAP}a list comprehension",
    "slip-timeouts-enumerate": f"timeouts.py: line 84: .*{HEAP}`enumerate`",
}

DRAW = "((a - b + c) % RANGE) * (highest - lowest + 1) // RANGE"
COUNTER = (
    "self._a = (self._a + 1) % 9_973\nreturn lowest + (self._a + self._b) % (highest - lowest + 1)"
)
EDGES = "Pin.IRQ_RISING | Pin.IRQ_FALLING"

# What is changed in the right answer, and what the student must be told.
MISTAKES = [
    ("crc", "0x1FFF409", "0x1FFF408", r'"0000000100.*"\), 7\) left.*not as 00 00 00 01 FF F4 09'),
    ("crc", "(crc >> 8) & 0xFF", "crc >> 8", r"line \d+: byte must be in range.*\nin put_parity"),
    ("crc", "crc = 0\n", "crc = frame[length - 1] * 0\n    frame[13] = 0\n", "left the frame"),
    ("crc", "crc = 0\n", "crc = int('0'[:1])\n", HEAP + "a slice"),
    ("arinc", "0x6996", "0x9669", r"is_odd\(0x0000, 0x0000\).* gave 1, and should give 0"),
    ("arinc", "high ^ low", "high << 16 | low\n    ones ^= ones >> 16", HEAP + "an integer of 2"),
    ("altitude", "// 200", "// 200\n    steps = int(steps / 1)", HEAP + "the float that `/`"),
    ("altitude", "return (", "return 1.0 * (", r"TypeError"),
    ("cpr", "return (", "unused = divmod(fine, 2)\n    return (", HEAP + "`divmod`"),
    ("ppm", "set(pins, 0)[22]", "set(pins, 0)[23]", "due at 8 µs, and comes 0.125 µs late"),
    ("ppm", "    set(pins, 0)\n", "", "leaves the pin high"),
    ("ppm", "0)[22]", "0)[40]", r"ppm.py: line \d+: a delay of 40 is too large"),
    ("ppm", "mov(pins, invert(x))", "mov(pins, invert(pins))", "no input pin"),
    ("ppm", "    set_init=rp2.PIO.OUT_LOW,\n", "", "moves no pin without set_init"),
    ("intervals", DRAW, "(highest - lowest) // 2", "another seed must give others"),
    ("intervals", "lowest + 1)", "lowest)", "9 never came"),
    ("intervals", "lowest + 1)", "lowest + 2)", "no whole number of that window"),
    ("intervals", DRAW, "(a & 255) % (highest - lowest + 1)", "some numbers are favoured"),
    ("intervals", DRAW, DRAW + " + a * b * c * 0", HEAP),
    ("ticks", "- HALF + delta_us) & MASK) ^ HALF", "+ delta_us) & MASK)", HEAP + ".*\nin add"),
    ("timeouts", " and ages_ms[slot] != NEVER", "", r"\[NEVER\]\) gave .* should give NEVER"),
    ("timeouts", "limit_ms == NEVER", "limit_ms in (NEVER, slot - 9_999)", HEAP + "a new tuple"),
    ("timeouts", "in limits", "in reversed(limits)", HEAP + "`reversed`"),
    ("switch", "Pin.PULL_DOWN if active else ", "", "needs Pin.PULL_DOWN"),
    ("switch", EDGES, "Pin.IRQ_FALLING", r"it opens\n.*is_closed\(\) gave False, and should give"),
    ("switch", "ticks_diff(ticks_ms(), self.edge_ms)", "ticks_ms() - self.edge_ms", "clock wraps"),
    ("switch", ">= STILL_MS", "/ 1000 >= 0.02", HEAP),
    ("lifecycle", " and self.may_run(rule)", "", "gave 'live', and should give 'stopped'"),
    ("lifecycle", "len(limits) > 0", "True", "gave 'cleared', and should give 'live'"),
    ("lifecycle", "message in self.rules:", "message, _ in self.rules.items():", HEAP + "`items`"),
]


@pytest.fixture
def told(tmp_path):
    return lambda name, text: grade(handed_in(tmp_path, **{name: text}), name).detail


def contracts_of(name, text):
    firmware = with_answer(Firmware(Path("work")), name, Path(f"{name}.py"), text)
    return [each(firmware, name) for each in CONTRACTS[name]]


@pytest.mark.parametrize("name", exercises.NAMES)
def test_a_skeleton_is_small_and_fails_at_its_hole(told, name):
    detail, lines = told(name, cut(name)), cut(name).splitlines()
    assert len(exercises.load(name).code.splitlines()) < 25
    assert max(map(len, lines)) <= 100
    if name == "lifecycle":
        assert "it must define Lifecycle" in detail
    else:
        hole = next(number for number, line in enumerate(lines, start=1) if HOLE in line)
        assert f"{name}.py: line {hole}: this part is not written yet" in detail


@pytest.mark.parametrize("name", exercises.NAMES)
def test_the_examples_of_a_skeleton_run(name):
    """On the reference's code. All but those that need a board's modules run in plain doctest."""
    text = cut(name).partition("# Exercise format")[0] + cut(name, True).partition('"""\n\n')[2]
    assert examples.tried(contracts_of(name, text)[0].firmware, name)[0]
    if name not in ("ppm", "switch"):
        names = {}
        exec(text, names)
        test = doctest.DocTestParser().get_doctest(names["__doc__"], names, name, name, 0)
        failed, tried = doctest.DocTestRunner().run(test)
        assert (failed, tried > 2) == (0, True)


@pytest.mark.parametrize(
    "name", [*exercises.NAMES[:-1], pytest.param("lifecycle", marks=pytest.mark.exhaustive)]
)
def test_the_reference_passes_and_shows_frames(name):
    graded = grade(SOLVED, name)
    assert (graded.detail, graded.points) == ("", graded.most_points)
    assert re.search(r"s  8D[0-9A-F]{26}  airborne position, altitude_ft 35000", graded.shown)


@pytest.mark.parametrize("style", [0, 1])
@pytest.mark.parametrize("name", exercises.NAMES)
def test_other_styles_meet_the_contract_on_both_pythons(name, style):
    contracts = contracts_of(name, STYLES[name][style])
    assert [each.fault() for each in contracts] == [""] * len(contracts)
    assert locked_heap.fault(contracts, micropython.run) == ""


@pytest.mark.exhaustive
@pytest.mark.parametrize("style", [0, 1])
@pytest.mark.parametrize("name", exercises.NAMES)
def test_other_styles_pass_every_step(told, name, style):
    assert told(name, STYLES[name][style]) == ""


@pytest.mark.parametrize("folder", MISGRADED)
def test_an_answer_that_was_misgraded(folder):
    (path,) = Path(__file__).with_name("misgraded").joinpath(folder).glob("*.py")
    detail = grade(path.parent, path.stem).detail
    assert re.search(MISGRADED[folder], detail, re.DOTALL), detail


@pytest.mark.parametrize(("name", "old", "new", "message"), MISTAKES, ids=lambda text: text[:12])
def test_a_wrong_answer_is_told_why(told, name, old, new, message):
    detail = told(name, edited(cut(name, solved=True), old, new))
    assert re.search(message, detail, re.DOTALL), detail
    assert f"{name}.py: line " in detail or "needs Pin" in detail


def test_a_counter_is_no_generator(told):
    assert re.search("counter|another seed", told("intervals", answered("intervals", COUNTER)))


def test_a_switch_that_only_polls_misses_a_glitch(told):
    polling = """if self.pin.value() != self.last:
            self.last, self.edge_ms = self.pin.value(), ticks_ms() - 19
        if ticks_diff("""
    text = edited(cut("switch", True), "if ticks_diff(", polling)
    text = edited(text, f"self.pin.irq(self.on_edge, {EDGES})", "self.last = self.pin.value()")
    assert "and should give" in told("switch", text)


def test_viper_wraps_at_32_bits_as_on_a_board(told):
    text = edited(STYLES["ticks"][1], "(ticks + delta) & 0x3FFFFFFF", "((ticks + delta) << 2) >> 2")
    assert "gave -" in told("ticks", text)


def test_milestones_earn_their_points_one_by_one():
    text = """
class Lifecycle:
    def __init__(self, rules, ages_ms):
        self.rules, self.states = rules, dict.fromkeys(rules, "stopped")
    def new_data(self, name):
        for message in self.rules:
            if name in self.rules[message]["starts_on"]:
                self.states[message] = "live"
    def state(self, message):
        return self.states[message]
"""
    graded = grading.grade_text("lifecycle", text)
    assert [step.result for step in graded.steps] == ["pass", *["fail"] * 4, *["not tried"] * 2]
    assert (graded.points, graded.most_points) == (2, 20)


def test_a_students_lifecycle_is_what_decides_the_frames(tmp_path):
    """Each fault is one that the firmware's own class would mend, if it still had a say."""
    for old, new, failing in [
        ('return "cleared" if', 'return "live" if', "airborne_position.clear"),
        ("return not self.all_stale(", "return True or (", "airborne_position.stop"),
    ]:
        work = handed_in(tmp_path, lifecycle=edited(cut("lifecycle", True), old, new))
        with Bench(firmware=work) as bench:
            result = bench.run(Scenario(70).fail("position", "altitude", at=3)).check()
        assert failing in [verdict.id for verdict in result.failures]


@pytest.mark.parametrize("rules", ["proposed", "doc9871"])
def test_all_answers_fly_together_with_the_heap_locked(rules):
    scenario = Scenario(12).fail("position", at=2).restore("position", at=5)
    scenario.fail("integrity", "accuracy", "mode_a", at=3).advisory("climb", at=4)
    scenario.set(at=9, on_ground=True, groundspeed_kt=10)
    with Bench(firmware=SOLVED, rules=rules) as bench:
        bench.run(scenario).assert_passes("airborne_position.clear", "surface_position.start")
    firmware, played = load_firmware(SOLVED), (scenario.stimulus(), load_rules(rules))
    assert micropython.play(firmware, *played).frames == list(SimTarget(firmware).run(*played))


def test_text_is_graded_in_this_process_with_a_micropython_that_is_handed_in():
    text = edited(cut("ticks", True), "- HALF + delta_us) & MASK) ^ HALF", "+ delta_us) & MASK)")
    assert [step.result for step in grading.grade_text("ticks", text).steps][-1] == "not tried"
    assert HEAP in grading.grade_text("ticks", text, micropython.run).detail


def test_the_firmwares_own_file_is_a_right_answer(told):
    assert told("ticks", INSTALLED.modules["timing/ticks.py"][0].text) == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it must define put_parity"),
        (cut("crc").replace("put_parity(", "parity("), "it must define put_parity"),
        (cut("crc").replace("format 2", "format 3"), "needs a later release"),
        ("def put_parity(frame): pass", "takes 1 positional argument"),
        (answered("crc", "import numpy"), "there is no module numpy in MicroPython"),
        (answered("crc", "raise SystemExit(0)"), "firmware must not exit"),
        (answered("crc", "print('at', length)"), "It printed:\n  at 7"),
        (cut("crc", True) + "    crc.bit_length()", "this fails on MicroPython"),
    ],
    ids=range(8),
)
def test_the_installed_code_never_passes_in_its_stead(told, text, message):
    assert message in told("crc", text)
