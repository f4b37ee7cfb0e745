"""The FPGA modulator, on any bus and pins that behave like ``machine``'s.

Its frames go out from the interrupt handler in ``launch``.
"""

from array import array

from squitterfw import Any, Callable, const, ptr8, viper
from squitterfw.hw.launch import Launcher

_COMMAND = const(0xC0)  # 1100, then the number of bytes that follow
_PARITY_BYTES = const(3)
_SIGNATURE = const(0xA0)  # in the top half of the status byte


class FpgaModulator(Launcher):
    def __init__(
        self,
        spi: "Any",
        cs_n: "Callable[[int], object]",
        standby: "Callable[[int], object]",
        reset_n: "Callable[[int], object]",
    ) -> None:
        super().__init__()
        self._spi = spi
        self._cs_n = cs_n
        self._standby = standby
        self._reset_n = reset_n
        cs_n(1)
        standby(0)
        reset_n(1)

    def answers(self) -> bool:
        """Whether a configured FPGA is there. Clears the flags that start-up left."""
        status = bytearray(1)
        self._cs_n(0)
        self._spi.write_readinto(bytes((_COMMAND,)), status)
        self._cs_n(1)
        return (status[0] & 0xF0) == _SIGNATURE

    def pack(self, frame: bytearray, length: int, state: "array[int]", at: int) -> int:
        """The FPGA adds parity of its own."""
        _pack(frame, length - _PARITY_BYTES, state, at)
        return 1 + length - _PARITY_BYTES

    def set_standby(self, on: bool) -> None:
        self._standby(on)

    def close(self) -> None:
        """Hold the logic in reset, where it drives its output low with or without a clock."""
        self._reset_n(0)


@viper
def _pack(frame: ptr8, length: int, transfer: ptr8, at: int) -> None:
    transfer[at] = _COMMAND | length
    while length:
        transfer[at + length] = frame[length - 1]
        length -= 1
