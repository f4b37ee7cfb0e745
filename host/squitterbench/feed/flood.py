"""An input whose GNSS bus is as busy as asked, to see whether a board keeps up."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge

from squitterbench.model.stimulus import Stimulus, Word

FULL_BUS_PER_S = 2_778  # 32 bits and a gap of 4, at 100 kbit/s


def flooded(stimulus: Stimulus, words_per_s: int = FULL_BUS_PER_S) -> Stimulus:
    """The gnss bus repeats its latest words, evenly spaced. The other buses are as they were."""
    words = [event for event in stimulus.events() if isinstance(event, Word)]
    step_us = round(1e6 / words_per_s)

    def repeated() -> Iterator[Word]:
        coming = [word for word in reversed(words) if word.bus == "gnss"]
        latest: dict[int, int] = {}
        time_us = 0
        while time_us <= stimulus.duration_us:
            while coming and coming[-1].time_us <= time_us:
                word = coming.pop().word
                latest[word & 0xFF] = word
            for word in latest.values():
                yield Word(time_us, "gnss", word)
                time_us += step_us
            time_us += 0 if latest else step_us

    others = [word for word in words if word.bus != "gnss"]
    return replace(stimulus, source=lambda: merge(repeated(), others, key=lambda w: w.time_us))
