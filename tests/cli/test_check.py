import json

import pytest

from squitterbench.model.capture import write_capture
from tests.check.captures import run


def saved(path, frames):
    with path.open("w") as file:
        write_capture(file, frames)
    return path


@pytest.fixture
def demo(tmp_path):
    return saved(tmp_path / "demo.csv", run("demo").frames)


def test_run_then_check(squitter, tmp_path):
    flags = ("--device", "non-transponder", "--address", "ABC123", "--duration", 15)
    squitter("run", "case1", *flags, "--out", tmp_path / "c.csv")
    result = squitter("check", tmp_path / "c.csv", "--input", "case1", *flags)
    assert result.exit_code == 0
    assert "from ABC123 (non-transponder)" in result.stdout
    assert result.stdout.splitlines()[0].startswith("PASS under proposed")


@pytest.mark.parametrize("columns", [80, 100])
def test_failure_is_explained_within_the_terminal(squitter, demo, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    result = squitter("check", demo, "--input", "demo", "--rules", "option1", "--all")
    offender = run("demo").of("airborne_position", 75.005)[0]
    assert result.exit_code == 1
    lines = result.stdout.splitlines()
    assert lines.pop(2).endswith("--input demo --all --rules proposed")  # whole, to be copied
    assert max(map(len, lines)) == columns
    for words in ("FAIL airborne_position.stop", offender.data.hex().upper(), "Movement area"):
        assert words in result.stdout
    assert "Consistent with: proposed.\n" in result.stdout


def test_json(squitter, demo):
    result = squitter("check", demo, "--input", "demo", "--rules", "option1", "--json")
    report = json.loads(result.stdout)
    (verdict,) = (each for each in report["verdicts"] if each["status"] == "fail")
    assert (result.exit_code, report["passed"], report["rules"]) == (1, False, "option1")
    assert (verdict["id"], verdict["limit"]) == ("airborne_position.stop", "position 60 s")
    assert 75 < verdict["first_offence"]["time_s"] < 75.61
    assert verdict["brackets"][0]["deadline_s"] == 75
    assert 14.8 < -verdict["margin"] <= 15.4  # the unit stops at 90.4 s


def test_address_picks_one_sender_of_a_recording(squitter, shared_data):
    log = shared_data / "frames" / "rs1090_short_flights.csv"
    result = squitter("check", log, "--recording", "--address", "ab2760", "--json")
    assert json.loads(result.stdout)["addresses"] == ["AB2760"]


def test_offset_moves_a_capture_onto_the_inputs_axis(squitter, tmp_path):
    late = [frame._replace(time_us=frame.time_us + 10**9) for frame in run("demo").frames]
    command = ("check", saved(tmp_path / "late.csv", late), "--input", "demo")
    assert "--offset" in squitter(*command).stdout
    assert squitter(*command, "--offset", -1000).exit_code == 0


@pytest.mark.parametrize("given", [(), ("--input", "demo"), ("--recording",)])
@pytest.mark.parametrize("keep", [0, 45, -20], ids=["no bytes", "no rows", "half a row"])
def test_truncated_file_never_passes_in_silence(squitter, demo, keep, given):
    demo.write_bytes(demo.read_bytes()[:keep])
    result = squitter("check", demo, *given)
    if keep < 0 and "--recording" in given:  # as a receiver's log ends when its recorder is killed
        assert (result.exit_code, "left out: 1 in all" in result.stderr) == (0, True)
    else:
        assert result.exit_code != 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--seed", 1), "needs --input"),
        (("--rules", "nosuch"), "no such file or rule set"),
        (("--input", "dmeo"), "demo"),
        (("--address", "ABC123"), "heard most are DB1090"),
        (("--input", "airfield", "--device", "transponder"), "only a vehicle"),
        (("--offset", "nan"), "not a time"),
    ],
)
def test_bad_flags(squitter, demo, flags, cause):
    result = squitter("check", demo, *flags)
    assert result.exit_code == 2
    assert cause in result.stderr
