"""Saved suites must open whole in every release. Never edit the archives in format1/.

``suite-record.zip`` has a record. ``suite-folders.zip`` has two folders from before there were any:
one of the simulator, and one of a program that got none of the requests in its scenarios.
"""

from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.suite.record.folders import judged, record_in, squitter, statuses

STORED = Path(__file__).with_name("format1")


@pytest.fixture
def home(tmp_path):
    for name in ("suite-record.zip", "suite-folders.zip"):
        with ZipFile(STORED / name) as archive:
            archive.extractall(tmp_path)
    return tmp_path


def test_a_record(home):
    folder = home / "record"
    again = judged(folder)
    assert (again["rules"], again["passed"], again["finished"]) == ("house", True, True)
    assert again["profile"] == {"name": "unit 7", "strict_alternation": False}
    assert statuses(record_in(folder)).items() <= statuses(again).items()
    measured = {verdict["id"]: verdict["measured"] for verdict in again["verdicts"]}
    assert measured["unit.register_07_clear"] == "position age 4.980 to 5.020 s"
    assert squitter("report", folder, "--out", home / "page.html").exit_code == 0
    assert "0042" in (home / "page.html").read_text(encoding="utf-8")
    assert squitter("suite", "--resume", folder).exit_code == 0


def test_a_folder_of_the_simulator(home):
    again = judged(home / "sim")
    assert again["passed"]
    exercised = ("map.silence", "event.once", "event.order", "standby.silence")
    assert {statuses(again)[name] for name in exercised} == {"pass"}
    assert "has no record.json" in again["notes"][0]
    assert squitter("report", home / "sim", "--out", home / "page.html").exit_code == 0
    assert squitter("compare", home / "sim", home / "record").exit_code == 0


def test_a_folder_of_a_program(home):
    again = judged(home / "program")
    assert again["passed"]
    assert statuses(again)["event.once"] == "not exercised"
    assert "no sign of the host's loads" in " ".join(again["notes"])


@pytest.mark.parametrize("name", ["sim", "program"])
def test_a_fault_in_such_a_folder_fails(home, name):
    capture = home / name / "standby-1.csv"
    rows = capture.read_text().splitlines(keepends=True)
    capture.write_text("".join(rows[:10] + rows[30:]))
    assert squitter("check", home / name).exit_code == 1
