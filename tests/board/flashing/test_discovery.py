"""Finding boards, `squitter boards`, and the advice when there is none to use."""

import errno
import json
import os

import pytest
import serial

from squitterbench.board import discovery
from squitterbench.files.errors import BoardError


def test_finds_micropython_boards_only(usb):
    usb.attach("pico", serial_number="e661")
    usb.attach("feather", 0x239A, 0x80F2)
    usb.attach("other", 0x1234, 0x0026, manufacturer="MicroPython", product="Board in FS mode")
    usb.attach("thing-plus", 0x1B4F, 0x0025)  # as on Windows, which gives no names
    usb.attach("debug-probe", 0x2E8A, 0x000C)
    usb.attach("modem", None, None)
    drives = [usb.mount("RP2350", board_id="RP2350"), usb.mount()]
    usb.mount("FEATHERBOOT", board_id="SAMD51J19A-Feather-v0")
    found = [port.device for port in discovery.find_ports()]
    assert found == ["feather", "other", "pico", "thing-plus"]
    assert discovery.find_drives() == drives


def test_finds_every_board_of_micropython_1_29_by_its_usb_id_alone(usb):
    """From each mpconfigboard.h in its rp2 port."""
    ids = """1209:F502 16D0:08C7 1B4F:0025 1B4F:0026 1B4F:0038 1B4F:0039 1B4F:0044 1B4F:0046
    1B4F:0047 1FFB:2043 1FFB:2044 2341:025E 239A:80F2 239A:80F8 239A:80FE 239A:814F 2E8A:0005
    2E8A:1002 2E8A:101F 2E8A:1020 2E8A:1021 2E8A:10EC 2E8A:110A"""
    for each in ids.split():
        usb.attach(each, *(int(half, 16) for half in each.split(":")))
    assert {port.device for port in discovery.find_ports()} == set(ids.split())


def test_chooses_a_port_only_when_there_is_no_choice(usb):
    usb.attach("first")
    assert discovery.choose_port(None) == "first"
    usb.attach("second")
    assert discovery.choose_port("second") == "second"
    with pytest.raises(BoardError, match="name one of first, second"):
        discovery.choose_port(None)


def test_no_board(squitter, usb, tmp_path):
    result = squitter("flash")
    assert result.exit_code == 2
    assert "cable that carries data" in result.stderr
    (tmp_path / "RP2350").touch()
    assert "udisksctl mount" in squitter("flash", "--all").stderr
    usb.mount()
    with pytest.raises(BoardError, match="is in BOOTSEL mode"):
        discovery.choose_port(None)


def test_busy_port(squitter, stand_in, small_program):
    board = stand_in()
    with serial.Serial(board.port, exclusive=True):
        result = squitter("flash", board.port)
    assert result.exit_code == 2
    assert "another program has this port open: close it" in result.stderr


@pytest.mark.parametrize(("group", "advice"), [("uucp", "usermod -aG uucp"), ("root", "udev rule")])
def test_no_permission(monkeypatch, group, advice):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:  # file modes mean nothing to a test that runs as root
        patch.setattr(os, "open", refuse)
        patch.setattr(discovery.Path, "group", lambda _: group)
        with pytest.raises(BoardError, match=f"no permission: .*{advice}"):
            discovery.open_port("somewhere")


def test_things_that_are_not_ports(squitter, small_program, tmp_path):
    assert "no such port" in squitter("flash", tmp_path / "absent").stderr
    assert "not a serial port" in squitter("flash", tmp_path).stderr
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    assert "not a serial port" in squitter("flash", notes).stderr
    assert notes.read_text() == "mine"


def test_boards_lists_what_is_attached(squitter, stand_in, small_program, usb):
    flashed, plain = stand_in(), stand_in()
    squitter("flash", flashed.port)
    usb.attach(flashed.port, serial_number="e661\x1b")
    usb.attach(plain.port)
    drive = usb.mount()
    text = squitter("boards").stdout
    assert f"{flashed.port}  e661  pico on MicroPython 1.28.0, idle" in text
    assert f"{drive}  in BOOTSEL mode" in text
    assert "Raspberry Pi Pico W, PIO modulator" in text
    listed = {entry["port"]: entry for entry in json.loads(squitter("boards", "--json").stdout)}
    assert listed[flashed.port]["problem"] is None
    assert "run `squitter flash`" in listed[plain.port]["problem"]
    assert plain.files() == {}


def test_boards_with_nothing_attached(squitter):
    result = squitter("boards")
    assert result.exit_code == 0
    assert "no board found" in result.stdout
    assert json.loads(squitter("boards", "--json").stdout) == []
