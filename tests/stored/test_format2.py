"""What users have stored must open whole in every release. Never edit the files in format2/."""

from pathlib import Path

from squitterbench.feed import load_input
from squitterbench.model.rules import load_rules

STORED = Path(__file__).with_name("format2")


def test_a_rule_file():
    rules = load_rules(STORED / "rules.toml")
    assert (rules.name, rules.source) == ("house rules", "our own specification")
    ranges = [rules.clear(key) for key in ("velocity", "sil", "operational_status.gva", "track")]
    assert ranges == [(2000, 3000), (2000, None), (2000, 5000), (2000, 2000)]
    assert rules.start["velocity"] == (("ground_velocity",), False)
    assert rules.start["operational_status"].sooner
    assert rules.stop["velocity"].latest.ages_ms["heading"] == 60_000
    assert rules.stop["target_state"].ages("selected_altitude") == (10_000, None)
    assert rules.stop["target_state"].required_while == ("airborne_position",)
    assert rules.stop["operational_status"].lasts_while == ("airborne_position", "surface_position")
    assert rules.content == (150_000, True, True, True, ("sil",), 1)
    assert (rules.events.order, rules.events.replace) == (("28/2",), True)
    assert [rules.events.lifetime_us(23, subtype) for subtype in (0, 1)] == [5_000_000, 20_000_000]
    assert [rules.clause(name) for name in ("velocity.stop", "frame.crc")] == ["4.2", ""]


def test_a_scenario():
    words = list(load_input(STORED / "scenario.toml").events())
    altitudes = [(word.time_us, word.word & 0x7FFFFFFF) for word in words if word.bus == "adc"]
    # 35,000 ft is 6445C0C1. SDI 2 adds 200 and junk 400. "Failure" clears the SSM, at 43,192 ft.
    assert altitudes[2:4] == [(1_000_000, 0x6445C6C1), (1_500_000, 0x0545C6C1)]
    assert [w.time_us for w in words if w.bus == "fms"][:4] == [0, 250_000, 500_000, 750_000]
