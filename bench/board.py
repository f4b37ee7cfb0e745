"""What the firmware costs on MicroPython, and whether it keeps up with a full bus.

Costs are the emulated processor's with no cache misses. The soaks have the flash cache model.
"""

import json
import os
import struct
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from statistics import mean
from typing import Any
from unittest.mock import patch

from bench import _board_inputs as inputs
from bench import _cached_chip
from bench._figure import Figure, Unavailable, uf2_image
from bench._lockstep import LockstepBoard
from squitterbench.board.boardfile import Receiver
from squitterbench.board.emulator.console import Console
from squitterbench.board.unit_settings import for_firmware
from squitterbench.check import BenchCapture, check
from squitterbench.decode.demodulate import demodulate
from squitterbench.feed import load_input
from squitterbench.feed.flood import flooded
from squitterbench.model.capture import Frame
from squitterbench.model.profile import Profile
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES, Stimulus, Word
from squitterbench.suite import selftest
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.emulator import EmulatorTarget
from squitterbench.targets.sim import SimTarget

_RULES = load_rules("proposed")
_REPLAY_S = 6
_SOAK_S = 60
_VEHICLE_S = 6
_STATUSES = 6  # in a run; each brings a collection with it
_LEAST_HEAP_KIB = selftest.LEAST_HEAP_KIB + 64  # so that a Pico W, with 64 less, passes it too
_WORD_ENDS_US = {"high": 344, "low": 2_740}  # with the 2.4 bits after which PIO delivers it


def measure() -> Iterator[Figure]:
    image = uf2_image()
    if not _cached_chip.compiler():
        raise Unavailable("the flash cache model needs a C compiler")
    started_s = time.monotonic()
    with closing(EmulatorTarget(image)) as emulated:
        yield Figure("starting the emulator", time.monotonic() - started_s, "s")
        yield _pace(emulated)

    with (
        tempfile.TemporaryDirectory() as name,
        patch.dict(os.environ, SQUITTER_CHIP=_cached_chip.NAME),
    ):
        folder = Path(name)
        usual = load_input("cruise", duration_s=_REPLAY_S)
        yield from _costs(image, usual, inputs.flight(_REPLAY_S), inputs.vehicle(_REPLAY_S, folder))

        board = LockstepBoard(image)
        target = board.connect()
        board.chip.set_miss_cycles(_cached_chip.MISS_CYCLES["pico"])
        for who, stimulus in (
            ("aircraft", inputs.flight(_SOAK_S)),
            ("mapped vehicle", inputs.vehicle(_VEHICLE_S, folder)),
        ):
            yield from _over_the_link(board, target, f"{who}, link", flooded(stimulus))
            yield from _from_the_wires(board, target, f"{who}, wires", flooded(stimulus))

        board.chip.set_miss_cycles(_cached_chip.MISS_CYCLES["feather"])
        yield from _over_the_link(board, target, "demo on a Feather", load_input("demo"))
        found = {each.name: each.value for each in selftest.measure(target)}
        yield Figure(
            "the rate that a Feather holds", found["word rate"] or 0, "words/s", at_least=350
        )


def _costs(image: Path, *stimuli: Stimulus) -> Iterator[Figure]:
    files = {"/replay.py": Path(__file__).with_name("_replay.py").read_bytes()}
    for number, stimulus in enumerate(stimuli):
        given = {"settings": for_firmware(stimulus.settings), "rules": _RULES.for_firmware()}
        files[f"/{number}.json"] = json.dumps(given).encode()
        files[f"/{number}.words"] = b"".join(
            struct.pack("<4i", time_us, BUSES.index(bus), word >> 16, word & 0xFFFF)
            for time_us, bus, word in inputs.words_of(stimulus)
        )
    console = Console.with_firmware(image, files)
    console.execute("from replay import replay")
    costs: dict[str, list[int]] = defaultdict(list)
    for number in range(len(stimuli)):
        for kind, values in console.evaluate(f"replay('{number}')").items():
            costs[kind] += values
    yield Figure("a word, mean of all", mean(costs["word"] + costs["start"]), "µs", at_most=150)
    yield Figure("a word, slowest ordinary", max(costs["word"]), "µs", at_most=150)
    slow = "a word, slowest that starts a message or meets a deadline"
    yield Figure(slow, max(costs["start"]), "µs")
    share = 100 * len(costs["start"]) / len(costs["word"] + costs["start"])
    yield Figure("such words", share, "%")
    yield Figure("building a frame, slowest", max(costs["build"]), "µs", at_most=2_000)
    yield Figure(
        "that and drawing its next time, slowest", max(costs["frame"]), "µs", at_most=2_000
    )
    yield Figure("slowest step between frames", max(costs["review"]), "µs")
    yield Figure("allocated by words and frames", sum(costs["allocated"]), "bytes", at_most=0)


