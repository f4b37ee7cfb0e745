"""The SPI protocol of the FPGA modulator, on any bus and pins that behave like ``machine``'s."""

from squitterfw import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable, Protocol  # noqa: UP035

    class Bus(Protocol):
        def write_readinto(self, write_buf: bytearray, read_buf: bytearray) -> object: ...

    Output = Callable[[int], object]
    Input = Callable[[], int]

# Command byte: 1100, then the number of bytes that follow.
_COMMAND = const(0xC0)
_PARITY_BYTES = const(3)

# Status byte, returned during every command byte: 1010, standby, busy, refused, malformed.
_SIGNATURE = const(0xA0)
_SIGNATURE_MASK = const(0xF0)
_FAULT_MASK = const(0x03)

# A poll takes over 0.25 us at any clock rate, so this outlasts a 120 us frame.
_BUSY_POLLS = const(500)


class _Transfer:
    def __init__(self, payload_bytes: int) -> None:
        self.outgoing = bytearray(1 + payload_bytes)
        self.outgoing[0] = _COMMAND | payload_bytes
        self.incoming = bytearray(1 + payload_bytes)


class FpgaModulator:
    """``faults`` counts frames that the FPGA did not take, and stray transfers that it saw."""

    def __init__(
        self, spi: "Bus", cs_n: "Output", busy: "Input", standby: "Output", reset_n: "Output"
    ) -> None:
        self.faults = 0
        self._spi = spi
        self._cs_n = cs_n
        self._busy = busy
        self._standby = standby
        self._reset_n = reset_n
        self._read_status = _Transfer(0)
        self._send = {length: _Transfer(length - _PARITY_BYTES) for length in (7, 14)}
        cs_n(1)
        standby(0)
        reset_n(1)

    def answers(self) -> bool:
        """Whether a configured FPGA is there. Clears the flags that start-up left."""
        return self._exchange(self._read_status) & _SIGNATURE_MASK == _SIGNATURE

    def send(self, frame: bytearray, length: int) -> None:
        """Send the first 7 or 14 bytes. The FPGA replaces the last three with its own parity."""
        transfer = self._send[length]
        outgoing = transfer.outgoing
        for index in range(length - _PARITY_BYTES):
            outgoing[index + 1] = frame[index]
        for _ in range(_BUSY_POLLS):
            if not self._busy():
                break
        before = self._exchange(transfer)
        after = self._exchange(self._read_status)
        if before & _SIGNATURE_MASK == _SIGNATURE and before & _FAULT_MASK:
            self.faults += 1
        if after & (_SIGNATURE_MASK | _FAULT_MASK) != _SIGNATURE:
            self.faults += 1

    def set_standby(self, on: bool) -> None:
        self._standby(on)

    def close(self) -> None:
        """Hold the logic in reset, where it drives its output low with or without a clock."""
        self._reset_n(0)

    def _exchange(self, transfer: _Transfer) -> int:
        self._cs_n(0)
        self._spi.write_readinto(transfer.outgoing, transfer.incoming)
        self._cs_n(1)
        return transfer.incoming[0]
