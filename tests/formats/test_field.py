"""Every row of ``field/EXPECT.md`` in the shared data: files shaped like those that people have."""

import json

import pytest

from squitterbench.decode import Decoded
from squitterbench.decode.locate import Locator
from squitterbench.formats import read_capture

GPS = "--gps-as-pressure-altitude"


@pytest.fixture
def field(shared_data):
    return shared_data / "field"


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("name", "frames", "said", "is_timed"),
    [
        ("all-call-replies.beast", 842, "replies to interrogations", True),
        ("whole-seconds.csv", 517, "whole seconds", False),
        ("stray-address.jsonl", 318, "noise: 1 (DB9E03)", True),
        ("repeated-blocks.beast", 606, "303 repeated", True),
        ("zero-timestamps.beast", 306, "no timestamp, and left out: 12", True),
        ("stray-line.avr", 313, "line 201", False),
        ("three-columns.csv", 257, "", True),
        ("bare-hex.txt", 308, "no timestamps", False),
        ("parity-zeroed.avr", 251, "000000", False),
        ("version-0-status.csv", 574, "version 0", True),
    ],
)
def test_a_healthy_aircraft_passes(squitter, field, name, frames, said, is_timed):
    result = squitter("check", field / name, "--recording", "--json")
    report = json.loads(result.stdout)
    statuses = {verdict["id"]: verdict["status"] for verdict in report["verdicts"]}
    assert (result.exit_code, report["frames"], report["addresses"]) == (0, frames, ["DB27C4"])
    assert said in " ".join([*report["notes"], result.stderr])
    assert (statuses["airborne_position.interval"] == "pass") == is_timed
    assert (statuses["frame.crc"] == "pass") == (name != "parity-zeroed.avr")


@pytest.mark.parametrize("flags", [(), ("--input",), ("--recording", "--input")])
def test_capability_7(squitter, field, flags):
    given = (*flags, field / "capability-7.toml") if flags else ()
    assert squitter("check", field / "capability-7.csv", *given).exit_code == 0


@pytest.mark.parametrize(
    ("name", "kind"), [("readsb-trace.json", "readsb trace"), ("basestation.sbs", "BaseStation")]
)
def test_what_has_no_frames_is_named(squitter, field, name, kind):
    checked, run = squitter("check", field / name, "--recording"), squitter("run", field / name)
    assert (checked.exit_code, run.exit_code) == (2, 2)
    assert all(word in checked.stderr for word in (kind, "Beast", "AVR"))
    assert kind in run.stderr


@pytest.mark.parametrize(
    ("name", "shown", "not_shown"),
    [
        (
            "version-1-status.txt",
            ["version: 1", "ATC services: yes", "(BAQ): 1", "(SIL): 2"],
            ["SDA", "GVA", "antenna", "SIL supp"],
        ),
        (
            "target-state-subtype-0.txt",
            ["23,000 ft", "115°", "being acquired", "(NACp): 9"],
            ["not decoded"],
        ),
        ("test-message-subtype-7.txt", ["Mode A code: 4631"], ["not decoded"]),
        ("ads-r.txt", ["(IMF): 1", "21,000 ft", "even"], ["supplement B"]),
        ("tis-b.txt", ["TIS-B, fine", "(IMF): 0", "12.2499", "-33.4998"], ["not decoded"]),
    ],
)
def test_single_frames(squitter, field, name, shown, not_shown):
    text = flat(squitter("explain", *(field / name).read_text().split(), "--near", "12,-33").stdout)
    assert [each for each in shown if each not in text] == []
    assert [each for each in not_shown if each in text] == []


@pytest.mark.parametrize(
    ("name", "flags", "lasts_s", "feet", "knots"),
    [
        ("speed-without-course.csv", [], (60, 60), None, 20),
        ("cold-start-jumps-forward.nmea", [], (30, 36), None, 20),
        ("cold-start-jumps-back.nmea", [], (30, 34), None, 20),
        ("g1000.csv", [], (60, 63), (6_300, 6_325), 120),
        ("flysight-1.csv", [], (30, 30), None, 60),
        ("flysight-2.csv", [], (30, 30), None, 60),
        ("units-in-cells.csv", [GPS], (60, 60), (1_000, 1_000), 20),
        ("units-in-cells-and-header.csv", [GPS], (60, 60), (1_000, 1_000), 20),
        ("partly-timed.gpx", [], (60, 60), None, 20),
        ("fr24-granular.csv", [], (59, 61), (6_500, 6_500), 120),
        ("glider.igc", [], (60, 60), (5_000, 5_000), 60),
        ("timed-track.kml", [], (60, 60), None, 120),
    ],
)
def test_tracks(squitter, field, tmp_path, name, flags, lasts_s, feet, knots):
    result = squitter("run", field / name, *flags, "--out", tmp_path / "sent.csv")
    assert lasts_s[0] <= float(result.stdout.splitlines()[1].split()[0]) <= lasts_s[1]
    assert "does not say its unit" not in result.stderr
    assert ("clock was not set" in result.stderr) == name.startswith("cold")
    sent = [(frame.time_us, Decoded(frame.data)) for frame in read_capture(tmp_path / "sent.csv")]
    positions, locator = (
        [each for each in sent if each[1].message == "airborne_position"],
        Locator(None),
    )
    places = list(filter(None, (locator.locate(frame, at_us) for at_us, frame in positions)))
    assert positions[0][0] <= 7e6
    assert places[0] == pytest.approx((12.25, -33.5), abs=0.002)
    assert all(place == pytest.approx(places[0], abs=0.05) for place in places)
    assert not feet or all(feet[0] <= f.values["altitude_ft"] <= feet[1] for _, f in positions)
    speeds = [frame.values for _, frame in sent if frame.message == "velocity"]
    assert len(speeds) > 1.7 * lasts_s[0]
    assert all(
        abs(v["east_kt"] - round(0.866 * knots)) <= 1 >= abs(v["north_kt"] - knots / 2)
        for v in speeds
    )
    if name.startswith("flysight"):
        assert all(abs(each["vertical_rate_fpm"] + 1_000) < 64 for each in speeds)


def test_a_cell_may_not_contradict_its_header(squitter, field, saved):
    text = (field / "units-in-cells-and-header.csv").read_text().replace("304.8 m", "304.8 ft")
    assert "line 2: the unit of '304.8 ft' is not that of" in squitter("run", saved(text)).stderr


def test_unused_labels_are_named(squitter, field):
    notes = squitter("run", field / "labels-310-311.csv").stderr
    assert "310 on gnss (101 words), 311 on gnss (101 words)" in notes
    assert "present position; the unit takes position from 110 and 111" in notes
