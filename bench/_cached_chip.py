"""The emulated RP2040 with its flash cache, which rp2040py lacks.

The cache has to see every fetch, so ``_core.c`` runs the ordinary instructions. That also makes
it several times faster. It needs a C compiler, and serves benchmarks and tests alone.
"""

import ctypes
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from squitterbench.board.emulator.chip import Chip
from squitterbench.board.emulator.pio_clock import CYCLE_NS

NAME = "bench._cached_chip:CachedChip"  # for SQUITTER_CHIP
# Calculated: the Feather's flash is read one bit at a time, at a quarter of the clock.
MISS_CYCLES = {"pico": 56, "feather": 384}

_TURNS_AT_ONCE = 400
_MOST_CYCLES = 500_000
_COUNTS = "n z c v masked has_pending miss_cycles stopped_early cycles"


class _Core(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("r", "rom", "flash", "sram")),
        *((name, ctypes.c_uint64) for name in ("now_ns", "misses")),
        *((name, ctypes.c_uint32) for name in _COUNTS.split()),
        ("divider_and_cache", ctypes.c_uint32 * (5 + 2048)),
    )


def compiler() -> str | None:
    return shutil.which(os.environ.get("CC", "cc"))


@cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "core.so"), Path(__file__).with_name("_core.c")
        flags = ("-O2", "-fno-strict-aliasing", "-shared", "-fPIC")
        subprocess.run([compiler() or "cc", *flags, "-o", built, source], check=True, timeout=120)
        return ctypes.CDLL(str(built))


class CachedChip(Chip):
    """A miss costs nothing until ``set_miss_cycles``. Without one, it keeps rp2040py's time."""

    def __init__(self, flash: Mapping[int, bytes], *, skip_loops: bool = True) -> None:
        super().__init__(flash, skip_loops=skip_loops)
        mcu = self.rp2040
        parts = (mcu.core.registers, mcu.bootrom, mcu.flash, mcu.sram)
        self._core = _Core(*(ctypes.addressof(ctypes.c_char.from_buffer(each)) for each in parts))
        self._asleep_ns = 0.0

    def set_miss_cycles(self, cycles: int) -> None:
        self._core.miss_cycles = cycles

    def busy_ns(self) -> int:
        """How long the core has been awake."""
        return int(self.clock.nanos - self._asleep_ns)

    def run_briefly(self, end_ns: int) -> None:
        clock, theirs, timer = self.clock, self.rp2040.core, self.rp2040.timer
        ours: Any = self._core
        run, pointer = _library().run, ctypes.byref(ours)
        self._deadline.schedule(max(end_ns - clock.nanos, 0))
        self.stopped = False
        for _ in range(_TURNS_AT_ONCE):
            if self.stopped:
                return
            quiet_ns = clock.nanos_to_next_alarm
            if theirs.waiting:
                self._asleep_ns += quiet_ns
                clock.tick(quiet_ns)
                continue
            # Left to rp2040py, it would also run an instruction, perhaps on its own divider.
            while theirs.interrupts_updated and theirs.check_for_interrupts():
                pass
            ours.n, ours.z, ours.c, ours.v = theirs.n, theirs.z, theirs.c, theirs.v
            ours.masked, ours.now_ns = theirs.pm, int(clock.nanos - timer._epoch_nanos)
            pending = theirs.pending_interrupts & theirs.enabled_interrupts
            ours.has_pending = bool(pending or theirs.pending_pend_sv or theirs.pending_systick)
            cycles = run(pointer, min(-int(-quiet_ns // CYCLE_NS) or 1, _MOST_CYCLES))
            theirs.n, theirs.z, theirs.c, theirs.v = ours.n, ours.z, ours.c, ours.v
            theirs.pm = ours.masked
            clock.tick(cycles * CYCLE_NS)
            if ours.stopped_early:
                clock.tick(theirs.execute_instruction() * CYCLE_NS)
