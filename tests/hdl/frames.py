"""Frames whose parity does not come from this project."""

from pyModeS.util import crc

# Worked examples in Junzi Sun, "The 1090 Megahertz Riddle".
IDENTIFICATION = bytes.fromhex("8D4840D6202CC371C32CE0576098")
POSITION = bytes.fromhex("8D40621D58C382D690C8AC2863A7")


def with_parity(data):
    return data + crc(data.hex() + "000000").to_bytes(3, "big")


SHORT = with_parity(bytes.fromhex("5D4840D6"))
