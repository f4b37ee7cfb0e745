"""Reading a user's rule file."""

import pytest

from squitterbench.files.errors import InputError
from squitterbench.model.rules import StopRule, load_rules


@pytest.fixture
def rules_from(tmp_path):
    def load(text):
        (tmp_path / "mine.toml").write_text(text)
        return load_rules(tmp_path / "mine.toml")

    return load


def test_a_file_changes_only_what_it_names(rules_from):
    rules = rules_from('based_on = "baseline"\n[stop.airborne_position]\nposition = "1.5"')
    assert rules.name == "mine"
    assert rules.stop["airborne_position"] == StopRule(
        "all", {"position": 1500, "altitude": 60_000}
    )
    assert rules.clear_ms == load_rules("baseline").clear_ms


def test_never_and_ignored_differ(rules_from):
    rules = rules_from('[stop.velocity]\nairspeed = "never"\nvertical_rate = "ignored"')
    assert rules.stop["velocity"].ages_ms == {"ground_velocity": 60_000, "airspeed": None}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[clear]\nvelocity = 0", "line 2: clear.velocity: 0 is outside"),
        ('[clear]\nvelocity = "soon"', 'seconds or "never"'),
        ("[stop.velocity]\naltitude = 3", "stop.velocity.altitude: unknown key"),
        ('[stop.velocity]\nwhen = "most"', "unknown value 'most'"),
        ("format = 3\n[clear]", "upgrade"),
        ("duration = 5", "not a rule file"),
    ],
)
def test_a_bad_rule_is_refused(rules_from, text, message):
    with pytest.raises(InputError, match=message):
        rules_from(text)
