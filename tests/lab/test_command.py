"""`squitter lab`, as students and teachers run it."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest

from squitterbench.board.firmware import INSTALLED, exercises
from squitterbench.files import bundled
from squitterbench.lab import likeness
from tests.lab.styles import STYLES
from tests.lab.work import SOLVED, answered, copied, cut, edited, handed_in
from tests.views.live.terminal import Terminal


def test_starting_never_overwrites_and_hints_come_one_by_one(squitter, tmp_path):
    assert re.findall(r"(?m)^\w+", squitter("lab", "list").stdout) == list(exercises.NAMES)
    assert "did you mean 'crc'" in squitter("lab", "start", "crcc", tmp_path).stderr
    assert "holds no squitterfw folder" in squitter("lab", "hint", tmp_path).stderr
    assert squitter("lab", "start", "crc", tmp_path).exit_code == 0
    (tmp_path / "crc.py").write_text("mine")
    assert squitter("lab", "start", "crc", tmp_path).exit_code == 2
    assert (tmp_path / "crc.py").read_text() == "mine"
    shown = [squitter("lab", "hint", tmp_path).stdout.count("crc, hint") for _ in range(4)]
    assert shown == [1, 2, 3, 3]


def test_a_class_is_graded_though_some_work_never_ends(squitter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    right = {"ppm": cut("ppm", solved=True)}
    dying = "import builtins\nbuiltins.__import__('os')._exit(0)"
    handed_in(tmp_path / "=1+1", **right)
    handed_in(tmp_path / "007", crc=answered("crc", "while True:\n    pass"))
    handed_in(tmp_path / "Zoë [b]", crc=answered("crc", dying), **right)
    handed_in(tmp_path / "empty")

    result = squitter("lab", "grade", "=1+1", "007", "Zoë [b]", "empty")

    assert (result.exit_code, "2 of 5 right in 4 folders" in result.stdout) == (1, True)
    with open("squitter-grades.csv", encoding="utf-8-sig") as file:
        _, *rows = csv.reader(file)
    assert [row[:3] for row in rows] == [
        ["'=1+1", "ppm", "pass"],
        ["'007", "crc", "fail"],
        ["Zoë [b]", "crc", "fail"],
        ["Zoë [b]", "ppm", "pass"],
        ["empty", "nothing", "fail"],
    ]
    assert re.match(r"'007/crc.py: line 3[0-9]: this seems to go on for ever", rows[1][4])
    suites = ElementTree.parse("squitter-grades.xml").getroot()
    assert [suite.get("failures") for suite in suites] == ["0", "1", "1", "1"]
    assert suites.find(".//property").get("value").endswith("with its own ppm.py")


def test_an_exercise_that_was_set_and_is_missing_fails(squitter, tmp_path):
    result = squitter("lab", "grade", handed_in(tmp_path, ppm=cut("ppm")), "--exercise", "crc")
    assert (result.exit_code, "there is no crc.py" in result.stdout) == (1, True)


def test_a_whole_firmware_is_graded(squitter, tmp_path):
    copied(tmp_path, "messages/crc.py", "0x1FFF409", "0x1FFF408")
    result = squitter("lab", "grade", tmp_path)
    assert (result.exit_code, "frame.crc failed" in result.stdout) == (1, True)


def test_watching_grades_each_save(tmp_path):
    handed_in(tmp_path / "work", ppm=cut("ppm"))
    with Terminal(tmp_path, "lab", "grade", "work", "--watch") as terminal:
        terminal.wait_for("Waiting for a save")
        handed_in(tmp_path / "work", ppm=cut("ppm", solved=True))
        terminal.wait_for(r"PASS: 1 of 1 right.\s+Waiting")
        terminal.press("\x03")
        assert terminal.finish()[0] == 0


def test_points_copies_and_work_one_folder_down(squitter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own, ours = STYLES["cpr"][1], INSTALLED.modules["messages/cpr.py"][0].text
    handed_in(tmp_path / "ann" / "handed in", cpr=own)
    handed_in(tmp_path / "bob", cpr=own.replace("total", "t").replace("1\n", "1  # mine\n"))
    handed_in(tmp_path / "cy", cpr=ours.replace("carry", "c"))
    handed_in(tmp_path / "di", cpr=edited(STYLES["cpr"][0], "    whole =", "    [1]\n    whole ="))
    handed_in(tmp_path / "ed", cpr=cut("cpr"))
    handed_in(tmp_path / "flo", cpr=cut("cpr"))

    squitter("lab", "grade", "ann", "bob", "cy", "di", "ed", "flo")

    with open("squitter-grades.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["points"] for row in rows] == ["10", "10", "10", "7", "0", "0"]
    assert [row["same_as"] for row in rows] == ["bob", "ann", "the firmware", "", "", ""]
    assert rows[3]["steps"] == "contract 5/5; suite 2/2; board 0/3"
    case = ElementTree.parse("squitter-grades.xml").find(".//testcase[@classname='di']")
    values = {each.get("name"): each.get("value") for each in case.iter("property")}
    assert (values["points"], values["points.suite"], values["points.board"]) == ("7", "2", "0")
    assert "For a class, name each" in squitter("lab", "grade", ".").stderr


@pytest.mark.parametrize("name", ["altitude", "arinc", "ticks", "timeouts", "ppm"])
def test_the_firmwares_own_answer_is_known_in_either_format(name):
    old = SOLVED.parents[2] / "format1" / "exercises" / "solved" / f"{name}.py"
    answers = {"new": cut(name, True), "old": old.read_text("utf-8"), "own": STYLES[name][0]}
    found = likeness.alike(name, answers)
    assert [likeness.FIRMWARE in found[owner] for owner in answers] == [True, True, False]


def test_gradescope_gets_a_score_for_each_step_even_of_missing_work(squitter, tmp_path):
    work, results = handed_in(tmp_path / "work", ticks=cut("ticks", True)), tmp_path / "r.json"
    flags = ("--gradescope", results, "--exercise", "ticks", "--exercise", "switch")
    assert squitter("lab", "grade", work, *flags).exit_code == 1
    written = json.loads(results.read_text())
    assert written["score"] == sum(test["score"] for test in written["tests"]) == 10
    assert sum(test["max_score"] for test in written["tests"]) == 20
    assert written["tests"][3] == {
        **{"name": "switch: steady", "score": 0, "max_score": 2, "status": "failed"},
        **{"output": "there is no switch.py", "output_format": "text"},
    }
    squitter("lab", "grade", handed_in(tmp_path / "empty"), *flags)
    assert json.loads(results.read_text())["score"] == 0
    assert "takes one folder" in squitter("lab", "grade", work, tmp_path, *flags).stderr


def test_the_examples_can_be_tried(squitter, tmp_path):
    handed_in(tmp_path, switch=edited(cut("switch", True), "STILL_MS = 20", "STILL_MS = 2"))
    result = squitter("lab", "try", tmp_path)
    assert (result.exit_code, "Expected:\n    False\nGot:\n    True" in result.stdout) == (1, True)
    handed_in(tmp_path, switch=cut("switch", True))
    assert "5 of 5 examples hold" in squitter("lab", "try", tmp_path, "switch").stdout


def test_a_flight_is_shown_with_the_work_that_runs(squitter, tmp_path):
    work = handed_in(tmp_path / "Zoe", switch=cut("switch", True), crc=cut("crc"))
    result = squitter("lab", "show", work)
    assert "crc.py: is left out" in result.stderr
    assert "with its own switch.py\n" in result.stdout
    assert "PASS" in result.stdout
    assert "ZOE" in (work / "flight.html").read_text("utf-8")


def test_a_student_is_never_offered_a_profile(squitter, tmp_path):
    work = handed_in(tmp_path, arinc=edited(cut("arinc", True), "(high >> 13) & 3", "high >> 13"))
    assert "FAIL" in squitter("lab", "show", work).stdout
    assert "a profile covers" not in (work / "flight.html").read_text("utf-8")


def test_the_labs_are_handed_out_without_their_answers(squitter, tmp_path):
    assert squitter("lab", "handout", tmp_path).exit_code == 0
    lab = (tmp_path / "docs/labs/2-losing-gps.md").read_text("utf-8")
    assert "How long may altitude then be missing?" in lab
    assert "For 0.4 s" in (bundled.DOCS / "labs/2-losing-gps.md").read_text("utf-8")
    assert "For 0.4 s" not in lab
    assert not any("details>" in page.read_text("utf-8") for page in tmp_path.glob("docs/labs/*"))
    assert sorted(path.stem for path in tmp_path.glob("work/*")) == sorted(exercises.NAMES)
    assert "is left as it is" in squitter("lab", "handout", tmp_path).stderr
