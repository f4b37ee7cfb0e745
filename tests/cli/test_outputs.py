"""What every command does with its outputs and numbers, found by walking the command line."""

import errno
import os
import re
import sys
import tempfile
from pathlib import Path

import click
import pytest

from squitterbench.cli import main
from squitterbench.cli._options import FILE, OUTPUT, OUTPUT_FOLDER
from squitterbench.files import output
from squitterbench.files.errors import BoardError
from squitterbench.targets.sim import SimTarget

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs links and /dev/full")

RUN = ("run", "demo", "--duration", "3")


def walk(group=main, words=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield from (((*words, name), each) for each in command.params)
        if isinstance(command, click.Group):
            yield from walk(command, (*words, name))


def flags(is_wanted):
    found = [(*words, each.opts[0]) for words, each in walk() if is_wanted(each.type)]
    return pytest.mark.parametrize("flag", found, ids=" ".join)


def assert_refused(result, cause):
    assert result.exit_code == 2
    (line,) = result.stderr.splitlines()
    assert cause in line


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_path_is_declared_as_an_input_or_an_output():
    for words, each in walk():
        if re.fullmatch(r"--(out|junit|csv|uf2|save.*)", each.opts[0]) and not each.is_flag:
            assert each.type in (OUTPUT, OUTPUT_FOLDER), (words, each.name)
        elif isinstance(each.type, click.Path | click.File):
            assert each.type in (FILE, OUTPUT, OUTPUT_FOLDER), (words, each.name)


@flags(lambda kind: kind in (OUTPUT, OUTPUT_FOLDER))
def test_an_output_that_cannot_be_written_is_refused_before_anything_else(squitter, flag):
    Path("loop").symlink_to("loop")
    Path("file").touch()
    bad = ["/dev/full", "loop", "loop/x", "file/x", "x" * 300]
    if flag[-1] not in ("--save", "--resume"):
        bad += ["x" * 254, "absent/x", "."]
    for name in bad:
        assert_refused(squitter(*flag, name), name)
    assert sorted(os.listdir()) == ["file", "loop"]


@flags(lambda kind: isinstance(kind, click.types.FloatParamType))
def test_no_number_is_nan_or_infinite(squitter, flag):
    every_gap = ("inf",) if flag[-1] == "--bridge-gaps" else ()
    for text in {"nan", "-NaN", "inf", "-inf"}.difference(every_gap):
        result = squitter(*flag, text)
        assert result.exit_code == 2
        assert f"Invalid value for '{flag[-1]}'" in result.stderr


@pytest.mark.parametrize("text", ["nan", "inf"])
def test_nor_is_one_that_is_read_from_text(squitter, text):
    squitter(*RUN, "--out", "a.csv")
    for arguments in (
        ("check", "a.csv", "--offset", text),
        ("check", "a.csv", "--sample-rate", text),
        ("explain", "6445C0C1", "--near", f"{text},0"),
        (*RUN, "--set", f"length_m={text}"),
    ):
        assert squitter(*arguments).exit_code == 2, arguments


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
@pytest.mark.parametrize(
    "arguments",
    [
        (*RUN, "--rules", "mine", "--out"),
        (*RUN, "--rules", "mine", "--save-words"),
        ("suite", "--rules", "mine", "--junit"),
        ("suite", "--judge-by", "mine", "--junit"),
        ("compare", "demo", "--rules", "mine", "--out"),
        ("report", "absent.csv", "--rules", "mine", "--out"),
        (*RUN, "--image", "mine", "--out"),
        (*RUN, "--target", "exec:sh mine {capture}", "--out"),
        ("suite", "--target", "exec:sh -c 'cat <mine' {capture}", "--junit"),
        ("suite", "--target", "exec:true --with=mine {capture}", "--junit"),
    ],
    ids=" ".join,
)
def test_an_input_is_never_written_over(squitter, arguments, link):
    Path("mine").write_text('based_on = "proposed"\n')
    if link:
        link("mine", "other")
    assert_refused(squitter(*arguments, "other" if link else "mine"), "is also an input")
    assert Path("mine").read_text() == 'based_on = "proposed"\n'


def test_two_outputs_cannot_share_a_name(squitter):
    Path("link").symlink_to("a")
    for arguments in (
        (*RUN, "--out", "a", "--save-words", "link"),
        ("suite", "--junit", "a", "--save", "./a"),
        ("lab", "grade", "one", "two", "--junit", "squitter-grades.csv"),
    ):
        assert_refused(squitter(*arguments), "cannot hold both")
    assert os.listdir() == ["link"]


def kept_files(result):
    return [Path(name) for name in re.findall(r"is kept as (.+)", result.stderr)]


@pytest.fixture
def whole(squitter):
    """What the run writes when all is well. An older a.csv is in its way."""
    squitter(*RUN, "--out", "whole.csv", "--save-words", "whole-words.csv")
    Path("a.csv").write_text("old")
    return [Path(name).read_bytes() for name in ("whole.csv", "whole-words.csv")]


@pytest.fixture
def files_in_use(monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)


def test_a_failed_rename_keeps_every_output_under_another_name(squitter, whole, files_in_use):
    Path("a-kept.csv").write_text("kept before")
    result = squitter(*RUN, "--out", "a.csv", "--save-words", "w.csv")
    assert result.exit_code == 2
    assert [path.read_bytes() for path in kept_files(result)] == whole
    assert [Path(name).read_text() for name in ("a.csv", "a-kept.csv")] == ["old", "kept before"]


def test_the_suite_shows_its_table_though_its_file_fails(squitter, files_in_use):
    result = squitter("suite", "--quick", "--only", "velocity.stop", "--junit", "a.xml")
    assert result.exit_code == 2
    assert "velocity" in result.stdout
    assert "</testsuite" in kept_files(result)[0].read_text()


def test_a_disk_that_fills_up_costs_no_frame(squitter, whole, monkeypatch, tmp_path):
    write = output._Draft.write

    def fill_up(draft, data):
        if draft.failure or not draft.file.tell():
            return write(draft, data[:100])
        with open("/dev/full", "wb") as full:
            os.dup2(full.fileno(), draft.file.fileno())
        return write(draft, data)

    (tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "spare"))
    monkeypatch.setattr(output._Draft, "write", fill_up)
    result = squitter(*RUN, "--out", "a.csv")
    assert_refused(result, "No space left")
    (kept,) = kept_files(result)
    assert (kept.parent.name, kept.read_bytes()) == ("spare", whole[0])
    assert Path("a.csv").read_text() == "old"
    assert not list(tmp_path.glob(".*"))


def test_a_board_that_is_lost_after_the_last_frame_costs_none(squitter, whole, monkeypatch):
    def lose(_):
        raise BoardError("unplugged")

    monkeypatch.setattr(SimTarget, "status", lose)
    result = squitter(*RUN, "--out", "a.csv")
    assert result.exit_code == 2
    assert kept_files(result)[0].read_bytes() == whole[0]


def test_a_name_that_the_system_refuses_is_one_line(squitter):
    for arguments in (("run",), ("check",), ("lab", "start", "crc"), (*RUN, "--rules")):
        assert_refused(squitter(*arguments, "x" * 300), "xxx")
