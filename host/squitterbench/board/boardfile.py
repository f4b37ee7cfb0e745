"""Board files: which board this is, and what is wired to each of its pins."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from squitterbench.board import chips
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table, load_toml
from squitterbench.model.stimulus import BUSES

FORMAT = 1
GPIO_COUNT = 30
PULL_DOWN = "8.2 kΩ or less to ground"

_KEYS = (
    "format",
    "based_on",
    "clock_hz",
    "modulator",
    "hardware",
    "pins",
    "arinc",
    "fpga",
    "tester",
)
_LEVELS = ("low", "high")
_MOST_RECEIVERS = 4  # one state machine of PIO1 each

_FPGA_PINS = ("sck", "mosi", "miso", "cs", "busy", "standby", "reset")
_FPGA_OPTIONAL_PINS = ("clock_out", "creset")
_SPI_POSITIONS = {"miso": 0, "sck": 2, "mosi": 3}  # in each group of four GPIOs
_CLOCK_OUTPUTS = (21, 23, 24, 25)
_USB_CLOCK_HZ = 48_000_000
_FPGA_CLOCKS_PER_SPI_BIT = 6


@dataclass(frozen=True)
class Hardware:
    title: str
    micropython: str  # the board's name at micropython.org/download
    gpios: frozenset[int]
    chip: chips.Kind = chips.RP2040


@dataclass(frozen=True)
class Signal:
    pin: int
    active: int  # the level that means "on"


@dataclass(frozen=True)
class Receiver:
    bus: str
    a: int
    b: int
    speed: str


@dataclass(frozen=True)
class Tester:
    """The pins of the other role, which sends on those of the receivers."""

    probe: int | None
    power: Signal | None
    on_ground: Signal | None
    standby: Signal | None


@dataclass(frozen=True)
class Board:
    name: str
    hardware: Hardware
    clock_hz: int
    modulator: str
    output: int
    probe: int
    trigger: int | None
    led: Signal | None
    on_ground: Signal | None
    standby: Signal | None
    arinc: tuple[Receiver, ...]
    fpga: dict[str, int] | None
    tester: Tester

    def for_firmware(self) -> dict[str, Any]:
        """What the firmware reads from /board.json."""
        wiring = asdict(self)
        del wiring["hardware"]
        return {"version": FORMAT, **wiring, "arinc": list(wiring["arinc"])}

    def needs_pull_downs(self) -> list[int]:
        """The GPIOs of switches that would stick high once they had been closed."""
        switches = (self.on_ground, self.standby) if self.hardware.chip.has_weak_pull_downs else ()
        return [switch.pin for switch in switches if switch and switch.active]

    def pin_uses(self) -> dict[int, str]:
        """What is wired to each GPIO in use."""
        uses = {self.probe: "probe", self.output: "output"}
        if self.trigger is not None:
            uses[self.trigger] = "trigger"
        for name in ("led", "on_ground", "standby"):
            if signal := getattr(self, name):
                uses[signal.pin] = f"{name}, active {_LEVELS[signal.active]}"
        for pin in self.needs_pull_downs():
            uses[pin] += f"; needs {PULL_DOWN}"
        for receiver in self.arinc:
            for line, pin in (("A", receiver.a), ("B", receiver.b)):
                uses[pin] = f"{receiver.bus} bus, line {line}, {receiver.speed} speed"
        for key, pin in (self.fpga or {}).items():
            if key in _FPGA_PINS + _FPGA_OPTIONAL_PINS:
                uses[pin] = f"FPGA {key}"
        if self.tester.probe is not None:
            uses[self.tester.probe] = "as a tester: probe"
        for name in ("power", "on_ground", "standby"):
            if signal := getattr(self.tester, name):
                uses.setdefault(signal.pin, f"as a tester: {name}, active {_LEVELS[signal.active]}")
        return uses


def built_in_boards() -> list[str]:
    return sorted(path.stem for path in bundled.BOARDS.glob("*.toml"))


def load_board(name_or_path: str | Path = "pico") -> Board:
    """A built-in board by name, or a board file."""
    name, path = str(name_or_path).lower().replace("_", "-"), Path(name_or_path)
    if name in built_in_boards():
        path = bundled.BOARDS / f"{name}.toml"
    elif not path.exists():
        known = ", ".join(built_in_boards())
        raise InputError(f"no such file or board; built in are {known}", path)
    table = load_toml(path)
    if "pins" not in table:
        raise InputError("not a board file: it has no [pins]", path)
    table.check_format(FORMAT)
    table.allow_only(_KEYS)

    hardware = _hardware(table)
    claims = _Claims(hardware)
    pins = table.table("pins")
    pins.allow_only(("output", "probe", "trigger", "led", "on_ground", "standby"))
    output = claims.take(pins, "output")
    probes_output = "probe" not in pins or pins.value("probe") == output
    modulator = table.choice("modulator", ("pio", "fpga")) if "modulator" in table else "pio"
    if (modulator == "fpga") != ("fpga" in table):
        raise table.error("fpga", 'an [fpga] table and modulator = "fpga" go together')
    return Board(
        name=path.stem,
        hardware=hardware,
        clock_hz=_clock_hz(table, hardware.chip),
        modulator=modulator,
        output=output,
        probe=output if probes_output else claims.take(pins, "probe"),
        trigger=claims.take(pins, "trigger") if "trigger" in pins else None,
        led=_signal(pins, "led", claims, usual="high"),
        on_ground=_signal(pins, "on_ground", claims, usual="low"),
        standby=_signal(pins, "standby", claims, usual="low"),
        arinc=_receivers(table, claims),
        fpga=_fpga(table.table("fpga"), claims) if modulator == "fpga" else None,
        tester=_tester(table.table("tester"), claims),
    )


def _tester(table: Table, claims: "_Claims") -> Tester:
    table.allow_only(("probe", "power", "on_ground", "standby"))
    claims.release("pins.on_ground", "pins.standby")  # a tester reads no switches
    return Tester(
        claims.take(table, "probe") if "probe" in table else None,
        _signal(table, "power", claims, usual="high"),
        _signal(table, "on_ground", claims, usual="low"),
        _signal(table, "standby", claims, usual="low"),
    )


class _Claims:
    """Hands out each of the board's pins once."""

    def __init__(self, hardware: Hardware) -> None:
        self._hardware = hardware
        self._users: dict[int, str] = {}

    def take(self, table: Table, key: str) -> int:
        pin = table.integer(key, 0, GPIO_COUNT - 1)
        if pin not in self._hardware.gpios:
            raise table.error(key, f"the {self._hardware.title} does not bring out GPIO {pin}")
        if pin in self._users:
            raise table.error(key, f"GPIO {pin} is already used by {self._users[pin]}")
        self._users[pin] = f"{table.place}.{key}"
        return pin

    def release(self, *users: str) -> None:
        self._users = {pin: user for pin, user in self._users.items() if not user.startswith(users)}


