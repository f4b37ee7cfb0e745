"""A capture in columns, so that millions of frames fit. They become objects only as needed."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from squitterbench.check.timeline import CLEARED, Block, Sent
from squitterbench.decode import columns
from squitterbench.decode.frame import ADDRESS, HEADERS, LONG_BYTES, MESSAGE, SHORT_BYTES
from squitterbench.decode.layouts import identify
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.messages import MESSAGES

Rows = NDArray[np.signedinteger[Any]]

KINDS = (*MESSAGES, "event", "reply", "other", "damaged", "repeat")
CODE = {kind: code for code, kind in enumerate(KINDS)}

_PIECE = 10_000
_PLACES = list(range(_PIECE))  # so that all blocks share these integers
_FORMATS, _CAPABILITIES = np.array(HEADERS, np.uint8).T
# The first byte of a message holds its TYPE and subtype, and so says which it is.
_STARTS = [int.from_bytes(bytes([byte]) + bytes(6)) for byte in range(256)]
_NAMES = [identify(me)[0] for me in _STARTS]
_MESSAGE_CODES = np.array([CODE.get(name, CODE["airborne_position"]) for name in _NAMES], np.uint8)
_FLAGS = np.array([CLEARED if name == "no_position" else 0 for name in _NAMES], np.uint8)


class Log(Sequence[Frame]):
    """Rows are in the order of the file. TYPE 0 counts as airborne position, to begin with."""

    def __init__(self, frames: Iterable[Frame]) -> None:
        times_us, data, lengths, sources = array("q"), bytearray(), bytearray(), array("H")
        self._sources: dict[str, int] = {}
        self.with_edges: dict[int, Frame] = {}
        remaining = iter(frames)
        while piece := list(islice(remaining, _PIECE)):
            its_times_us, its_data, its_sources, steps_ns, edges_ns = zip(*piece, strict=True)
            if any(steps_ns) or any(edges_ns):
                for row, frame in enumerate(piece, len(lengths)):
                    if frame.resolution_ns or frame.edges_ns:
                        self.with_edges[row] = frame
            for source in dict.fromkeys(its_sources):
                self._sources.setdefault(source, len(self._sources) % 2**16)
            times_us.extend(its_times_us)
            data += np.array(its_data, f"S{LONG_BYTES}").tobytes()
            lengths.extend(map(min, map(len, its_data), repeat(LONG_BYTES)))
            sources.extend(map(self._sources.__getitem__, its_sources))
        self.times_us = np.frombuffer(times_us, np.int64)
        self.data = np.frombuffer(data, np.uint8).reshape(-1, LONG_BYTES)
        self.lengths = np.frombuffer(lengths, np.uint8)
        self._source_codes = np.frombuffer(sources, np.uint16)
        self._messages = columns.messages(self.data, self.lengths)
        self.formats = _FORMATS[self.data[:, 0]]
        self.addresses = columns.numbers(self.data, ADDRESS)
        self.kinds = np.zeros(len(self), np.uint8)
        self.bad_parity = np.zeros(len(self), bool)
        self._flags = np.zeros(len(self), np.uint8)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: Any) -> Any:
        if row in self.with_edges:
            return self.with_edges[row]
        data, source = (
            self.data[row, : self.lengths[row]],
            list(self._sources)[self._source_codes[row]],
        )
        return Frame(int(self.times_us[row]), data.tobytes(), source)

    @property
    def sources(self) -> set[str]:
        return set(self._sources)

    @property
    def untimed(self) -> NDArray[np.bool_]:
        return np.asarray(self._source_codes == self._sources.get(UNTIMED, -1))

    @property
    def capabilities(self) -> NDArray[np.uint8]:
        return np.asarray(_CAPABILITIES[self.data[:, 0]])

    @property
    def parities(self) -> NDArray[np.uint32]:
        return columns.parities(self.data, self.lengths)

    @cached_property
    def overlays(self) -> NDArray[np.uint32]:
        return columns.overlays(self.data, self.lengths)

    def are_cleared(self, rows: Rows) -> NDArray[np.bool_]:
        return np.asarray((self._flags[rows] & CLEARED) != 0)

    def attribute(self, trusted: NDArray[np.bool_]) -> None:
        """By the bits alone. The others are damaged."""
        is_long = (self.lengths == LONG_BYTES) & ((self.formats == 17) | (self.formats == 18))
        is_short = (self.lengths == SHORT_BYTES) & (self.formats == 11)
        # DF18's other control fields are a ground station's.
        is_own = (self.formats != 18) | np.isin(self.capabilities, (0, 1, 6))
        self.kinds[:] = CODE["damaged"]
        self.kinds[trusted & is_short] = CODE["acquisition"]
        self.kinds[trusted & is_long] = CODE["other"]
        own = trusted & is_long & is_own
        starts = self.data[:, MESSAGE.start]
        self.kinds[own] = _MESSAGE_CODES[starts[own]]
        self._flags = np.where(own, _FLAGS[starts], np.uint8(0))

    def unjudged(self) -> "Log":
        """A copy for judging to write its findings in."""
        other = copy(self)
        other.kinds, other._flags = self.kinds.copy(), self._flags.copy()
        return other

    def counts(self) -> dict[str, int]:
        return {kind: int((self.kinds == code).sum()) for kind, code in CODE.items()}

    def in_time_order(self, rows: Rows | None = None) -> Rows:
        if rows is None:
            return np.argsort(self.times_us, kind="stable")
        return rows[np.argsort(self.times_us[rows], kind="stable")]

    def sent(self, rows: Rows) -> list[Sent]:
        frames: list[Sent] = []
        for start in range(0, len(rows), _PIECE):
            frames += self._sent(rows[start : start + _PIECE])
        return frames

    def _sent(self, rows: Rows) -> Iterator[Sent]:
        blocks, places = np.divmod(rows, _PIECE)
        made = {number: self._block(number * _PIECE) for number in np.unique(blocks).tolist()}
        return map(
            Sent,
            map(made.__getitem__, blocks.tolist()),
            map(_PLACES.__getitem__, places.tolist()),
            map(KINDS.__getitem__, self.kinds[rows].tolist()),
            self._flags[rows].tolist(),
        )

    def _block(self, first: int) -> Block:
        arrays = self.times_us, self.data, self.lengths, self._messages, self.bad_parity
        return Block(first + 1, *(each[first : first + _PIECE].ravel().data for each in arrays))

    def remember(self, rows: Rows, frames: list[Sent]) -> None:
        """What judging has found out about the frames of these rows."""
        self.kinds[rows] = bytearray(CODE[frame.message] for frame in frames)
        self._flags[rows] = bytearray(frame.flags for frame in frames)


class LazySent(Sequence[Sent]):
    """The whole log in time order, which only a page or a program asks for."""

    def __init__(self, log: Log) -> None:
        self._log = log

    @cached_property
    def _frames(self) -> list[Sent]:
        return self._log.sent(self._log.in_time_order())

    def __len__(self) -> int:
        return len(self._log)

    def __iter__(self) -> Iterator[Sent]:
        return iter(self._frames)

    def __getitem__(self, index: Any) -> Any:
        return self._frames[index]
