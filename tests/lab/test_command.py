"""`squitter lab`, as students and teachers run it."""

import csv
import re
from xml.etree import ElementTree

from squitterbench.board.firmware import exercises
from tests.lab.work import answered, copied, cut, handed_in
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
    assert re.match(r"'007/crc.py: line 2[67]: this seems to go on for ever", rows[1][4])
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
