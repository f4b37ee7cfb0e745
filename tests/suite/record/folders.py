"""Saved suites, made and read through the real command line."""

import json
import shlex
import sys

from click.testing import CliRunner

from squitterbench.cli import main
from tests.units import transponder

TINY = ("--only", "pulses", "--only", "register-07")


def squitter(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def program(switches=None, *, seeded=True, calls=None):
    """The tests' transponder as a target. Each of its runs adds a line to the file ``calls``."""
    command = [sys.executable, "-S", transponder.__file__, "{words}", "{capture}", "{settings}"]
    command += ["--seconds", "{duration}", *(["--seed", "{seed}"] if seeded else [])]
    if calls:
        command = ["sh", "-c", f'echo >> {shlex.quote(str(calls))}; exec "$@"', "unit", *command]
    return "--target", f"exec:{shlex.join(command)} {transponder.as_options(switches or {})}"


def save(folder, *flags):
    result = squitter("suite", "--save", folder, *flags)
    assert result.exit_code in (0, 1), result.output
    return folder


def record_in(folder):
    return json.loads((folder / "record.json").read_text())


def findings_in(facts):
    return {key: facts[key] for key in ("headline", "consistent_with", "choices", "verdicts")}


def judged(folder, *flags):
    return json.loads(squitter("check", folder, "--json", *flags).stdout)


def statuses(facts):
    return {verdict["id"]: verdict["status"] for verdict in facts["verdicts"]}


def said(result):
    return " ".join(result.output.split())
