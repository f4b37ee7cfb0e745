"""Stored settings, the wires, the switches and the LED."""

import json
import os
from array import array
from contextlib import suppress
from functools import partial
from itertools import count, pairwise

import pytest

from squitterbench.board.unit_settings import for_firmware
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES
from squitterfw.station.loop import Station
from squitterfw.station.storage import Storage
from tests.board.link.pty_board import PtyBoard
from tests.board.link.runs import RULES, flight
from tests.firmware.station.fake_hardware import FakeHardware

SETTINGS = for_firmware(Settings(address=0x4840D6))


class Bench:
    """A board with no host."""

    def __init__(self, flash, settings=SETTINGS):
        if settings:
            Storage(str(flash)).save(settings, RULES.for_firmware())
        self.hardware = FakeHardware()
        self.station = Station(self.hardware, Storage(str(flash)))

    def run(self, seconds, words=()):
        """Returns the frames that were sent meanwhile, each with its time."""
        hardware, start_us = self.hardware, self.hardware.now_us
        hardware.modulator.log, hardware.panel.lights = [], []
        words = list(words)[::-1]
        while hardware.now_us < start_us + seconds * 1e6:
            while words and start_us + words[-1].time_us <= hardware.now_us:
                word = words.pop()
                hardware.receivers.waiting.append(
                    (start_us + word.time_us, BUSES.index(word.bus), word.word)
                )
            self.station.turn()
        return [(time_us - start_us, data) for time_us, data in hardware.modulator.log]


def status_of(squitter, board):
    return json.loads(squitter("status", board.port, "--json").stdout)


def test_a_fresh_board_is_silent_on_its_pin_and_its_port(flash):
    bench = Bench(flash, settings=None)
    assert bench.run(10, flight(10).events()) == []
    assert bench.hardware.stream.written == b""
    assert sum(bench.hardware.panel.lights) == 5  # a blink every two seconds
    assert max(b - a for a, b in pairwise(bench.hardware.fed_us)) < 200_000


def test_words_from_the_wires_start_clear_and_stop_messages(flash):
    sent = Bench(flash).run(80, flight(10).events())
    positions = [time_us for time_us, data in sent if len(data) == 14 and 9 <= data[4] >> 3 <= 18]
    assert all(400_000 <= b - a <= 600_000 for a, b in pairwise(positions))
    assert positions[0] < 600_000
    assert 11_400_000 < positions[-1] < 12_050_000
    assert 69_400_000 < max(time_us for time_us, data in sent if len(data) == 14) < 70_050_000
    assert {data[1:4].hex() for _, data in sent} == {"4840d6"}


def test_slow_collections_make_no_frame_late(flash):
    bench = Bench(flash)
    bench.hardware.collection_us = 30_000
    assert len(bench.run(240, flight(240).events())) > 1200
    assert bench.hardware.collections > 20
    assert bench.hardware.modulator.worst_lateness_us() == 0


def test_the_switches_and_the_led(flash):
    bench = Bench(flash)
    panel = bench.hardware.panel

    def capabilities():
        return {data[0] & 7 for _, data in bench.run(4)}

    assert capabilities() == {6}  # an open switch may be no switch at all
    assert 3 <= sum(panel.lights) <= 5
    panel.closed = {"on_ground"}
    assert capabilities() == {4}
    panel.closed = {"standby"}
    assert capabilities() == set()
    assert all(panel.lights)
    panel.closed = set()
    assert capabilities() == {5}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"format": 1, "sett', "damaged"),
        ('{"format": 1, "settings": {}, "rules": []}', "damaged"),
        ('{"format": 3}', "another version"),
        ("[]", "another version"),
    ],
)
def test_unusable_settings_leave_the_board_silent_and_say_why(flash, content, cause):
    (flash / "settings.json").write_text(content)
    bench = Bench(flash, settings=None)
    assert bench.run(4) == []
    assert sum(bench.hardware.panel.lights) == pytest.approx(20, abs=1)
    assert cause in bench.station.control.trouble


def test_a_power_cut_while_saving_keeps_the_old_settings(flash, monkeypatch):
    def cut(*_):
        raise SystemExit

    Bench(flash)
    for step in ((json, "dump"), (os, "rename")):
        with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
            patch.setattr(*step, cut)
            Storage(str(flash)).save(SETTINGS | {"address": 1}, RULES.for_firmware())
        assert {data[1:4].hex() for _, data in Bench(flash, None).run(2)} == {"4840d6"}


