from types import SimpleNamespace

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo
from serial.urlhandler import protocol_socket

from squitterbench.board import discovery
from squitterbench.files import bundled
from tests.board.flashing.images import made_up_image
from tests.board.flashing.stand_in import StandIn


@pytest.fixture(autouse=True)
def usb(monkeypatch, tmp_path):
    """What seems to be attached. It hides every real board from the tests."""
    ports = []
    media = tmp_path / "media"
    monkeypatch.setattr(discovery.list_ports, "comports", lambda: list(ports))
    monkeypatch.setattr(discovery, "_MOUNT_POINTS", (f"{media}/*",))
    monkeypatch.setattr(discovery, "_DRIVES_BY_LABEL", str(tmp_path))

    def attach(device, vid=0x2E8A, pid=0x0005, **details):
        ports.append(ListPortInfo(device, skip_link_detection=True))
        vars(ports[-1]).update(vid=vid, pid=pid, **details)

    def mount(name="RPI-RP2", board_id="RPI-RP2"):
        drive = media / name
        drive.mkdir(parents=True)
        (drive / "INFO_UF2.TXT").write_text(f"UF2 Bootloader v3.0\nBoard-ID: {board_id}\n")
        return drive

    return SimpleNamespace(attach=attach, mount=mount)


@pytest.fixture
def stand_in(tmp_path):
    made = []

    def make(**traits):
        made.append(StandIn(tmp_path / f"flash{len(made)}", **traits))
        return made[-1]

    yield make
    for board in made:
        board.close()


@pytest.fixture
def small_program(monkeypatch):
    """Stands for the compiled firmware where its size would only cost time."""
    files = {
        "/squitterfw/__init__.mpy": bytes(range(256)) * 5,
        "/squitterfw/hw/board.mpy": b"M\x06",
        "/main.py": bundled.FIRMWARE_MAIN.read_bytes(),
    }
    monkeypatch.setattr("squitterbench.cli.flash.program_files", lambda *_: files)
    return files


@pytest.fixture
def image(tmp_path):
    path = tmp_path / "made-up.uf2"
    path.write_bytes(made_up_image())
    return path


@pytest.fixture
def at_write(monkeypatch):
    """`at_write(n, action)` sends half of the host's nth serial write from now, then acts."""
    plan = SimpleNamespace(left=0, action=None)

    def spoilt(write, port, data):
        plan.left -= 1
        if plan.left:
            return write(port, data)
        write(port, data[: len(data) // 2])
        plan.action()
        return write(port, data[len(data) // 2 :])

    def arm(count, action):
        plan.left, plan.action = count, action

    for kind in (serial.Serial, protocol_socket.Serial):
        monkeypatch.setattr(kind, "write", lambda *given, right=kind.write: spoilt(right, *given))
    return arm
