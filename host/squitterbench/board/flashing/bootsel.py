"""Installs MicroPython through the drive that the RP2040's boot ROM shows in BOOTSEL mode."""

import os
import time
from pathlib import Path

from squitterbench.board import discovery
from squitterbench.board.flashing.image import Image
from squitterbench.board.flashing.uf2 import encode_uf2
from squitterbench.files.errors import BoardError

RESTART_PATIENCE_S = 30.0

_POLL_S = 0.2


def install_image(drive: Path, image: Image) -> str:
    """Returns the serial port that the board comes back with."""
    others = discovery.find_ports()
    try:
        with (drive / "MICROPY.UF2").open("wb") as file:
            file.write(encode_uf2(image.sectors))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        # The board leaves as soon as it has the last block, which some systems report as an error.
        if discovery.is_bootsel_drive(drive):
            raise BoardError(f"{drive}: cannot write the image: {error.strerror}") from error

    failure = BoardError(
        f"{drive}: the image was copied, but no new serial port appeared: plug the board in again "
        "and run `squitter flash`, with its port if `squitter boards` does not list it"
    )
    give_up_s = time.monotonic() + RESTART_PATIENCE_S
    while time.monotonic() < give_up_s:
        time.sleep(_POLL_S)
        for port in discovery.find_ports():
            if port not in others:
                try:
                    discovery.open_port(port.device).close()
                except BoardError as error:  # a new port gets its permissions a moment later
                    failure = error
                else:
                    return port.device
    raise failure
