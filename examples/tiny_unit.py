"""The least that can be a unit under test: it sends identification, and nothing else.

    python tiny_unit.py WORDS.csv CAPTURE.csv SECONDS

It reads every word that it will be fed, and writes every frame that it sends. Times are those of
the input, so it runs as fast as it can. docs/your-unit.md puts it through the suite.
"""

import csv
import random
import sys

ADDRESS = 0x4840D6
STOP_AGE_S = 60
# Labels 233 to 236 hold two characters each. In wire order, a label's byte is mirrored.
PLACES = {int(f"{0o233 + place:08b}"[::-1], 2): place for place in range(4)}
LEGAL = set(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 \0")
DISCRETES, STANDBY = int(f"{0o271:08b}"[::-1], 2), 1 << 11


def identification(pairs: list[int]) -> bytes:
    head = (0x90 << 24 | ADDRESS) << 8 | 0x21  # DF18, CF 0; TYPE 4, category 1
    for pair in pairs:
        head = head << 12 | pair
    remainder = head << 24
    for bit in range(111, 23, -1):
        if remainder >> bit & 1:
            remainder ^= 0x1FFF409 << bit - 24
    return (head << 24 | remainder).to_bytes(14)


class Unit:
    def __init__(self) -> None:
        self.frames: list[tuple[float, bytes]] = []
        self._arriving: dict[int, int] = {}
        self._pairs: list[int] = []
        self._last_word_s = 0.0
        self._due_s: float | None = None  # None while the message is stopped
        self._standby = False

    def run_until(self, time_s: float) -> None:
        stop_s = self._last_word_s + STOP_AGE_S
        while self._due_s is not None and self._due_s < min(time_s, stop_s):
            if not self._standby:
                self.frames.append((self._due_s, identification(self._pairs)))
            self._due_s += random.uniform(4.8, 5.2)
        if time_s >= stop_s:
            self._due_s = None

    def take(self, time_s: float, bus: str, word: int) -> None:
        if word.bit_count() % 2 == 0 or word >> 29 & 3 in (1, 2):  # bad parity, or no data
            return
        if bus == "control" and word & 0xFF == DISCRETES and word >> 29 & 3 == 0:
            self._standby = bool(word & STANDBY)
        elif (
            bus == "fms"
            and word & 0xFF in PLACES
            and {word >> 10 & 0x7F, word >> 18 & 0x7F} <= LEGAL
        ):
            if PLACES[word & 0xFF] == 0 or time_s - self._last_word_s > 0.9:  # a new set begins
                self._arriving.clear()
            self._last_word_s = time_s
            self._arriving[PLACES[word & 0xFF]] = (word >> 10 & 0x3F) << 6 | word >> 18 & 0x3F
            if len(self._arriving) == 4:
                self._pairs = [self._arriving.pop(place) for place in range(4)]
                self._due_s = self._due_s or time_s + random.uniform(0.1, 4.8)


def main(words: str, capture: str, seconds: str) -> None:
    unit = Unit()
    with open(words, newline="") as file:
        for row in csv.DictReader(file):
            unit.run_until(float(row["time"]))
            unit.take(float(row["time"]), row["bus"], int(row["word"], 16))
    unit.run_until(float(seconds))
    with open(capture, "w") as file:
        file.write("timestamp,frame\n")
        file.writelines(f"{time_s:.6f},{frame.hex()}\n" for time_s, frame in unit.frames)


if __name__ == "__main__":
    main(*sys.argv[1:])
