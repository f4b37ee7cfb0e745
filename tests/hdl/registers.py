"""The few registers that the frames' interrupt handler uses, so that it runs on CPython."""

from unittest.mock import patch

from squitterfw.hw import launch

_TIMER, _FLAGS, _LEVELS, _SET, _CLEAR, _SPI = range(1, 7)
_CHIP_SELECT, _BUSY = 1, 2
_SPI_DATA = 2
_SPI_IDLE, _SPI_HAS_RECEIVED = 3, 4


class _Block:
    def __init__(self, read=None, write=lambda value: None):
        self._read, self._write = read, write

    def __getitem__(self, index):
        return self._read(index)

    def __setitem__(self, index, value):
        self._write(value)


def attach(modulator, spi, cs_n, busy, now_us):
    """From now on the modulator sends each frame as soon as it is given one."""
    outgoing, incoming = bytearray(), bytearray()

    def read_spi(index):
        if index != _SPI_DATA:
            return _SPI_IDLE | _SPI_HAS_RECEIVED * bool(incoming)
        if outgoing:
            incoming[:] = outgoing
            spi.write_readinto(outgoing, incoming)
            outgoing.clear()
        return incoming.pop(0)

    blocks = {
        _TIMER: _Block(lambda _: now_us()),
        _FLAGS: _Block(),
        _LEVELS: _Block(lambda _: _BUSY * busy()),
        _SET: _Block(write=lambda _: cs_n(1)),
        _CLEAR: _Block(write=lambda _: cs_n(0)),
        _SPI: _Block(read_spi, outgoing.append),
    }
    state = modulator.state
    cells = ("TIMER", "TIMER_FLAGS", "PINS", "PINS_SET", "PINS_CLEAR", "PORT")
    for cell, address in zip(cells, blocks, strict=True):
        state[getattr(launch, cell)] = address
    state[launch.CHIP_SELECT], state[launch.BUSY] = _CHIP_SELECT, _BUSY

    def interrupt():
        with patch.multiple(launch, ptr32=blocks.get, ptr8=_as_bytes):
            launch.on_alarm(state)

    pack = modulator.pack
    modulator.pack = lambda frame, length, cells, at: pack(frame, length, _as_bytes(cells), at)
    modulator.trigger = interrupt


def _as_bytes(cells):
    return memoryview(cells).cast("B")
