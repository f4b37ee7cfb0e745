"""The ADS-B transmitting subsystem. Its logic runs unchanged on MicroPython and CPython."""

NAME = ""  # flashing gives one to firmware that is not the installed one
RULE_FORMAT = 2  # the newest that it can follow. Firmware that does not say follows format 1

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable as Callable
    from typing import Any as Any
    from typing import TypeVar

    Function = TypeVar("Function")
    ptr8 = Any
    ptr32 = Any
else:
    Any = Callable = object
    ptr8 = ptr32 = lambda buffer: buffer

# MicroPython's compiler folds `_NAME = const(...)` into the code, so it takes no heap or look-up.
const = int


def viper(function: "Function") -> "Function":
    """Marks a loop that flashing compiles to machine code. Its constants must be in its file."""
    return function


native = viper
