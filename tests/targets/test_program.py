"""A program as the unit, and a profile, through every command that takes them."""

import json
import re
import select
import shlex
import socket
import sys
from contextlib import suppress
from xml.etree import ElementTree

import pytest

from squitterbench import Bench, Scenario, SquitterError
from tests.units import transponder

PYTHON = shlex.quote(sys.executable)
MODEL = f"exec:{PYTHON} -S {shlex.quote(transponder.__file__)}"
MODEL += " {words} {capture} --seconds {duration}"
PROFILE = """name = "<b>Prototype [red]B"
[unit]
address = "ABC123"
[behaviour]
boot = 2
never_sends = "target_state"
"""
HABITS = " --with boot=2 --with never_sends=target_state"


def script(saved, text):
    return f"exec:{PYTHON} {shlex.quote(str(saved(text, 'my unit.py')))} {{words}} {{capture}}"


def test_position_and_velocity_are_narrowed_with_no_seed(squitter):
    only = ("airborne-position-clear", "airborne-position-stop", "velocity-clear", "velocity-stop")
    result = squitter("suite", "--target", MODEL, *(f"--only={name}" for name in only))
    ages_s = re.findall(r"(\d+\.\d{3}) to (\d+\.\d{3}) s", " ".join(result.stdout.split()))
    assert result.exit_code == 0
    assert len(ages_s) >= 5
    for after_s, by_s in (map(float, pair) for pair in ages_s):
        assert any(after_s <= limit_s <= by_s <= after_s + 0.1001 for limit_s in (0.4, 2, 2.6, 60))


@pytest.mark.parametrize(
    ("shift", "requirement"),
    [
        ("position_clear=0.25", "airborne_position.clear"),
        ("identification_stop=-2", "identification.stop"),
    ],
)
def test_a_moved_deadline_fails_with_no_seed(squitter, shift, requirement):
    procedure = requirement.replace("_", "-").replace(".", "-")
    result = squitter("suite", "--target", f"{MODEL} --with shift.{shift}", "--only", procedure)
    assert (result.exit_code, re.findall(r"FAIL (\w+\.\w+)", result.stdout)) == (1, [requirement])


def test_the_profile_and_what_was_not_exercised_are_in_junit(squitter, saved, tmp_path):
    only = [f"--only={name}" for name in ("start-up", "events", "area", "devices", "register-07")]
    flags = ("--profile", saved(PROFILE), "--junit", tmp_path / "j.xml", "--target", MODEL + HABITS)
    result = squitter("suite", *only, *flags)
    root = ElementTree.parse(tmp_path / "j.xml")
    skipped = {c.get("name"): c[0].get("message") for c in root.iterfind(".//testcase[skipped]")}

    assert result.exit_code == 0
    assert "Profile: <b>Prototype [red]B (" in result.stdout
    assert "boot = 2" in root.find(".//property[@name='profile']").get("value")
    assert (
        root.find(".//testcase[@name='acquisition.start']//property[@name='by_profile']")
        is not None
    )
    for name, reason in (
        ("event.once", "event-driven loads"),
        ("map.silence", "no movement area"),
        ("unit.register_07", "no status"),
        ("target_state.start", "never sent"),
        ("surface_position.clear", "cannot be a vehicle"),
    ):
        assert reason in skipped[name]


def test_run_check_and_report_declare_the_profile(squitter, saved, tmp_path):
    capture, page = tmp_path / "c.csv", tmp_path / "c.html"
    profile = ("--profile", saved(PROFILE), "--duration", 20)
    ran = squitter("run", "cruise", "--target", MODEL + HABITS, "--out", capture, *profile)
    table, as_json = (
        squitter("check", capture, "--input", "cruise", *profile, *f) for f in ((), ["--json"])
    )
    squitter("report", capture, "--input", "cruise", "--out", page, *profile)
    undeclared = squitter("check", capture, "--input", "cruise", "--duration", 20)

    assert "Prototype [red]B" in ran.stdout
    assert "pass~" in table.stdout
    assert json.loads(as_json.stdout)["profile"]["boot"] == 2
    assert "&lt;b&gt;Prototype" in page.read_text()
    assert "Only the profile saves" in page.read_text()
    assert re.search(r"covers it with boot = [23]", " ".join(undeclared.stdout.split()))


