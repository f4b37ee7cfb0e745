"""The run loop. Frames come first; everything else is cut to fit the gaps between them."""

from squitterfw.control import FINISHED, HOST, STAND_ALONE, Control
from squitterfw.link.server import Server
from squitterfw.transmitter import AHEAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.interfaces import Hardware
    from squitterfw.storage import Storage

_LINK_US = 2_000  # the gap needed for one step of the link
_SLOW_JOB_US = 45_000  # and for a request or a collection
_WIRE_NAP_MS = 4  # a word from the wires is timed when it is read
_TENTHS_TO_COLLECT = 20
_TENTHS_TO_FORCE = 10  # a slow job that has found no gap by then goes ahead without one

# The LED repeats these every two seconds, a bit for each tenth.
_CYCLE_TENTHS = 20
_WAITING = 0x00001
_STANDBY = 0xFFFFF
_TROUBLE = 0x33333


class Station:
    def __init__(self, hardware: "Hardware", storage: "Storage") -> None:
        self._hardware = hardware
        self._server = Server(hardware)
        self.control = Control(hardware, self._server, storage)
        self._tenths_to_collect = 0
        self._tenths_waited = 0
        self._phase = 0
        self._frames_shown = 0
        self._collect()

    def turn(self) -> None:
        """Call it for ever."""
        control, server = self.control, self._server
        spare_us = AHEAD_US
        if control.transmitter and control.mode in (HOST, STAND_ALONE):
            spare_us = control.transmitter.work()
            if control.mode == HOST and server.queue.ended:
                control.mode = FINISHED
        if spare_us < _LINK_US:
            if spare_us > 0:
                self._hardware.sleep_us(spare_us)
            return
        until_tick_us = server.until_tick_us(self._hardware.ticks_us())
        if until_tick_us <= 0:
            self._tick()
        elif self._has_slow_job() and (
            spare_us >= _SLOW_JOB_US or self._tenths_waited > _TENTHS_TO_FORCE
        ):
            self._do_slow_job()
        elif server.transmit():
            if spare_us >= 2 * _LINK_US and server.port.wait(0):
                server.receive()
        else:
            nap_ms = min((spare_us - _LINK_US) // 1000, until_tick_us // 1000) + 1
            if server.port.wait(
                min(nap_ms, _WIRE_NAP_MS) if control.mode == STAND_ALONE else nap_ms
            ):
                server.receive()

    def _has_slow_job(self) -> bool:
        return self._server.request is not None or self._tenths_to_collect <= 0

    def _do_slow_job(self) -> None:
        self._tenths_waited = 0
        request = self._server.request
        if request is None or self._tenths_to_collect <= 0:
            self._collect()
        else:
            self._server.reply(self.control.answer(request))
            self._tenths_to_collect = 0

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
        if not transmitter or control.mode not in (HOST, STAND_ALONE):
            pattern = _TROUBLE if control.trouble else _WAITING
        elif transmitter.standby_pin:
            pattern = _STANDBY
        else:
            shown, self._frames_shown = self._frames_shown, transmitter.frames
            return shown != transmitter.frames
        return bool(pattern >> self._phase & 1)
