"""The run loop. Frames come first; everything else is cut to fit the gaps between them."""

from squitterfw import const
from squitterfw.link.server import Server
from squitterfw.station.control import FINISHED, HOST, STAND_ALONE, Control
from squitterfw.station.transmitter import LONGEST_REST_US, STEP_US
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.station.interfaces import Hardware
    from squitterfw.station.storage import Storage

_SENDING = (HOST, STAND_ALONE)
_LINK_STEPS_A_TURN = const(4)
_SLOW_JOB_US = const(45_000)  # the gap needed for a request or a collection
_WIRE_NAP_US = const(3_000)  # a word from the wires is timed when it is read
_TENTHS_TO_COLLECT = const(100)  # a precaution: only requests leave garbage
_TENTHS_TO_FORCE = const(10)  # a slow job that has found no gap by then goes ahead without one

# The LED repeats these every two seconds, a bit for each tenth.
_CYCLE_TENTHS = const(20)
_WAITING = const(0x00001)
_STANDBY = const(0xFFFFF)
_TROUBLE = const(0x33333)


class Station:
    def __init__(self, hardware: "Hardware", storage: "Storage") -> None:
        self._hardware = hardware
        self._server = Server(hardware)
        self.control = Control(hardware, self._server, storage)
        self._tenths_to_collect = 0
        self._swept = False  # for the request that is waiting
        self._tenths_waited = 0
        self._phase = 0
        self._frames_shown = 0
        self._collect()

    def turn(self) -> None:
        """Call it for ever."""
        self._hardware.lock_heap(True)  # until a part that must allocate unlocks it
        control, server = self.control, self._server
        transmitter = control.transmitter
        spare_us = LONGEST_REST_US
        if transmitter and control.mode in _SENDING:
            spare_us = transmitter.work()
            if transmitter.finished:
                control.mode = FINISHED
            if spare_us < STEP_US:
                return
        now_us = self._hardware.ticks_us()
        until_tick_us = server.until_tick_us(now_us)
        if self._has_slow_job() and (
            spare_us >= _SLOW_JOB_US or self._tenths_waited > _TENTHS_TO_FORCE
        ):
            self._do_slow_job()
        elif until_tick_us <= 0:
            self._tick()
        elif server.transmit() or server.port.wait(0):
            self._receive(ticks.add(now_us, spare_us - STEP_US))
        else:
            nap_us = min(spare_us - STEP_US, until_tick_us)
            if control.mode == STAND_ALONE and nap_us > _WIRE_NAP_US:
                nap_us = _WIRE_NAP_US
            server.port.wait(nap_us // 1000 + 1)

    def _receive(self, last_start_us: int) -> None:
        server = self._server
        for _ in range(_LINK_STEPS_A_TURN):
            # The clock is read second, because USB does its own work inside `wait`.
            if not server.port.wait(0) or ticks.diff(self._hardware.ticks_us(), last_start_us) > 0:
                break
            server.receive()

    def _has_slow_job(self) -> bool:
        return self._server.request is not None or self._tenths_to_collect <= 0

    def _do_slow_job(self) -> None:
        self._hardware.lock_heap(False)
        self._tenths_waited = 0
        request = self._server.request
        if request is not None and self._swept:
            self._server.reply(self.control.answer(request))
            self._swept = False
        else:
            self._collect()
            self._swept = request is not None

    def _collect(self) -> None:
        """Done in good time, so that the heap never runs out and collects in a frame's way."""
        self.control.heap_free_bytes = self._hardware.collect()
        self._tenths_to_collect = _TENTHS_TO_COLLECT

    def _tick(self) -> None:
        self._hardware.feed_watchdog()
        self._server.tick()
        self._tenths_to_collect -= 1
        if self._has_slow_job():
            self._tenths_waited += 1
        self._phase = (self._phase + 1) % _CYCLE_TENTHS
        self._hardware.panel.light(self._is_lit())

    def _is_lit(self) -> bool:
        control = self.control
        transmitter = control.transmitter
        if not transmitter or control.mode not in _SENDING:
            pattern = _TROUBLE if control.trouble else _WAITING
        elif transmitter.standby_pin:
            pattern = _STANDBY
        else:
            shown, self._frames_shown = self._frames_shown, transmitter.frames
            return shown != transmitter.frames
        return bool(pattern >> self._phase & 1)
