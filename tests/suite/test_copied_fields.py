"""A field that the catalogue marks as copied is swept with no procedure written for it."""

from itertools import groupby

import pytest

from squitterbench.api import Bench
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, contents


def shown_in_turn(monkeypatch, message, fed_by, field):
    monkeypatch.setattr(contents, "_COPIED", {message: [fed_by]})
    (step,) = contents.copies.steps(Basis(load_rules()))
    with Bench() as bench:
        run = bench.run(step.scenario)
    run.assert_passes(f"{message}.content")
    return [value for value, _ in groupby(frame.fields[field] for frame in run.sent(message))]


def test_a_number_is_sent_low_and_high_in_its_range(monkeypatch):
    shown = shown_in_turn(monkeypatch, "target_state", "selected_altitude", "selected_altitude_ft")
    assert shown[-2:] == pytest.approx([0.15 * 65_536, 0.9 * 65_536], abs=16)


def test_a_flag_is_sent_both_ways(monkeypatch):
    shown = shown_in_turn(monkeypatch, "airborne_position", "altitude_off", "altitude_ft")
    assert [feet is not None for feet in shown] == [True, False]
