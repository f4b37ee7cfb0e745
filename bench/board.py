"""What the firmware costs on MicroPython, and whether it keeps up with a full bus.

All of it runs in the emulator, which models no flash cache: silicon will be slower.
"""

import json
import struct
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import mean
from typing import Any

from bench import _board_inputs as inputs
from bench._figure import Figure, uf2_image
from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.console import Console
from squitterbench.board.unit_settings import for_firmware
from squitterbench.check import check
from squitterbench.decode.demodulate import demodulate
from squitterbench.feed import load_input
from squitterbench.model.capture import Frame
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import BUSES, Stimulus
from squitterbench.targets.emulator import EmulatorTarget
from squitterbench.targets.sim import SimTarget

_RULES = load_rules("proposed")
_REPLAY_S = 6
_LINK_S = 6
_WIRES_S = 3
_STATUS_EVERY_US = 1_000_000  # each request brings a collection with it


def measure() -> Iterator[Figure]:
    image = uf2_image()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        usual = load_input("cruise", duration_s=_REPLAY_S)
        yield from _costs(image, usual, inputs.flight(_REPLAY_S), inputs.vehicle(_REPLAY_S, folder))

        started_s = time.monotonic()
        with closing(EmulatorTarget(image)) as target:
            yield Figure("starting the emulator", time.monotonic() - started_s, "s")
            yield _pace(target)
            yield from _over_the_link(target, "aircraft, link", inputs.flight(_LINK_S))
            yield from _over_the_link(
                target, "mapped vehicle, link", inputs.vehicle(_LINK_S, folder)
            )
            yield from _from_the_wires(target, "aircraft, wires", inputs.flight(_WIRES_S))
            yield from _from_the_wires(
                target, "mapped vehicle, wires", inputs.vehicle(_WIRES_S, folder)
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
    yield Figure(slow, max(costs["start"]), "µs", at_most=150)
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


def _over_the_link(target: EmulatorTarget, name: str, stimulus: Stimulus) -> Iterator[Figure]:
    stimulus = inputs.with_full_bus(stimulus)
    statuses: list[dict[str, Any]] = []

    def on_tick(time_us: int) -> None:
        if time_us >= (len(statuses) + 1) * _STATUS_EVERY_US:
            statuses.append(target.status())

    frames = list(target.run(stimulus, _RULES, on_tick))
    statuses.append(target.status())
    due = list(SimTarget().run(stimulus, _RULES))
    lateness_us = max(
        sent.time_us - meant.time_us for sent, meant in zip(frames, due, strict=False)
    )
    yield from _kept_up(name, stimulus, frames, statuses, lateness_us)
    yield Figure(f"{name}: words late", statuses[-1]["board"]["late_events"], "words", at_most=0)
    wrong = sum(sent.data != meant.data for sent, meant in zip(frames, due, strict=False))
    wrong += abs(len(frames) - len(due))
    yield Figure(f"{name}: unlike the simulator's", wrong, "frames", at_most=0)


def _from_the_wires(target: EmulatorTarget, name: str, stimulus: Stimulus) -> Iterator[Figure]:
    """Stand-alone. Only the board knows when its frames were due, so it reports its lateness."""
    stimulus = inputs.with_full_bus(stimulus)
    board, emulator = load_board("pico"), target.emulator
    target.store(stimulus.settings, _RULES)
    emulator.watch(board.output)
    emulator.play(inputs.on_the_wires(inputs.words_of(stimulus), board))
    emulator.take_edges(board.output)
    end_ns = emulator.time_ns() + (stimulus.duration_us + 100_000) * 1000
    statuses = []
    while emulator.time_ns() < end_ns:
        statuses.append(target.status())
    statuses.append(target.status())
    target.erase()
    edges = emulator.take_edges(board.output)
    frames = list(demodulate((edge.time_ns for edge in edges), "emulator", 8))
    yield from _kept_up(
        name, stimulus, frames, statuses, statuses[-1]["board"]["worst_lateness_us"]
    )


def _kept_up(
    name: str,
    stimulus: Stimulus,
    frames: list[Frame],
    statuses: list[dict[str, Any]],
    lateness_us: int,
) -> Iterator[Figure]:
    lost = len(inputs.words_of(stimulus)) - statuses[-1]["counters"]["words_accepted"]
    yield Figure(f"{name}: lost of a full bus", lost, "words", at_least=0, at_most=0)
    verdicts = check(frames, device=stimulus.settings.device, tolerance_us=0).verdicts
    intervals = [verdict for verdict in verdicts if verdict.id.endswith(".interval")]
    checked, failed = sum(v.checked for v in intervals), sum(v.failed for v in intervals)
    yield Figure(f"{name}: intervals checked", checked, "intervals", at_least=1)
    yield Figure(f"{name}: outside their window", failed, "intervals", at_most=0)
    yield Figure(f"{name}: latest frame", lateness_us, "µs", at_most=2_000)
    heaps = [status["board"]["heap_free_bytes"] for status in statuses]
    yield Figure(f"{name}: least free heap", min(heaps) / 1024, "KiB", at_least=100)
    # A stale word on the stack can keep a dead block for one collection. A leak lowers them all.
    half = len(heaps) // 2
    shrank = max(heaps[:half]) - max(heaps[half:])
    yield Figure(f"{name}: heap shrank by", shrank, "bytes", at_most=0)
