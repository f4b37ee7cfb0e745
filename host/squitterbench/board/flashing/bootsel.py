"""Installs MicroPython through the drive that the boot ROM shows in BOOTSEL mode."""

import os
import time
from pathlib import Path

from squitterbench.board import discovery
from squitterbench.board.flashing.image import Image
from squitterbench.files.errors import BoardError, InputError

RESTART_PATIENCE_S = 30.0

LEAVING_PATIENCE_S = 5.0  # for which the drive may outlast a good copy

_POLL_S = 0.2


def install_image(drive: Path, image: Image) -> str:
    """Returns the serial port that the board comes back with."""
    if (chip := discovery.bootsel_chip(drive)) and chip != image.chip:
        cause = (
            f"this image is for the {image.chip.name}, and the board on {drive} has an {chip.name}"
        )
        raise InputError(f"{cause}: get its own from micropython.org/download", image.path)
    others = discovery.find_ports()
    refusal = None
    try:
        with (drive / "MICROPY.UF2").open("wb") as file:
            file.write(image.encoded(image.sectors))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        # The board leaves as soon as it has the last block, which some systems report as an error.
        refusal = BoardError(f"{drive}: cannot write the image: {error.strerror}")

    failure = BoardError(
        f"{drive}: the image was copied, but no new serial port appeared: plug the board in again "
        "and run `squitter flash`, with its port if `squitter boards` does not list it"
    )
    written_s = time.monotonic()
    while (waited_s := time.monotonic() - written_s) < RESTART_PATIENCE_S:
        if refusal and waited_s > LEAVING_PATIENCE_S and discovery.bootsel_chip(drive):
            raise refusal
        time.sleep(_POLL_S)
        for port in discovery.find_ports():
            if port not in others:
                try:
                    discovery.open_port(port.device).close()
                except BoardError as error:  # a new port gets its permissions a moment later
                    failure = error
                else:
                    return port.device
    raise refusal if refusal and discovery.bootsel_chip(drive) else failure
