"""The ``bench`` fixture. pytest loads this in every project, so it imports the rest only on use."""

from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from squitterbench import Bench


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("squitterbench", "the bench fixture of squitterbench")
    group.addoption(
        "--squitter-target",
        default="sim",
        metavar="sim|emulator|PORT|tester:PORT|exec:COMMAND",
        help="The unit under test. Default: sim.",
    )
    group.addoption(
        "--squitter-rules",
        metavar="NAME|FILE",
        help="proposed, option1, baseline, doc9871 or a file. Default: the profile's, or proposed.",
    )
    group.addoption(
        "--squitter-image",
        metavar="UF2",
        help="The MicroPython image that the emulator boots. Default: $SQUITTER_UF2.",
    )
    group.addoption(
        "--squitter-firmware", metavar="FOLDER", help="Your own firmware, or a folder of exercises."
    )
    group.addoption(
        "--squitter-profile", metavar="FILE", help="How the unit is installed, and its habits."
    )
    group.addoption(
        "--squitter-frames-from", metavar="HOST:PORT", help="A receiver that hears a tester's unit."
    )
    group.addoption(
        "--squitter-timeout",
        type=float,
        metavar="S",
        help="How long an exec: program may write nothing. Default: 30.",
    )


def pytest_report_header(config: pytest.Config) -> list[str]:
    profile, firmware = config.getoption("squitter_profile"), config.getoption("squitter_firmware")
    if not profile and not firmware:
        return []
    from squitterbench import SquitterError
    from squitterbench.board.firmware import load_firmware
    from squitterbench.model.profile import load_profile

    try:
        lines = [f"squitter profile: {load_profile(Path(profile))}"] if profile else []
        return lines + ([f"squitter firmware: {load_firmware(Path(firmware))}"] if firmware else [])
    except SquitterError:
        return []  # the fixture says what is wrong with it


def pytest_configure(config: pytest.Config) -> None:
    workers = config.getoption("numprocesses", None)  # of pytest-xdist
    port = config.getoption("squitter_target")
    is_emulated = port.removeprefix("tester:") in ("sim", "emulator")
    if not is_emulated and not port.startswith("exec:") and workers not in (None, 0, 1):
        raise pytest.UsageError(f"workers cannot share the board on {port}: run without -n")


@pytest.fixture(scope="session")
def bench(
    pytestconfig: pytest.Config, record_testsuite_property: Callable[[str, object], None]
) -> "Iterator[Bench]":
    """A squitterbench.Bench on --squitter-target. Each run powers up a fresh unit."""
    from squitterbench import Bench, SquitterError

    option = pytestconfig.option
    try:
        opened = Bench(
            option.squitter_target,
            option.squitter_rules,
            image=option.squitter_image,
            profile=option.squitter_profile,
            timeout=option.squitter_timeout,
            frames_from=option.squitter_frames_from,
            firmware=option.squitter_firmware,
        )
    except SquitterError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    facts = dict(line.split(": ", 1) for line in pytest_report_header(pytestconfig))
    facts |= {"squitter firmware": opened.firmware} if opened.firmware else {}
    for name, value in facts.items():
        record_testsuite_property(name, value)
    with opened:
        yield opened


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call() -> Generator[None, None, None]:
    """A mistake in the firmware is shown as its file and line, without the way there."""
    try:
        return (yield)
    except Exception as error:
        if type(error).__name__ == "FirmwareError":  # by name, which needs no import
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        raise
