"""A capture's bad records: an error on the bench, and a note in a recording."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell
from squitterbench.formats.times import Timeline
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.stimulus import LONGEST_RUN_S

Place = int | str
Placed = tuple[Place, Frame]

_NEAR_US = 30 * SECOND  # how far out of order a receiver's buffers may put a frame
_BETWEEN_PIECES_US = 120 * SECOND
_MOST_RESTARTS = 20
_ADVICE = "; --recording leaves such things out of a receiver's log"


class Dirt:
    def __init__(self, path: Path, recording: bool) -> None:
        self._path, self.is_expected = path, recording
        self._found: dict[str, tuple[str, Place, int]] = {}

    def add(self, cause: str, place: Place, kind: str = "left out") -> None:
        if not self.is_expected:
            raise InputError(cause + _ADVICE, self._path, place)
        cause, place, count = self._found.get(kind, (cause, place, 0))
        self._found[kind] = cause, place, count + 1

    def frames(self, records: Iterable[Placed], if_backwards: str) -> Iterator[Frame]:
        """A bench's in time order. A recording's may be a little out of it, or lack their times."""
        has_any = False
        for frame in (
            self._mended(records) if self.is_expected else self._in_order(records, if_backwards)
        ):
            has_any = True
            yield frame
        for kind, (cause, place, count) in self._found.items():
            if not has_any:
                raise InputError(cause, self._path, place)
            notice(f"{cause}; {kind}: {count:,} in all", self._path, place)

    def _in_order(self, records: Iterable[Placed], advice: str) -> Iterator[Frame]:
        timeline, is_timed = Timeline(advice), None
        for place, frame in records:
            if is_timed == (frame.source == UNTIMED):
                self.add("some frames have a timestamp and others have none", place)
            is_timed = frame.source != UNTIMED
            try:
                timeline.admit(frame.time_us)
            except BadCell as error:
                raise InputError(str(error), self._path, place) from None
            yield frame

    def _mended(self, records: Iterable[Placed]) -> Iterator[Frame]:
        last_us: int | None = None
        doubtful: Placed | None = None  # far from the one before: the next decides
        shift_us = restarts = count = 0
        for place, frame in chain(records, [(0, Frame(0, b""))]):
            time_us, count = frame[0], count + 1
            if frame[2] == UNTIMED:
                yield frame
                continue
            if doubtful:
                assert last_us is not None
                leap_us = doubtful[1].time_us - last_us
                is_lone = abs(time_us - last_us) < abs(time_us - doubtful[1].time_us)
                if is_lone if frame.data else not 0 < leap_us < LONGEST_RUN_S * SECOND:
                    self.add("a time is far from its neighbours'", doubtful[0], "passed over")
                else:
                    if not 0 < leap_us < LONGEST_RUN_S * SECOND:
                        shift_us, restarts = shift_us + _BETWEEN_PIECES_US - leap_us, restarts + 1
                        self.add("the clock starts anew", doubtful[0], "played in turn")
                    last_us = doubtful[1].time_us
                    yield doubtful[1]._replace(time_us=last_us + shift_us)
                if restarts > max(_MOST_RESTARTS, count // 100):
                    cause = "the times keep jumping back: they are of several clocks, or unsorted"
                    raise InputError(cause, self._path, doubtful[0])
                doubtful = None
            if last_us is not None and not -_NEAR_US < time_us - last_us < _NEAR_US:
                doubtful = place, frame
            elif frame[1]:
                last_us = time_us
                yield frame._replace(time_us=time_us + shift_us) if shift_us else frame
