"""A receiver's dirt is no aircraft's fault, and hides none. And the pre-check against 91.227."""

import json
import socket
import threading
from functools import cache
from itertools import accumulate
from random import Random

import pytest

from squitterbench import Scenario
from squitterbench.decode import crc24
from squitterbench.formats import read_capture
from squitterbench.formats.captures.receiver import encode_avr, encode_beast
from squitterbench.model.capture import Frame
from tests.board.link.runs import KLM1023, simulated

EPOCH_US = 1_900_000_000 * 10**6


def sealed(body):
    return bytes(body) + crc24(bytes(body)).to_bytes(3)


@cache
def flown(**keys):
    return simulated(Scenario(120, **{"gnss_height_ft": 35_400} | keys).stimulus())


def changed(frames, type_codes, first, width, value):
    """With a field of the message set to ``value``, or to what it makes of the frame's time."""
    mask, shift = (1 << width) - 1, 57 - first - width
    for time_us, data in frames:
        if len(data) == 14 and data[4] >> 3 in type_codes:
            me = int.from_bytes(data[4:11])
            code = value(time_us, me >> shift & mask) if callable(value) else value
            data = sealed(data[:4] + (me & ~(mask << shift) | code << shift).to_bytes(7))
        yield time_us, data


def dirty(frames, seed=0):
    """Lost, repeated, out of order and damaged frames, noise, a ground station and stray text."""
    random, lines = Random(seed), []
    for time_us, data in frames:
        stamp = f"{(EPOCH_US + time_us + random.randrange(8_000)) / 1e6:.6f}"
        lines += [f"{data.hex()};DB1090;{stamp}"] * random.choices((0, 1, 2), (2, 7, 1))[0]
        noise = (
            sealed(b"\x8d" + random.randbytes(10)),
            sealed(b"\x96" + data[1:4] + random.randbytes(7)),
            data[:-1] + b"\0",
            b"\xa0" + random.randbytes(13),
        )
        if random.random() < 0.1:
            lines.append(f"{random.choice(noise).hex()};?;{random.choice((stamp, stamp, '0'))}")
        if random.random() < 0.01:
            lines += ["link lost", *lines[-5:], f"{data.hex()};DB1090;1400000000.5"]
    return "\n".join(lines)


def judged(squitter, path, *flags):
    result = squitter("check", path, "--recording", "--json", *flags)
    assert result.exit_code < 2, result.stderr
    return json.loads(result.stdout)


def failed(verdicts):
    return {verdict["id"] for verdict in verdicts if verdict["status"] == "fail"}


def of_type(frames, *type_codes):
    return [each for each in frames if len(each[1]) == 14 and each[1][4] >> 3 in type_codes]


def without(frames, unwanted):
    return sorted(set(frames) - set(unwanted))


@pytest.mark.parametrize("seed", range(3))
def test_a_healthy_aircraft_passes_in_a_dirty_log(squitter, saved, seed):
    report = judged(squitter, saved(dirty(flown(), seed)), "--faa")
    assert (failed(report["verdicts"]), report["addresses"]) == (set(), ["DB1090"])
    assert {v["status"] for v in report["verdicts"] if v["id"] == "velocity.interval"} == {"pass"}
    assert [each["outcome"] for each in report["faa"]["aircraft"]] == ["pass"]
    assert all(word in " ".join(report["notes"]) for word in ("ADS-R", "noise", "repeated"))


