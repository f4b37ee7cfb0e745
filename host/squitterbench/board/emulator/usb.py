"""The host's end of the emulated USB cable."""

from typing import Any

from rp2040py.usb.cdc import USBCDC

_PACKET_US = 52  # full-speed USB carries at most 19 bulk packets in a 1 ms frame
_HOST_BUFFER_BYTES = 4096
_SETTLE_NS = 1_000_000


class UsbSerial:
    """A serial port that behaves as a PC's does, where rp2040py's own does not.

    It sends no packet when it has nothing to say: rp2040py sends an empty one every 10 µs, so the
    core never sleeps. And it stops taking packets when nobody reads them.
    """

    def __init__(self, mcu: Any) -> None:
        self.attached = False
        self.from_board = bytearray()
        self.to_board = bytearray()
        self._port_open = True
        self._wanted: tuple[int, int] | None = None
        self._unacknowledged: int | None = None

        self._usb = mcu.usb_ctrl
        self._cdc = USBCDC(self._usb)
        self._cdc.on_serial_data = self.from_board.extend
        self._settled = mcu.clock.create_alarm(self._attach)
        self._cdc.on_device_connected = lambda: self._settled.schedule(_SETTLE_NS)
        self._control_read = self._usb.on_endpoint_read
        self._usb.on_endpoint_read = self._on_ready_for_packet
        self._acknowledge = self._usb._indicate_buffer_ready
        self._usb._indicate_buffer_ready = self._on_packet

    def write(self, data: bytes) -> None:
        self.to_board += data
        self._deliver()

    def read(self, most: int | None = None) -> bytes:
        data = bytes(self.from_board[:most])
        del self.from_board[:most]
        if self._unacknowledged is not None:
            endpoint, self._unacknowledged = self._unacknowledged, None
            self._on_packet(endpoint, False)
        return data

    def set_open(self, is_open: bool) -> None:
        """Raises or drops DTR, as opening or closing the port does."""
        if is_open != self._port_open:
            self._port_open = is_open
            self._cdc.set_control_lines(dtr=is_open, rts=is_open)

    def detach(self) -> None:
        """The chip was reset, and has dropped off the bus."""
        self.attached = False
        self._port_open = True
        self._wanted = self._unacknowledged = None
        self._settled.cancel()
        self.to_board.clear()

    def _attach(self) -> None:
        self.attached = True
        self._deliver()

    def _on_ready_for_packet(self, endpoint: int, size: int) -> None:
        if endpoint == 0:
            self._control_read(endpoint, size)
        else:
            self._wanted = (endpoint, size)
            self._deliver()

    def _deliver(self) -> None:
        if self.attached and self._wanted and self.to_board:
            (endpoint, size), self._wanted = self._wanted, None
            self._usb.endpoint_read_done(endpoint, self.to_board[:size], _PACKET_US)
            del self.to_board[:size]

    def _on_packet(self, endpoint: int, out: bool) -> None:
        if endpoint and not out and len(self.from_board) >= _HOST_BUFFER_BYTES:
            self._unacknowledged = endpoint
        else:
            self._acknowledge(endpoint, out)
