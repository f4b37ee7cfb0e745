"""The run loop. The unit comes first; a slow job waits until the unit can be left that long."""

from squitterfw import const
from squitterfw.link.server import Server
from squitterfw.station.control import FINISHED, HOST, STAND_ALONE, Control
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.station.interfaces import Hardware
    from squitterfw.station.storage import Storage

_SENDING = (HOST, STAND_ALONE)
_LINK_STEPS_A_TURN = const(4)
_QUICKEST_JOB_US = const(45_000)  # a request or a collection; on slow flash they take longer
_SLOWEST_JOB_US = const(115_000)
_NAP_US = const(20_000)  # also how soon a switch is seen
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
        self._slow_job_us = _QUICKEST_JOB_US
        self._rested_us = hardware.ticks_us()
        self._phase = 0
        self._frames_shown = 0
        self._collect()

    def turn(self) -> None:
        """Call it for ever. The unit does what is due, and then one other thing is done.

        That is the first of these which applies: a slow job if the unit can spare the time, the
        tick of each tenth of a second, the link, or a nap. ``slack_us`` is how long the unit can
        be left, and ``rest_us`` how long it will be.
        """
        self._hardware.lock_heap(True)  # until a part that must allocate unlocks it
        control, server = self.control, self._server
        transmitter = control.transmitter
        now_us = self._hardware.ticks_us()
        slack_us = rest_us = _SLOWEST_JOB_US
        if transmitter and control.mode in _SENDING:
            rest_us, slack_us = ticks.diff(self._rested_us, now_us), 0
            if not 0 < rest_us <= _NAP_US:
                slack_us = transmitter.work()
                rest_us, now_us = min(slack_us, _NAP_US), self._hardware.ticks_us()
                self._rested_us = ticks.add(now_us, rest_us)
                if transmitter.finished:
                    control.mode = FINISHED
        until_tick_us = server.until_tick_us(now_us)
        if self._has_slow_job() and (
            slack_us >= self._slow_job_us or self._tenths_waited > _TENTHS_TO_FORCE
        ):
            transmitter = None  # or a request for a new unit could not reuse this one's memory
            self._do_slow_job()
            took_us = ticks.diff(self._hardware.ticks_us(), now_us)
            self._slow_job_us = min(max(self._slow_job_us, took_us), _SLOWEST_JOB_US)
        elif until_tick_us <= 0:
            self._tick()
        elif server.transmit() or server.port.wait(0):
            self._receive(ticks.add(now_us, rest_us))
        elif rest_us:
            server.port.wait(min(rest_us, until_tick_us) // 1000 + 1)

    def _receive(self, until_us: int) -> None:
        server = self._server
        for _ in range(_LINK_STEPS_A_TURN):
            if not server.port.wait(0):
                break
            server.receive()
            if ticks.diff(self._hardware.ticks_us(), until_us) > 0:
                break

    def _has_slow_job(self) -> bool:
        return self._server.request is not None or self._tenths_to_collect <= 0

    def _do_slow_job(self) -> None:
        self._hardware.lock_heap(False)
        self._tenths_waited = 0
        request = self._server.request
        if request is not None and self._swept:
            try:
                self._server.reply(self.control.answer(request))
            except MemoryError:
                self._server.reply_no_memory()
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
        if self._server.port.muted and self.control.is_tester and self.control.mode == HOST:
            self._hardware.lock_heap(False)
            self.control.stop()  # its host has gone, and must not leave the unit in standby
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
            shown, self._frames_shown = self._frames_shown, self._hardware.modulator.sent()
            return shown != self._frames_shown
        return bool((pattern >> self._phase) & 1)
