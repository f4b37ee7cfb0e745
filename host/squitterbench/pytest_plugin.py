"""The ``bench`` fixture. pytest loads this in every project, so it imports the rest only on use."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from squitterbench import Bench


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("squitterbench", "the bench fixture of squitterbench")
    group.addoption(
        "--squitter-target",
        default="sim",
        metavar="sim|emulator|PORT",
        help="Where the firmware runs. Default: sim.",
    )
    group.addoption(
        "--squitter-rules",
        default="proposed",
        metavar="NAME|FILE",
        help="proposed (the default), option1, baseline, or a rule file.",
    )
    group.addoption(
        "--squitter-image",
        metavar="UF2",
        help="The MicroPython image that the emulator boots. Default: $SQUITTER_UF2.",
    )


def pytest_configure(config: pytest.Config) -> None:
    workers = config.getoption("numprocesses", None)  # of pytest-xdist
    port = config.getoption("squitter_target")
    if port not in ("sim", "emulator") and workers not in (None, 0, 1):
        raise pytest.UsageError(f"workers cannot share the board on {port}: run without -n")


@pytest.fixture(scope="session")
def bench(pytestconfig: pytest.Config) -> "Iterator[Bench]":
    """A squitterbench.Bench on --squitter-target. Each run powers up a fresh unit."""
    from squitterbench import Bench, SquitterError

    option = pytestconfig.option
    try:
        opened = Bench(option.squitter_target, option.squitter_rules, image=option.squitter_image)
    except SquitterError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with opened:
        yield opened