@pytest.mark.parametrize(
    ("requirement", "fault"),
    [
        ("velocity.interval", lambda sent: without(sent, of_type(sent, 19)[::2])),
        ("airborne_position.interval", lambda sent: [(us * 13 // 10, data) for us, data in sent]),
        ("airborne_position.alternation", lambda sent: changed(sent, [11], 22, 1, 0)),
        ("identification.content", lambda sent: changed(sent, [4], 9, 6, 63)),
        ("aircraft_status.content", lambda sent: changed(sent, [28], 12, 13, 0b0101010101010)),
        (
            "frame.crc",
            lambda sent: [(us, data[:-1] + bytes([data[-1] ^ 0x80])) for us, data in sent],
        ),
    ],
)
def test_a_fault_shows_through_the_dirt(squitter, saved, requirement, fault):
    assert requirement in failed(judged(squitter, saved(dirty(fault(flown()))))["verdicts"])


def test_whole_seconds_still_show_too_many_frames(squitter, saved):
    rows = "".join(f"{(EPOCH_US + us // 3) // 10**6},{data.hex()}\n" for us, data in flown())
    assert (
        failed(judged(squitter, saved(rows))["verdicts"]) == set()
    )  # 40 s: under the minute's cap
    fast = [(us // 5, data) for us, data in simulated(Scenario(400).stimulus())]
    rows = "".join(f"{(EPOCH_US + us) // 10**6},{data.hex()}\n" for us, data in fast)
    assert failed(judged(squitter, saved(rows))["verdicts"]) == {"rate.average"}


@pytest.mark.parametrize(
    "line",
    [
        "{s:.6f}!ADS-B*{hex};",
        "#MDS*{hex};(-70,3,1A2B3C)",
        "rx {hex} rssi=-3.5",
        "[{s:.3f}] *{hex};",
    ],
)
def test_frames_in_a_receivers_own_wrapping(squitter, saved, line):
    lines = (line.format(s=(EPOCH_US + us) / 1e6, hex=data.hex()) for us, data in flown())
    frames = list(read_capture(saved("\n".join(lines))))
    assert [frame.data for frame in frames] == [data for _, data in flown()]
    assert (frames[-1].time_us - frames[0].time_us > 119e6) == ("{s" in line)


def test_a_restarted_receiver_and_damaged_beast_data(squitter, saved):
    records = [encode_beast(Frame(us + 10**9, data)) for us, data in flown()]
    records[50] = records[50][:9] + b"\x1a\x77"
    log = saved(b"".join(records + [encode_beast(Frame(*each)) for each in flown(seed=1)]))
    result = squitter("check", log, "--recording")
    assert result.exit_code == 0, result.output
    assert all(cause in result.stderr for cause in ("starts anew", "damaged Beast"))
    assert "--recording" in squitter("check", log).stderr


def test_an_advisory_is_named_and_is_no_fault(squitter, saved):
    advisory = sealed(bytes.fromhex("8DDB1090E2C20005000000"))
    gaps_us = Random(0).choices(range(700_000, 900_000), k=29)
    sent = sorted([*flown(), *((us, advisory) for us in accumulate(gaps_us, initial=30_000_137))])
    report = judged(squitter, saved(dirty(sent)))
    assert (report["passed"], any("TCAS advisory" in note for note in report["notes"])) == (
        True,
        True,
    )


@pytest.mark.parametrize(
    ("requirement", "frames"),
    [
        ("nacp", lambda: flown(accuracy_m=100)),
        ("nacv", lambda: flown(velocity_accuracy_m_s=11)),
        ("nic", lambda: flown(integrity_m=400)),
        ("sda", lambda: flown(sda=1)),
        ("sil", lambda: flown(sil=2)),
        ("version", lambda: changed(flown(), [31], 41, 3, 1)),
        ("category", lambda: flown(category="A0")),
        ("height", lambda: changed(flown(), [19], 50, 7, 0)),
        ("altitude", lambda: changed(flown(), [11], 9, 12, 0)),
        ("callsign", lambda: without(flown(), of_type(flown(), 4))),
        (
            "velocity_rate",
            lambda: without(flown(), without(of_type(flown(), 19), of_type(flown(), 19)[::3])),
        ),
        (
            "position_jump",
            lambda: changed(flown(), [11], 40, 17, lambda us, code: code + 900 * (us > 6e7)),
        ),
        (
            "altitude_jump",
            lambda: changed(flown(), [11], 9, 4, lambda us, code: code ^ 4 * (us > 6e7)),
        ),
        (
            "speed_jump",
            lambda: changed(flown(), [19], 15, 10, lambda us, code: code + 400 * (us > 6e7)),
        ),
    ],
)
def test_the_pre_check_fails_each_limit_alone(squitter, saved, requirement, frames):
    rows = "".join(f"{us / 1e6:.6f},{data.hex()}\n" for us, data in frames())
    report = judged(squitter, saved(rows), "--faa")
    (aircraft,) = report["faa"]["aircraft"]
    assert (failed(aircraft["verdicts"]), report["passed"]) == ({f"faa.{requirement}"}, False)


def test_the_pre_check_gives_share_time_and_run(squitter, saved, tmp_path):
    sent = simulated(
        Scenario(100, gnss_height_ft=35_400)
        .set(at=40, integrity_m=400)
        .set(at=50, integrity_m=100)
        .stimulus()
    )
    log = saved("".join(f"{us / 1e6:.6f},{data.hex()}\n" for us, data in sent))
    (nic,) = (
        v for v in judged(squitter, log, "--faa")["faa"]["aircraft"][0]["verdicts"] if v["failed"]
    )
    assert (nic["percent_failed"], nic["longest_failure_s"]) == pytest.approx((10, 9.5), abs=0.7)
    assert nic["most_in_a_row"] == pytest.approx(20, abs=1)
    text = " ".join(squitter("check", log, "--recording", "--faa").stdout.split())
    assert (
        text.index("not the FAA's report") < text.index("6-8 2 3 FAIL") < text.index("FAIL faa.nic")
    )
    squitter("report", log, "--recording", "--faa", "--out", tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().count('class="quality"') == 5
    assert "add --recording" in squitter("check", log, "--faa").stderr


def test_a_real_airliner_fails_no_limit(squitter, shared_data):
    (aircraft,) = judged(squitter, shared_data / "frames/baw3ak_df17.csv", "--faa")["faa"][
        "aircraft"
    ]
    assert (aircraft["callsign"], aircraft["version"], failed(aircraft["verdicts"])) == (
        "BAW3AK",
        2,
        set(),
    )


@pytest.mark.parametrize("encode", [encode_beast, encode_avr])
def test_listen_records_from_a_receiver_until_it_is_lost(squitter, tmp_path, encode):
    sent = [Frame(10**9 + 0x1A1A * number, KLM1023) for number in range(50)]
    stream = b"".join(map(encode, sent))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)

        def serve():
            with server.accept()[0] as client:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for start in range(0, len(stream), 7):
                    client.sendall(stream[start : start + 7])

        threading.Thread(target=serve, daemon=True).start()
        address = f"127.0.0.1:{server.getsockname()[1]}"
        result = squitter(
            "listen", "--frames-from", address, "--duration", 30, "--out", tmp_path / "a.csv"
        )
    heard = list(read_capture(tmp_path / "a.csv"))
    assert (result.exit_code, "closed the connection" in result.stderr) == (2, True)
    assert [(f.time_us - heard[0].time_us, f.data) for f in heard] == [
        (f.time_us - 10**9, f.data) for f in sent
    ]
    assert "cannot reach the receiver" in squitter("listen", "--frames-from", address).stderr
