"""`squitter compare`, against the worked cases of the rules."""

import re

import pytest

from squitterbench.targets.sim import SimTarget

ALTITUDE_ONLY, ZEROS = "altitude only", "all zeros"


def differing_rows(output):
    """The first table's rows that are marked ^, by their time."""
    table = output.partition(" frames ")[0]
    rows = re.findall(r"^ *([\d.]+) +\^ +(.*?) *$", table, re.MULTILINE)
    return {float(time_s): re.split(r" {2,}", cells) for time_s, cells in rows}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        (
            "case2",
            {
                70: [ALTITUDE_ONLY, "stopped", ALTITUDE_ONLY, ALTITUDE_ONLY],
                100.4: ["stopped", "stopped", ALTITUDE_ONLY, ALTITUDE_ONLY],
                102: ["stopped", "stopped", ZEROS, ZEROS],
            },
        ),
        ("case9", {12: ["live", "live", ZEROS, "live"], 12.6: [ZEROS, ZEROS, ZEROS, "stopped"]}),
        ("case11", {12: ["stopped", "stopped", ZEROS, ZEROS]}),
    ],
)
def test_the_rule_sets_part_where_the_worked_cases_say(squitter, name, rows):
    result = squitter("compare", name)
    assert result.exit_code == 0
    assert differing_rows(result.stdout) == rows
    assert f"They part at {min(rows):g} s" in result.stdout


def test_the_strips_counts_and_rules_of_demo(squitter):
    output = squitter("compare", "demo").stdout
    strips = dict(re.findall(r"^ (\w+) +([#o.]{60})$", output, re.MULTILINE))
    assert {name: strip.count(".") for name, strip in strips.items()} == {
        "proposed": 6,  # 9.6 s of 100, in 60 columns
        "option1": 15,
        "baseline": 0,
        "doc9871": 0,
    }
    counts = map(int, re.search(r"frames +(\d+) +(\d+) +(\d+)", output).groups())
    assert list(counts) == pytest.approx([2 * 90.4, 2 * 75, 2 * 100], abs=6)
    assert re.search(r"option1: +It stops when position is 60 s old\.", output)


def test_fields_that_are_held_for_different_times_part_too(squitter, tmp_path):
    (lost := tmp_path / "lost.toml").write_text(
        'duration = 20\n[[event]]\nat = 10\nfail = "gnss:247"'
    )
    output = squitter("compare", lost, "--rules", "proposed", "--rules", "doc9871").stdout
    assert differing_rows(output) == {12: ["live", "live, no position accuracy"]}
    assert "They part at 12 s over operational status." in output


def test_agreement_is_said(squitter):
    output = squitter("compare", "case4").stdout
    assert "The rule sets do not part on this input." in output
    assert "The same under each: airborne position, velocity" in output


def test_one_rule_file_joins_those_built_in_and_its_name_stays_text(squitter, tmp_path):
    rules = tmp_path / "mine.toml"
    rules.write_text('name = "[/bold]"\n[clear]\nairborne_position = 5\n')
    output = squitter("compare", "case4", "--duration", 20, "--rules", rules).stdout
    assert "under proposed, option1, baseline, doc9871 and [/bold]" in output
    assert differing_rows(output) == {12: [*[ZEROS] * 4, "live, no pressure altitude"]}
    assert re.search(r"\[/bold\]: .*; it is cleared at 5 s", output)


def test_two_rule_sets_are_compared_alone(squitter):
    output = squitter("compare", "case11", "--rules", "baseline", "--rules", "option1").stdout
    assert differing_rows(output) == {12: [ZEROS, "stopped"]}


def test_a_run_that_breaks_its_own_rules_is_not_hidden(squitter, monkeypatch):
    run = SimTarget.run
    monkeypatch.setattr(SimTarget, "run", lambda *arguments: list(run(*arguments))[::2])
    result = squitter("compare", "case4", "--duration", 20)
    assert result.exit_code == 1
    assert "The run under proposed fails" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("nowhere",), "nowhere"),
        (("demo", "--rules", "option3"), "no such file or rule set"),
        (("demo", "--rules", "option1", "--rules", "option1"), "two rule sets are called"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(squitter, tmp_path, arguments, cause):
    result = squitter("compare", *arguments, "--out", tmp_path / "page.html")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert cause in result.stderr
