"""Finds attached boards, and says what to do when a port cannot be used."""

import errno
import glob
import os
import string
import sys
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.tools import list_ports

from squitterbench.files.errors import BoardError

# MicroPython's own USB identity on the RP2040, and those that some makers' boards have instead.
_MICROPYTHON_IDS = {(0x2E8A, 0x0005), (0x2E8A, 0x101F), (0x239A, 0x80F2), (0x239A, 0x80FE)}
_UNMOUNTED_DRIVE = "/dev/disk/by-label/RPI-RP2"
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
        if (port.vid, port.pid) in _MICROPYTHON_IDS
        or (port.manufacturer, port.product) == ("MicroPython", "Board in FS mode")
    ]


def find_drives() -> list[Path]:
    """The drives of RP2040 boards in BOOTSEL mode."""
    if sys.platform == "win32":
        folders = [f"{letter}:\\" for letter in string.ascii_uppercase[2:]]
    else:
        folders = sorted(folder for pattern in _MOUNT_POINTS for folder in glob.glob(pattern))
    drives = (Path(folder).resolve() for folder in folders if is_bootsel_drive(Path(folder)))
    return list(dict.fromkeys(drives))


def is_bootsel_drive(folder: Path) -> bool:
    try:
        return b"Board-ID: RPI-RP2" in (folder / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False


def no_board() -> BoardError:
    """What to say when no board has a serial port."""
    install = "run `squitter flash --image FILE.uf2`"
    if find_drives():
        return BoardError(f"the board is in BOOTSEL mode: {install}")
    if os.path.exists(_UNMOUNTED_DRIVE):
        mount = f"udisksctl mount -b {_UNMOUNTED_DRIVE}"
        return BoardError(f"a board in BOOTSEL mode is not mounted: run `{mount}`, then {install}")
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


def open_port(port: str) -> serial.Serial:
    """Opens a port for this program alone."""
    try:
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
