"""The movement area, on a drive whose crossings are known from its speed."""

import json

import pytest

from tests.check.captures import EVERYTHING, failed, run, scenario

# East along the equator at 10 m/s from longitude 0, and straight back from 30 s.
EDGE_M, METRES_PER_DEGREE = 100, 111_319.49
DRIVE = "latitude=0, longitude=0, track_deg=90, groundspeed_kt=19.43844, integrity_m='absent'"
TURN = "at=30, set={track_deg=270}"


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    edge = EDGE_M / METRES_PER_DEGREE
    ring = [[-edge, -edge], [edge, -edge], [edge, edge], [-edge, edge], [-edge, -edge]]
    path = tmp_path_factory.mktemp("map") / "square.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))

    def text(*events, accuracy_m="'absent'", buffer_ft=0, fenced=True):
        area = f", area='{path}', area_buffer_ft={buffer_ft}" * fenced
        flight = f"{DRIVE}, accuracy_m={accuracy_m}"
        return scenario(60, TURN, *events, flight=flight, unit=f"device='vehicle'{area}")

    return text


@pytest.mark.parametrize(
    ("given", "leaves_s"),
    [({}, 10), ({"buffer_ft": 100}, 13.048), ({"accuracy_m": 50}, 15)],
    ids=["bare", "buffer", "uncertainty"],
)
def test_edge_follows_buffer_and_uncertainty(drive, given, leaves_s):
    result = run(drive(**given)).check()
    ((left_us, back_us),) = result.timeline.standby["map"]
    assert leaves_s <= left_us / 1e6 <= leaves_s + 0.5
    assert 60 - leaves_s - 0.5 <= back_us / 1e6 <= 60 - leaves_s + 0.2
    assert result.passed
    assert {result[f"map.{name}"].status for name in ("silence", "inside", "resume")} == {"pass"}


@pytest.mark.parametrize(
    ("silent_s", "requirements"),
    [
        ((10.3, 50), set()),
        ((14.1, 50.3), set()),
        ((15, 50), {"map.silence"}),
        ((8, 50), {"map.inside"}),
        ((12, 51.3), {"map.resume"}),
    ],
)
def test_silence_is_free_within_its_limits(drive, silent_s, requirements):
    capture = run(drive(fenced=False)).without(EVERYTHING, *silent_s).against(drive())
    assert failed(capture.check()) == requirements


def test_vehicle_must_send_while_its_position_is_stale(drive):
    text = drive("at=20, fail='position'", "at=28, restore='position'")
    assert run(text).check().passed
    assert "map.resume" in failed(run(text).without(EVERYTHING, 20, 45).check())


def test_unit_that_ignores_uncertainty_fails(drive):
    assert "map.inside" in failed(run(drive()).against(drive(accuracy_m=80)).check())
