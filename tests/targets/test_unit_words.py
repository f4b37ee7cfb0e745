"""A profile's [labels] and [wiring]: the words that a unit gets, and those that are read back."""

import json
import shlex
import sys

import pytest
from arinc429 import Encoder
from click.testing import CliRunner

from squitterbench import Scenario
from squitterbench.cli import main
from squitterbench.decode import decode_word
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import InputError
from squitterbench.model.profile import load_profile
from tests.units import other_labels

PROGRAM = shlex.join([sys.executable, "-S", other_labels.__file__])
TARGET = f"exec:{PROGRAM} {{words}} {{capture}} --seconds {{duration}} --seed {{seed}} {{settings}}"


@pytest.fixture
def profile(tmp_path):
    def saved(text):
        (path := tmp_path / "unit.toml").write_text(text, encoding="utf-8")
        return path

    return saved


def squitter(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def sent(path, scenario):
    """By bus and label, the last word that the unit gets."""
    words = UnitWords(load_profile(path))
    fed = map(words.to_unit, words.as_heard(scenario.stimulus()).events())
    return {(w.bus, int(f"{w.word & 0xFF:08b}"[::-1], 2)): w.word for w in fed}


def outside(**arguments):
    encoder = Encoder()
    encoder.encode(**arguments)
    return encoder.word


def test_an_entry_sets_bus_label_sdi_and_coding(profile):
    words = sent(profile(other_labels.PROFILE), Scenario(0.1, selected_altitude_ft=41_000))
    bnr = {"encoding": "BNR", "msb": 29, "lsb": 12}
    assert words["adc", 0o204] == outside(label=0o204, value=35_000, ssm=3, sdi=1, **bnr)
    # Five digits from bit 29 down, and label 025 mirrored. That is five ones, so parity is odd.
    assert words["control", 0o025] == (0x41000 << 10) | 0b10101000
    assert not {("adc", 0o203), ("fms", 0o102), ("gnss", 0o112), ("control", 0o031)} & set(words)


@pytest.mark.parametrize(
    ("entry", "keys", "label", "digits"),
    [
        ('movement = { label = "012", coding = "bcd", bits = 4 }', {}, 0o012, 0x04500),
        (
            'track = { label = "013", coding = "bcd", range = 360 }',
            {"track_deg": 270},
            0o013,
            0x27000,
        ),
        ('gnss_height = { coding = "bcd", unit = "m" }', {"gnss_height_ft": 10_000}, 0o370, 0x3048),
    ],
)
def test_bcd_has_its_point_where_the_range_just_fits(profile, entry, keys, label, digits):
    word = sent(profile(f"[labels]\n{entry}"), Scenario(0.1, **keys))["gnss", label]
    assert (word >> 10) & 0x1FFFFF == digits  # the SSM above them is 00


@pytest.mark.parametrize("way", ["parity", "ssm"])
def test_a_bad_word_stays_bad(profile, way):
    scenario = Scenario(3, selected_altitude_ft=9_000).fail("selected_altitude", at=1, by=way)
    word = sent(profile(other_labels.PROFILE), scenario)["control", 0o025]
    assert (word.bit_count() % 2, (word >> 29) & 3) == ((0, 0) if way == "parity" else (1, 1))


def test_a_group_moves_together_and_an_unused_input_is_not_sent(profile):
    path = profile('[labels]\nflight_id = { label = "360" }\nvertical_rate = "unused"')
    words = sent(path, Scenario(0.1, baro_rate_fpm=0))
    assert {label for bus, label in words if bus == "fms"} == {0o360, 0o361, 0o362, 0o363}
    assert not {("gnss", 0o165), ("adc", 0o212)} & set(words)


def test_a_run_ends_though_every_word_is_left_out(profile):
    scenario = Scenario(5).fail("everything", at=0).restore("flight_id", at=0)
    assert sent(profile('[labels]\nflight_id = "unused"'), scenario) == {}


def test_the_wiring_holds_for_a_word_log(profile, tmp_path):
    text = '[wiring]\nposition = "310/311"\n[wiring.bus]\naltitude = "gnss"\n[wiring.rate]\nfms = 2'
    log = tmp_path / "words.csv"
    squitter("words", "cruise", "--duration", 0.9, "--profile", profile(text), "--out", log)
    rows = [line.split(",") for line in log.read_text().splitlines()[1:]]
    labels = [(bus, decode_word(bus, int(word, 16)).label) for _, bus, word in rows]
    assert {("gnss", 0o310), ("gnss", 0o311), ("gnss", 0o203)} <= set(labels)
    assert not {("gnss", 0o110), ("gnss", 0o120), ("adc", 0o203)} & set(labels)
    assert labels.count(("fms", 0o233)) == 2


@pytest.mark.parametrize(
    "part", [("--only", "selections"), pytest.param((), marks=pytest.mark.exhaustive)]
)
def test_a_unit_with_five_other_labels_passes_only_with_its_profile(profile, part):
    suite = "suite", "--quick", "--target", TARGET, *part
    with_it = squitter(*suite, "--profile", profile(other_labels.PROFILE))
    assert with_it.exit_code == 0, with_it.output
    assert squitter(*suite).exit_code == 1


def test_check_reads_the_units_own_words(profile, tmp_path):
    theirs = "--profile", profile(other_labels.PROFILE)
    log, capture = tmp_path / "words.csv", tmp_path / "capture.csv"
    flight = "--duration", 20, "--set", "selected_altitude_ft=24000"
    assert squitter("words", "demo", *flight, *theirs, "--out", log).exit_code == 0
    assert squitter("run", log, "--target", TARGET, *theirs, "--out", capture).exit_code == 0
    for given in ((log,), ("demo", *flight)):
        result = json.loads(squitter("check", capture, "--input", *given, *theirs, "--json").stdout)
        statuses = {each["id"]: each["status"] for each in result["verdicts"]}
        assert "fail" not in statuses.values()
        assert statuses["target_state.content"] == statuses["airborne_position.altitude"] == "pass"
    assert squitter("check", capture, "--input", log).exit_code == 1


def test_what_needs_an_unused_input_is_not_exercised(profile):
    path = profile(other_labels.PROFILE + 'flight_id = "unused"')
    only = "--only", "identification-stop", "--only", "velocity-clear"
    done = squitter("suite", "--quick", *only, "--target", TARGET, "--profile", path)
    assert done.exit_code == 0, done.output
    assert "1 not exercised" in done.output


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('altitud = "unused"', "labels.altitud: unknown key; did you mean 'altitude'"),
        ('altitude = "none"', "labels.altitude: unknown value"),
        ('altitude = { label = "209" }', "labels.altitude.label: '209' must be an octal label"),
        ('altitude = { label = "212" }', "labels.altitude.label: adc 212 carries altitude rate"),
        ('altitude = { bus = "air" }', "labels.altitude.bus: unknown value"),
        ("altitude = { sdi = 4 }", "labels.altitude.sdi: 4 is outside"),
        ('altitude = { unit = "kt" }', "labels.altitude.unit: unknown value"),
        ("latitude = { sdi = 1 }", "labels.latitude.sdi: latitude has 20 bits"),
        ('mode_a = { coding = "bcd" }', "labels.mode_a.coding: Mode A code can only"),
        ("airspeed = { bits = 12 }", "labels.airspeed.bits: airspeed is several words"),
        ('baro_hpa = { coding = "bnr" }', "labels.baro_hpa.coding: .* needs its range and bits"),
        ('flight_id = { label = "376" }', "labels.flight_id.label: that leaves no label"),
    ],
)
def test_a_bad_entry_gets_file_line_and_key(profile, entry, message):
    with pytest.raises(InputError, match=rf"unit\.toml\D+3\D.*{message}"):
        load_profile(profile(f"name = 'B'\n[labels]\n{entry}"))


def test_two_inputs_may_share_a_label_if_their_sdis_differ(profile):
    path = profile('[labels]\naltitude = { sdi = 1 }\nbaro_rate = { label = "203", sdi = 2 }')
    words, scenario = UnitWords(load_profile(path)), Scenario(0.01, baro_rate_fpm=640)
    read = words.from_unit(map(words.to_unit, scenario.stimulus().events()))
    values = [decode_word(word.bus, word.word).value for word in read if word.bus == "adc"]
    assert values == [35_000, 640]
