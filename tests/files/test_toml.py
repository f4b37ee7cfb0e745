"""Scenarios, rule sets and board files all come through one TOML reader."""

import re

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.files.tomlfile import load_toml
from squitterbench.formats import identify
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from tests.formats.test_saved_forms import ENCODINGS

UNIT = """# Zürich
[unit]
device = "non-transponder"
address = "0840D6"
nic_baro = false
length_m = 12.5
seed = 16
"""
EXPECTED = Settings("non-transponder", 0x0840D6, nic_baro=False, length_m=12.5, seed=16)
FORMS = ENCODINGS | {
    "upper case": str.upper,
    "tabs and spaces": lambda text: text.replace(" = ", "\t=\t").replace("\n", " \n\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "decimal commas": lambda text: re.sub(r"(= \d+)\.(\d)", r"\1,\2", text),
}
TYPED = {
    "curly quotes": lambda text: re.sub(r'"(.*)"', "\u201c\\1\u201d", text),
    "0x in quotes": lambda text: text.replace('"0840', '"0x0840'),
    "0x without quotes": lambda text: text.replace('"0840D6"', "0x0840d6").replace("16", "0X10"),
    "numbers in quotes": lambda text: text.replace("12.5", '"12.5"'),
}


@pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")
@pytest.mark.parametrize("form", FORMS | TYPED)
def test_settings_read_the_same_however_they_were_saved(saved, form):
    path = saved((FORMS | TYPED)[form](UNIT))
    assert identify(path) == "scenario"
    assert Settings().updated(load_toml(path).table("unit")) == EXPECTED


@pytest.mark.parametrize("form", FORMS)
def test_a_rule_set_reads_the_same_however_it_was_saved(saved, pytestconfig, form):
    text = (pytestconfig.rootpath / "host/squitterbench/rulesets/proposed.toml").read_text("utf-8")
    rules = load_rules(str(saved(FORMS[form](text), "proposed.toml")))
    assert rules.for_firmware() == load_rules("proposed").for_firmware()


@pytest.mark.parametrize("form", FORMS)
def test_a_board_reads_the_same_however_it_was_saved(saved, pytestconfig, form):
    text = (pytestconfig.rootpath / "boards/pico.toml").read_text("utf-8")
    board = load_board(str(saved(FORMS[form](text), "pico.toml")))
    assert board.for_firmware() == load_board("pico").for_firmware()


def test_text_and_lists_are_left_as_they_are(saved):
    text = "a = TRUE, b = 1,5 \u201cx\u201d\xa0= 0x10"
    table = load_toml(
        saved(
            f'one = "{text}"\ntwo = \'{text}\'\nthree = """\n{text}\n"""\n'
            'pins = [1,5]\nset = { a = 1,5, b = 2,c = True }  # "\nlast = 0,25\n'
        )
    )
    assert table.items == {
        **{"one": text, "two": text, "three": text + "\n"},
        **{"pins": [1, 5], "set": {"a": 1.5, "b": 2, "c": True}, "last": 0.25},
    }


def test_a_code_page_is_read_and_mentioned(saved):
    with pytest.warns(InputNotice, match="line 2: not UTF-8"):
        assert load_toml(saved('\ntitle = "Zürich"'.encode("cp1252"))).text("title") == "Zürich"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("altitude_ft = 35,000", "decimal point and no grouping"),
        (r'track = "C:\Users\flight.gpx"', "in place of a backslash"),
        ("device = vehicle", "put text in quotes"),
        ("My first flight", "start a title or a remark with #"),
    ],
)
def test_what_is_ambiguous_is_refused_with_advice(saved, line, advice):
    with pytest.raises(InputError, match=f"file.txt: line 2: not valid TOML.*{advice}"):
        load_toml(saved(f"duration = 5\n{line}\n"))


def test_keys_that_differ_only_in_case_are_refused(saved):
    with pytest.raises(InputError, match="Seed: given twice"):
        load_toml(saved("seed = 1\nSeed = 2\n"))
