"""What was not tried is no pass, and a build can insist that it is tried."""

import json
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from squitterbench.model.messages import MESSAGES

EXAMPLES = Path(__file__).parents[2] / "examples"
_PROGRAM = shlex.join([sys.executable, "-S", str(EXAMPLES / "tiny_unit.py")])
TINY = ("--target", f"exec:{_PROGRAM} {{words}} {{capture}} {{duration}}")
SHORT = ("--only", "velocity-clear")


@pytest.fixture
def mute(tmp_path):
    path = tmp_path / "mute.toml"
    path.write_text(f"[behaviour]\nnever_sends = {json.dumps(list(MESSAGES))}\n")
    return path


@pytest.fixture
def cruise(squitter, tmp_path):
    flags = ("demo", "--duration", "10")
    squitter("run", *flags, "--out", tmp_path / "cruise.csv")
    return (tmp_path / "cruise.csv", "--input", *flags)


def problems(path):
    cases = ElementTree.parse(path).iter("testcase")
    return {c.get("name"): p.tag for c in cases for p in c if p.tag in ("failure", "error")}


def test_a_suite_of_messages_that_are_never_sent_is_an_error(squitter, tmp_path):
    flags = ("--only", "velocity", "--junit", tmp_path / "suite.xml")
    result = squitter("suite", *TINY, "--profile", EXAMPLES / "tiny_unit.toml", *flags)

    assert result.exit_code == 2
    assert "PASS" not in result.stdout
    assert "the profile says that it is never sent" in result.stderr
    assert problems(tmp_path / "suite.xml") == {"suite.complete": "error"}


def test_a_unit_that_never_sends_anything_passes_neither_command(squitter, tmp_path, mute):
    idle = f"exec:{shlex.quote(sys.executable)} -S -c pass {{capture}}"
    (empty := tmp_path / "empty.csv").write_text("timestamp,frame\n")
    for command in (("suite", "--quick", "--target", idle), ("check", empty, "--input", "demo")):
        result = squitter(*command, "--profile", mute)
        assert result.exit_code == 2
        assert "PASS" not in result.stdout
        assert "never sends" in result.stderr


def test_the_suite_fails_for_a_required_requirement_that_it_left_out(squitter, tmp_path):
    assert squitter("suite", *SHORT, "--require", "velocity.clear").exit_code == 0
    result = squitter("suite", *SHORT, "--require", "map", "--junit", tmp_path / "suite.xml")

    assert result.exit_code == 1
    last = "FAIL under proposed: 1 passed, 0 failed, 3 not exercised, 3 of them required."
    assert result.stdout.splitlines()[-1] == last
    assert "FAIL map.inside\n  required, but not exercised" in result.stdout
    assert list(problems(tmp_path / "suite.xml").values()) == ["failure"] * 3


def test_check_fails_for_a_required_requirement_that_the_capture_cannot_show(squitter, cruise):
    kept = squitter("check", *cruise, "--require", "velocity.interval")
    missed = squitter("check", *cruise, "--require", "velocity.clear", "--json")

    assert (kept.exit_code, missed.exit_code) == (0, 1)
    answer = json.loads(missed.stdout)
    assert (answer["passed"], answer["outcome"]) == (False, "fail")
    assert [v["id"] for v in answer["verdicts"] if v["required"]] == ["velocity.clear"]
    idle = sum(verdict["status"] == "not exercised" for verdict in answer["verdicts"])
    assert kept.stdout.splitlines()[-1].startswith(f"Not exercised: {idle} of ")


def test_a_misspelt_requirement_is_refused(squitter, cruise):
    for command in (("suite",), ("check", *cruise)):
        result = squitter(*command, "--require", "velocity.claer")
        assert result.exit_code == 2
        assert "velocity.clear" in result.stderr


def test_fail_fast_makes_no_run_after_the_first_that_fails(squitter, tmp_path):
    flags = ("--only", "velocity-clear", "--only", "velocity-field-clear")
    rules = ("--rules", "baseline", "--judge-by", "proposed")
    result = squitter("suite", *flags, *rules, "--fail-fast")

    assert result.exit_code == 1
    assert "1 run judged" in result.stdout
    assert "--fail-fast stopped the suite" in result.stdout
