"""Checking files, explaining frames, and reading the manual."""

import re
from contextlib import chdir, contextmanager
from pathlib import Path

import pytest
from selenium.webdriver import Keys

from squitterbench.files.textfile import LARGEST_DOCUMENT_BYTES, LONGEST_LINE

DOCS = Path(__file__).parents[2] / "docs"
HOSTILE = "<img src=x onerror=alert(1)>"


def check(page, path, *, kind="bench", fed=""):
    page.go("#check")
    # Set unannounced, or each change would check the file before this one again.
    script = "const [form, kind, fed] = arguments; form.kind.value = kind; form.fed.value = fed"
    page.driver.execute_script(script, page.one("#check-form"), kind, fed)
    page.drop(path, "#check-screen")
    return page.said("#check-printed")


@contextmanager
def in_the_report(page):
    page.driver.switch_to.frame(page.one("#report iframe"))
    try:
        page.wait_for(lambda: page.is_shown("#frame"))  # so its script has run
        yield
    finally:
        page.driver.switch_to.default_content()


def test_a_dropped_capture_gives_the_command_lines_report(page, squitter, tmp_path):
    capture, report = tmp_path / f"{HOSTILE}.csv", tmp_path / "report.html"
    squitter("run", "case9", "--out", capture)
    squitter("report", capture, "--input", "case9", "--out", report)
    assert check(page, capture, fed="case9").startswith("PASS")
    assert page.text("#capture-name") == capture.name
    with in_the_report(page):
        assert "PASS" in page.text("header .badge")
    saved = page.download("#save-report", "report.html")
    assert _without_packed_frames(saved) == _without_packed_frames(report)


def _without_packed_frames(path):
    """Two builds of zlib need not pack them alike."""
    return re.sub(r'id="frame-blocks">.*', "", path.read_text("utf-8")).splitlines()


def test_a_receivers_log_gets_the_pre_check(page, squitter, tmp_path):
    log, report = tmp_path / "receiver.csv", tmp_path / "report.html"
    squitter("run", "cruise", "--duration", 30, "--set", "accuracy_m=500", "--out", log)
    printed = squitter("report", log, "--recording", "--faa", "--out", report).output
    assert (
        check(page, log, kind="recording")
        == printed.replace(f"Report saved as {report}: ", "").strip()
    )
    with in_the_report(page):
        assert "91.227" in page.text("#faa")
        assert "NACp" in " ".join(page.texts("#faa .offence"))


def test_the_flight_being_watched_can_be_checked(page):
    page.fly("case9", rules="doc9871", events=[{"at": 1, "squawk": "7600"}])
    page.click("#check-flight")
    assert page.said("#check-printed").startswith("PASS under doc9871")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\x1a\n" + bytes(99),
        HOSTILE.encode(),
        b"timestamp,frame\n" + b"8" * 2 * LONGEST_LINE,
    ],
    ids=["empty", "picture", "markup", "endless line"],
)
def test_a_bad_file_gets_the_command_lines_message(page, squitter, saved, content):
    path = saved(content)
    with chdir(path.parent):
        refused = squitter("report", path.name, "--out", "report.html")
    assert refused.exit_code == 2
    assert check(page, path) == refused.output.strip()
    assert page.all("#check-printed *, #report *") == []


def test_an_oversize_file_gets_the_command_lines_message(page, squitter, saved):
    path = saved(b"#" * (LARGEST_DOCUMENT_BYTES + 1), "crc.py")
    with chdir(path.parent):
        refused = squitter("lab", "grade", ".").output
    page.open_exercise("crc")
    page.one("#files-input").send_keys(str(path))
    page.wait_for(lambda: page.said("#keep-said").startswith("Error: crc.py: "))
    assert page.text("#keep-said").removeprefix("Error: ") in refused


@pytest.mark.parametrize("text", ["8D4840D6202CC371C32CE0576098", "6445C0C1", HOSTILE])
def test_what_is_pasted_is_explained(page, squitter, text):
    page.go("#check")
    page.one("#pasted").clear()
    page.one("#pasted").send_keys(text, Keys.ENTER)
    assert page.said("#check-printed") == squitter("explain", text).output.rstrip()


def test_the_primer_and_the_labs_are_the_markdown(page):
    page.go("#read")
    page.wait_for(lambda: page.is_shown("#article img"))
    script = "return [...document.querySelectorAll('#article img')].every(i => i.naturalWidth)"
    page.wait_for(lambda: page.driver.execute_script(script))
    for source in [DOCS / "primer.md", *DOCS.glob("labs/[0-9]*.md")]:
        page.click(f"#course [data-page='{source.relative_to(DOCS).as_posix()[:-3]}']")
        prose = re.sub(r"```.*?```", "", source.read_text("utf-8"), flags=re.DOTALL)
        title, *headings = re.findall(r"^##? (.*)", prose.replace("`", ""), re.MULTILINE)
        page.wait_for(lambda title=title: page.text("#article h1") == title)
        assert page.texts("#article h2") == headings
        for anchor in page.all("#article a[href^='#']"):
            assert (
                DOCS / f"{re.search(r'page=([^&]+)', anchor.get_attribute('href'))[1]}.md"
            ).exists()