def _pace(target: EmulatorTarget) -> Figure:
    reached_s: dict[int, float] = {}

    def on_tick(time_us: int) -> None:
        reached_s.setdefault(time_us // 1_000_000, time.monotonic())

    list(target.run(load_input("demo", duration_s=6), _RULES, on_tick))
    return Figure("a second of the demo takes", (reached_s[6] - reached_s[1]) / 5, "s")


class _Watch:
    """Asks for the status now and then, and notes how busy the processor has been."""

    def __init__(self, board: LockstepBoard, target: BoardTarget, duration_us: int) -> None:
        self.statuses: list[dict[str, Any]] = []
        self._chip, self._target = board.chip, target
        self._every_us = duration_us / _STATUSES
        self._began_ns = self._ended_ns = (0, 0)

    def on_tick(self, time_us: int) -> None:
        self._ended_ns = self._chip.busy_ns(), self._chip.time_ns()
        if time_us <= 200_000:
            self._began_ns = self._ended_ns
        if time_us >= (len(self.statuses) + 0.5) * self._every_us:
            self.statuses.append(self._target.status())

    def finish(self) -> dict[str, Any]:
        """Returns the status at the end of the run."""
        last = [self._target.status() for _ in range(_STATUSES)]
        self.statuses += last
        return last[0]

    def busy_percent(self) -> float:
        busy_ns, all_ns = (b - a for a, b in zip(self._began_ns, self._ended_ns, strict=True))
        return 100 * busy_ns / all_ns


def _over_the_link(
    board: LockstepBoard, target: BoardTarget, name: str, stimulus: Stimulus
) -> Iterator[Figure]:
    watch, simulator = _Watch(board, target, stimulus.duration_us), SimTarget()
    frames = list(target.run(stimulus, _RULES, watch.on_tick))
    status = watch.finish()
    due = list(simulator.run(stimulus, _RULES))
    pairs = list(zip(frames, due, strict=False))
    lateness_us = max(abs(sent.time_us - meant.time_us) for sent, meant in pairs)
    good_words = simulator.status()["counters"]["words_accepted"]
    yield from _kept_up(name, stimulus, frames, watch, lateness_us, good_words)
    yield Figure(f"{name}: words late", status["board"]["late_events"], "words", at_most=0)
    wrong = sum(sent.data != meant.data for sent, meant in pairs) + abs(len(frames) - len(due))
    yield Figure(f"{name}: unlike the simulator's", wrong, "frames", at_most=0)


def _from_the_wires(
    board: LockstepBoard, target: BoardTarget, name: str, stimulus: Stimulus
) -> Iterator[Figure]:
    """Stand-alone. Only the board knows when its frames were due, so it reports its lateness."""
    watch, chip, words = (
        _Watch(board, target, stimulus.duration_us),
        board.chip,
        inputs.words_of(stimulus),
    )
    target.store(stimulus.settings, _RULES)
    chip.take_edges(board.wiring.output)
    began_ns = chip.time_ns()
    _deliver(chip, inputs.one_after_another(words, board.wiring))
    while (time_us := (chip.time_ns() - began_ns) // 1000) < stimulus.duration_us + 150_000:
        watch.on_tick(time_us)
        chip.run(50_000_000)
    status = watch.finish()
    target.erase()
    edges = chip.take_edges(board.wiring.output)
    frames = list(demodulate((edge.time_ns for edge in edges), "emulator", 8))
    lateness_us = status["board"]["worst_lateness_us"]
    yield from _kept_up(name, stimulus, frames, watch, lateness_us, len(words))


def _deliver(chip: Any, words: Iterable[tuple[Word, Receiver]]) -> None:
    """Straight into the receivers' FIFOs. The processor cannot tell, and it saves half an hour."""
    began_ns, pio = chip.time_ns(), chip.rp2040.pio[1]
    due = ((word.time_us + _WORD_ENDS_US[wire.speed], word) for word, wire in words)
    waiting = sorted(due, reverse=True)

    def arrive() -> None:
        _, word = waiting.pop()
        pio.machines[BUSES.index(word.bus)].rx_fifo.push(word.word)
        pio.check_interrupts()
        if waiting:
            alarm.schedule(max(began_ns + 1000 * waiting[-1][0] - chip.time_ns(), 0))

    alarm = chip.clock.create_alarm(arrive)
    alarm.schedule(1000 * waiting[-1][0])


def _kept_up(
    name: str,
    stimulus: Stimulus,
    frames: list[Frame],
    watch: _Watch,
    lateness_us: int,
    good_words: int,
) -> Iterator[Figure]:
    lost = good_words - watch.statuses[-1]["counters"]["words_accepted"]
    yield Figure(f"{name}: lost", lost, "words", at_least=0, at_most=0)
    is_soak = stimulus.duration_us == _SOAK_S * 10**6
    yield Figure(f"{name}: processor busy", watch.busy_percent(), "%", 60 if is_soak else None)
    unit = Profile(settings=Settings(stimulus.settings.device, written=frozenset({"device"})))
    verdicts = check(BenchCapture(frames, tolerance_us=0), profile=unit).verdicts
    intervals = [verdict for verdict in verdicts if verdict.id.endswith(".interval")]
    checked, failed = sum(v.checked for v in intervals), sum(v.failed for v in intervals)
    yield Figure(f"{name}: intervals checked", checked, "intervals", at_least=1)
    yield Figure(f"{name}: outside their window", failed, "intervals", at_most=0)
    yield Figure(f"{name}: latest frame", lateness_us, "µs", at_most=10)
    heaps = [status["board"]["heap_free_bytes"] for status in watch.statuses]
    yield Figure(f"{name}: least free heap", min(heaps) / 1024, "KiB", at_least=_LEAST_HEAP_KIB)
    # Many a collection keeps a dead block, since any stale word that looks like its address
    # counts. A leak would lower every later reading.
    half = _STATUSES // 2
    shrank = max(heaps[:half]) - max(heaps[half:])
    yield Figure(f"{name}: heap shrank by", shrank, "bytes", at_most=0)
