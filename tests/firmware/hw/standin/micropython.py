"""MicroPython on the stand-in chip: a private copy of the firmware, and the modules it imports."""

import builtins
import io
import json
from array import array
from pathlib import Path
from types import ModuleType
from types import SimpleNamespace as Namespace

import squitterfw
from squitterbench.board.boardfile import load_board
from squitterbench.board.pio import load_module
from tests.firmware.hw.standin import viper
from tests.firmware.hw.standin.chip import RP2040, RP2350, Chip
from tests.firmware.hw.standin.pins import Pin

FIRMWARE = Path(squitterfw.__file__).parent.parent
WATCHDOG_ENABLE = 1 << 30
_PUSH_AND_LINK = b"\xf2\xb5"  # the first instruction of a viper function
_THUMB = 1
_ASSEMBLER = load_module("ppm_pio").rp2  # the host's own `rp2.asm_pio`, and its constants
_CALL_BYTES = 16  # of machine code, before the three words that say what to call


class MicroPython:
    """On a built-in board. `changes` replace keys of its board file."""

    def __init__(self, board="pico", start_us=1_000, look_ns=500, **changes):
        self.board = json.loads(json.dumps(load_board(board).for_firmware())) | changes
        self.chip = Chip(RP2350 if board.startswith("pico2") else RP2040, start_us, look_ns)
        self.chip.enter = self._enter
        self.files = {"/board.json": json.dumps(self.board)}
        self.usb = Usb(self.chip)
        self.heap_locks = 0
        self.fed_us = []  # when the watchdog was
        self.printed_errors = []
        self.modules = {}
        self.modules |= self._built_in_modules()
        self._functions = {}  # with their addresses
        ours = {"__import__": self._import, "open": self._open, "id": self._id}
        self._builtins = vars(builtins) | ours | {"int32": viper.int32}

    def hw(self, name):
        return self._load(f"squitterfw.hw.{name}")

    def run_main(self, seconds):
        """Runs main.py, and presses Ctrl-C after that long."""
        self.usb.ctrl_c_us = self.chip.now_us + round(seconds * 1e6)
        exec(viper.compiled(str(FIRMWARE / "main.py")), {"__builtins__": self._builtins})

    def ticks_us(self):
        return self.chip.look_at_timer() % 2**30

    def _load(self, name):
        if name in self.modules:
            return self.modules[name]
        if not name.startswith("squitterfw"):
            return __import__(name)
        parent, _, child = name.rpartition(".")
        package = self._load(parent) if parent else None
        path = FIRMWARE.joinpath(*name.split("."))
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        module = self.modules[name] = ModuleType(name)
        module.__builtins__ = self._builtins
        exec(viper.compiled(str(path)), vars(module))
        if package:
            setattr(package, child, module)
        else:
            vars(module).update(viper.names_for(self.chip.memory))
        return module

    def _import(self, name, _globals=None, _locals=None, wanted=(), _level=0):
        module = self._load(name)
        for each in wanted or ():
            if name.startswith("squitterfw") and not hasattr(module, each):
                self._load(f"{name}.{each}")
        return module

    def _open(self, path):
        if path not in self.files:
            raise OSError("ENOENT")
        return io.StringIO(self.files[path])

    def _id(self, thing):
        """A function is four words, and the last is the address of its code."""
        memory = self.chip.memory
        if not callable(thing):
            return memory.address_of(thing)
        if thing not in self._functions:
            code = memory.address_of(bytearray(_PUSH_AND_LINK))
            self._functions[thing] = memory.address_of(array("I", [0, 0, 0, code]))
        return self._functions[thing]

    def _enter(self, vector):
        """Does what the machine code in `hw/interrupt` does."""
        memory = self.chip.memory
        assert vector & _THUMB
        function, code, argument = memory.bytes_at(vector - _THUMB + _CALL_BYTES, 12).cast("I")
        assert code == memory[function + 12] | _THUMB
        (handler,) = (each for each, address in self._functions.items() if address == function)
        handler(memory.objects[argument])

    def _built_in_modules(self):
        chip, usb = self.chip, self.usb

        def freq(hz=None):
            chip.clock_hz = hz or chip.clock_hz
            return chip.clock_hz

        def start_watchdog(timeout):
            chip.watchdog.value |= WATCHDOG_ENABLE
            self.watchdog_ms = timeout
            return Namespace(feed=lambda: self.fed_us.append(chip.now_us))

        def open_spi(number, baudrate, sck, mosi, miso):
            return chip.spi[number].device

        def state_machine(number, program=None, **settings):
            machine = chip.pio[number // 4].machines[number % 4]
            if program:
                machine.init(program, **settings)
            return machine

        def claim_dma():
            channel = next(each for each in chip.dma[1:] if not each.is_claimed)
            channel.is_claimed = True
            return channel

        def lock_heap(step):
            self.heap_locks += step

        def pio(number):
            return chip.pio[number]

        vars(pio).update(vars(_ASSEMBLER.PIO))
        return {
            "machine": Namespace(
                Pin=type("Pin", (Pin,), {"chip": chip}),
                mem32=chip.memory,
                freq=freq,
                WDT=start_watchdog,
                SPI=open_spi,
            ),
            "rp2": Namespace(
                PIO=pio, asm_pio=_ASSEMBLER.asm_pio, StateMachine=state_machine, DMA=claim_dma
            ),
            "uctypes": Namespace(
                addressof=chip.memory.address_of, bytearray_at=chip.memory.bytes_at
            ),
            "micropython": Namespace(
                heap_lock=lambda: lock_heap(1),
                heap_unlock=lambda: lock_heap(-1),
                kbd_intr=usb.set_interrupt_character,
                alloc_emergency_exception_buf=lambda _: None,
            ),
            "gc": Namespace(collect=lambda: None, threshold=lambda _: None, mem_free=lambda: 54321),
            "time": Namespace(ticks_us=self.ticks_us, sleep_ms=usb.sleep_ms),
            "os": Namespace(
                uname=lambda: Namespace(machine=f"Stand-in with {chip.model.name}"),
                dupterm=usb.dupterm,
            ),
            "select": Namespace(poll=lambda: Poll(usb), POLLIN=Poll.IN, POLLOUT=Poll.OUT),
            "sys": Namespace(
                modules=self.modules,
                implementation=Namespace(version=(1, 28, 0, "")),
                stdin=Namespace(buffer=usb),
                stdout=Namespace(buffer=usb),
                print_exception=self.printed_errors.append,
            ),
        }


class Usb:
    """The serial port, and with it Ctrl-C, which arrives while the firmware waits."""

    def __init__(self, chip):
        self.from_host, self.to_host = bytearray(), bytearray()
        self.host_is_reading = True
        self.ctrl_c_us = float("inf")
        self.second_terminal = None
        self.heeds_ctrl_c = True
        self.is_ctrl_c_pending = False
        self._chip = chip

    def set_interrupt_character(self, character):
        self.heeds_ctrl_c = character == 3

    def press_ctrl_c(self):
        self.is_ctrl_c_pending |= self.heeds_ctrl_c

    def raise_what_is_pending(self):
        if self.is_ctrl_c_pending:
            self.is_ctrl_c_pending = False
            raise KeyboardInterrupt

    def sleep_ms(self, duration_ms):
        self._chip.run(max(min(1000 * duration_ms, self.ctrl_c_us - self._chip.now_us), 0))
        if self._chip.now_us >= self.ctrl_c_us:
            self.ctrl_c_us = float("inf")
            self.press_ctrl_c()
        self.raise_what_is_pending()

    def dupterm(self, terminal):
        before, self.second_terminal = self.second_terminal, terminal
        return before

    def readinto(self, chunk):
        data = self.from_host[: len(chunk)]
        del self.from_host[: len(chunk)]
        if self.second_terminal:
            data += self.second_terminal.read(len(chunk) - len(data))
        assert len(data) == len(chunk), "this read would block"
        chunk[:] = data

    def write(self, data, start, length):
        assert self.host_is_reading, "this write would block"
        self.to_host += data[start : start + length]


class Poll:
    IN, OUT = 1, 4

    def __init__(self, usb):
        self._usb = usb

    def register(self, _stream, event):
        self._event = event

    def ipoll(self, timeout_ms):
        usb = self._usb
        is_ready = usb.from_host if self._event == self.IN else usb.host_is_reading
        usb.sleep_ms(0 if is_ready else timeout_ms)
        return [self._event] if is_ready else []
