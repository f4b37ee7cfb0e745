"""A board with little heap. Ballast in boot.py stands for a Pico W's radio."""

import json
import zipfile
from pathlib import Path

import pytest

from bench._board_inputs import cog, vehicle
from bench._lockstep import LockstepBoard
from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.console import Console
from squitterbench.board.firmware import load_firmware
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.board.link.session import Session
from squitterbench.board.unit_settings import for_firmware
from squitterbench.feed import load_input
from squitterbench.files.errors import BoardError
from squitterbench.model.profile import Profile
from squitterbench.model.settings import Settings
from squitterbench.suite import selftest
from squitterbench.targets.board import BoardTarget
from squitterfw import link
from tests.board.link.runs import RULES, flight, simulated
from tests.lab.work import copied
from tests.sampling import sampled

PICO_W_KIB = 64  # what it has less than a Pico, on MicroPython 1.29 against 1.28
TUG = Settings(device="vehicle", callsign="TUG7")


def assert_runs(target, stimulus):
    frames = list(target.run(stimulus, RULES))
    assert [frame.data for frame in frames] == [data for _, data in simulated(stimulus)] != []


@pytest.mark.parametrize("where", sampled(["json", "HostQueue", "Unit", "request"], 2))
def test_running_out_gives_an_answer_that_says_so_and_the_board_carries_on(board, target, where):
    board.order("run_out_of_memory", where)
    with pytest.raises(BoardError, match="the board has run out of memory"):
        list(target.run(flight(1), RULES))
    assert_runs(target, flight(1))


@pytest.mark.parametrize("number", sampled([10_000, 7, 0, 65_535], 2))
def test_that_answer_has_the_id_of_its_request(board, number):
    session = Session(board.port, patience_s=30)
    board.order("expect_packet", number)
    session._sequence = number
    board.order("run_out_of_memory", "request")
    with pytest.raises(BoardError, match="out of memory"):
        session.ask("prepare", filler="x" * 600)
    session.close()


def test_a_store_that_runs_out_keeps_the_old_settings(board, target, tmp_path):
    target.store(TUG, RULES)
    board.order("run_out_of_memory", "Unit")
    with pytest.raises(BoardError, match="out of memory"):
        target.store(vehicle(1, tmp_path).settings, RULES)
    status = target.status()["board"]
    assert (status["mode"], status["stored"]["callsign"]) == ("stand-alone", "TUG7")


def test_stored_settings_that_do_not_fit_are_not_called_damaged(board, target):
    target.store(TUG, RULES)
    assert_runs(target, flight(1))
    board.order("run_out_of_memory", "Unit")
    target._ask("resume")
    assert "too little memory" in target.status()["board"]["trouble"]


def test_an_area_comes_whole_over_a_bad_cable(board, target, flash, tmp_path):
    stimulus = vehicle(1, tmp_path)
    target.store(stimulus.settings, RULES)
    (good,) = flash.glob("settings.area-*")
    target.erase()
    assert not list(flash.iterdir())
    board.order("spoil", "flip", 0.01, 0)
    target.store(stimulus.settings, RULES)
    assert list(flash.glob("settings.area-*")) == [good]  # the name is its checksum
    assert target.status()["board"]["damaged_packets"]


@pytest.mark.parametrize("sent", sampled([36, None], 2))
def test_an_area_that_has_not_all_come_is_refused(target, tmp_path, sent):
    settings = for_firmware(vehicle(1, tmp_path).settings)
    settings["area"] |= {"rings": [], "cells": 10}
    if sent:
        target._ask("area", cells=10)
        target._session.send(link.AREA, bytes(sent))
    with pytest.raises(BoardError, match="has not come"):
        target._ask("prepare", settings=settings, rules=RULES.for_firmware())


def test_a_store_that_is_given_up_goes_back_to_the_old_settings(board, tmp_path, monkeypatch):
    def interrupt(kind, data, *rest):
        if kind == link.AREA:
            raise KeyboardInterrupt
        send(kind, data, *rest)

    target = BoardTarget(board.port, patience_s=30)
    target.store(TUG, RULES)
    send = target._session.send
    monkeypatch.setattr(target._session, "send", interrupt)
    with pytest.raises(KeyboardInterrupt):
        target.store(vehicle(1, tmp_path).settings, RULES)
    target.close()
    target = BoardTarget(board.port, patience_s=30)
    assert target.status()["board"]["mode"] == "stand-alone"
    target.close()


