"""Finds attached boards, and says what to do when a port cannot be used."""

import errno
import glob
import os
import socket
import string
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import serial
from serial.tools import list_ports
from serial.urlhandler import protocol_socket

from squitterbench.board import chips
from squitterbench.files.errors import BoardError

# The USB identities of MicroPython's rp2 boards, by maker. Windows gives no names to go by.
_MICROPYTHON_IDS = {
    0x2E8A: (0x0005, 0x1002, 0x101F, 0x1020, 0x1021, 0x10EC, 0x110A),
    0x1209: (0xF502,),
    0x16D0: (0x08C7,),
    0x1B4F: (0x0025, 0x0026, 0x0038, 0x0039, 0x0044, 0x0046, 0x0047),
    0x1FFB: (0x2043, 0x2044),
    0x2341: (0x025E,),
    0x239A: (0x80F2, 0x80F8, 0x80FE, 0x814F),
}
EMULATED = "socket://127.0.0.1:"
_DRIVES_BY_LABEL = "/dev/disk/by-label"
_MOUNT_POINTS = ("/media/*", "/media/*/*", "/run/media/*/*", "/mnt/*", "/Volumes/*")


@dataclass(frozen=True)
class Port:
    device: str
    serial_number: str | None


def find_ports() -> list[Port]:
    """The serial ports of boards that run MicroPython. No port is opened to find out."""
    return [
        Port(port.device, port.serial_number)
        for port in sorted(list_ports.comports())
        if port.pid in _MICROPYTHON_IDS.get(port.vid or 0, ())
        or (port.manufacturer, port.product) == ("MicroPython", "Board in FS mode")
    ]


def find_drives() -> list[Path]:
    """The drives of boards in BOOTSEL mode."""
    if sys.platform == "win32":
        folders = [f"{letter}:\\" for letter in string.ascii_uppercase[2:]]
    else:
        folders = sorted(folder for pattern in _MOUNT_POINTS for folder in glob.glob(pattern))
    drives = (Path(folder).resolve() for folder in folders if bootsel_chip(Path(folder)))
    return list(dict.fromkeys(drives))


def bootsel_chip(folder: Path) -> chips.Kind | None:
    """The chip whose BOOTSEL drive this is, if it is one."""
    try:
        lines = (folder / "INFO_UF2.TXT").read_bytes().splitlines()
    except OSError:
        return None
    named = (chip for chip in chips.CHIPS.values() if f"Board-ID: {chip.drive}".encode() in lines)
    return next(named, None)


def no_board() -> BoardError:
    """What to say when no board has a serial port."""
    install = "run `squitter flash --image FILE.uf2`"
    if find_drives():
        return BoardError(f"the board is in BOOTSEL mode: {install}")
    for device in (f"{_DRIVES_BY_LABEL}/{chip.drive}" for chip in chips.CHIPS.values()):
        if os.path.exists(device):
            mount = f"run `udisksctl mount -b {device}`"
            return BoardError(f"a board in BOOTSEL mode is not mounted: {mount}, then {install}")
    return BoardError(
        "no board found: plug one in with a USB cable that carries data. If it has no MicroPython "
        f"yet, hold BOOTSEL while you plug it in, then {install}"
    )


def choose_port(port: str | None) -> str:
    """The port that was named, or that of the only board attached."""
    if port is not None:
        return port
    devices = [found.device for found in find_ports()]
    if not devices:
        raise no_board()
    if len(devices) > 1:
        raise BoardError(f"several boards are attached: name one of {', '.join(devices)}")
    return devices[0]


class _Socket(protocol_socket.Serial):
    @property
    def in_waiting(self) -> int:
        """pyserial's says only whether there is a byte, and reading them singly is slow."""
        return len(self._socket.recv(4096, socket.MSG_PEEK)) if super().in_waiting else 0  # type: ignore[attr-defined]


def open_port(port: str) -> serial.Serial:
    """Opens a port for this program alone."""
    try:
        if port.startswith(EMULATED):
            return cast(serial.Serial, _Socket(port))
        return serial.Serial(port, 115200, exclusive=True)
    except (OSError, ValueError) as error:
        raise BoardError(f"{port}: {_advice(port, error)}") from error


def _advice(port: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows pyserial gives only the text of the error, and "denied" means "in use".
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "another program has this port open: close it (Thonny, mpremote, a terminal)"
    if number in (errno.EACCES, errno.EPERM):
        return f"no permission: {_how_to_get_permission(port)}"
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return "no such port: `squitter boards` lists what is attached"
    return "not a serial port that can be opened: `squitter boards` lists what is attached"


def _how_to_get_permission(port: str) -> str:
    try:
        group = Path(port).group() if os.name == "posix" else "dialout"
    except (OSError, KeyError):
        group = "dialout"
    if group == "root":
        return "ask an administrator for a udev rule that lets you use it"
    return f"run `sudo usermod -aG {group} $USER`, then log out and in again"
