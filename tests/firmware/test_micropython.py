"""The firmware's own files under real 32-bit MicroPython, and through mpy-cross."""

from dataclasses import replace
from random import Random

import pytest

from squitterbench.board.firmware import INSTALLED
from squitterbench.board.flashing.compile import compile_module
from squitterbench.feed import scenario_from_dict
from squitterbench.feed.labels import SIGNALS
from squitterbench.files import bundled
from squitterbench.lab import micropython
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Word
from squitterbench.targets.sim import SimTarget
from tests.firmware import words
from tests.firmware.rig import from_words
from tests.sampling import sampled

CREW = {"selected_altitude_ft": 9000, "selected_heading_deg": 300, "baro_setting_inhg": 29.92}

# Between them they reach every message, and the largest numbers that the arithmetic can meet.
SCENARIOS = {
    "fast and far south": (
        "proposed",
        {"latitude": -86.9, "longitude": 179.9, "groundspeed_kt": 4000, "turn_rate_deg_s": 20}
        | {"altitude_ft": 126_000, "gnss_height_ft": 125_000, "vertical_rate_fpm": -32_000}
        | {"true_airspeed_kt": 2000, "magnetic_heading_deg": 359.9, **CREW},
        [
            {"at": 3, "fail": "gnss:166", "squawk": "7700"},
            {"at": 6, "fail": "altitude", "by": "parity", "ident": True},
            {"at": 10, "fail": "ground_velocity", "set": {"accuracy_m": 29_000}},
            {"at": 14, "fail": ["gnss", "adc", "fms"]},
        ],
    ),
    "an advisory under the published rules": (
        "doc9871",
        {"tcas": True, "autopilot": ["engaged", "fms"], "true_heading_deg": 12, **CREW},
        [
            {"at": 3, "advisory": {"ara": 0x3FFF, "rac": 15, "mte": 1, "tti": 3, "tid": 2**26 - 1}},
            {"at": 6, "squawk": "7700", "set": {"satellite_fault": True}},
            {"at": 12, "advisory": "clear", "fail": ["fms", "tcas"]},
            {"at": 50, "set": {"on_ground": True, "groundspeed_kt": 20}, "restore": "fms"},
            {"at": 70, "fail": "everything"},
        ],
    ),
    "parking and taking off": (
        "baseline",
        {"on_ground": True, "latitude": 61.2, "longitude": -150.0, "groundspeed_kt": 0},
        [
            {"at": 0, "fail": "adc"},
            {"at": 45, "set": {"groundspeed_kt": 170}, "standby": True, "by": "word"},
            {"at": 47, "standby": False, "by": "word"},
            {"at": 50, "set": {"on_ground": False}, "restore": "adc"},
            {"at": 54, "fail": "gnss"},
        ],
    ),
}


def wild_words(seed):
    """Valid words with any values, among outages of any length."""
    random = Random(seed)
    extremes = (0, 1, 0x7FFFF, 0x80000, 0xFFFFF, 0x100000, 0x180000, 0x1FFFFF)
    time_us = 0
    for _ in range(30):
        speaking = [signal for signal in SIGNALS if random.random() < 0.8]
        for _ in range(random.randint(1, 8)):
            for signal in speaking:
                data = random.choice((*extremes, *(random.getrandbits(21) for _ in extremes)))
                ssm = 0 if signal.bus == "control" or "baro_setting" in signal.keys[0] else 3
                yield Word(time_us, signal.bus, words.word(signal.label, data, ssm))
            time_us += random.randint(1, 400_000)
        time_us += random.choice((0, 0, 0, 2, 2, 3, 35, 110)) * 1_000_000


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_same_frames_as_on_cpython_with_the_heap_locked(name):
    rules, flight, events = SCENARIOS[name]
    stimulus = scenario_from_dict({"duration": 80, "flight": flight, "event": events})
    assert len(same_on_both(stimulus, load_rules(rules))) > 250


@pytest.mark.parametrize("seed", sampled([1, 2], 2))
def test_no_word_makes_a_number_too_large_for_the_board(seed):
    rules = load_rules()
    if seed % 2:  # stale inputs then stay in use, however old they get
        rules = replace(rules, clear_ms=dict.fromkeys(rules.clear_ms))
    vehicle = {"device": "vehicle", "area": bundled.SCENARIOS / "airfield.geojson"}
    stimulus = from_words(wild_words(seed), 5000, **(vehicle if seed % 4 > 1 else {}))
    assert len(same_on_both(stimulus, rules)) > 50


def same_on_both(stimulus, rules):
    """The frames on CPython. Fails unless MicroPython sends the same, and ends the same."""
    simulator = SimTarget()
    frames = list(simulator.run(stimulus, rules))
    assert micropython.play(INSTALLED, stimulus, rules) == (frames, simulator.status()["registers"])
    return frames


def test_every_firmware_file_compiles():
    assert len(INSTALLED.modules) > 30
    for name in INSTALLED.modules:
        assert compile_module(name).startswith(b"M\x06")


def test_interrupts_are_never_turned_off():
    """On MicroPython 1.23, a sleep would then wait for ever for its alarm."""
    sources = [source.read_text() for source in bundled.FIRMWARE_PACKAGE.rglob("*.py")]
    assert sources
    assert not any("disable_irq" in source for source in sources)
