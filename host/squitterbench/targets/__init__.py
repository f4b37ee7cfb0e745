"""Where the firmware runs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.targets.base import Target

__all__ = ["Target", "open_target"]


@contextmanager
def open_target(
    name: str = "sim", *, image: Path | None = None, pulses: bool = False
) -> Iterator[Target]:
    """``sim``, ``emulator`` or a serial port."""
    with closing(_connect(name, image, pulses)) as target:
        yield target


def _connect(name: str, image: Path | None, pulses: bool) -> Target:
    # Imported here so that a run pays only for the target it uses.
    if name == "sim":
        from squitterbench.targets.sim import SimTarget

        return SimTarget(pulses=pulses)
    if pulses:
        raise InputError("--pulses is for the sim target; the others always measure their pin")
    if name == "emulator":
        from squitterbench.targets.emulator import EmulatorTarget

        return EmulatorTarget(image)
    from squitterbench.targets.board import BoardTarget

    return BoardTarget(name)
