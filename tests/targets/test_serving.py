"""Pacing, and the TCP servers. Every socket here is on the loopback address."""

import socket
from contextlib import closing

import pytest

from squitterbench.files.errors import SquitterError
from squitterbench.formats.captures.receiver import encode_beast
from squitterbench.model.capture import Frame
from squitterbench.targets.serving import (
    LOOPBACK,
    MOST_CLIENTS,
    FrameServer,
    Pacer,
    Serving,
    feeder_warning,
)
from tests.formats import samples

FRAME = Frame(250_000, bytes.fromhex(samples.IDENTIFICATION))
RECORD = encode_beast(FRAME)


class Clock:
    now_s = 100.0

    def sleep(self, duration_s):
        self.now_s += duration_s


def connect(port):
    return socket.create_connection((LOOPBACK, port), timeout=30)


def receive(client, count=-1):
    with client.makefile("rb", buffering=-1) as stream:
        return stream.read(count)


@pytest.fixture
def server():
    with closing(FrameServer(LOOPBACK, 0, encode_beast)) as server:
        yield server


def test_pacing_does_not_drift_with_the_work_between_waits():
    clock = Clock()
    pacer = Pacer(lambda: clock.now_s, clock.sleep)
    for tenth in range(101):
        pacer.wait_for(tenth * 100_000)
        assert clock.now_s == pytest.approx(100 + tenth / 10)
        clock.sleep(0.03)


def test_pacing_catches_up_a_little_but_does_not_race_after_a_suspension():
    clock = Clock()
    pacer = Pacer(lambda: clock.now_s, clock.sleep)
    pacer.wait_for(0)
    clock.sleep(0.5)
    pacer.wait_for(100_000)
    pacer.wait_for(1_000_000)
    assert clock.now_s == pytest.approx(101)
    clock.sleep(60)
    pacer.wait_for(1_100_000)
    pacer.wait_for(2_100_000)
    assert clock.now_s == pytest.approx(162)


def test_a_client_that_never_reads_is_dropped_and_holds_nobody_up(server):
    with connect(server.port) as stalled, connect(server.port) as reading:
        sent = 0
        while not server.slow_clients:
            for _ in range(100):
                server.send(FRAME)
            assert receive(reading, 100 * len(RECORD)) == 100 * RECORD
            sent += 100
            assert sent < 1_000_000
        server.send(FRAME)
        assert receive(reading, len(RECORD)) == RECORD
        assert 300 * len(RECORD) < len(receive(stalled)) < sent * len(RECORD)


def test_clients_may_talk_leave_and_come_back(server):
    for _ in range(MOST_CLIENTS + 2):
        with connect(server.port) as client:
            client.sendall(b"\x1a1C")  # a Beast setting
            client.shutdown(socket.SHUT_WR)
            server.send(FRAME)
            assert receive(client, len(RECORD)) == RECORD
        server.send(FRAME)
    assert server.slow_clients == 0


def test_one_client_too_many_is_turned_away(server):
    clients = []
    for _ in range(MOST_CLIENTS + 1):
        clients.append(connect(server.port))
        server.admit_clients()
    server.send(FRAME)
    server.close()
    assert [receive(client) for client in clients] == [RECORD] * MOST_CLIENTS + [b""]
    for client in clients:
        client.close()


def test_a_port_in_use_is_named(server):
    with pytest.raises(SquitterError, match=f"port {server.port}: Address already in use"):
        FrameServer(LOOPBACK, server.port, encode_beast)


def test_serving_is_local_by_default_and_warns_against_feeders():
    said = []
    with Serving(beast_port=0).open(said.append) as relay:
        assert relay.is_real_time
        assert said[0] == f"Serving Beast on 127.0.0.1 port {relay.servers[0].port}."
    assert said[1].endswith("never pass it to a public feeder.")
    assert "Other machines can connect" in feeder_warning("0.0.0.0")
