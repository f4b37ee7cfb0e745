"""``--offset auto``, on captures that were taken on another clock."""

import json

import pytest

from squitterbench.model.capture import write_capture
from tests.check.captures import scenario
from tests.check.test_other_units import OUTAGES, unit
from tests.sampling import sampled

TURNING = scenario(200, flight="turn_rate_deg_s=1.1, vertical_rate_fpm=-900")


@pytest.fixture
def judge(squitter, saved, tmp_path):
    def judge(text, offset_s, ppm, *flags, against=None, **switches):
        frames = unit(text, **switches).frames
        moved = [
            f._replace(time_us=round(f.time_us * (1 + ppm / 1e6) + offset_s * 1e6)) for f in frames
        ]
        with (tmp_path / "capture.csv").open("w") as file:
            write_capture(file, moved)
        fed = saved(against or text, "input.toml")
        return squitter("check", tmp_path / "capture.csv", "--input", fed, *flags)

    return judge


@pytest.mark.parametrize(
    "text", [TURNING, OUTAGES, scenario(60), scenario(90, flight="on_ground=true")]
)
@pytest.mark.parametrize(("offset_s", "ppm"), [(0.7, 0), (-12.3, 80), (1_700_000_000.25, -300)])
def test_offset_and_drift_are_found_within_their_uncertainty(judge, text, offset_s, ppm):
    result = judge(text, offset_s, ppm, "--offset", "auto", "--json", position_lag=0.1)
    found = json.loads(result.stdout)["offset"]
    assert result.exit_code == 0
    assert abs(found["offset_s"] + offset_s) <= found["uncertainty_s"] < 0.4
    assert abs(found["drift_ppm"] + ppm) <= found["drift_uncertainty_ppm"] + 1


@pytest.mark.parametrize(("late_s", "exit_code"), [(0, 0), (0.25, 1)])
def test_a_late_deadline_is_not_absorbed_and_its_bracket_is_true(judge, late_s, exit_code):
    result = judge(OUTAGES, 500, 50, "--offset", "auto", "--json", shift={"position_clear": late_s})
    verdicts = {verdict["id"]: verdict for verdict in json.loads(result.stdout)["verdicts"]}
    brackets = verdicts["airborne_position.clear"]["brackets"]
    assert result.exit_code == exit_code
    assert len(brackets) == 16
    assert all(each["after_s"] <= 2 + late_s <= each["by_s"] for each in brackets)


@pytest.mark.parametrize("offset_s", sampled([-3, 2, 5000], 2))
def test_without_it_the_failure_names_it(judge, offset_s):
    assert "--offset auto" in " ".join(judge(TURNING, offset_s, 0).stdout.split())


@pytest.mark.parametrize(
    ("text", "against", "cause"),
    [
        (scenario(60, flight="on_ground=true, groundspeed_kt=0"), None, "needs a moving position"),
        (TURNING, scenario(200, flight="latitude=-20, altitude_ft=900"), "does it match"),
    ],
)
def test_it_says_when_the_content_cannot_tell(judge, text, against, cause):
    result = judge(text, 5, 0, "--offset", "auto", against=against)
    assert result.exit_code == 2
    assert cause in result.stderr
