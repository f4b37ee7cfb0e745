"""A run in real time, with its frames served over TCP as a receiver would serve them."""

import ipaddress
import os
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from squitterbench.files.errors import SquitterError
from squitterbench.formats.captures.receiver import encode_avr, encode_beast
from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets.base import OnTick, Target

LOOPBACK = "127.0.0.1"
MOST_CLIENTS = 32

_SEND_BUFFER_BYTES = 32_768  # minutes of squitters: a client this far behind is dropped
_MOST_CATCH_UP_S = 1.0

Announce = Callable[[str], None]


class Pacer:
    """Holds input time back to the wall clock, counting from the first call."""

    def __init__(
        self,
        clock_s: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._clock_s, self._sleep = clock_s, sleep
        self._origin_s: float | None = None

    def wait_for(self, time_us: int) -> None:
        origin_s = self._clock_s() - time_us / 1e6
        # After the process was suspended, go on from here: racing would flood the clients.
        if self._origin_s is None or origin_s - self._origin_s > _MOST_CATCH_UP_S:
            self._origin_s = origin_s
        if origin_s < self._origin_s:
            self._sleep(self._origin_s - origin_s)


class FrameServer:
    """One listening port. Nothing here ever waits for a client."""

    def __init__(self, address: str, port: int, encode: Callable[[Frame], bytes]) -> None:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        try:
            self._listener = socket.create_server((address, port), family=family)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            raise SquitterError(f"cannot listen on {address} port {port}: {cause}") from None
        self._listener.setblocking(False)
        self._encode = encode
        self._clients: list[socket.socket] = []
        self.port: int = self._listener.getsockname()[1]
        self.slow_clients = 0

    def send(self, frame: Frame) -> None:
        self.admit_clients()
        record = self._encode(frame)
        for client in list(self._clients):
            try:
                _discard_input(client)
                keeps_up = client.send(record) == len(record)
            except BlockingIOError:
                keeps_up = False
            except OSError:  # it has left
                self._drop(client)
                continue
            if not keeps_up:
                self.slow_clients += 1
                self._drop(client)

    def admit_clients(self) -> None:
        with suppress(OSError):  # nobody is waiting, or somebody gave up
            for _ in range(MOST_CLIENTS):
                client, _ = self._listener.accept()
                if len(self._clients) >= MOST_CLIENTS:
                    client.close()
                    continue
                client.setblocking(False)
                self._clients.append(client)
                client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        for client in list(self._clients):
            with suppress(OSError):
                _discard_input(client)
            self._drop(client)
        self._listener.close()

    def _drop(self, client: socket.socket) -> None:
        self._clients.remove(client)
        client.close()


def _discard_input(client: socket.socket) -> None:
    """Beast clients send settings. Left unread, they would turn our close into a reset."""
    with suppress(BlockingIOError):
        client.recv(65_536)


@dataclass(frozen=True)
class Relay:
    servers: Sequence[FrameServer]
    is_real_time: bool
    remarks: Sequence[str] = ()  # where it serves, and the warning that goes with that

    def run(
        self, target: Target, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """``target.run``, paced and served."""
        if not self.is_real_time:
            return target.run(stimulus, rules, on_tick)
        return self._paced_run(target, stimulus, rules, on_tick)

    def _paced_run(
        self, target: Target, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None
    ) -> Iterator[Frame]:
        pacer = Pacer()

        def reach(time_us: int) -> None:
            if target.wall_s_per_s < 1:  # a board keeps its own time, and must be fed on time
                pacer.wait_for(time_us)
            for server in self.servers:
                server.admit_clients()

        def tick(time_us: int) -> None:
            reach(time_us)
            if on_tick:
                on_tick(time_us)

        reach(0)
        for frame in target.run(stimulus, rules, tick):
            reach(frame.time_us)
            for server in self.servers:
                server.send(frame)
            yield frame


@dataclass(frozen=True)
class Serving:
    """What was asked for. Port 0 takes any free port."""

    real_time: bool = False
    beast_port: int | None = None
    avr_port: int | None = None
    address: str = LOOPBACK

    @property
    def is_real_time(self) -> bool:
        return self.real_time or self.beast_port is not None or self.avr_port is not None

    @contextmanager
    def open(self, announce: Announce) -> Iterator[Relay]:
        # AVR clients expect the untimed form on this port.
        wanted: tuple[tuple[str, int | None, Callable[[Frame], bytes]], ...] = (
            ("Beast", self.beast_port, encode_beast),
            ("AVR", self.avr_port, partial(encode_avr, timed=False)),
        )
        with ExitStack() as stack:
            servers = {
                name: stack.enter_context(closing(FrameServer(self.address, port, encode)))
                for name, port, encode in wanted
                if port is not None
            }
            remarks = [
                f"Serving {name} on {self.address} port {server.port}."
                for name, server in servers.items()
            ]
            if servers:
                remarks.append(feeder_warning(self.address))
            for remark in remarks:
                announce(remark)
            yield Relay(list(servers.values()), self.is_real_time, remarks)
            if slow := sum(server.slow_clients for server in servers.values()):
                announce(f"Clients dropped for not reading: {slow}.")


def feeder_warning(address: str) -> str:
    warning = "This flight is simulated: never pass it to a public feeder."
    if ipaddress.ip_address(address).is_loopback:
        return warning
    return f"{warning} Other machines can connect to this address."
