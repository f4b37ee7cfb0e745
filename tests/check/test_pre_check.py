"""The pre-check's answer, and the one headline that agrees with the exit status."""

import json
import re
from random import Random

import pytest

from squitterbench import Scenario
from squitterbench.model.messages import MESSAGES
from tests.board.link.runs import simulated
from tests.check.test_dirty_logs import changed, failed, flown, of_type, sealed, without

FLAGS = ("--recording", "--faa")


@pytest.fixture
def log(tmp_path):
    def save(frames):
        path = tmp_path / "heard.csv"
        path.write_text("".join(f"{us / 1e6:.6f},{data.hex()}\n" for us, data in frames))
        return path

    return save


@pytest.fixture
def judge(squitter, log):
    def aircraft_in(frames):
        report = json.loads(squitter("check", log(frames), *FLAGS, "--json").stdout)
        (aircraft,) = report["faa"]["aircraft"]
        return aircraft

    return aircraft_in


def lacking(*type_codes):
    return without(flown(), of_type(flown(), *type_codes))


def short_frames():
    return [each for each in flown() if len(each[1]) == 7]


def status_of(aircraft, requirement):
    return next(each["status"] for each in aircraft["verdicts"] if each["id"] == requirement)


@pytest.mark.parametrize(
    ("frames", "word", "status", "cause"),
    [
        (flown, "PASS", 0, "DB1090"),
        (lambda: flown(sil=2), "FAIL", 1, "SIL is 2"),
        (lambda: lacking(31), "FAIL", 1, "never sends operational status"),
        (short_frames, "FAIL", 1, "no ADS-B Out"),
        (lambda: lacking(11), "FAIL", 1, "never sends position"),
        (lambda: lacking(31)[:60], "NOT KNOWN", 0, "not heard to send operational status"),
        (lambda: lacking(28), "NOT KNOWN", 0, "not heard to send the Mode A code"),
        (lambda: changed(flown(), [31], 41, 3, 3), "NOT KNOWN", 0, "version 3"),
        (lambda: [(us * 12 // 10, data) for us, data in flown()], "FAIL", 1, "under proposed"),
    ],
)
def test_every_output_has_the_one_headline(squitter, log, tmp_path, frames, word, status, cause):
    path, page = log(frames()), tmp_path / "page.html"
    as_json, table = (squitter("check", path, *FLAGS, *more) for more in (["--json"], []))
    headline = json.loads(as_json.stdout)["headline"]
    assert (as_json.exit_code, table.exit_code) == (status, status)
    assert json.loads(as_json.stdout)["passed"] == (status == 0)
    assert headline.startswith(word)
    assert cause in headline
    assert " ".join(table.stdout.split()).startswith(headline)
    assert word == "PASS" or "PASS under" not in table.stdout
    reported = squitter("report", path, *FLAGS, "--out", page)
    assert (reported.exit_code, headline in reported.stdout) == (0, True)
    assert re.search(rf'class="badge.*\s*<strong>. {word}</strong>', page.read_text("utf-8"))


def test_a_check_that_could_judge_nothing_is_an_error(squitter, log, tmp_path):
    profile, scenario = tmp_path / "mute.toml", tmp_path / "input.toml"
    profile.write_text(f"name = 'mute'\n[behaviour]\nnever_sends = {list(MESSAGES)}")
    scenario.write_text("duration = 10")
    unknown = sealed(bytes.fromhex("8DDB1090C0000000000000"))
    result = squitter("check", log([(10**6, unknown)]), "--input", scenario, "--profile", profile)
    assert (result.exit_code, "PASS" in result.stdout) == (2, False)
    assert "the profile says that the unit never sends" in result.stderr


@pytest.mark.parametrize("share", [0.03, 0.1, 0.3])
def test_poor_reception_fails_no_healthy_aircraft(judge, share):
    """A long frame has twice the bits to lose."""
    for seed in range(5):
        random = Random(seed)
        heard = [each for each in flown() if random.random() < share ** (len(each[1]) / 7)]
        heard = sorted({*heard, *short_frames()[::40]})
        assert failed(judge(heard)["verdicts"]) == set()


def test_a_recorder_that_keeps_only_the_flights_path_leaves_the_answer_open(judge):
    aircraft = judge(of_type(flown(selected_altitude_ft=35_000), 4, 11, 19, 29))
    assert (aircraft["version"], aircraft["outcome"]) == (2, "unknown")
    assert aircraft["not_heard"] == ["operational status", "SDA", "the Mode A code"]


@pytest.mark.parametrize(
    ("kept", "others", "outcome"),
    [
        ((4, 11, 19, 29), 1, "unknown"),  # another's target state shows the filter
        ((11,), 3, "unknown"),
        ((4, 11, 19, 31), 3, "fail"),  # the recorder keeps the others' operational status
    ],
)
def test_other_aircraft_show_what_the_recorder_drops(squitter, log, kept, others, outcome):
    frames = of_type(flown(), *set(kept) - {29, 31})
    for number in range(1, others + 1):
        frames += of_type(flown(address=f"A0000{number}", selected_altitude_ft=35_000), *kept)
    result = squitter("check", log(sorted(frames)), *FLAGS, "--address", "DB1090", "--json")
    report = json.loads(result.stdout)
    assert [each["outcome"] for each in report["faa"]["aircraft"]] == [outcome]
    assert ("recorder may drop" in " ".join(report["notes"])) == (outcome == "unknown")


def test_a_clock_in_the_wrong_unit_fails_no_rate(judge):
    aircraft = judge((us * 10**5, data) for us, data in flown())
    assert status_of(aircraft, "faa.position_rate") == "not exercised"


def test_a_lone_bad_report_is_left_out_and_shown(judge, squitter, log):
    bad_us = of_type(flown(), 31)[5][0]
    frames = list(changed(flown(), [31], 45, 4, lambda us, code: 3 if us == bad_us else code))
    aircraft = judge(frames)
    assert aircraft["outcome"] == "pass"
    assert [(each["time_s"], each["reason"]) for each in aircraft["left_out"]] == [
        (bad_us / 1e6, "NACp is 3")
    ]
    assert "NACp is 3" in " ".join(squitter("check", log(frames), *FLAGS).stdout.split())
    few = [each for each in frames if abs(each[0] - bad_us) < 4e6]
    assert failed(judge(few)["verdicts"]) == {"faa.nacp"}


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({"category": "A1", "groundspeed_kt": 12}, "fail"),
        ({"category": "A3", "groundspeed_kt": 0}, "fail"),
        ({"category": "A1", "groundspeed_kt": 40}, "not exercised"),
        ({"category": "A7", "groundspeed_kt": 0}, "not exercised"),
        ({"category": "A1", "groundspeed_kt": 12, "vertical_rate_fpm": 600}, "not exercised"),
        ({"category": "A1", "groundspeed_kt": 12, "on_ground": True}, "pass"),
    ],
)
def test_airborne_messages_on_the_ground(judge, keys, status):
    frames = simulated(Scenario(40, altitude_ft=600, gnss_height_ft=700, **keys).stimulus())
    assert status_of(judge(frames), "faa.air_on_ground") == status


def test_airborne_messages_whose_header_says_on_the_ground(judge):
    low = flown(altitude_ft=600, gnss_height_ft=700)
    frames = [(us, sealed(b"\x8c" + data[1:-3])) for us, data in low if len(data) == 14]
    assert failed(judge(frames)["verdicts"]) == {"faa.air_on_ground"}


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("field-2/healthy-reference.csv", 0, "PASS against 14 CFR 91.227: DB27C4 ZZQ417"),
        ("field-2/never-sends-status.csv", 1, "FAIL faa.version by DB27C4 ZZQ417 first at 0.133 s"),
        ("field-2/mode-s-only.csv", 1, "59 acquisition squitters came in 60 s, and no extended"),
        ("frames/modes_lost_position.csv", 1, "FAIL faa.position by 4070E5 EXS95AH"),
    ],
)
def test_logs_from_the_field(squitter, shared_data, name, status, words):
    result = squitter("check", shared_data / name, *FLAGS)
    assert result.exit_code == status
    assert words in " ".join(result.stdout.split())
