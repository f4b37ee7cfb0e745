"""A capture in columns, so that millions of frames fit. They become objects only as needed."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from squitterbench.check.timeline import CLEARED, LONG_BYTES, Block, Sent
from squitterbench.decode import Decoded, crc24
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.messages import MESSAGES

Rows = NDArray[np.signedinteger[Any]]

KINDS = (*MESSAGES, "event", "reply", "other", "damaged", "repeat")
CODE = {kind: code for code, kind in enumerate(KINDS)}

_PIECE = 10_000
_PLACES = list(range(_PIECE))  # so that all blocks share these integers
_REMAINDERS = np.array([crc24(bytes([byte])) for byte in range(256)], np.uint32)
_BY_FIRST_BYTE_OF_ME = [Decoded(bytes([0x8D, 0, 0, 0, n]) + bytes(9)).message for n in range(256)]
_MESSAGE_CODES = np.array(
    [CODE[name.replace("no_", "airborne_")] for name in _BY_FIRST_BYTE_OF_ME], np.uint8
)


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
                self.with_edges |= {
                    row: f for row, f in enumerate(piece, len(lengths)) if f[3] or f[4]
                }
            for source in dict.fromkeys(its_sources):
                self._sources.setdefault(source, len(self._sources) & 0xFFFF)
            times_us.extend(its_times_us)
            data += np.array(its_data, f"S{LONG_BYTES}").tobytes()
            lengths.extend(map(min, map(len, its_data), repeat(LONG_BYTES)))
            sources.extend(map(self._sources.__getitem__, its_sources))
        self.times_us = np.frombuffer(times_us, np.int64)
        self.data = np.frombuffer(data, np.uint8).reshape(-1, LONG_BYTES)
        self.lengths = np.frombuffer(lengths, np.uint8)
        self._source_codes = np.frombuffer(sources, np.uint16)
        self._messages = np.zeros(len(self), np.int64)
        for column in range(4, 11):
            np.left_shift(self._messages, 8, self._messages, where=self.lengths > column)
            self._messages |= self.data[:, column]
        self.formats = self.data[:, 0] >> 3
        self.addresses = self._three_bytes(1)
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
    def parities(self) -> NDArray[np.uint32]:
        return np.where(self.lengths == LONG_BYTES, self._three_bytes(11), self._three_bytes(4))

    @cached_property
    def overlays(self) -> NDArray[np.uint32]:
        """What is mixed into each parity: nothing, in a sound squitter."""
        crc = short = np.zeros(len(self), np.uint32)
        for column in range(LONG_BYTES - 3):
            crc = (crc & 0xFFFF) << 8 ^ _REMAINDERS[
                (crc >> 16).astype(np.uint8) ^ self.data[:, column]
            ]
            short = crc if column == 3 else short
        return np.asarray(np.where(self.lengths == LONG_BYTES, crc, short) ^ self.parities)

    def attribute(self, trusted: NDArray[np.bool_]) -> None:
        """By the bits alone. The others are damaged."""
        is_long = (self.lengths == LONG_BYTES) & ((self.formats == 17) | (self.formats == 18))
        is_short = (self.lengths == 7) & (self.formats == 11)
        # DF18's other control fields are a ground station's.
        is_own = (self.formats != 18) | np.isin(self.data[:, 0] & 7, (0, 1, 6))
        self.kinds[:] = CODE["damaged"]
        self.kinds[trusted & is_short] = CODE["acquisition"]
        self.kinds[trusted & is_long] = CODE["other"]
        own = trusted & is_long & is_own
        self.kinds[own] = _MESSAGE_CODES[self.data[:, 4][own]]
        self._flags = (own & (self.data[:, 4] < 8)) * np.uint8(CLEARED)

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
        columns = self.times_us, self.data, self.lengths, self._messages, self.bad_parity
        return Block(first + 1, *(each[first : first + _PIECE].ravel().data for each in columns))

    def remember(self, rows: Rows, frames: list[Sent]) -> None:
        """What judging has found out about the frames of these rows."""
        self.kinds[rows] = bytearray(CODE[frame.message] for frame in frames)
        self._flags[rows] = bytearray(frame.flags for frame in frames)

    def _three_bytes(self, first: int) -> NDArray[np.uint32]:
        value = self.data[:, first].astype(np.uint32)
        for column in (first + 1, first + 2):
            value <<= 8
            value |= self.data[:, column]
        return value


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
