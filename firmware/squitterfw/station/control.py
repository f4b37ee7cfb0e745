"""What the board is doing, and the host's requests, which change that."""

import errno
import json

from squitterfw import NAME, RULE_FORMAT, Any
from squitterfw.area.movement_map import vertex_table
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

_UNUSABLE = (ValueError, LookupError, TypeError, AttributeError)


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
        self._area_table: Any = None  # for the next `prepare` or `store`
        self._run_stored()

    def answer(self, text: bytearray) -> bytes:
        """Raises MemoryError if the heap runs out. The board is then still fit for the next."""
        reply = {}
        try:
            request = json.loads(text)  # type: ignore[type-var]
            reply["id"] = request["id"]
            reply["result"] = getattr(self, "_do_" + request["do"])(request)
        except _UNUSABLE as error:
            reply["error"] = "the firmware refused a request: " + repr(error)
        except OSError as error:
            if error.errno == errno.ENOMEM:  # as `rp2` says it
                reply["error"] = "the PIO programs do not fit together: PIO holds 32 instructions"
            else:
                reply["error"] = "the board's flash cannot be written: is it full?"
        dumped = json.dumps(reply)
        reply.clear()  # which makes room for the copy
        return dumped.encode()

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

    def _do_area(self, request: "Request") -> None:
        self._server.edges.stop()
        self._power_down()  # a unit's own area lies where the new one goes
        self._area_table, as_bytes = self._hardware.buffers.area(request["cells"])
        self._server.expect_area(as_bytes)

    def _do_prepare(self, request: "Request") -> None:
        self._server.edges.stop()
        self._server.hold_clock()
        self._power_up(request, self._take_area(), hosted=True)
        self.mode = READY

    def _do_wiring(self, _: "Request") -> "dict[str, Any]":
        return self._hardware.board

    def _do_test(self, request: "Request") -> None:
        self._server.edges.stop()
        self._server.hold_clock()
        self._power_down()
        self._hardware.collect()
        from squitterfw.station.tester import Tester  # a unit can use the heap that it takes

        queue = HostQueue(self._hardware.buffers.events)
        self._hardware.use_outputs(request["buses"], request["levels"], request["probe"])
        self.transmitter = Tester(self._hardware, queue)
        self._server.queue, self._probe = queue, request["probe"]
        self.mode, self.is_tester = READY, True

    def _do_leap(self, request: "Request") -> None:
        self._hardware.lock_heap(True)  # which makes it five times as fast
        try:
            self.transmitter.leap(request["until_us"])
        finally:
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
        table = self._take_area()
        try:
            self._power_up(request, table, hosted=False)  # what cannot run is never stored
            self._storage.save(request["settings"], request["rules"], table)
        finally:
            request.clear()  # which leaves more room for what is loaded
            self._run_stored()

    def _do_erase(self, _: "Request") -> None:
        self._storage.erase()
        self._run_stored()

    def _take_area(self) -> "Any":
        """The table of the movement area that has just come whole, or None."""
        return self._area_table if self._server.has_area() else None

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
            self._start_stored()
            return
        except MemoryError:
            self.trouble = "the board has too little memory for them"
        except _UNUSABLE as error:
            self.trouble = str(error) if isinstance(error, ValueError) else "the file is damaged"
        self._power_down()
        self._stored = None

    def _start_stored(self) -> None:
        self._hardware.collect()
        stored = self._storage.load()
        if stored is None:
            return
        settings, table = stored["settings"], None
        if "area_file" in stored:
            table, as_bytes = self._hardware.buffers.area(settings["area"]["cells"])
            self._storage.load_area(stored["area_file"], as_bytes)
        transmitter = self._power_up(stored, table, hosted=False)
        self._stored = {key: settings[key] for key in ("device", "address", "callsign")}
        self._stored["area"] = settings["area"] is not None
        self._stored["rules"] = stored["rules"]["name"]
        transmitter.start()
        self._hardware.use_wires(True)
        self.mode = STAND_ALONE

    def _power_up(self, given: "Request", table: "Any", hosted: bool) -> Transmitter:
        self._power_down()
        self._hardware.use_switches()
        self._hardware.collect()  # or the unit is scattered among the garbage
        settings, buffers = given["settings"], self._hardware.buffers
        if area := settings["area"]:
            if "cells" not in area:  # as format 1 stores it
                table = vertex_table(area["rings"], area["lines"], lambda n: buffers.area(n)[0])
            elif table is None or len(table) != area["cells"]:
                raise ValueError("the movement area has not come")
            settings = dict(settings, area=dict(area, table=table))
        queue = HostQueue(buffers.events) if hosted else None
        transmitter = Transmitter(self._hardware, Unit(settings, given["rules"], 0), queue)
        self.transmitter, self._server.queue = transmitter, queue
        return transmitter

    def _power_down(self) -> None:
        """After this nothing uses the large buffers."""
        self.mode, self.is_tester, self._probe = IDLE, False, self._hardware.board["probe"]
        self.transmitter = self._server.queue = self._area_table = None
        self._server.expect_area(b"")
        self._hardware.use_wires(False)
        self._hardware.modulator.cancel()