def test_store_survives_a_power_cycle_and_a_run_until_it_is_erased(squitter, flash, tmp_path):
    with PtyBoard(flash) as board:
        assert "Stored settings: none" in squitter("status", board.port).output
        arguments = ("--address", "4840D6", "--callsign", "klm1023", "--rules", "baseline")
        stored = squitter("store", board.port, *arguments)
        assert "transponder 4840D6, callsign KLM1023, baseline rules" in stored.output
    with PtyBoard(flash) as board:
        assert squitter("run", "demo", "--duration", 1, "--target", board.port).exit_code == 0
        status = status_of(squitter, board)
        assert (status["board"]["mode"], status["address"]) == ("stand-alone", 0x4840D6)
        assert status["registers"]["08"][2:] == "2CC371C32CE0"  # as in "The 1090 MHz Riddle"

        capture = tmp_path / "wired.csv"
        heard = squitter("listen", board.port, "--duration", 6, "--out", capture)
        assert "4840D6232CC371C32CE0" in heard.stdout
        assert capture.read_text().count(",probe,16,") == len(heard.stdout.splitlines()) >= 6

        assert "silent" in squitter("store", board.port, "--erase").output
        assert status_of(squitter, board)["board"]["mode"] == "idle"
    assert list(flash.iterdir()) == []


def test_a_failed_save_goes_back_to_the_old_settings(squitter, board, flash):
    squitter("store", board.port, "--address", "4840D6")
    (flash / "settings.new").mkdir()
    result = squitter("store", board.port, "--address", "ABCDEF")
    assert result.exit_code == 2
    assert "cannot be written" in result.stderr
    assert status_of(squitter, board)["address"] == 0x4840D6


def test_status_shows_the_last_run(squitter, board):
    squitter("run", "case9", "--duration", 14, "--target", board.port)
    lines = {" ".join(line.split()) for line in squitter("status", board.port).stdout.splitlines()}
    assert {"velocity cleared, stops in 56.0 s", "ground velocity 4.0 s"} <= lines
    assert {"09 00000000000000", "bad parity 0", "modulator faults 0"} <= lines


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("store", "--address", "000000"), "all zeros"),
        (("store", "--set", "sill=3"), "sil"),
        (("store", "--erase", "--rules", "baseline"), "no settings"),
        (("listen", "--duration", "nan"), "duration"),
        (("listen", "--pin", "30"), "--pin"),
        (("status",), "no such port"),
    ],
)
def test_bad_arguments_are_named(squitter, tmp_path, arguments, cause):
    result = squitter(*arguments, tmp_path / "absent")
    assert result.exit_code == 2
    assert cause in result.stderr


AREA = {"origin": [0, 0], "scales": [1, 1, 1], "hysteresis_cm": 0, "cells": 10}


def save_area(flash, address):
    settings = SETTINGS | {"address": address, "area": AREA}
    Storage(str(flash)).save(settings, RULES.for_firmware(), array("i", [address] * 10))


@pytest.mark.parametrize("steps", range(4))
def test_a_power_cut_never_parts_the_settings_from_their_area(flash, monkeypatch, steps):
    def until_the_cut(step, *paths):
        if next(done) == steps:
            raise SystemExit
        step(*paths)

    save_area(flash, 1)
    done = count()
    with monkeypatch.context() as patch, suppress(SystemExit):
        for name in ("rename", "remove"):
            patch.setattr(os, name, partial(until_the_cut, getattr(os, name)))
        save_area(flash, 2)
    unit = Bench(flash, None).station.control.transmitter._unit
    assert unit.settings["address"] == unit.map._table[0] == (1 if steps < 2 else 2)
    save_area(flash, 3)
    assert len(list(flash.iterdir())) == 2


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "missing"), (b"", "damaged"), (bytes(40), "damaged")]
)
def test_an_unusable_area_leaves_the_board_silent(flash, content, cause):
    save_area(flash, 1)
    (area,) = flash.glob("settings.area-*")
    area.unlink() if content is None else area.write_bytes(content)
    bench = Bench(flash, None)
    assert (bench.run(2), bench.station.control.trouble) == ([], f"the movement area is {cause}")
