"""How fast files are read, and how well dump1090 decodes an exported recording."""

import shutil
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from bench._figure import Figure, Unavailable, shared_data, time_squitter
from squitterbench.formats import read_capture, read_track, read_words
from squitterbench.formats.words import write_word_log
from squitterbench.model.stimulus import Word

_DAY_US = 86_400_000_000
_WORDS_A_SECOND = 100  # about what the four buses carry together


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _day_of_words(Path(folder) / "day.csv")
        track = read_track(shared_data("tracks/baw3ak_track.csv"))
        yield Figure("reading the real flight's track", _cpu_s(track), "s", at_most=1)
        yield from _exports(shared_data("frames/baw3ak_df17.csv"), Path(folder))


def _cpu_s(items: Iterable[object]) -> float:
    started_s = time.process_time()
    for _ in items:
        pass
    return time.process_time() - started_s


def _day_of_words(path: Path) -> Iterator[Figure]:
    times_us = range(0, _DAY_US, 1_000_000 // _WORDS_A_SECOND)
    with path.open("w") as file:
        count = write_word_log(file, (Word(time_us, "adc", 0x6445C0C1) for time_us in times_us))
    yield Figure(f"reading a 24-hour log of {count:,} words", _cpu_s(read_words(path)), "s", 60)


def _exports(capture: Path, folder: Path) -> Iterator[Figure]:
    for kind in ("avr", "beast", "jsonl", "vcd", "cu8"):
        wall_s, peak_mb = time_squitter("export", capture, "--out", folder / f"flight.{kind}")
        yield Figure(f"real flight to {kind}, time", wall_s, "s")
        yield Figure(f"real flight to {kind}, memory", peak_mb, "MB", at_most=100)
    dump1090 = shutil.which("dump1090-mutability")
    if dump1090 is None:
        raise Unavailable("dump1090-mutability is not installed")
    command = [dump1090, "--ifile", str(folder / "flight.cu8"), "--raw"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    heard = Counter(bytes.fromhex(line.strip("*;")) for line in lines)
    sent = Counter(frame.data for frame in read_capture(capture))
    share = 100 * (heard & sent).total() / sent.total()
    yield Figure("dump1090 decodes from cu8", share, "%", at_least=99)
    yield Figure("dump1090 decodes wrongly", (heard - sent).total(), "frames", at_most=0)
