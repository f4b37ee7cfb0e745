"""``squitter selftest``"""

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click

from squitterbench.board.discovery import choose_port
from squitterbench.board.firmware import Firmware
from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._options import firmware_option, image_option
from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable
from squitterbench.suite.selftest import Measurement, measure
from squitterbench.targets import PROGRAM, TESTER, open_target
from squitterbench.targets.board import BoardTarget
from squitterbench.views.terminal import encodable


@click.command()
@click.option("--target", metavar="PORT|emulator", help="Default: the only board attached.")
@firmware_option
@image_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead.")
def selftest(target: str | None, firmware: Firmware, image: Path | None, as_json: bool) -> None:
    """Have a flashed board measure itself. It needs no wiring, and under a minute.

    Paste what it prints into a bug report. The exit status is 1 if anything fails.

    \b
    Examples:
      squitter selftest
      squitter selftest --target /dev/ttyACM0 --json
    """
    name = choose_port(target)
    if name == "sim" or name.startswith((PROGRAM, TESTER)):
        raise InputError("a self-test is of a board's pin and link: name a port, or emulator")
    found: list[Measurement] = []
    with open_target(name, image=image, firmware=firmware) as board:
        assert isinstance(board, BoardTarget)
        facts = _facts(board.description, board.status()["board"])
        facts["firmware"] = board.firmware_name
        for key, fact in facts.items() if not as_json else ():
            click.echo(f"{key:<14}{printable(fact)}")
        for each in measure(board):
            found.append(each)
            if not as_json:
                click.echo(encodable(_line(each)))
    passed = all(each.passed for each in found)
    if as_json:
        measured = [each._asdict() for each in found]
        report = {"format": 1, "passed": passed, "versions": facts, "measurements": measured}
        click.echo(json.dumps(report, indent=2))
    else:
        click.echo(f"{'PASS' if passed else 'FAIL'} on the {board.description}")
    if not passed:
        raise SystemExit(EXIT_CHECK_FAILED)


def _facts(description: str, board: dict[str, Any]) -> dict[str, str]:
    return {
        "squitterbench": version("squitterbench"),
        "python": f"{platform.python_version()} on {platform.platform(terse=True)}",
        "target": description,
        "machine": board["machine"],
        "micropython": board["micropython"],
        "wiring": f"{board['name']}, {board['modulator'].upper()} modulator",
    }


def _line(each: Measurement) -> str:
    value = "none" if each.value is None else f"{each.value:g} {each.unit}"
    mark = "pass" if each.passed else "FAIL"
    return f"{mark}  {each.name:<14}{value:<16}{each.limit:<17}{each.remark}".rstrip()
