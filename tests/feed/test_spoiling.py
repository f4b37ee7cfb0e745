"""Bad words, and good words in other clothes, read back by the decoder."""

import pytest

from squitterbench import Scenario
from squitterbench.decode.arinc import decode_word, is_possible
from squitterbench.feed.spoiling import WRONG_WAYS
from squitterbench.files.errors import InputError
from squitterbench.model.inputs import INPUTS
from squitterbench.suite.installations import EVERY_INPUT

STILL = EVERY_INPUT | {"groundspeed_kt": 0}


def heard(scenario, from_us=0):
    words = (word for word in scenario.stimulus().events() if word.time_us >= from_us)
    return [decode_word(word.bus, word.word) for word in words]


def is_new_data(word):
    is_valid = word.meaning and word.parity_ok and word.status == "valid"
    return is_valid and is_possible(word.value, word.meaning)


def said(words):
    return {word.meaning.name: (word.value, word.flags) for word in words}


@pytest.mark.parametrize("way", WRONG_WAYS)
def test_no_bad_word_is_new_data(way):
    words = heard(Scenario(20, **STILL).fail("everything", at=1, by=way), 1_000_001)
    good = {word.meaning.name for word in words if is_new_data(word)}
    assert len(words) > 1_000
    assert good == (
        {"latitude_fine", "longitude", "longitude_fine"} if way == "impossible" else set()
    )


@pytest.mark.parametrize("way", ["bit error", "no data", "test"])
def test_every_bad_word_carries_another_value_which_is_possible(way):
    healthy = said(heard(Scenario(1, **STILL)))
    words = heard(Scenario(2, **STILL).fail("everything", at=0, by=way))
    assert {name for name, value in said(words).items() if value != healthy[name]} == set(INPUTS)
    assert all(is_possible(word.value, word.meaning) for word in words)


@pytest.mark.parametrize(
    ("way", "status"),
    [("no data", "no computed data"), ("test", "functional test"), ("failure", "failure")],
)
def test_each_ssm(way, status):
    words = heard(Scenario(1, **STILL).fail("everything", at=0, by=way))
    assert {(word.status, word.parity_ok) for word in words} == {(status, True)}


@pytest.mark.parametrize("sdi", range(4))
def test_sdi_and_junk_change_no_value(sdi):
    plain = Scenario(1, **STILL)
    dressed = Scenario(1, **STILL).send("everything", sdi=sdi, junk=True)
    words = heard(dressed)
    assert said(words) == said(heard(plain))
    assert all(map(is_new_data, words))
    assert {word.sdi for word in words if word.meaning.bits <= 18} == {sdi}
    assert list(dressed.stimulus().events()) != list(plain.stimulus().events())


def test_words_are_spread_in_the_order_named():
    scenario = Scenario(0.3).fail("everything", at=0).restore("position", at=0)
    scenario.send("gnss:111", "position", spread=0.003, every=0.25)
    words = [(w.time_us, decode_word(w.bus, w.word).label) for w in scenario.stimulus().events()]
    assert words[:5] == [(0, 0o111), (3000, 0o110), (6000, 0o120), (9000, 0o121), (250_000, 0o111)]


def test_a_units_own_periods_outrank_the_scenarios():
    events = Scenario(1).send("adc", every=0.5).stimulus().at_periods({"adc": 50_000})
    altitudes = (word.time_us for word in events if word.bus == "adc")
    assert [next(altitudes), next(altitudes)] == [0, 50_000]


def test_a_file_states_the_least_format_that_holds_it():
    assert Scenario().fail("adc", at=1, by="ssm").to_toml().startswith("format = 1")
    assert Scenario().fail("adc", at=1, by="test").to_toml().startswith("format = 2")
    assert Scenario().send("adc", sdi=1).to_toml().startswith("format = 2")


@pytest.mark.parametrize(("habits", "cause"), [({}, "say how"), ({"sdi": 4}, "sdi")])
def test_a_bad_habit_is_refused(habits, cause):
    with pytest.raises(InputError, match=cause):
        Scenario().send("adc", **habits)
