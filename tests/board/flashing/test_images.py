"""Reading images, writing the drag-and-drop file, and boards in BOOTSEL mode."""

import json
import shutil
from pathlib import Path

import pytest
from littlefs import LittleFS

from squitterbench.board import discovery
from squitterbench.board.boardfile import load_board
from squitterbench.board.firmware import load_firmware
from squitterbench.board.flashing import bootsel
from squitterbench.board.flashing.compile import MPY_FORMAT, compile_module, firmware_files
from squitterbench.board.flashing.image import load_image
from squitterbench.files.errors import InputError
from tests.board.flashing import images
from tests.board.flashing.images import drag_and_drop, made_up_image, uf2_of, used_flash

GOOD = made_up_image()


def files_in(flash):
    filesystem = LittleFS(block_size=4096, block_count=images.FILESYSTEM_BYTES // 4096, mount=False)
    filesystem.context.buffer[:] = flash[images.FILESYSTEM_OFFSET :]
    filesystem.mount()
    found = {}
    for folder, _, names in filesystem.walk("/"):
        for name in names:
            path = f"{folder.rstrip('/')}/{name}"
            with filesystem.open(path, "rb") as file:
                found[path] = file.read()
    return found


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a UF2 file"),
        (b"<html>404</html>".ljust(512), "block 0: not a UF2 block"),
        (GOOD[:-100], "cut short"),
        (GOOD[:-512], "block 18 is missing"),
        (made_up_image(family=0x55114460), "another chip"),
        (made_up_image(family=0xE48BFF5A), "for the RP2350-RISCV"),
        (uf2_of({0: bytes(256)}), "not a MicroPython image"),
        (uf2_of({0x1000_0000: bytes(256)}), "not a page of the flash"),
        (made_up_image("v1.22.2"), "1.22 is too old"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refuses_a_bad_image(image, content, cause):
    image.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_image(image)


def test_the_rom_model_has_the_erratum():
    """Or the next test could not fail."""
    page = b"\xa5" * 256
    flash = drag_and_drop(uf2_of({0: page, 0x5000: page}), used_flash())
    assert flash[:256] == page
    assert flash[0x5000:0x5100] != page


def test_one_file_survives_the_boot_rom_on_a_used_board(squitter, image, tmp_path):
    result = squitter("flash", "--image", image, "--uf2", tmp_path / "class.uf2")
    assert result.exit_code == 0
    flash = drag_and_drop((tmp_path / "class.uf2").read_bytes(), used_flash())
    assert flash[:0x1300] == drag_and_drop(GOOD, used_flash())[:0x1300]
    assert files_in(flash) == firmware_files(load_board("pico"))

    image.write_bytes(made_up_image(machine="Adafruit Feather RP2040 with RP2040"))
    squitter("flash", "--image", image, "--uf2", tmp_path / "class.uf2")
    drag_and_drop((tmp_path / "class.uf2").read_bytes(), flash)
    assert json.loads(files_in(flash)["/board.json"])["name"] == "feather"


def test_the_file_for_a_pico_2_keeps_its_family_and_its_absolute_block(squitter, image, tmp_path):
    absolute = uf2_of({0xFF_FF00: b"\xef" * 256}, family=0xE48BFF57)
    machine = "Raspberry Pi Pico2 with RP2350"
    image.write_bytes(absolute + made_up_image(machine=machine, family=images.RP2350))
    assert squitter("flash", "--image", image, "--uf2", tmp_path / "class.uf2").exit_code == 0
    made = (tmp_path / "class.uf2").read_bytes()
    assert made[:512] == absolute
    assert {made[at + 28 : at + 32] for at in range(512, len(made), 512)} == {b"\x59\xff\x8b\xe4"}
    assert files_in(drag_and_drop(made[512:], used_flash())) == firmware_files(load_board("pico2"))


def test_an_image_is_not_copied_to_the_other_chip(squitter, usb, small_program, image):
    drive = usb.mount("RP2350", board_id="RP2350")
    assert "is for the RP2040, and the board" in squitter("flash", "--image", image).stderr
    assert not list(drive.glob("*.UF2"))


def test_an_image_that_would_reformat_the_files_as_fat_is_refused(squitter, image, tmp_path):
    """MicroPython's main.c runs _boot_fat.py if the board is also a USB drive."""
    image.write_bytes(made_up_image(usb=b"Board CDC\0Board MSC\0"))
    result = squitter("flash", "--image", image, "--uf2", tmp_path / "class.uf2")
    assert (result.exit_code, "keeps its files in FAT" in result.stderr) == (2, True)
    assert not (tmp_path / "class.uf2").exists()
    assert load_image(image).sectors  # for a board in BOOTSEL mode it will still do


@pytest.mark.parametrize(
    ("board", "active", "warned"),
    [("pico2", "high", True), ("pico2", "low", False), ("pico", "high", False)],
)
def test_a_switch_that_would_stick_on_an_rp2350_gets_a_note(
    squitter, image, tmp_path, board, active, warned
):
    mine = tmp_path / "mine.toml"
    mine.write_text(
        f'based_on = "{board}"\n[pins]\noutput = 15\nstandby = {{ pin = 11, active = "{active}" }}'
    )
    if board == "pico2":
        image.write_bytes(
            made_up_image(machine="Raspberry Pi Pico2 with RP2350", family=images.RP2350)
        )
    result = squitter("flash", "--image", image, "--board", mine, "--uf2", tmp_path / "class.uf2")
    assert (result.exit_code, "give GPIO 11 8.2 kΩ or less" in result.stderr) == (0, warned)
    assert ("8.2 kΩ" in squitter("boards", "--pins", mine).stdout) == warned


def test_the_image_is_not_overwritten(squitter, image):
    assert "is also an input" in squitter("flash", "--image", image, "--uf2", image).stderr
    assert image.read_bytes() == GOOD


def test_says_where_to_get_an_image(squitter, usb, small_program, monkeypatch, tmp_path):
    monkeypatch.delenv("SQUITTER_UF2", raising=False)
    usb.mount()
    for arguments in ((), ("--uf2", tmp_path / "out.uf2")):
        result = squitter("flash", "--board", "pico-w", *arguments)
        assert result.exit_code == 2
        assert "micropython.org/download/RPI_PICO_W" in result.stderr


@pytest.mark.parametrize("drive_lingers", [False, True])
def test_a_blank_board_gets_micropython_first(
    squitter, usb, stand_in, small_program, image, monkeypatch, drive_lingers
):
    bystander, board = stand_in(), stand_in()
    usb.attach(bystander.port)
    drive = usb.mount()
    received = []

    def restart(_descriptor):
        received.extend(path.read_bytes() for path in drive.glob("*.UF2"))
        if not drive_lingers:
            shutil.rmtree(drive)
        usb.attach(board.port)
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(bootsel.os, "fsync", restart)
    result = squitter("flash", drive, "--image", image)
    assert result.exit_code == 0, result.output
    assert drag_and_drop(received[0], used_flash()) == drag_and_drop(GOOD, used_flash())
    assert small_program.items() <= board.files().items()
    assert bystander.files() == {}


def test_a_blank_board_that_does_not_come_back(squitter, usb, small_program, image, monkeypatch):
    monkeypatch.setattr(bootsel, "RESTART_PATIENCE_S", 0.1)
    drive = usb.mount()
    assert "no new serial port appeared" in squitter("flash", "--image", image).stderr
    (drive / "MICROPY.UF2").unlink()
    (drive / "MICROPY.UF2").mkdir()
    assert "cannot write the image" in squitter("flash", "--image", image).stderr
    assert discovery.find_drives() == [drive]


def test_modules_are_compiled_as_their_decorators_ask(tmp_path):
    source = Path(tmp_path, "unit.py")
    headers = []
    for first_line in ("", "@native"):
        source.write_text(f"{first_line}\ndef f(x):\n    return x + 1\n")
        headers.append(compile_module("unit.py", load_firmware(tmp_path))[:3])
    armv6m = 4
    assert headers == [b"M\x06\x00", bytes([ord("M"), 6, armv6m << 2 | 3])]
    assert int.from_bytes(headers[1][1:], "little") & 0x3FF == MPY_FORMAT

    source.write_text("x = 1\nmatch x:\n    case 1: pass\n")
    with pytest.raises(InputError, match=r"unit.py: line 2: MicroPython cannot compile"):
        compile_module("unit.py", load_firmware(tmp_path))