def _hardware(board: Table) -> Hardware:
    if ("based_on" in board) == ("hardware" in board):
        raise board.error("based_on", "give either a built-in board here, or a [hardware] table")
    if "based_on" in board:
        return load_board(board.choice("based_on", built_in_boards())).hardware
    table = board.table("hardware")
    table.allow_only(("title", "micropython", "gpios", "chip"))
    gpios = table.value("gpios")
    if not isinstance(gpios, list) or any(
        type(pin) is not int or pin not in range(GPIO_COUNT) for pin in gpios
    ):
        raise table.error("gpios", f"must be a list of numbers from 0 to {GPIO_COUNT - 1}")
    for key in ("title", "micropython"):
        if not table.raw_text(key).isprintable():
            raise table.error(key, "must be one line of printable text")
    chip = chips.CHIPS[table.choice("chip", chips.CHIPS)] if "chip" in table else chips.RP2040
    return Hardware(table.text("title"), table.text("micropython"), frozenset(gpios), chip)


def _clock_hz(board: Table, chip: chips.Kind) -> int:
    if "clock_hz" not in board:
        return chip.usual_clock_hz
    clock_hz = board.integer("clock_hz", 100_000_000, chip.fastest_clock_hz)
    # The PLL multiplies the 12 MHz crystal to between 750 and 1600 MHz, then divides twice.
    dividers = {first * second for first in range(1, 8) for second in range(1, 8)}
    oscillators_hz = range(756_000_000, 1_600_000_000, 12_000_000)
    if not any(clock_hz * divider in oscillators_hz for divider in dividers):
        raise board.error("clock_hz", f"the {chip.name} cannot make {clock_hz} Hz from its crystal")
    return clock_hz


def _signal(pins: Table, key: str, claims: _Claims, usual: str) -> Signal | None:
    if key not in pins:
        return None
    if not isinstance(pins.value(key), dict):
        return Signal(claims.take(pins, key), _LEVELS.index(usual))
    table = pins.table(key)
    table.allow_only(("pin", "active"))
    active = table.choice("active", _LEVELS) if "active" in table else usual
    return Signal(claims.take(table, "pin"), _LEVELS.index(active))


def _receivers(board: Table, claims: _Claims) -> tuple[Receiver, ...]:
    tables = board.tables("arinc")
    if len(tables) > _MOST_RECEIVERS:
        raise board.error("arinc", f"there is room for {_MOST_RECEIVERS} receivers")
    receivers: list[Receiver] = []
    for table in tables:
        table.allow_only(("bus", "a", "b", "speed"))
        bus = table.choice("bus", BUSES)
        if any(other.bus == bus for other in receivers):
            raise table.error("bus", f"{bus} already has a receiver")
        a, b = claims.take(table, "a"), claims.take(table, "b")
        receivers.append(Receiver(bus, a, b, table.choice("speed", ("high", "low"))))
    return tuple(receivers)


def _fpga(table: Table, claims: _Claims) -> dict[str, int]:
    table.allow_only(("clock_hz", "spi", "spi_hz", *_FPGA_PINS, *_FPGA_OPTIONAL_PINS))
    clock_hz = table.integer("clock_hz", 2_000_000, 200_000_000)
    if clock_hz % 2_000_000:
        raise table.error("clock_hz", "must be a multiple of 2 MHz, to count half bits")
    fpga = {
        "clock_hz": clock_hz,
        "spi": table.integer("spi", 0, 1),
        "spi_hz": table.integer("spi_hz", 100_000, clock_hz // _FPGA_CLOCKS_PER_SPI_BIT),
    }
    for key in (*_FPGA_PINS, *(key for key in _FPGA_OPTIONAL_PINS if key in table)):
        fpga[key] = claims.take(table, key)
    for key, position in _SPI_POSITIONS.items():
        able = [pin for pin in range(position, GPIO_COUNT, 4) if pin // 8 % 2 == fpga["spi"]]
        if fpga[key] not in able:
            raise table.error(key, f"SPI{fpga['spi']} has its {key} only on GPIO {able}")
    if "clock_out" in fpga:
        if fpga["clock_out"] not in _CLOCK_OUTPUTS:
            raise table.error("clock_out", f"a clock comes out only on GPIO {[*_CLOCK_OUTPUTS]}")
        if _USB_CLOCK_HZ % clock_hz:
            raise table.error("clock_hz", "must divide 48 MHz, from which clock_out makes it")
    return fpga
