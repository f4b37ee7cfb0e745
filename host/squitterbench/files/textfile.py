"""The one place where a person's file becomes text."""

import codecs
import io
import locale
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from squitterbench.files.errors import InputError
from squitterbench.files.ledger import note_input
from squitterbench.files.notices import notice, quoted
from squitterbench.files.progress import reached

LARGEST_FILE_BYTES = 16_000_000_000  # for files that are streamed
LARGEST_DOCUMENT_BYTES = 20_000_000  # for files that are read whole
LONGEST_LINE = 100_000

_BLOCK = 1 << 16
_CODE_PAGE = locale.getencoding() if sys.platform == "win32" else "cp1252"
_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook, KMZ, sigrok session or other zip archive; save it as CSV or KML",
    b"\xd0\xcf\x11\xe0": "is a workbook or another Office file; save it as CSV",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"\x28\xb5\x2f\xfd": "is compressed with zstd; unpack it first",
    b"\x25\xeb": (
        "is an IRIG 106 Chapter 10 recording; save its ARINC 429 words as text, as idmp429 of "
        "irig106utils does, and give that file with --bus"
    ),
    b"{\\rtf": "is rich text; save it as plain text",
    b"<SALEAE>": "is a binary Saleae export; export the raw data as CSV",
}
_DOS_END_MARK = "\x1a"
_PADDED_WITH_ZEROS = b"INDEX,TAG,"  # how a Columbus GPS logger starts its files


def _from_code_page(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_CODE_PAGE, "replace"), error.end


codecs.register_error("squitterbench.code_page", _from_code_page)


@contextmanager
def open_bytes(path: Path, largest_bytes: int = LARGEST_FILE_BYTES) -> Iterator[BinaryIO]:
    note_input(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("is a folder, not a file", path)
        if not stat.S_ISREG(status.st_mode):  # readers go through a file more than once
            raise InputError("is a pipe or a device; save its data to a file first", path)
        if status.st_size > largest_bytes:
            size = f"{status.st_size / 1e6:,.0f} MB"
            raise InputError(f"is {size}; the limit is {largest_bytes / 1e6:,.0f} MB", path)
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", path) from None


def read_text(path: Path) -> str:
    """The whole of a small file, with ``\\n`` line ends."""
    with open_bytes(path, LARGEST_DOCUMENT_BYTES) as file:
        raw = file.read()
    text = "".join(read_blocks(path))
    if _encoding(raw, path) == "utf-8-sig":
        try:
            raw.decode()
        except UnicodeDecodeError as error:
            cause = f"not UTF-8, so read as {_CODE_PAGE}; save it as UTF-8 if letters look wrong"
            notice(cause, path, raw.count(b"\n", 0, error.start) + 1)
    return text


def read_blocks(path: Path, *, amid_binary: bool = False) -> Iterator[str]:
    """The text in pieces, with ``\\n`` line ends and no byte-order marks.

    ``amid_binary`` lets zero bytes through, for a format that can tell its own text from them.
    """
    with open_bytes(path) as file:
        start = file.read(4096)
        encoding = _encoding(start, path)
        file.seek(0)
        errors = "squitterbench.code_page" if encoding == "utf-8-sig" else "replace"
        line, size = 1, path.stat().st_size
        with io.TextIOWrapper(file, encoding, errors) as text:
            while block := text.read(_BLOCK):
                reached(f"reading {path.name}", file.tell() / size)
                if line == 1 and block.lstrip("\ufeff \n").startswith(("```", "~~~")):
                    cause = "begins with a Markdown code fence; remove it, and the one at the end"
                    raise InputError(cause, path, 1)
                if start.startswith(_PADDED_WITH_ZEROS):
                    block = block.replace("\0", " ")
                if "\0" in block and not amid_binary:
                    block, _, rest = block.partition("\0")
                    after = chain([rest], iter(partial(text.read, _BLOCK), ""))
                    place = line + block.count("\n")
                    padding = "\0\n" if block.endswith("\n") else "\0"
                    if place == 1 or any(each.strip(padding) for each in after):
                        raise InputError("holds binary data where text should be", path, place)
                    notice("ends in zero bytes, as after a power cut; they are left out", path)
                line += block.count("\n")
                # Files that were joined have these marks in the middle too.
                yield block.replace("\ufeff", "").replace(_DOS_END_MARK, "")


def read_line_blocks(path: Path, *, amid_binary: bool = False) -> Iterator[str]:
    """The text in pieces that each end with a line end."""
    rest, line = "", 1
    for block in read_blocks(path, amid_binary=amid_binary):
        cut = block.rfind("\n") + 1
        if len(rest) + (block.index("\n") if cut else len(block)) > LONGEST_LINE:
            raise InputError(f"the line is longer than {LONGEST_LINE:,} characters", path, line)
        if cut:
            yield rest + block[:cut]
            rest = ""
            line += block.count("\n")
        rest += block[cut:]
    if rest:
        yield rest + "\n"


def read_lines(path: Path, *, amid_binary: bool = False) -> Iterator[str]:
    """Every line without its line end, in constant memory."""
    for block in read_line_blocks(path, amid_binary=amid_binary):
        yield from block[:-1].split("\n")


def first_lines(path: Path, count: int = 200) -> list[str]:
    return list(islice(read_lines(path), count))


def _encoding(start: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for mark, cause in _NOT_TEXT.items():
        if start.startswith(mark):
            raise InputError(cause, path)
    if kind := _sample_kind(start[:4096]):
        command = quoted("dump1090", "--ifile", path, "--raw", "--iformat", kind)
        raise InputError(f"looks like a radio's I/Q samples; decode it first: {command}", path)
    # Without a mark, UTF-16 shows as a zero in every other byte of mostly Latin text.
    even, odd = start[:4096:2], start[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0) * 5:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0) * 5:
        return "utf-16-be"
    if _is_shift_jis(start[:4096]):
        notice("is in Shift JIS (cp932), and is read as that; UTF-8 is safer", path)
        return "cp932"
    return "utf-8-sig"


def _sample_kind(start: bytes) -> str | None:
    """dump1090's name for these samples, if they are noise that lies evenly about zero."""
    for kind, values, zero, reach in (("UC8", start, 128, 32), ("SC16", start[1::2], 0, 8)):
        below = sum(values.count((zero - 1 - step) % 256) for step in range(reach))
        above = sum(values.count(zero + step) for step in range(reach))
        if min(below, above) > max(len(values) / 4, 100) and start.count(b"\n") < len(start) / 200:
            return kind
    return None


def _is_shift_jis(start: bytes) -> bool:
    """Western text may pass for it here and there, but never with its commonest first bytes."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        with suppress(UnicodeDecodeError):
            text = codecs.getincrementaldecoder("cp932")().decode(start)
            pairs = (letter.encode("cp932") for letter in text if not letter.isascii())
            firsts = [pair[0] for pair in pairs if len(pair) == 2]
            return sum(0x81 <= byte <= 0x90 for byte in firsts) >= max(len(firsts) / 3, 1) and (
                len(firsts) > 1 or firsts[0] <= 0x83
            )
    return False
