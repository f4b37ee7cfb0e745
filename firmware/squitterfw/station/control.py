"""What the board is doing, and the host's requests, which change that."""

import json

from squitterfw import NAME, RULE_FORMAT, Any
from squitterfw.link.queue import HostQueue
from squitterfw.station.transmitter import Transmitter
from squitterfw.timing import ticks
from squitterfw.unit import Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.server import Server
    from squitterfw.station.interfaces import Hardware
    from squitterfw.station.storage import Storage

    Request = dict[str, Any]

IDLE = "idle"
READY = "ready"  # for a host's run, taking its first events
HOST = "host"
FINISHED = "finished"
STAND_ALONE = "stand-alone"

_UNUSABLE = (ValueError, LookupError, TypeError, AttributeError, MemoryError)


class Control:
    def __init__(self, hardware: "Hardware", server: "Server", storage: "Storage") -> None:
        self.mode = IDLE
        self.transmitter: Any = None  # or a tester, which has the same interface
        self.is_tester = False
        self._probe = hardware.board["probe"]
        self.trouble: str | None = None  # with the stored settings
        self.heap_free_bytes = 0
        self._hardware = hardware
        self._server = server
        self._storage = storage
        self._stored: dict[str, Any] | None = None
        self._run_stored()

    def answer(self, text: bytearray) -> bytes:
        reply = {}
        try:
            request = json.loads(text)  # type: ignore[type-var]
            reply["id"] = request["id"]
            reply["result"] = getattr(self, "_do_" + request["do"])(request)
        except MemoryError:
            reply["error"] = "the settings do not fit the board's memory"
        except _UNUSABLE as error:
            reply["error"] = "the firmware refused a request: " + repr(error)
        except OSError:
            reply["error"] = "the board's flash cannot be written: is it full?"
        return json.dumps(reply).encode()

    def _do_status(self, _: "Request") -> "dict[str, Any]":
        hardware, server = self._hardware, self._server
        board = {
            "name": hardware.board["name"],
            "firmware": NAME,
            "rule_format": RULE_FORMAT,
            "micropython": hardware.micropython,
            "machine": hardware.machine,
            "mode": self.mode,
            "stored": self._stored,
            "trouble": self.trouble,
            "heap_free_bytes": self.heap_free_bytes,
            "modulator": hardware.board["modulator"],
            "modulator_faults": hardware.modulator.faults(),
            "damaged_packets": server.port.damaged,
            "dropped_packets": server.port.dropped,
            "late_events": server.queue.late() if server.queue else 0,
            "edges": server.edges.passed,
            "lost_edges": server.edges.lost,
            "receivers": hardware.receivers.counters() if self.mode == STAND_ALONE else {},
        }
        status = {}
        if self.transmitter:
            status = self.transmitter.snapshot()
            board["frames"] = hardware.modulator.sent()
            board["worst_lateness_us"] = hardware.modulator.worst_lateness_us()
        status["board"] = board
        return status

    def _do_prepare(self, request: "Request") -> None:
        self._server.edges.stop()
        self._server.hold_clock()
        self._power_up(request, hosted=True)
        self.mode = READY

    def _do_wiring(self, _: "Request") -> "dict[str, Any]":
        return self._hardware.board

    def _do_test(self, request: "Request") -> None:
        from squitterfw.station.tester import Tester  # a unit can use the heap that it takes

        self._server.edges.stop()
        self._server.hold_clock()
        self._power_down()
        self._hardware.collect()
        self._probe = request["probe"]
        self._hardware.use_outputs(request["buses"], request["levels"], self._probe)
        queue = self._server.queue = HostQueue()
        self.transmitter = Tester(self._hardware, queue)
        self.mode, self.is_tester = READY, True

    def _do_leap(self, request: "Request") -> None:
        self._hardware.lock_heap(True)  # which makes it five times as fast
        self.transmitter.leap(request["until_us"])
        self._hardware.lock_heap(False)

    def _do_go(self, _: "Request") -> "dict[str, Any]":
        if self.mode != READY or not self.transmitter:
            raise ValueError("no run is prepared")
        gpio = self._probe
        self._server.edges.start(gpio)
        self.transmitter.start()
        self.mode = HOST
        began_us = (self.transmitter.origin_us + self.transmitter.leapt_us) & ticks.MASK
        return self._begin_capture(gpio, began_us)

    def _do_listen(self, request: "Request") -> "dict[str, Any]":
        gpio = request.get("gpio", self._hardware.board["probe"])
        self._server.edges.start(gpio)
        return self._begin_capture(gpio, self._hardware.probe.started_us)

    def _do_stop(self, _: "Request") -> None:
        self.stop()

    def stop(self) -> None:
        self._server.edges.stop()
        self._hardware.rest_outputs()
        if self.mode in (READY, HOST):
            self.mode = FINISHED
            self._hardware.modulator.cancel()

    def _do_resume(self, request: "Request") -> None:
        self._do_stop(request)
        if self._stored and self.mode != STAND_ALONE:
            self._run_stored()

    def _do_store(self, request: "Request") -> None:
        try:
            self._power_up(request, hosted=False)  # settings that cannot run are never stored
            self._storage.save(request["settings"], request["rules"])
        finally:
            request.clear()  # there may not be room for two copies of a movement area
            self._run_stored()

    def _do_erase(self, _: "Request") -> None:
        self._storage.erase()
        self._run_stored()

    def _begin_capture(self, gpio: int, origin_us: int) -> "dict[str, Any]":
        self._server.start_clock(origin_us)
        probe = self._hardware.probe
        return {
            "rate_hz": probe.rate_hz,
            "started_us": ticks.diff(probe.started_us, origin_us),
            "external": gpio != self._hardware.board["output"],
        }

    def _run_stored(self) -> None:
        self._power_down()
        self._stored = self.trouble = None
        try:
            stored = self._storage.load()
            if stored is None:
                return
            transmitter = self._power_up(stored, hosted=False)
            settings = stored["settings"]
            self._stored = {key: settings[key] for key in ("device", "address", "callsign")}
            self._stored["area"] = settings["area"] is not None
            self._stored["rules"] = stored["rules"]["name"]
        except _UNUSABLE as error:
            self._power_down()
            self._stored = None
            self.trouble = str(error) if isinstance(error, ValueError) else "the file is damaged"
            return
        transmitter.start()
        self._hardware.use_wires(True)
        self.mode = STAND_ALONE

    def _power_up(self, given: "Request", hosted: bool) -> Transmitter:
        self._power_down()
        self._hardware.use_switches()
        queue = self._server.queue = HostQueue() if hosted else None
        unit = Unit(given["settings"], given["rules"], 0)
        self.transmitter = transmitter = Transmitter(self._hardware, unit, queue)
        return transmitter

    def _power_down(self) -> None:
        self.mode, self.is_tester, self._probe = IDLE, False, self._hardware.board["probe"]
        self.transmitter = self._server.queue = None
        self._hardware.use_wires(False)
        self._hardware.modulator.cancel()
