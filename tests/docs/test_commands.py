"""Every command in the README and the labs runs as written, and prints what is shown."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.board.flashing.stand_in import StandIn
from tests.docs.pages import Command, File, steps
from tests.views.live.terminal import Terminal

ROOT = Path(__file__).parents[2]
PAGES = [
    "README.md",
    *("docs/primer.md", "docs/exercises.md", "docs/your-unit.md", "docs/rules.md"),
    *sorted(f"docs/labs/{p.name}" for p in ROOT.glob("docs/labs/[0-9]*.md")),
]
PORT = "/dev/ttyACM0"
# These install the project or run its tests, this one among them.
SETTING_UP = re.compile(r"(make|git clone|cd|source|\.|pipx?|uv|python3? -m (pip|venv))( |$)")
LIVE = re.compile(r"--real-time|--serve-")
PRELUDE = f"""
python() {{ {shlex.quote(sys.executable)} "$@"; }}
squitter() {{ python {shlex.quote(str(Path(__file__).with_name("with_one_board.py")))} "$@"; }}
"""


def steps_of(page):
    return list(steps((ROOT / page).read_text(encoding="utf-8")))


def needs_image(step):
    return isinstance(step, Command) and "emulator" in step.line


def run_in_shell(line, folder, port, **variables):
    process = subprocess.run(
        ["bash", "-o", "pipefail", "-c", PRELUDE + line.replace(PORT, port)],
        cwd=folder,
        env={"PATH": os.environ["PATH"], "PYTHONUTF8": "1", "STAND_IN_PORT": port, **variables},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )
    return process.returncode, process.stdout.replace(port, PORT), process.stderr


def run_live(line, folder, port):
    """It would go on for minutes, so it is ended as a reader would end it."""
    with Terminal(folder, *shlex.split(line.replace(PORT, port), comments=True)[1:]) as terminal:
        terminal.wait_for(r"\b[1-9]\d* frames")
        terminal.press("q")
        return *terminal.finish(), ""


def follow(all_steps, folder, **variables):
    (folder / "examples").symlink_to(ROOT / "examples")
    with closing(StandIn(folder / ".board")) as board:
        for step in all_steps:
            if isinstance(step, File):
                (folder / step.name).write_text(step.text, encoding="utf-8")
                continue
            if SETTING_UP.match(step.line):
                continue
            if LIVE.search(step.line):
                status, output, errors = run_live(step.line, folder, board.port)
            else:
                status, output, errors = run_in_shell(step.line, folder, board.port, **variables)
            transcript = f"$ {step.line}\n{output}{errors}"
            assert status == step.exit_status, transcript
            assert step.first_line_missing_from(output) is None, transcript


@pytest.mark.parametrize("page", PAGES)
def test_the_page_runs_as_written(page, tmp_path):
    assert any(isinstance(step, Command) and step.shown for step in steps_of(page))
    follow([step for step in steps_of(page) if not needs_image(step)], tmp_path)


@pytest.mark.emulator
@pytest.mark.parametrize("page", [page for page in PAGES if any(map(needs_image, steps_of(page)))])
def test_its_commands_for_the_emulator_run(page, tmp_path, uf2_image):
    follow(filter(needs_image, steps_of(page)), tmp_path, SQUITTER_UF2=str(uf2_image.resolve()))


@pytest.mark.parametrize(
    "block",
    [
        "$ echo one\ntwo",
        "$ echo one; echo two\none",
        "$ echo one; echo two\n...\ntwo\n...\none",
        "$ echo 1.5 s\n2... s",
        "$ squitter explain 123 | cat",
        "$ true  # exit status 1",
    ],
)
def test_a_page_that_is_wrong_fails(tmp_path, block):
    with pytest.raises(AssertionError):
        follow(steps(f"```console\n{block}\n```\n"), tmp_path)


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\(docs/([^)#]*)", (ROOT / "README.md").read_text("utf-8"))
    assert {page.name for page in ROOT.glob("docs/*.md")} <= set(linked)


def test_links_lead_somewhere():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("[dfh]*/*.md"), *ROOT.glob("docs/labs/*.md")]
    assert len(pages) > 20
    for page in pages:
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")
        ):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else [""]
            assert anchor in [
                re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles
            ], page
