"""One outage on each target that keeps real time. A whole measurement would take 45 minutes."""

import pytest

from squitterbench.measure import Runner
from squitterbench.measure.brackets import Habits
from squitterbench.measure.fields import FIELDS
from squitterbench.measure.probes import Probe, labels
from squitterbench.measure.timers import ClearTimer, Outage
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.rules import load_rules
from squitterbench.targets import open_target


def assert_position_clears_at_2_s(target):
    runner, field = Runner(target, load_rules(), NO_PROFILE), FIELDS[0]
    setting = Probe(0, steady=labels("altitude"), clears=field.message)
    timer = ClearTimer(field, labels("position"), setting, Habits(NO_PROFILE, 0, 0))
    outage, no_words = Outage(0, 1_070_000, 3_800_000), Probe(700_000, clears=field.message)
    probe = timer.probe([outage])
    timer.read(runner.hear([probe], lambda _: None), probe, outage)
    after_us, by_us = timer.bracket
    assert 1_380_000 < after_us <= 2_000_000 <= by_us < 2_620_000
    assert not runner.hear([no_words], lambda _: None).of(field.message, no_words)


@pytest.mark.parametrize("kind", ["", "tester:"])
def test_on_a_board_and_through_a_tester(board, kind):
    if kind:
        board.order("fit_unit", {})
    with open_target(kind + board.port) as target:
        assert_position_clears_at_2_s(target)


@pytest.mark.emulator
@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["emulator", "tester:emulator"])
def test_in_the_emulator(name, uf2_image):
    with open_target(name, image=uf2_image) as target:
        assert_position_clears_at_2_s(target)
