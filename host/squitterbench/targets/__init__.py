"""Where the firmware runs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.files.errors import InputError
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.targets.base import Target

__all__ = ["Target", "open_target"]


PROGRAM, TESTER = "exec:", "tester:"


@contextmanager
def open_target(
    name: str = "sim",
    *,
    image: Path | None = None,
    pulses: bool = False,
    profile: Profile = NO_PROFILE,
    timeout_s: float | None = None,
    frames_from: str | None = None,
    firmware: Firmware = INSTALLED,
) -> Iterator[Target]:
    """``sim``, ``emulator``, a serial port, ``tester:`` and either of those two, or ``exec:``."""
    if pulses and name != "sim":
        raise InputError("--pulses is for the sim target; the others always measure their pin")
    if frames_from and (not name.startswith(TESTER) or name == f"{TESTER}emulator"):
        raise InputError("--frames-from goes with --target tester:PORT")
    if firmware.folder and name.startswith((PROGRAM, TESTER)) and name != f"{TESTER}emulator":
        raise InputError("--firmware cannot change this unit: it is for sim, emulator or a board")
    target: Target
    # Imported here so that a run pays only for the target it uses.
    if name == "sim":
        from squitterbench.targets.sim import SimTarget

        target = SimTarget(firmware, pulses=pulses)
    elif name.startswith(PROGRAM):
        from squitterbench.targets.program import ProgramTarget

        target = ProgramTarget(name.removeprefix(PROGRAM), profile, timeout_s)
    elif name.removeprefix(TESTER) == "emulator":
        from squitterbench.targets.emulator import EmulatedTester, EmulatorTarget

        if name == "emulator":
            target = EmulatorTarget(image, firmware=firmware)
        else:
            target = EmulatedTester(image, profile, firmware)
    elif name.startswith(TESTER):
        from squitterbench.board.discovery import choose_port
        from squitterbench.targets.tester import TesterTarget

        target = TesterTarget(choose_port(name.removeprefix(TESTER) or None), profile, frames_from)
    else:
        from squitterbench.targets.board import BoardTarget

        target = BoardTarget(name)
    with closing(target):
        target.expect(firmware)
        yield target
