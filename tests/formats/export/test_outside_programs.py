"""Other people's programs read what is written here."""

import json
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import pytest

from squitterbench.formats import read_capture
from tests.sampling import short_or_long
from tests.tools import require

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")

PATIENCE_S = 60


def output_of(*command):
    return subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=PATIENCE_S
    ).stdout


@pytest.mark.parametrize("every", short_or_long(10, 1))
def test_dump1090_decodes_99_percent_of_the_real_flight_and_none_wrongly(
    exported, shared_data, saved, every
):
    dump1090 = require("dump1090-mutability", "dump1090-mutability")
    rows = (shared_data / "frames/baw3ak_df17.csv").read_text().splitlines(keepends=True)
    capture = saved("".join(rows[::every]))
    recording = exported(capture, "cu8")
    heard = Counter(output_of(dump1090, "--ifile", recording, "--raw", "--no-fix").split())
    recording.unlink()
    sent = Counter(f"*{row.split(',')[1]};" for row in capture.read_text().split()[1:])
    assert not heard - sent
    assert heard.total() >= 0.99 * sent.total()


@pytest.mark.parametrize("output", ["csv", "csv:time=true", "csv:label=channel", "vcd"])
def test_what_sigrok_makes_of_the_vcd_has_the_same_pulses(exported, shared_data, tmp_path, output):
    sigrok = require("sigrok-cli", "sigrok-cli")
    frames = list(read_capture(shared_data / "frames/rs1090_short_flights.csv"))[:40]
    dump = exported(frames, "vcd", "--idle", "shorten")
    (tmp_path / "out").write_text(output_of(sigrok, "-I", "vcd", "-i", dump, "-O", output))
    found = list(read_capture(tmp_path / "out"))
    assert [frame.data for frame in found] == [frame.data for frame in frames]
    assert [frame._replace(source="vcd") for frame in found] == list(read_capture(dump))


def test_sigroks_csv_of_a_run_checks_clean(squitter, exported, tmp_path):
    sigrok = require("sigrok-cli", "sigrok-cli")
    capture, table = tmp_path / "run.csv", tmp_path / "sigrok.csv"
    run = ("demo", "--duration", "1.5")
    assert squitter("run", *run, "--out", capture).exit_code == 0
    dump = exported(capture, "vcd")
    with table.open("w") as file:
        command = [sigrok, "-I", "vcd", "-i", dump, "-O", "csv"]
        subprocess.run(command, stdout=file, check=True, timeout=PATIENCE_S)
    assert [frame[:2] for frame in read_capture(table)] == [f[:2] for f in read_capture(capture)]
    result = squitter("check", table, "--input", *run)
    table.unlink()
    assert result.exit_code == 0, result.output


@contextmanager
def running(*command, **pipes):
    with subprocess.Popen([str(part) for part in command], text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def served_run(flag, *options):
    """A real ``squitter run``, and the port on 127.0.0.1 that it chose."""
    command = (sys.executable, "-m", "squitterbench", "run", "demo", flag, "0", *options)
    with running(*command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:
        announcement = next(line for line in run.stderr if line.startswith("Serving"))
        assert " on 127.0.0.1 port " in announcement
        yield run, int(announcement.split()[-1].rstrip("."))


def test_pymodes_reads_the_beast_stream(squitter, tmp_path):
    modes = Path(sys.executable).with_name("modes")
    squitter("run", "demo", "--duration", PATIENCE_S, "--out", tmp_path / "run.csv")
    sent = " ".join(frame.data.hex().upper() for frame in read_capture(tmp_path / "run.csv"))
    with (
        served_run("--serve-beast", "--duration", PATIENCE_S) as (_, port),
        running(modes, "live", "--network", f"127.0.0.1:{port}", stdout=subprocess.PIPE) as client,
    ):
        heard = [json.loads(client.stdout.readline()) for _ in range(8)]
    assert " ".join(record["raw_msg"] for record in heard) in sent


def test_a_served_run_keeps_real_time_and_its_capture(tmp_path):
    started_s = time.monotonic()
    with served_run("--serve-avr", "--duration", 3, "--out", tmp_path / "run.csv") as (run, port):
        with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as client:
            heard = client.makefile().read().split()
        assert run.wait(PATIENCE_S) == 0
    assert time.monotonic() - started_s > 2.8
    sent = [f"*{frame.data.hex().upper()};" for frame in read_capture(tmp_path / "run.csv")]
    assert heard
    assert heard == sent[-len(heard) :]
