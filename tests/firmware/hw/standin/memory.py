"""The address space: registers, and Python's objects as if they lay in RAM."""

import ctypes

RAM = range(0x20000000, 0x20082000)
_PERIPHERALS = range(0x40000000, 0x60000000)
_ALIAS_BITS, _SET_ALIAS, _CLEAR_ALIAS = 0x3000, 0x2000, 0x3000
_BLOCK_BYTES = 16  # of MicroPython's heap


class Register:
    """Keeps what is written. `read` gives another value to read, and `write` is told of each."""

    def __init__(self, read=None, write=None, value=0):
        self.value = value
        self.read = read or (lambda: self.value)
        self._written = write

    def write(self, value):
        self.value = value
        if self._written:
            self._written(value)


class Memory:
    """Is indexed by address, as `machine.mem32` is."""

    def __init__(self):
        self.registers = {}
        self.objects = {}  # by address
        self._addresses = {}  # by id
        self._free = RAM.start + _BLOCK_BYTES

    def add(self, address, **behaviour):
        self.registers[address] = Register(**behaviour)
        return self.registers[address]

    def address_of(self, thing):
        """A buffer is given a place in RAM when it is first asked for one."""
        if isinstance(thing, memoryview):
            return self.address_of(thing.obj) + _host_address(thing) - _host_address(thing.obj)
        if id(thing) not in self._addresses:
            self._addresses[id(thing)], self.objects[self._free] = self._free, thing
            self._free += (memoryview(thing).nbytes // _BLOCK_BYTES + 1) * _BLOCK_BYTES
        return self._addresses[id(thing)]

    def bytes_at(self, address, length):
        start = max(each for each in self.objects if each <= address)
        found = memoryview(self.objects[start]).cast("B")[address - start :][:length]
        assert len(found) == length, f"nothing lies at {address:#x}"
        return found

    def __getitem__(self, address):
        if address in RAM:
            return self._word_at(address)[0]
        return self._register(address).read()

    def __setitem__(self, address, value):
        value &= 0xFFFFFFFF
        alias = address & _ALIAS_BITS if address in _PERIPHERALS else 0
        if address in RAM:
            self._word_at(address)[0] = value
        elif alias == _SET_ALIAS:
            self[address - alias] |= value
        elif alias == _CLEAR_ALIAS:
            self[address - alias] &= ~value
        else:
            self._register(address).write(value)

    def _word_at(self, address):
        assert address % 4 == 0, f"{address:#x} is not aligned"
        return self.bytes_at(address, 4).cast("I")

    def _register(self, address):
        assert address in self.registers, f"the stand-in has no register at {address:#x}"
        return self.registers[address]


def _host_address(buffer):
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))
