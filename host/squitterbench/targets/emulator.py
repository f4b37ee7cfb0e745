"""The firmware on a MicroPython image in rp2040py, reached through the same code as a board."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.process import Emulator
from squitterbench.board.emulator.second_chip import RETURN_DELAY_NS
from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.flashing.compile import BOARD_FILE, firmware_files, wiring_file
from squitterbench.board.unit_settings import for_firmware, refuse_if_too_old
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import BoardError
from squitterbench.model.capture import Frame
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus
from squitterbench.model.unit_labels import Entry
from squitterbench.targets.base import OnTick
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.tester import TesterTarget

PATIENCE_S = 180.0  # for a write; silence is judged by the emulated clock
_TOP_SPEED = 2.0  # at which the host still has a quarter of a second to top up the queue


class EmulatorTarget(BoardTarget):
    wall_s_per_s = 4.0

    def __init__(self, image: Path | None, firmware: Firmware = INSTALLED) -> None:
        with _started(image, firmware_files(load_board("pico"), firmware)) as emulator:
            super().__init__(emulator.port, PATIENCE_S, lambda: emulator.time_ns() / 1e9)
        self.emulator, self.description = emulator, "emulator"

    def close(self) -> None:
        self._session.close()
        self.emulator.close()


class EmulatedTester(TesterTarget):
    """Two Picos: a tester, and a unit that stands alone with each run's settings and rules."""

    wall_s_per_s = 10.0
    _probe_delay_us = RETURN_DELAY_NS // 1000

    def __init__(
        self, image: Path | None, profile: Profile, firmware: Firmware = INSTALLED
    ) -> None:
        self._pico = load_board("pico")
        self._files = firmware_files(self._pico, firmware)
        self.firmware, self.firmware_name = firmware, str(firmware)
        with _started(image, firmware_files(self._pico)) as emulator:
            super().__init__(
                emulator.port, profile, None, PATIENCE_S, lambda: emulator.time_ns() / 1e9
            )
        self.emulator, self.description = emulator, "emulated tester"

    def cannot_be(self, settings: Settings) -> str:
        return ""

    def _words(self) -> UnitWords:
        """Its unit is our firmware, which takes this project's own labels as they are."""
        return UnitWords(replace(self._profile, labels=dict.fromkeys(OWN_INPUTS, Entry())))

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        pico, pins, speeds = self._pico, self._pico.tester, self._profile.wiring.speed
        assert pins.power and pins.probe and pins.on_ground and pins.standby  # noqa: PT018
        buses = tuple(replace(each, speed=speeds.get(each.bus, each.speed)) for each in pico.arinc)
        refuse_if_too_old(self.firmware or INSTALLED, stimulus.settings, rules)
        stored = {"settings": for_firmware(stimulus.settings), "rules": rules.for_firmware()}
        files = {
            "/settings.json": json.dumps({"format": 1, **stored}).encode(),
            BOARD_FILE: wiring_file(replace(pico, arinc=buses)),
        }
        lines = [pin for bus in buses for pin in (bus.a, bus.b)]
        lines += [
            pin.pin
            for n in ("on_ground", "standby")
            if self._wires().has_pin(n) and (pin := getattr(pins, n))
        ]
        self.emulator.wire_second_chip(
            self._files | files, lines, (pico.output, pins.probe), pins.power.pin
        )
        return super().run(stimulus, rules, on_tick)

    def close(self) -> None:
        super().close()
        self.emulator.close()


@contextmanager
def _started(image: Path | None, files: dict[str, bytes]) -> Iterator[Emulator]:
    """It is closed only if the block fails."""
    if image is None and not os.environ.get("SQUITTER_UF2"):
        raise BoardError(
            "the emulator needs a MicroPython image for the Pico: get one from "
            "micropython.org/download/RPI_PICO, and name it with --image or SQUITTER_UF2"
        )
    emulator = Emulator(Path(image or os.environ["SQUITTER_UF2"]), files, top_speed=_TOP_SPEED)
    try:
        with Console(stderr=True).status("Starting the firmware in the emulator: about 20 s"):
            yield emulator
    except BaseException:
        emulator.close()
        raise
