import os
import signal
import subprocess
import sys
import time
from random import Random

import pytest

from tests.sampling import sampled
from tests.suite.record.folders import (
    TINY,
    findings_in,
    judged,
    program,
    record_in,
    said,
    save,
    squitter,
)

PATIENCE_S = 900
# The unit is late, so the suite has to bisect: each run depends on the frames of those before.
LATE = {"shift": {"position_clear": 0.3}}
NARROWING = ("--only", "airborne-position-clear")
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and a shell")


def count(calls):
    return len(calls.read_text()) if calls.exists() else 0


def run_until(arguments, calls, wanted, delay_s, number):
    """Signals a suite a little after its unit has begun so many runs."""
    command = [sys.executable, "-m", "squitterbench", "suite", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as suite:
        try:
            end_s = time.monotonic() + PATIENCE_S
            while count(calls) < wanted:
                assert suite.poll() is None
                assert time.monotonic() < end_s
                time.sleep(0.005)
            time.sleep(delay_s)
            suite.send_signal(number)
            suite.wait(PATIENCE_S)
        finally:
            suite.kill()


@posix
@pytest.mark.parametrize(
    ("plan", "seed"),
    sampled([(NARROWING, 0), (NARROWING, 1), (NARROWING, 2), (("--quick",), 3)], 4),
)
def test_a_killed_suite_resumes_to_the_same_verdicts_and_repeats_at_most_one_run(
    tmp_path, plan, seed
):
    calls, broken, random = tmp_path / "calls", tmp_path / "broken", Random(seed)
    target = program(LATE, calls=calls)
    unbroken = record_in(save(tmp_path / "unbroken", *plan, *target))
    needed = count(calls)
    calls.unlink()

    arguments = ("--save", broken, *plan, *target)
    moments = sorted(random.sample(range(1, needed - 2), 2))
    for at_run, number in zip(moments, (signal.SIGKILL, signal.SIGTERM), strict=True):
        run_until(arguments, calls, max(at_run, count(calls) + 1), random.uniform(0, 0.1), number)
        assert count(calls) - len(record_in(broken)["runs"]) <= 1 + (number == signal.SIGTERM)
        assert judged(broken)["finished"] is False
        arguments = ("--resume", broken, *target)
    kept, before = len(record_in(broken)["runs"]), count(calls)
    result = squitter("suite", *arguments)

    assert result.exit_code == 1
    assert count(calls) - before == needed - kept
    resumed = record_in(broken)
    assert findings_in(resumed) == findings_in(unbroken)
    assert (resumed["runs"], resumed["files"]) == (unbroken["runs"], unbroken["files"])
    assert len(resumed["resumed"]) == 2
    assert findings_in(judged(broken)) == findings_in(unbroken)


def test_a_suite_that_failed_fast_is_unfinished_and_goes_on(tmp_path):
    flags = ("--rules", "baseline", "--judge-by", "proposed", "--only", "velocity-clear")
    whole, fast = save(tmp_path / "whole", *flags), save(tmp_path / "fast", *flags, "--fail-fast")
    assert not record_in(fast)["finished"]
    assert "cut short after" in said(squitter("check", fast))

    assert squitter("suite", "--resume", fast).exit_code == 1

    assert findings_in(record_in(fast)) == findings_in(record_in(whole))


def test_a_damaged_run_is_made_again_and_no_other(tiny):
    whole = record_in(tiny)
    (tiny / "register-07-2.csv").write_text("timestamp,fra")

    result = squitter("suite", "--resume", tiny, "--note", "bench=3")

    assert "register-07-2.csv: was cut short" in result.stderr
    assert f"{len(whole['runs']) - 1} runs from the record, and 1 new" in result.stderr
    assert findings_in(judged(tiny)) == findings_in(whole)
    assert record_in(tiny)["notes"] == {"serial": "0042", "bench": "3"}


@posix
def test_a_program_that_was_rebuilt_meanwhile_is_pointed_out(tmp_path, saved):
    script = saved('exec "$@"', "unit.sh")
    target = ("--target", program()[1].replace("exec:", f"exec:sh {script} "))
    folder = save(tmp_path / "runs", "--only", "taxi", *target)
    assert "two builds" not in said(squitter("check", folder))
    script.write_text('# mended\nexec "$@"')

    assert "another build" in squitter("suite", "--resume", folder, *target).stderr

    assert "two builds" in said(squitter("check", folder))


@posix
def test_the_command_in_a_record_is_never_run(tmp_path):
    calls = tmp_path / "calls"
    folder = save(tmp_path / "runs", "--only", "pulses", *program(calls=calls), "--only", "taxi")
    calls.unlink()
    (folder / "taxi-1.csv").unlink()

    result = squitter("suite", "--resume", folder)

    assert result.exit_code == 2
    assert "this is the simulator" in result.stderr
    assert "give --target" in result.stderr
    assert not calls.exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--seed", 6), "another --seed"),
        (("--rules", "baseline"), "another --rules"),
        (("--only", "area"), "another --only"),
        (("--save", "elsewhere"), "leave out --save"),
        (("--note", "serial"), "is not KEY=VALUE"),
    ],
)
def test_a_resumed_suite_cannot_be_another_one(tiny, flags, words):
    before = (tiny / "record.json").read_bytes()
    result = squitter("suite", "--resume", tiny, *flags)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert (tiny / "record.json").read_bytes() == before


def test_its_options_may_be_given_again(tiny):
    result = squitter("suite", "--resume", tiny, *TINY, "--seed", 5, "--rules", "proposed")
    assert (result.exit_code, "and 0 new" in result.stderr) == (0, True)


def test_rules_profile_and_area_come_from_the_record_when_their_files_are_gone(tmp_path, saved):
    corners = [[4.0, 52.0], [4.1, 52.0], [4.1, 52.1], [4.0, 52.0]]
    given = (
        saved('based_on = "baseline"\n[clear]\nregister_07 = 5', "house.toml"),
        saved('[unit]\ndevice = "vehicle"\narea = "yard.json"\naddress = "4840D6"', "van.toml"),
        saved(f'{{"type": "Polygon", "coordinates": [{corners}]}}', "yard.json"),
    )
    folder = save(tmp_path / "runs", *TINY, "--rules", given[0], "--profile", given[1])
    whole = record_in(folder)
    for path in given:
        path.unlink()
    folder = folder.rename(tmp_path / "moved")

    assert findings_in(judged(folder)) == findings_in(whole)
    assert "and 0 new" in squitter("suite", "--resume", folder).stderr
    assert findings_in(record_in(folder)) == findings_in(whole)


def test_saving_again_keeps_the_record_that_was_there(tiny):
    before = record_in(tiny)
    result = squitter("suite", "--only", "pulses", "--save", tiny)
    assert "record-earlier" in result.stderr
    assert findings_in(judged(tiny / "record-earlier")) == findings_in(before)
    assert not list(tiny.glob("register-07*"))
