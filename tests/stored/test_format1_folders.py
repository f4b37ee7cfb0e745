"""Exercise and firmware folders of format 1 still grade and run. Never edit format1/."""

import shutil
import zipfile
from pathlib import Path

import pytest

from squitterbench import Bench, Scenario
from squitterbench.board.firmware import exercises, load_firmware
from squitterbench.files.errors import InputError
from squitterbench.lab.worker import grade
from tests.lab.work import HOLE, copied, edited, handed_in

STORED = Path(__file__).with_name("format1")
SOLVED = STORED / "exercises" / "solved"
NAMES = sorted(path.stem for path in SOLVED.glob("*.py"))


@pytest.fixture
def whole(tmp_path):
    with zipfile.ZipFile(STORED / "firmware.zip") as archive:
        archive.extractall(tmp_path / "whole")
    return tmp_path / "whole"


def assert_flies(folder):
    with Bench(firmware=folder) as bench:
        run = bench.run(Scenario(6))
    run.assert_passes("frame.crc", "airborne_position.content", "identification.content")


def test_every_exercise_of_format_1_still_exists():
    assert len(NAMES) == 8
    assert set(NAMES) <= set(exercises.NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_right_answer_passes(name):
    assert grade(SOLVED, name).detail == ""


@pytest.mark.parametrize("name", NAMES)
def test_a_skeleton_fails_at_its_hole(name):
    folder = STORED / "exercises" / "handed-out"
    text = (folder / f"{name}.py").read_text("utf-8")
    line = text[: text.index(HOLE)].count("\n") + 1
    assert f"{name}.py: line {line}: this part is not written yet" in grade(folder, name).detail


def test_a_wrong_answer_is_still_the_code_that_runs(tmp_path):
    wrong = edited((SOLVED / "arinc.py").read_text("utf-8"), "0x6996", "0x9669")
    assert "`is_odd` for the word" in grade(handed_in(tmp_path, arinc=wrong), "arinc").detail


def test_an_answer_may_still_use_a_name_of_the_module_around_it(tmp_path):
    text = edited((SOLVED / "crc.py").read_text("utf-8"), "\n_REMAINDERS = ", "\nUNUSED = ")
    assert grade(handed_in(tmp_path, crc=text), "crc").detail == ""


def test_all_answers_run_together_in_the_installed_firmware():
    assert load_firmware(SOLVED).release is None
    assert_flies(SOLVED)


def test_a_whole_firmware_runs(whole):
    assert_flies(whole)


@pytest.mark.parametrize(
    ("rules", "unit", "named"),
    [("doc9871", {}, "rule set doc9871"), ("proposed", {"es_in": True}, "setting es_in")],
)
def test_a_whole_firmware_is_not_asked_for_what_it_cannot_follow(whole, rules, unit, named):
    refusal = pytest.raises(InputError, match=f"earlier release, and cannot follow the {named}")
    with Bench(firmware=whole, rules=rules) as bench, refusal:
        bench.run(Scenario(6, **unit))


def test_all_answers_follow_the_published_rules():
    with Bench(firmware=SOLVED, rules="doc9871") as bench:
        bench.run(Scenario(30).advisory("climb", at=2)).assert_passes("advisory.start")


@pytest.mark.parametrize(
    "name", ["unit.py", "status.py", "inputs/labels.py", "inputs/table.py", "timing/rates.py"]
)
def test_one_file_runs_with_the_rest_of_its_release(whole, tmp_path, name):
    path = tmp_path / "some" / "squitterfw" / name
    path.parent.mkdir(parents=True)
    path.write_text((whole / "squitterfw" / name).read_text("utf-8") + "MINE = 1\n", "utf-8")
    assert str(load_firmware(tmp_path / "some")).endswith("and the rest as in format-1")
    assert_flies(tmp_path / "some")


def test_a_file_of_today_runs_with_the_installed_rest(tmp_path):
    copied(tmp_path / "whole", "messages/crc.py", "0x1FFF409", "0x1FFF408")
    shutil.copytree(tmp_path / "whole/squitterfw/messages", tmp_path / "some/squitterfw/messages")
    assert load_firmware(tmp_path / "some").release is None
