"""Whose firmware runs: the installed one, or a folder's."""

from squitterbench.board.firmware.sources import INSTALLED, Firmware, load_firmware

__all__ = ["INSTALLED", "Firmware", "load_firmware"]
