"""Where the firmware runs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.targets.base import Target

__all__ = ["Target", "open_target"]


PROGRAM = "exec:"


@contextmanager
def open_target(
    name: str = "sim",
    *,
    image: Path | None = None,
    pulses: bool = False,
    profile: Profile = NO_PROFILE,
    timeout_s: float | None = None,
) -> Iterator[Target]:
    """``sim``, ``emulator``, a serial port, or ``exec:`` and a command."""
    with closing(_connect(name, image, pulses, profile, timeout_s)) as target:
        yield target


def _connect(
    name: str, image: Path | None, pulses: bool, profile: Profile, timeout_s: float | None
) -> Target:
    # Imported here so that a run pays only for the target it uses.
    if name == "sim":
        from squitterbench.targets.sim import SimTarget

        return SimTarget(pulses=pulses)
    if pulses:
        raise InputError("--pulses is for the sim target; the others always measure their pin")
    if name.startswith(PROGRAM):
        from squitterbench.targets.program import ProgramTarget

        return ProgramTarget(name.removeprefix(PROGRAM), profile.settings, timeout_s)
    if name == "emulator":
        from squitterbench.targets.emulator import EmulatorTarget

        return EmulatorTarget(image)
    from squitterbench.targets.board import BoardTarget

    return BoardTarget(name)
