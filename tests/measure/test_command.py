import json
import shlex
import sys
from pathlib import Path

from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = shlex.join([sys.executable, "-S", str(EXAMPLES / "tiny_unit.py")])


def test_a_program_is_measured_and_passes_under_the_file(squitter, tmp_path):
    unit = ("--target", f"exec:{TINY} {{words}} {{capture}} {{duration}}")
    unit += ("--profile", EXAMPLES / "tiny_unit.toml")
    result = squitter("measure", *unit, "--out", tmp_path / "tiny.toml")
    assert result.exit_code == 0
    assert "The unit keeps to proposed, option1 and baseline." in result.stdout
    assert '"Never" means not within 150 s' in result.stdout
    earliest_ms, latest_ms = (
        load_rules(tmp_path / "tiny.toml").stop["identification"].ages("flight_id")
    )
    assert 59_900 <= earliest_ms <= 60_000 <= latest_ms <= 60_100
    judged = squitter(
        "suite", *unit, "--rules", tmp_path / "tiny.toml", "--only", "identification.stop"
    )
    assert judged.exit_code == 0


def test_it_resumes_to_the_result_of_an_unbroken_measurement(squitter, tmp_path, monkeypatch):
    profile, folder = tmp_path / "profile.toml", tmp_path / "runs"
    profile.write_text(
        '[behaviour]\nnever_sends = ["airborne_position", "identification", "target_state", '
        '"operational_status", "aircraft_status", "velocity"]'
    )
    options = ("--profile", profile, "--seed", 7, "--minutes", 0.02)
    whole = squitter("measure", *options, "--out", tmp_path / "whole.toml")
    run, made = SimTarget.run, []

    def breaking(*arguments):
        made.append(arguments)
        if len(made) == 6:
            raise KeyboardInterrupt
        return run(*arguments)

    monkeypatch.setattr(SimTarget, "run", breaking)
    broken = squitter("measure", *options, "--save", folder)
    assert broken.exit_code == 130
    assert "--resume" in broken.stderr
    resumed = squitter("measure", "--resume", folder, "--out", tmp_path / "resumed.toml")
    assert "Resumed: 5 runs from the record" in resumed.stderr
    assert resumed.stdout == whole.stdout
    assert (tmp_path / "resumed.toml").read_text() == (tmp_path / "whole.toml").read_text()
    record = json.loads((folder / "record.json").read_text())
    assert record["finished"]
    assert record["consistent_with"] == ["proposed", "option1"]
    found = next(f for f in record["findings"] if f["key"] == "stop.surface_position.movement")
    assert found["after_s"] <= 2.6 <= found["by_s"]


def test_a_silent_unit_is_an_error_and_no_file_is_written(squitter, tmp_path):
    silent = f"exec:{shlex.quote(sys.executable)} -S -c pass {{capture}}"
    result = squitter("measure", "--target", silent, "--out", tmp_path / "rules.toml")
    assert result.exit_code == 2
    assert "sent no message" in result.stderr
    assert not (tmp_path / "rules.toml").exists()
