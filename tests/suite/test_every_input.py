"""The same fault in each input of the catalogue in turn, so that nobody chose the input."""

import pytest

from squitterbench.model.arinc import SSM_MEANINGS
from squitterbench.model.inputs import INPUTS
from squitterbench.model.rules import load_rules
from squitterbench.suite import Findings, Rig
from tests.sampling import sampled
from tests.suite import deaf
from tests.suite.running import plan_for

# Label 076 goes into no frame, and a fine word moves a position by less than a fix may be off.
SHOWN = [name for name, row in INPUTS.items() if name != "altitude_msl" and not row.is_fine_part]
BAD = [
    (name, status)
    for name in SHOWN
    for status in ("bad parity", *SSM_MEANINGS[INPUTS[name].coding])
    if status != "valid"
]


def is_caught(procedure, receiver, rules="proposed"):
    findings = Findings(load_rules(rules), fail_fast=True)
    rig = Rig(deaf.Behind(receiver), findings.rules, findings, None)
    plan_for(procedure, rules=rules).carry_out(rig)
    return bool(findings.failures)


def test_a_sound_receiver_passes():
    assert not is_caught("good-words", iter)


@pytest.mark.parametrize(("name", "status"), sampled(BAD, 29))
def test_a_unit_that_takes_a_bad_word_fails(name, status):
    assert is_caught("bad-words", deaf.takes(INPUTS[name], status))


@pytest.mark.parametrize("name", sampled([n for n in SHOWN if INPUTS[n].bits <= 18], 16))
def test_a_unit_that_drops_one_sdi_fails(name):
    sdi = SHOWN.index(name) % 3 + 1
    assert is_caught("good-words", deaf.drops_sdi(INPUTS[name], sdi))


@pytest.mark.parametrize("name", sampled(["altitude", "gnss_rate", "integrity", "baro_inhg"], 4))
def test_a_timer_that_works_once_fails(name):
    assert is_caught("again", deaf.holds(INPUTS[name], from_outage=2))


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["altitude", "selected_heading", "hfom", "track"])
@pytest.mark.parametrize("wrap_s", [655.36, 3276.8])
def test_an_age_that_wraps_fails(name, wrap_s):
    # The paper lets target state hold an old heading.
    rules = "doc9871" if name == "selected_heading" else "proposed"
    receiver = deaf.holds(INPUTS[name], from_s=wrap_s, until_s=wrap_s + 0.3)
    assert is_caught("long-ages", receiver, rules)
