"""The real process among real terminals, pipes, signals and ports."""

import os
import random
import re
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.etree import ElementTree

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs a pty and /dev/full")

SQUITTER = (sys.executable, "-m", "squitterbench")
RUN = ("run", "demo", "--duration", "3")
PATIENCE_S = 90
AVR = b"*8D4840D6202CC371C32CE0576098;\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


@contextmanager
def started(*arguments, **options):
    def usual_quit():  # a background job ignores it
        signal.signal(signal.SIGQUIT, signal.SIG_DFL)

    with subprocess.Popen([*SQUITTER, *arguments], preexec_fn=usual_quit, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(is_so):
    end_s = time.monotonic() + PATIENCE_S
    while not is_so():
        assert time.monotonic() < end_s
        time.sleep(0.02)


@contextmanager
def in_a_terminal(*arguments):
    """Closes the terminal once the progress bar is in it."""
    ours, theirs = os.openpty()
    with started(*arguments, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        wait_until(lambda: select.select([ours], [], [], 0)[0] and b"%" in os.read(ours, 65536))
        os.close(ours)
        yield process


def test_a_closed_terminal_saves_the_run():
    with in_a_terminal("run", "demo", "--real-time", "--no-view", "--out", "a.csv") as process:
        for _ in range(5):  # the shell passes it on, and the system sends its own
            process.send_signal(signal.SIGHUP)
            time.sleep(0.001)
        assert process.wait(PATIENCE_S) in (130, -signal.SIGHUP)
    assert len(Path("a.csv").read_text().splitlines()) > 2


def test_a_closed_terminal_saves_the_suite():
    with in_a_terminal("suite", "--junit", "a.xml") as process:
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE_S) == 130
    assert ElementTree.parse("a.xml").findall(".//testcase")


def in_a_shell(redirection, *arguments, **options):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *SQUITTER, *arguments]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=PATIENCE_S, **options)


@pytest.mark.parametrize(
    "arguments", [(*RUN, "--out", "a.csv"), ("check", "b.csv"), ("--version",)]
)
def test_a_full_stdout_is_one_line(squitter, arguments):
    squitter(*RUN, "--out", "b.csv")
    result = in_a_shell(">/dev/full", *arguments)
    assert result.returncode == 2
    assert result.stderr == "Error: standard output: cannot be written: No space left on device\n"
    assert Path("a.csv").exists() == ("a.csv" in arguments)


@pytest.mark.parametrize("redirection", ["2>/dev/full", ">&- 2>&-"])
def test_a_lost_stderr_costs_nothing(squitter, redirection):
    arguments = ("words", "demo", "--duration", "3", "--seed", "1", "--out")
    assert "Note:" in squitter(*arguments, "b.csv").stderr
    assert in_a_shell(redirection, *arguments, "a.csv").returncode == 0
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert in_a_shell(redirection, "run", "absent").returncode == 2


def test_a_closed_stdin_is_one_line():
    result = in_a_shell("<&-", "explain", "-")
    assert result.returncode == 2
    assert result.stderr == "Error: standard input: has no frame or word\n"


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize(
    ("flags", "status"), [((), 0), (("--json",), 0), (("--rules", "baseline"), 1)]
)
def test_a_closed_pipe_leaves_the_verdict_alone(squitter, closed_pipe, flags, status):
    squitter("run", "case2", "--out", "a.csv")
    result = in_a_shell("", "check", "a.csv", "--input", "case2", *flags, stdout=closed_pipe)
    assert result.returncode == status
    assert "Error" not in result.stderr


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"])
def test_a_signal_ends_the_children_of_a_program(name):
    Path("unit.sh").write_text("sleep 100 &\necho $! >draft; mv draft child; wait\n")

    def has_ended():
        with suppress(OSError):
            return Path("/proc", child, "stat").read_text().split()[2] == "Z"
        return True

    with started(*RUN, "--target", "exec:sh unit.sh {capture}") as process:
        wait_until(Path("child").exists)
        child = Path("child").read_text().strip()
        assert not has_ended()
        process.send_signal(getattr(signal, name))
        assert process.wait(PATIENCE_S) == 130
    wait_until(has_ended)


@contextmanager
def port_that_sends(data, *, endlessly=False):
    def serve():
        with suppress(OSError), server.accept()[0] as client:
            client.settimeout(PATIENCE_S)
            client.sendall(data)
            while endlessly and time.monotonic() < end_s:
                client.sendall(data)
            client.recv(1)

    end_s = time.monotonic() + PATIENCE_S
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{server.getsockname()[1]}"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no frame came"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "neither Beast nor AVR"),
        (random.Random(1).randbytes(500_000), "neither Beast nor AVR"),
    ],
    ids=["silent", "HTTP", "noise"],
)
def test_a_port_without_frames_leaves_the_old_capture(squitter, data, cause):
    Path("a.csv").write_text("old")
    with port_that_sends(data) as address:
        result = squitter("listen", "--frames-from", address, "--duration", 0.5, "--out", "a.csv")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert os.listdir() == ["a.csv"]
    assert Path("a.csv").read_text() == "old"


def test_a_flood_is_cut_off_at_the_duration(squitter):
    with port_that_sends(AVR * 2000, endlessly=True) as address:
        began_s = time.monotonic()
        result = squitter("listen", "--frames-from", address, "--duration", 1, "--out", "a.csv")
    assert time.monotonic() - began_s < PATIENCE_S / 3
    assert result.exit_code == 0
    assert float(Path("a.csv").read_text().splitlines()[-1].split(",")[0]) <= 1


def test_listening_ends_when_nobody_reads(closed_pipe):
    with port_that_sends(AVR) as address:
        result = in_a_shell("", "listen", "--frames-from", address, stdout=closed_pipe)
    assert result.returncode == 0


def test_control_characters_are_shown_as_text(squitter, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    text, name = r'"a\u001b]0;b\u0007\nPASS\u009b"', "x\x1b]0;y"
    Path(f"{name}.toml").write_text(f"title = {text}\nduration = 3\n")
    Path("rules.toml").write_text(f'based_on = "proposed"\nname = {text}\n')
    for arguments in (
        ("run", f"{name}.toml", "--rules", "rules.toml", "--out", f"{name}.csv"),
        ("check", f"{name}.csv", "--input", f"{name}.toml", "--rules", "rules.toml"),
        ("compare", f"{name}.toml", "--rules", "rules.toml"),
        ("check", "a\x1b]0;b\x07\nPASS"),
    ):
        shown = re.sub(r"\x1b\[[\d;]*m", "", squitter(*arguments).output)
        assert r"a\x1b]0;b\x07\nPASS" in shown, arguments
        assert shown.replace("\n", "").isprintable(), arguments
