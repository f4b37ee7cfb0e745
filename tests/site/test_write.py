"""Writing an answer, having it graded, flying it, and keeping it."""

import re
import zipfile
from contextlib import chdir, suppress
from pathlib import Path

import pytest
from selenium.common.exceptions import WebDriverException
from selenium.webdriver import Keys

from squitterbench.board.firmware import exercises, load_firmware
from squitterbench.lab.worker import grade
from tests.lab.work import SOLVED, answered, cut, edited, handed_in

MISGRADED = sorted((Path(__file__).parents[1] / "lab" / "misgraded").glob("*/*.py"))
ALWAYS = ("slip-timeouts-enumerate", "slip-ppm-short-gap")  # the locked heap, and PIO
ANSWERS = [
    pytest.param(
        path,
        id=f"{path.parent.name}/{path.stem}",
        marks=[pytest.mark.exhaustive] * (path.parent.name not in ALWAYS),
    )
    for path in (*MISGRADED, *(SOLVED / f"{name}.py" for name in exercises.NAMES))
]
ENDLESS = answered("crc", "while True:\n    length += 0")


def marked_line(page):
    return " ".join("".join(page.texts(".cm-line:has(.cm-lintRange-error)")).split())


def load(page, chooser, path):
    """Over whatever was there."""
    page.driver.execute_script("window.confirm = () => true")
    page.one(chooser).send_keys(str(path))
    page.wait_for(lambda: page.said("#keep-said") != "Reading…")
    return page.text("#keep-said")


def downloaded(page):
    with zipfile.ZipFile(page.download("#download", "work.zip")) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize("path", ANSWERS)
def test_an_answer_gets_the_command_lines_grade(page, path):
    text = path.read_text("utf-8")
    page.write(path.stem, text)
    verdict, detail = page.grade()
    with chdir(path.parent):
        expected = grade(Path(), path.stem)
    word = "PASS" if expected.passed else "FAIL"
    assert verdict == f"{word} · {expected.points} of {expected.most_points}"
    assert page.texts("#grade-steps .status") == [step.result for step in expected.steps]
    assert detail.startswith(expected.detail or expected.shown)
    place = re.search(rf"(?<![\w/]){path.name}: line (\d+)", expected.detail)
    assert marked_line(page) == (
        " ".join(text.split("\n")[int(place[1]) - 1].split()) if place else ""
    )


def test_every_exercise_has_its_task_and_hints(page):
    page.open_exercise("cpr")
    assert page.texts("#exercises a span") == list(exercises.NAMES)
    page.open_exercise("switch")
    exercise = exercises.load("switch")
    assert exercise.title in page.text("#exercise-title")
    page.click("#hint")
    assert page.texts("#hints li") == [" ".join(exercise.hints[0].split())]


def test_a_right_answer_passes_and_then_flies(page):
    page.write("crc", cut("crc", solved=True))
    page.one(".cm-content").send_keys(Keys.CONTROL, Keys.ENTER)
    assert page.said("#verdict").startswith("PASS")
    assert page.texts("#grade-steps .status") == ["pass"] * 3

    page.write("crc", edited(cut("crc", solved=True), "0x1FFF409", "0x1FFF40B"))
    page.click("#fly")
    page.fly_until(lambda: "bad parity" in page.text("#frame-list"))
    assert "crc.py" in page.text("#own-files")
    assert "put_parity" not in page.driver.current_url

    page.write("crc", ENDLESS)
    page.click("#fly")
    assert re.match(r"crc.py: line \d+: this seems to go on for ever", page.said("#watch-error"))
    page.click("#as-installed")
    page.wait_for(lambda: not page.is_shown("#watch-busy"))
    page.fly_until(lambda: page.time_s() > 2 and "bad parity" not in page.text("#frame-list"))


def test_an_endless_loop_is_stopped_at_its_line(page):
    page.write("crc", ENDLESS)
    verdict, detail = page.grade()
    assert verdict.startswith("FAIL")
    assert "this seems to go on for ever" in detail
    assert marked_line(page) in ("while True:", "length += 0")


@pytest.mark.exhaustive
def test_what_python_cannot_interrupt_can_be_stopped(page):
    page.write("crc", answered("crc", "return 9**9**9"))
    page.click("#grade")
    page.wait_for(lambda: page.text("#grade-busy span") == "Grading crc…")
    page.click("#grade-busy button")
    assert page.said("#verdict") == "UNFINISHED"
    page.write("crc", cut("crc"))
    assert "this part is not written yet" in page.grade()[1]


def test_work_loads_from_a_folder_and_downloads_as_one(page, tmp_path):
    texts = {"ticks": cut("ticks", solved=True) + "# Zoë <b>\n", "arinc": cut("arinc", solved=True)}
    folder = handed_in(tmp_path / "mine", notes="", **texts)
    (folder / "arinc.py").write_text(texts["arinc"], "utf-16", newline="\r\n")
    page.open_exercise("ticks")
    said = load(page, "#folder-input", folder)
    assert said == "Loaded arinc.py, ticks.py. notes.py is no exercise, and was left out."
    assert downloaded(page).items() >= {f"work/{n}.py": text for n, text in texts.items()}.items()

    archive = page.download("#download", "work.zip").rename(tmp_path / "work.zip")
    zipfile.ZipFile(archive).extractall(tmp_path)
    assert {"ticks.py", "arinc.py"} <= {
        path.name for path in load_firmware(tmp_path / "work").files
    }
    page.write("ticks", "lost = True")
    assert "ticks.py" in load(page, "#files-input", archive)
    assert downloaded(page)["work/ticks.py"] == texts["ticks"]


def test_after_a_crash_and_without_a_server_all_is_still_there(page):
    page.wait_for(lambda: page.is_shown("#offline"))
    page.write("altitude", "# half")
    page.one(".cm-content").send_keys(" done")
    crashing = page.driver.current_window_handle
    page.driver.switch_to.new_window("tab")
    fresh = page.driver.current_window_handle
    page.driver.switch_to.window(crashing)
    with suppress(WebDriverException):
        page.driver.execute_cdp_cmd("Page.crash", {})
    with pytest.raises(WebDriverException, match="crash"):
        page.text("h1")
    page.driver.close()
    page.driver.switch_to.window(fresh)
    page.allow_downloads()

    page.server.is_up = False
    try:
        page.driver.get(page.server.address)
        page.fly_until(lambda: page.is_shown("#frame"))
        page.pause()
        page.open_exercise("altitude")
        assert page.texts(".cm-line") == ["# half done"]
        assert "it must define code_of" in page.grade()[1]
    finally:
        page.server.is_up = True
