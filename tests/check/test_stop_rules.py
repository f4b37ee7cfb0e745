"""A stop rule's logic and wording."""

import pytest

from squitterbench.model.rules import StopRule
from squitterbench.model.spans import FOREVER, Spans

AGES_MS = {"position": 60_000, "altitude": 400}


@pytest.mark.parametrize(("when", "holds"), [("all", (100, 120)), ("any", (70, FOREVER))])
def test_a_rule_holds_while_all_or_any_of_its_inputs_are_stale(when, holds):
    stale = [Spans([(70, FOREVER)]), Spans([(100, 120)])]
    assert list(StopRule(when, AGES_MS).holds(stale)) == [holds]


def test_a_deadline_passes_before_a_word_of_the_same_instant():
    stale = [Spans([(70, FOREVER)]), Spans([(50, 70)])]
    assert list(StopRule("all", AGES_MS).holds(stale)) == [(70, 71)]


@pytest.mark.parametrize(
    ("when", "ages_ms", "limit", "sentence"),
    [
        ("any", {}, "never", "it never stops"),
        ("all", {"a": 400, "b": None}, "a 0.4 s and b never", "it never stops"),
        ("any", {"a": 400, "b": None}, "a 0.4 s or b never", "it stops when A is 0.4 s old"),
        ("all", {"a": 400}, "a 0.4 s", "it stops when A is 0.4 s old"),
        ("all", {"a": 2000, "b": 2000}, "all inputs 2 s", "it stops only when A and B are 2 s old"),
    ],
)
def test_wording(when, ages_ms, limit, sentence):
    rule = StopRule(when, ages_ms)
    assert str(rule) == limit
    assert rule.sentence(str.upper).replace("\N{NO-BREAK SPACE}", " ") == sentence
