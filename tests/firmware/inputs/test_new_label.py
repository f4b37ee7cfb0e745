"""A label takes one line in labels.py, and one where a message uses it."""

import pytest

from squitterbench.board.firmware import load_firmware
from squitterbench.files.errors import InputError
from squitterbench.lab import micropython
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Word
from squitterbench.targets.sim import SimTarget
from tests.firmware import words
from tests.firmware.rig import Heard, from_words, only
from tests.lab.work import copied, edited

WRITER = "    def _aircraft_status(self, out: bytearray, now_us: int) -> None:\n"
USE = "        frame.put_bits(out, 56, 1, self._fresh(labels.TRIAL, 'mode_a') or 0)\n"
RULES = load_rules("proposed")


def with_lines(folder, lines):
    """They go above every other word, so that every slot moves."""
    copied(folder, "inputs/labels.py", "\nLATITUDE =", f"\n{lines}\nLATITUDE =")
    path = folder / "squitterfw" / "messages" / "registers.py"
    path.write_text(edited(path.read_text(), WRITER, WRITER + USE))
    return load_firmware(folder)


def control_words():
    """Mode A for 30 s, and the trial label's lowest bit from 10 s to 20 s."""
    for time_us in range(0, 30_000_000, 200_000):
        yield Word(time_us, "control", words.word(0o031, 0o1200 << 9, 0))
        is_set = 10_000_000 <= time_us < 20_000_000
        yield Word(time_us + 1000, "control", words.word(0o277, 0b100 if is_set else 0, 0))


def test_new_labels_reach_a_frame_on_both_pythons(tmp_path):
    spares = [f"_word(ADC, {label}, BNR, 15)" for label in range(0o300, 0o340)]
    firmware = with_lines(tmp_path, "\n".join([*spares, "TRIAL = _word(CONTROL, 0o277, DISCRETE)"]))
    stimulus = from_words(control_words(), 30)
    frames = list(SimTarget(firmware).run(stimulus, RULES))
    heard = only([Heard(frame.time_us, frame.data) for frame in frames], "aircraft_status")
    assert len(heard) >= 5
    for frame in heard:
        assert frame.bits(56) == (10_001_000 <= frame.time_us < 20_001_000)
    assert micropython.play(firmware, stimulus, RULES).frames == frames


def test_a_label_that_is_taken_is_refused(tmp_path):
    firmware = with_lines(tmp_path, "TRIAL = _word(CONTROL, 0o271, DISCRETE)")
    with pytest.raises(InputError, match="has a label twice: 0o271"):
        list(SimTarget(firmware).run(from_words(control_words(), 1), RULES))
