"""Every frame's fields and edges, packed so that the page unpacks only the block it is showing."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from squitterbench.check import Result, Sent
from squitterbench.decode import Decoded, FieldValue
from squitterbench.views.explain.frame import meaning
from squitterbench.views.report.track import Fix

BLOCK_FRAMES = 1024

_REMARKS = {
    "damaged": "Its parity or its length is wrong, so no field can be trusted.",
    "repeat": "The receiver logged this frame twice.",
    "reply": "An answer to an interrogation, which is no squitter.",
}
_GUESSED = "Cleared position and cleared velocity are the same bits: timing put it in this row."


def packed_blocks(frames: Sequence[tuple[Result, Sent]], fixes: Mapping[int, Fix]) -> list[str]:
    """``fixes`` is by the frame's number."""
    starts = range(0, len(frames), BLOCK_FRAMES)
    return [_Block(frames[start : start + BLOCK_FRAMES], fixes).packed() for start in starts]


class _Block:
    """Frames of one lane differ in few fields, so each distinct field is stored once."""

    def __init__(self, frames: Sequence[tuple[Result, Sent]], fixes: Mapping[int, Fix]) -> None:
        self._indexes: dict[tuple[int, str, FieldValue], int] = {}
        self._fields: list[tuple[str, int, int, str]] = []
        self._frames = [
            self._frame(result, sent, fixes.get(sent.number)) for result, sent in frames
        ]

    def packed(self) -> str:
        text = json.dumps({"fields": self._fields, "frames": self._frames}, separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()

    def _frame(self, result: Result, sent: Sent, fix: Fix | None) -> dict[str, Any]:
        record: dict[str, Any] = {"number": sent.number, "hex": sent.data.hex().upper()}
        record["fields"] = self._indexes_of(Decoded(sent.data)) if sent.data else []
        captured = result.captured[sent.number - 1]
        if captured.edges_ns:
            record["steps_ns"] = [b - a for a, b in pairwise((0, *captured.edges_ns))]
            record["resolution_ns"] = captured.resolution_ns
        kind = "damaged" if sent.bad_parity else sent.message
        if remark := _GUESSED if sent.guessed and sent.cleared else _REMARKS.get(kind):
            record["remark"] = remark
        if fix:
            record["position"] = [round(degrees, 6) for degrees in fix.position]
        return record

    def _indexes_of(self, decoded: Decoded) -> list[int]:
        indexes = []
        for field in decoded.fields:
            key = decoded.df, decoded.message, field
            if key not in self._indexes:
                self._indexes[key] = len(self._fields)
                self._fields.append(
                    (field.title, field.first, field.width, meaning(decoded, field))
                )
            indexes.append(self._indexes[key])
        return indexes