def test_the_api_passes_the_settings_and_the_seed(saved):
    with Bench(MODEL + " --seed {seed} {settings}", profile=saved(PROFILE)) as bench:
        one, again, other = (
            bench.run(Scenario(12, device="vehicle", sil=1, seed=n)) for n in (1, 1, 2)
        )
    one.assert_passes("unit.settings")
    assert {frame.hex[:8] for frame in one.sent()} == {"90ABC123"}
    assert one.sent() == again.sent() != other.sent()


def test_without_settings_they_cannot_be_changed():
    with Bench(MODEL) as bench, pytest.raises(SquitterError, match="cannot be a vehicle"):
        bench.run(Scenario(5, device="vehicle"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "import sys; sys.exit('no licence \\x1b[2J')",
            "exit status 1. It said:\n  no licence [2J",
        ),
        ("import os; os.abort()", "killed by Abort"),
        ("print('done')", "wrote nothing to {capture}. It said:\n  done"),
        ("import sys; open(sys.argv[2], 'w').write('Hello')", "bad capture: {capture}: line 1"),
        (
            "import time; print('waiting', flush=True); time.sleep(60)",
            "--timeout. It said:\n  waiting",
        ),
    ],
)
def test_a_program_that_goes_wrong_is_named_with_its_own_words(squitter, saved, text, cause):
    result = squitter("run", "case1", "--target", script(saved, text), "--timeout", 1.5)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_what_a_hung_program_started_is_ended_too(squitter, saved):
    """The child holds a connection to this test open for as long as it lives."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        child = f"import socket; socket.create_connection({server.getsockname()!r}).recv(1)"
        text = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
        for timeout_s in (0.5, 2, 8, 32):
            result = squitter(
                "run", "case1", "--target", script(saved, text), "--timeout", timeout_s
            )
            assert (result.exit_code, "hangs" in result.stderr) == (2, True)
            if select.select([server], [], [], 0)[0]:
                break
        else:
            pytest.fail("the child never started")
        with server.accept()[0] as connection, suppress(ConnectionResetError):
            connection.settimeout(10)
            assert connection.recv(1) == b""


def test_the_verdicts_so_far_outlive_the_program(squitter, saved, tmp_path):
    text = (
        f"import os, subprocess, sys; mark = {str(tmp_path / 'ran')!r}\n"
        "if os.path.exists(mark): sys.exit('second run')\nopen(mark, 'w')\n"
        f"subprocess.run([sys.executable, {transponder.__file__!r}, *sys.argv[1:]])"
    )
    result = squitter(
        "suite", "--only", "altitudes", "--target", script(saved, text) + " --seconds {duration}"
    )
    assert result.exit_code == 2
    assert "UNFINISHED under proposed: 1 passed" in result.stdout
    assert "second run" in result.stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "needs {capture}"),
        ("no-such-program {capture}", "no such program"),
        (f"{PYTHON} {{capture}} {{durration}}", "did you mean {duration}?"),
        (f"{PYTHON} {{capture}} --set={{settings}}", "must stand alone"),
        (f"{PYTHON} '{{capture}}", "cannot be split"),
    ],
)
def test_a_bad_command_is_refused(squitter, command, cause):
    result = squitter("run", "demo", "--target", f"exec:{command}")
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[behaviour]\n\ntimer_tik = 1", "line 3: behaviour.timer_tik: unknown key; did you mean"),
        ("[behaviour]\nloss = 0.1", "line 2: behaviour.loss: belongs under [capture]"),
        ("[capture]\nloss = 2", "line 2: capture.loss: 2 is outside 0 to 0.5"),
        ("[behaviour]\nnever_sends = ['velocty']", "line 2: behaviour.never_sends: unknown value"),
        ("[unit]\naddress = 'XYZ'", "line 2: unit.address"),
        ("format = 2", "line 1: format: written for a later"),
    ],
)
def test_a_bad_profile_is_refused_by_file_line_and_key(squitter, saved, text, cause):
    result = squitter("run", "demo", "--profile", saved(text, "mine.toml"))
    assert result.exit_code == 2
    assert f"mine.toml: {cause}" in result.stderr
