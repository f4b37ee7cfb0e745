"""How far some long work has got, for whoever cares to show it."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def reached(stage: str, share: float) -> None:
    if show := listener.get():
        show(stage, share)
