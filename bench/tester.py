"""Whether a tester keeps four buses on time, one of them full, with the Pico's flash cache."""

import os
from collections.abc import Iterator
from unittest.mock import patch

from bench import _board_inputs as inputs
from bench import _cached_chip
from bench._figure import Figure, Unavailable, uf2_image
from bench._lockstep import LockstepBoard
from squitterbench.feed.flood import flooded
from squitterbench.model.profile import Profile
from squitterbench.model.rules import load_rules

_SOAK_S = 30


def measure() -> Iterator[Figure]:
    image = uf2_image()
    if not _cached_chip.compiler():
        raise Unavailable("the flash cache model needs a C compiler")
    with patch.dict(os.environ, SQUITTER_CHIP=_cached_chip.NAME):
        board = LockstepBoard(image)
    target, chip = board.connect_tester(Profile(boot_us=1)), board.chip
    chip.set_miss_cycles(_cached_chip.MISS_CYCLES["pico"])
    stimulus = target.playable(flooded(inputs.flight(_SOAK_S)))
    busy_ns: dict[int, int] = {}
    list(target.run(stimulus, load_rules(), lambda us: busy_ns.update({us: chip.busy_ns()})))
    wires = target.status()["wires"]
    yield Figure("words sent", wires["words"], "words", at_least=len(inputs.words_of(stimulus)))
    yield Figure("words late", wires["late"], "words", at_most=0)
    yield Figure("latest start of a burst", wires["worst_us"], "µs", at_most=50)
    first_us, last_us = min(busy_ns), max(busy_ns)
    yield Figure(
        "processor busy", (busy_ns[last_us] - busy_ns[first_us]) / (last_us - first_us) / 10, "%"
    )