def test_firmware_of_the_first_release_gets_its_area_inside_the_request(board, tmp_path, flash):
    board.order("speak_version", 2)
    target = BoardTarget(board.port, patience_s=30)
    target.store(vehicle(1, tmp_path).settings, RULES)
    target.close()
    assert json.loads((flash / "settings.json").read_text())["settings"]["area"]["rings"]


def with_ballast(image, kib, files=None):
    boot = f"ballast = bytearray({kib * 1024})".encode()
    return LockstepBoard(image, files={"/boot.py": boot} | (files or {}))


def assert_does_every_job_twice(board, folder):
    mapped = vehicle(1, folder)
    for _ in range(2):
        target = board.connect()
        assert_runs(target, load_input("demo", duration_s=3))
        assert_runs(target, mapped)
        for _ in range(2):
            target.store(mapped.settings, RULES)
            assert target.status()["map"]
        tester = board.connect_tester(Profile(boot_us=1))
        for _ in range(2):
            list(tester.run(tester.playable(flight(0.3)), RULES))
            assert tester.status()["wires"]["words"] > 10
    board.chip.power_cycle()
    assert board.connect().status()["map"]


@pytest.mark.emulator
def test_a_pico_w_does_all_that_a_pico_does(uf2_image, tmp_path):
    board = with_ballast(uf2_image, PICO_W_KIB)
    assert [row.name for row in selftest.measure(board.connect()) if not row.passed] == []
    assert_does_every_job_twice(board, tmp_path)


@pytest.mark.emulator
def test_the_heap_that_the_self_test_asks_for_is_enough(uf2_image, tmp_path):
    target = with_ballast(uf2_image, PICO_W_KIB).connect()
    assert_runs(target, flight(1))
    spare_kib = target.status()["board"]["heap_free_bytes"] // 1024 - selftest.LEAST_HEAP_KIB
    assert_does_every_job_twice(with_ballast(uf2_image, PICO_W_KIB + spare_kib), tmp_path)


@pytest.mark.emulator
def test_a_pico_w_runs_a_users_own_firmware(uf2_image, tmp_path):
    copied(tmp_path / "mine", "messages/crc.py", "    crc = 0", "    crc = 1 - 1")
    files = firmware_files(load_board("pico"), load_firmware(tmp_path / "mine"))
    assert_runs(with_ballast(uf2_image, PICO_W_KIB, files).connect(), vehicle(1, tmp_path))


@pytest.mark.emulator
def test_a_pico_w_opens_a_large_area_that_was_stored_in_format_1(uf2_image, tmp_path):
    (tmp_path / "area.geojson").write_text(json.dumps(cog(510, 0.9)))
    settings = for_firmware(Settings(device="vehicle", area=tmp_path / "area.geojson"))
    stored = {"format": 1, "settings": settings, "rules": RULES.for_firmware()}
    board = with_ballast(uf2_image, PICO_W_KIB, {"/settings.json": json.dumps(stored).encode()})
    status = board.connect().status()
    assert (status["board"]["trouble"], status["board"]["mode"]) == (None, "stand-alone")


@pytest.mark.emulator
def test_micropython_answers_when_it_runs_out_and_carries_on(uf2_image):
    target = with_ballast(uf2_image, PICO_W_KIB + 6).connect()
    too_much = [("status", {"filler": filler}) for filler in ("x" * 24_000, [[]] * 2_000)]
    for request, details in [*too_much, ("area", {"cells": 50_000})]:
        with pytest.raises(BoardError, match="the board has run out of memory"):
            target._ask(request, **details)
        assert_runs(target, flight(1))


@pytest.mark.emulator
def test_the_first_releases_firmware_still_takes_an_area(uf2_image, tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[2] / "stored/format1/firmware.zip") as archive:
        archive.extractall(tmp_path / "old")
    files = firmware_files(load_board("pico"), load_firmware(tmp_path / "old"))
    target = LockstepBoard(uf2_image, files=files).connect()
    assert list(target.run(vehicle(1, tmp_path), RULES))
    assert (target._session.version, target.status()["map"]["inside"]) == (2, True)


@pytest.mark.emulator
def test_the_names_of_every_module_fit_the_pools_that_boot_has_filled(uf2_image):
    """The 1,261st name would take a new pool of 7.7 KB, perhaps long after boot."""
    console = Console.with_firmware(uf2_image)
    for path in firmware_files(load_board("pico")):
        if path.endswith(".mpy") and "__init__" not in path:
            console.execute(f"import {path[1:-4].replace('/', '.')}")
    assert "n_pool=6," in console.execute("import micropython; micropython.qstr_info()")
