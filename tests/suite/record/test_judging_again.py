import hashlib
import json

import pytest

from squitterbench.suite.record.document import sealed
from tests.sampling import sampled
from tests.suite.record.folders import (
    TINY,
    findings_in,
    judged,
    program,
    record_in,
    said,
    save,
    squitter,
    statuses,
)
from tests.suite.running import Lossy

REQUESTS = ("--only", "standby", "--only", "events")
OTHER_RULES = ("--rules", "baseline", "--judge-by", "proposed")


def whole(*flags):
    return pytest.param(flags, marks=pytest.mark.exhaustive)


@pytest.mark.parametrize(
    "flags",
    [
        (*TINY, "--only", "events"),
        (*OTHER_RULES, "--only", "velocity-clear", "--require", "map.silence"),
        (*REQUESTS, *program(seeded=False)),
        whole("--short", *OTHER_RULES),
        whole("--short", "--rules", "doc9871"),
        whole("--quick", *program(seeded=False)),
    ],
    ids=["sim", "failing", "program", "short-failing", "short-doc9871", "quick-program"],
)
def test_a_folder_gets_the_suites_own_verdicts(tmp_path, flags):
    suite = squitter("suite", "--save", tmp_path, *flags)
    assert suite.exit_code in (0, 1)
    again = squitter("check", tmp_path, "--json")
    assert findings_in(json.loads(again.stdout)) == findings_in(record_in(tmp_path))
    assert again.exit_code == suite.exit_code


@pytest.mark.emulator
@pytest.mark.exhaustive
def test_so_does_a_testers(tmp_path, uf2_image):
    save(tmp_path, "--target", "tester:emulator", "--image", uf2_image, "--only", "pulses")
    assert statuses(record_in(tmp_path))["pulse.width"] == "pass"
    assert findings_in(judged(tmp_path)) == findings_in(record_in(tmp_path))


@pytest.mark.exhaustive
def test_so_do_failures_that_only_many_runs_together_show(tmp_path, saved, monkeypatch):
    monkeypatch.setattr("squitterbench.targets.sim.SimTarget", lambda *_, **__: Lossy(0.07))
    profile = saved("[capture]\nloss = 0.03", "lossy.toml")
    only = ("--only", "start-up", "--only", "restart", "--only", "cruise", "--only", "air-ground")
    record = record_in(save(tmp_path / "runs", *only, "--profile", profile))
    failing = [run for verdict in record["verdicts"] for run in verdict["failing_runs"]]
    assert any(" and " in run for run in failing)

    assert findings_in(judged(tmp_path / "runs")) == findings_in(record)
    assert squitter("report", tmp_path / "runs", "--out", tmp_path / "page.html").exit_code == 0


def test_a_programs_saved_runs_hold_no_request_that_it_never_got(tmp_path):
    record = record_in(save(tmp_path, *REQUESTS, *program()))
    assert record["account"]
    for run in (each["run"] for each in record["account"]):
        result = squitter("check", tmp_path / f"{run}.csv", "--input", tmp_path / f"{run}.toml")
        assert result.exit_code == 0, run


def test_the_word_log_of_a_unit_with_its_own_labels_is_the_one_that_it_read(tmp_path, saved):
    profile = saved('[labels]\naltitude = { bus = "fms", label = "204", sdi = 1 }', "own.toml")
    copying = saved(f'cp "$4" {tmp_path}/read.csv; exec "$@"', "unit.sh")
    target = program()[1].replace("exec:", f"exec:sh {copying} ")
    folder = save(
        tmp_path / "runs", "--only", "altitudes", "--profile", profile, "--target", target
    )
    record = record_in(folder)
    log = folder / f"{record['runs'][-1]['name']}-words.csv"

    assert log.read_text() == (tmp_path / "read.csv").read_text()
    assert any(",fms," in each.read_text() for each in folder.glob("*-[0-9]-words.csv"))
    assert findings_in(judged(folder)) == findings_in(record)
    assert "and 0 new" in squitter("suite", "--resume", folder, "--target", target).stderr


def test_other_rules_and_another_profile_judge_the_same_runs(tmp_path, saved):
    folder = save(tmp_path / "runs", *OTHER_RULES, "--only", "velocity-clear", *TINY)
    assert statuses(judged(folder))["velocity.clear"] == "fail"
    assert statuses(judged(folder, "--rules", "baseline"))["velocity.clear"] != "fail"

    profile = saved('rules = "house.toml"', "unit.toml")
    saved('based_on = "baseline"\n[clear]\nregister_07 = 30', "house.toml")
    again = judged(folder, "--profile", profile)
    assert again["rules"] == "house"
    assert statuses(again)["unit.register_07_clear"] == "not exercised"
    assert "The suite itself gave another verdict on velocity.clear" in " ".join(again["notes"])


