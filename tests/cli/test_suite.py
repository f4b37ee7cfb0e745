"""`squitter suite`, as a user runs it."""

import re
from functools import partial
from xml.etree import ElementTree

import pytest

from squitterbench.files.errors import BoardError
from squitterbench.targets.sim import SimTarget
from tests.board.link.pty_board import PtyBoard

SHORT = ("--only", "velocity-clear")
MISMATCH = ("--rules", "baseline", "--judge-by", "proposed")


def cases(path):
    suite = ElementTree.parse(path).getroot().find("testsuite")
    return suite, {case.get("name"): case for case in suite.iter("testcase")}


def test_a_pass_shows_the_bracket_and_says_beforehand_how_long_a_board_takes(squitter):
    result = squitter("suite", *SHORT)

    assert result.exit_code == 0
    after_s, by_s = map(float, re.search(r"(2\.\d+) to (2\.\d+) s", result.stdout).groups())
    assert after_s < 2.6 < by_s < after_s + 0.05
    assert "PASS under proposed: 1 passed, 0 failed, 0 not exercised." in result.stdout
    assert re.match(r"1 procedure in 2 runs: about .* \d+ s on a board", result.stderr)


def test_a_failure_is_in_the_table_the_exit_status_and_the_junit_file(squitter, tmp_path):
    path = tmp_path / "suite.xml"
    result = squitter("suite", *SHORT, "--only", "pulses", *MISMATCH, "--junit", path)

    assert result.exit_code == 1
    assert "FAIL velocity.clear" in result.stdout
    assert "Consistent with: baseline." in result.stdout
    suite, by_name = cases(path)
    assert list(by_name) == ["velocity.clear", "pulse.width", "pulse.position"]
    assert [suite.get(total) for total in ("tests", "failures", "errors")] == ["3", "1", "0"]
    assert "lacks velocity" in by_name["velocity.clear"].find("failure").get("message")
    assert "velocity-clear-1" in by_name["velocity.clear"].find("failure").text


def test_what_a_rule_file_leaves_unseen_is_skipped_and_named(squitter, tmp_path):
    rules, path = tmp_path / "odd.toml", tmp_path / "suite.xml"
    rules.write_text(
        'name = "<b>[red]\\u0001"\n[stop.airborne_position]\nwhen = "any"\nposition = 1'
    )
    result = squitter(
        "suite", "--rules", rules, "--only", "airborne-position-clear", "--junit", path
    )

    assert result.exit_code == 2  # the one requirement that was asked for was not exercised
    assert "not narrowed to 50 ms: airborne_position.clear (position)" in result.stdout
    assert "under <b>[red]" in result.stdout
    assert cases(path)[1]["airborne_position.clear"].find("skipped") is not None


def test_a_saved_run_can_be_repeated_and_checked_again(squitter, tmp_path):
    folder = tmp_path / "kept" / "runs"
    assert squitter("suite", "--only", "area", "--seed", 7, "--save", folder).exit_code == 0
    scenario, capture = folder / "area-2.toml", folder / "area-2.csv"

    squitter("run", scenario, "--out", tmp_path / "again.csv")

    assert "seed = 7" in scenario.read_text()
    assert (tmp_path / "again.csv").read_text() == capture.read_text()
    assert squitter("check", capture, "--input", scenario).exit_code == 0


def listed(squitter, *flags):
    result = squitter("suite", "--list", *flags)
    return re.findall(r"^([a-z][a-z0-9-]+) +\d", result.stdout, re.MULTILINE)


def test_procedures_are_picked_by_name_or_by_requirement(squitter):
    assert listed(squitter, "--only", "Gaps") == ["gaps"]
    assert listed(squitter, "--only", "velocity.stop") == ["sustain", "gaps", "velocity-stop"]
    assert listed(squitter, "--only", "map", "--only", "event.o*") == ["events", "edge", "area"]


def test_listing_needs_no_board_and_quick_takes_less(squitter):
    def minutes(*flags):
        result = squitter("suite", "--list", "--target", "/no/such/port", *flags)
        hours, rest = re.search(
            r"about (?:(\d+) h )?(\d+) min.* on a board", result.stdout
        ).groups()
        return 60 * int(hours or 0) + int(rest)

    assert 0 < minutes("--quick") <= 10 < minutes() <= 40


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--only", "velocty.stop"), "did you mean 'velocity.stop'?"),
        (("--only", "zzz"), "--list shows them"),
        (("--judge-by", "latest"), "no such file or rule set"),
        (("--junit", "{folder}/absent/suite.xml"), "cannot be written"),
        (("--save", "{folder}/file"), "cannot be made a folder"),
        (("--target", "{folder}/port"), "port"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(squitter, tmp_path, flags, message):
    (tmp_path / "file").touch()
    result = squitter("suite", *(flag.format(folder=tmp_path) for flag in flags))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("cause", "status"), [(KeyboardInterrupt(), 130), (BoardError("the board is gone"), 2)]
)
def test_a_suite_that_is_cut_short_keeps_its_verdicts_and_never_passes(
    squitter, monkeypatch, tmp_path, cause, status
):
    right_run, runs = SimTarget.run, []

    def run(*arguments):
        runs.append(arguments)
        if len(runs) == 2:
            raise cause
        return right_run(*arguments)

    monkeypatch.setattr(SimTarget, "run", run)
    result = squitter("suite", "--only", "altitudes", "--junit", tmp_path / "suite.xml")

    assert result.exit_code == status
    assert "UNFINISHED under proposed: 1 passed" in result.stdout
    suite, by_name = cases(tmp_path / "suite.xml")
    assert suite.get("errors") == "1"
    assert "airborne_position.altitude" in by_name


def test_a_deadline_is_narrowed_through_a_boards_port(squitter, tmp_path):
    with PtyBoard(tmp_path) as board:
        result = squitter("suite", "--target", board.port, *SHORT, "--only", "pulses")
    assert "PASS under proposed: 3 passed" in result.stdout
    assert "not narrowed" not in result.stdout


@pytest.mark.emulator
def test_the_emulator_runs_a_procedure(squitter, uf2_image):
    result = squitter("suite", "--target", "emulator", "--image", uf2_image, "--only", "pulses")
    assert "PASS under proposed: 2 passed" in result.stdout


def test_a_failed_mission_is_saved_as_a_scenario_that_fails_alone(squitter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = ("--rules", "baseline", "--judge-by", "proposed")
    result = squitter("suite", *rules, "--only", "missions", "--explore", "4", "--fail-fast")
    assert result.exit_code == 1
    assert "shrunk-1.toml" in result.stdout
    assert squitter("run", "shrunk-1.toml", "--rules", "baseline", "--out", "a.csv").exit_code == 0
    judged = partial(squitter, "check", "a.csv", "--input", "shrunk-1.toml", "--rules")
    assert (judged("proposed").exit_code, judged("baseline").exit_code) == (1, 0)
