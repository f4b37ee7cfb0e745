"""Whether a tester keeps four buses on time, one of them full, with the Pico's flash cache."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from bench import _board_inputs as inputs
from bench import _cached_chip
from bench._figure import Figure, Unavailable, uf2_image
from bench._lockstep import LockstepBoard
from squitterbench.feed.flood import flooded
from squitterbench.files.errors import BoardError
from squitterbench.model.profile import Profile
from squitterbench.model.rules import load_rules

_SOAK_S = 30
# It takes each word when the real program would, and pulses once where that sends 32 bits. The
# processor cannot tell, and it saves an hour of emulation.
_ONE_PULSE_A_WORD = b"""
import rp2
CYCLES_PER_BIT = 10
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW, fifo_join=rp2.PIO.JOIN_TX)
def send():
    pull()[3]
    set(pins, 1)[31]
    set(pins, 0)[3]
    for _ in range(10):
        nop()[31]
"""


def measure() -> Iterator[Figure]:
    image = uf2_image()
    if not _cached_chip.compiler():
        raise Unavailable("the flash cache model needs a C compiler")
    yield from soak(image, _SOAK_S, {"/squitterfw/hw/arinc_out_pio.py": _ONE_PULSE_A_WORD})


def soak(image: Path, duration_s: float, files: dict[str, bytes]) -> Iterator[Figure]:
    with patch.dict(os.environ, SQUITTER_CHIP=_cached_chip.NAME):
        board = LockstepBoard(image, files=files)
    target, chip = board.connect_tester(Profile(boot_us=1)), board.chip
    chip.set_miss_cycles(_cached_chip.MISS_CYCLES["pico"])
    for bus in board.wiring.arinc:
        chip.watch(bus.a)
    stimulus = target.playable(flooded(inputs.flight(duration_s)))
    busy_ns: dict[int, int] = {}
    with suppress(BoardError):  # for late words, which the figures show
        list(target.run(stimulus, load_rules(), lambda us: busy_ns.update({us: chip.busy_ns()})))
    wires = target.status()["wires"]
    words = list(inputs.one_after_another(inputs.words_of(stimulus), board.wiring))
    yield Figure("words sent", wires["words"], "words", at_least=len(words))
    yield Figure("words late, by its own count", wires["late"], "words", at_most=0)
    yield Figure("latest start of a burst, by its own count", wires["worst_us"], "µs", at_most=50)

    offsets_ns: list[int] = []
    for bus in board.wiring.arinc:
        rises_ns = [edge.time_ns for edge in chip.take_edges(bus.a) if edge.level]
        due_ns = [1000 * word.time_us for word, wire in words if wire == bus]
        offsets_ns += (rise - due for rise, due in zip(rises_ns, due_ns, strict=False))
    yield Figure("words at the pins", len(offsets_ns), "words", at_least=len(words))
    spread_us = (max(offsets_ns) - min(offsets_ns)) / 1000
    yield Figure("the latest of them, behind the promptest", spread_us, "µs", at_most=100)
    first_us, last_us = min(busy_ns), max(busy_ns)
    yield Figure(
        "processor busy", (busy_ns[last_us] - busy_ns[first_us]) / (last_us - first_us) / 10, "%"
    )