def test_the_record_stands_by_itself(tiny):
    record = record_in(tiny)
    assert (record["format"], record["seed"], record["notes"]) == (1, 5, {"serial": "0042"})
    assert record["command"].startswith("squitter suite --save ")
    assert "[stop.velocity]" in record["rules"]["rule_files"][0]
    assert [run["place"] for run in record["runs"]] == list(range(1, len(record["runs"]) + 1))
    files = (path for path in tiny.iterdir() if path.name != "record.json")
    digests = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    assert digests == {name: each["sha256"] for name, each in record["files"].items()}


def test_json_is_the_record_with_a_folder_or_without(tmp_path):
    printed = squitter("suite", *TINY, "--json", "--save", tmp_path).stdout
    assert printed == (tmp_path / "record.json").read_text()
    unsaved = json.loads(squitter("suite", *TINY, "--json").stdout)
    differing = {key for key, value in record_in(tmp_path).items() if unsaved[key] != value}
    assert differing <= {"command", "date", "sha256"}


def without_last_line(content):
    return b"".join(content.splitlines(keepends=True)[:-1])


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("record.json", lambda text: text.replace(b'"0042"', b'"0043"'), "was edited"),
        ("record.json", lambda text: text.replace(b'"seed": 5,', b'"seed": 5'), "was edited"),
        ("record.json", lambda text: b'{"seed": 1,' + text[1:], "was edited"),
        ("record.json", lambda text: text[: len(text) // 2], "was cut short"),
        ("record.json", without_last_line, "was cut short"),
        ("record.json", lambda text: b"", "was cut short"),
        ("record.json", lambda text: b"[]", "is not a record"),
        ("record.json", lambda text: b"[" * 100_000, "is no record"),
        ("record.json", lambda text: text.replace(b'"format": 1', b'"format": 2'), "later"),
        ("pulses-1.csv", lambda text: text.replace(b",8D", b",8C", 1), "was edited"),
        ("pulses-1.csv", lambda text: text[:-9], "was cut short"),
        ("pulses-1-words.csv", without_last_line, "was cut short or edited"),
        ("pulses-1.toml", lambda text: text + b"# mine\n", "was edited"),
        ("pulses-1.csv", lambda text: None, "is missing"),
    ],
)
def test_a_spoilt_record_is_named_as_such_by_every_command(tiny, name, spoil, words):
    content = spoil((tiny / name).read_bytes())
    (tiny / name).unlink()
    if content is not None:
        (tiny / name).write_bytes(content)
    page = tiny.with_name("page.html")
    for arguments in (("check", tiny), ("report", tiny, "--out", page), ("compare", tiny, tiny)):
        result = squitter(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert name in result.stderr
        assert words in result.stderr


def test_other_line_ends_and_another_layout_are_no_edit(tiny):
    record = record_in(tiny)
    (tiny / "record.json").write_text(json.dumps(record, indent=4, sort_keys=True), "utf-8-sig")
    for path in tiny.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert findings_in(judged(tiny / "record.json")) == findings_in(record)


@pytest.mark.parametrize("odd_values", sampled([([7],), ([None, "a", [7], {"a": 7}],)], 2))
def test_nonsense_under_a_sound_digest_gets_an_error_and_no_traceback(tiny, odd_values):
    record = record_in(tiny)
    del record["sha256"]
    outside = {"files": {"../outside.csv": {"bytes": 1, "sha256": ""}}}
    for change in (outside, *({key: odd} for key in record for odd in odd_values)):
        (tiny / "record.json").write_text(sealed(record | change))
        result = squitter("check", tiny)
        assert result.exit_code == 0 or "record.json" in result.stderr, change
        assert change is not outside or result.exit_code == 2


def test_no_output_replaces_a_part_of_the_record(tiny):
    for name in ("record.json", "pulses-1.csv"):
        assert "is also an input" in squitter("report", tiny, "--out", tiny / name).stderr
    junit = tiny / "record.json"
    assert squitter("suite", "--resume", tiny, "--junit", junit).exit_code == 2
    assert squitter("check", tiny).exit_code == 0


def test_what_does_not_go_with_a_folder_is_refused(tiny, tmp_path):
    page = ("--out", tmp_path / "page.html")
    for arguments, words in (
        (("check", tiny, "--input", "demo"), "--input is not for a folder"),
        (("check", tmp_path), "has no record.json and no runs"),
        (("report", tiny, *page, "--run", "pulse-1"), "did you mean 'pulses-1'?"),
        (("report", tiny / "pulses-1.csv", *page, "--run", "pulses-1"), "this is no folder"),
        (("compare", tiny), "give two folders"),
        (("compare", tiny, tmp_path / "none"), "no such folder"),
        (("suite", "--resume", tmp_path), "has no record.json"),
    ):
        result = squitter(*arguments)
        assert (result.exit_code, words in said(result)) == (2, True), arguments
