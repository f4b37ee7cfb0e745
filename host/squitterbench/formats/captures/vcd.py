"""Value change dumps, from logic analysers and from simulators."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import read_lines
from squitterbench.formats.captures.logic import Change, Trace, parse_rate_hz
from squitterbench.formats.cells import shown

_Token = tuple[int, str]  # its line, and its text

_UNITS_FS = {"s": 10**15, "ms": 10**12, "us": 10**9, "ns": 10**6, "ps": 10**3, "fs": 1}
_TIMESCALE = re.compile(r"(\d{1,9})(s|ms|us|ns|ps|fs)")
_STATED_RATE = re.compile(r"(?:channels|sampled) at ([\d.]+ ?[kmg]?hz)", re.IGNORECASE)
_SIMULATOR = re.compile(r"icarus|verilat|ghdl|modelsim|questa|vivado|xcelium|yosys", re.IGNORECASE)
_LONGEST_COMMAND = 1_000  # words
_MOST_SIGNALS = 100_000
_NO_CHANNEL = -1


def is_vcd(lines: list[str]) -> bool:
    return any(re.search(r"\$(timescale|scope|var)\b", line, re.IGNORECASE) for line in lines)


def vcd_trace(path: Path) -> Trace:
    tick_fs, rate_hz = 0, None
    scopes: list[str] = []
    names: list[str] = []
    channels: dict[str, int] = {}
    for line, command, words in _declarations(_tokens(path), path):
        if command == "$timescale":
            found = _TIMESCALE.fullmatch("".join(words).lower())
            if not found:
                raise InputError(f"unknown timescale {shown(' '.join(words))}", path, line)
            tick_fs = int(found[1]) * _UNITS_FS[found[2]]
        elif command == "$comment" and (found := _STATED_RATE.search(" ".join(words))):
            rate_hz = parse_rate_hz(found[1])
        elif command == "$version" and _SIMULATOR.search(" ".join(words)):
            rate_hz = 1e9  # its edges are exact, and ours are whole nanoseconds
        elif command == "$scope":
            scopes += words[-1:]
        elif command == "$upscope":
            del scopes[-1:]
        elif command == "$var":
            if len(words) < 4 or len(channels) >= _MOST_SIGNALS:
                raise InputError(f"a damaged $var, or more than {_MOST_SIGNALS:,}", path, line)
            if words[1] == "1" and words[2] not in channels:
                channels[words[2]] = len(names)
                names.append(".".join([*scopes[-8:], " ".join(words[3:])]))
            channels.setdefault(words[2], _NO_CHANNEL)
    if not tick_fs or not names:
        raise InputError("has no one-bit signal" if tick_fs else "has no $timescale", path)
    rate_hz = rate_hz and min(rate_hz, 1e15 / tick_fs)
    return Trace(path, "vcd", names, rate_hz, partial(_changes, path, channels, tick_fs))


def _tokens(path: Path) -> Iterator[_Token]:
    for line, text in enumerate(read_lines(path), start=1):
        for token in text.split():
            yield line, token


def _declarations(tokens: Iterator[_Token], path: Path) -> Iterator[tuple[int, str, list[str]]]:
    for line, token in tokens:
        if token.startswith("$"):  # sigrok writes a line of its own above the first command
            words = _up_to_end(tokens, path, line)
            if token.lower() == "$enddefinitions":
                return
            yield line, token.lower(), words
    raise InputError("is cut short: it has no $enddefinitions", path)


def _up_to_end(tokens: Iterator[_Token], path: Path, line: int) -> list[str]:
    words: list[str] = []
    for _, token in tokens:
        if token.lower() == "$end":
            return words
        if len(words) < _LONGEST_COMMAND:
            words.append(token)
    raise InputError("this command has no $end", path, line)


def _changes(path: Path, channels: dict[str, int], tick_fs: int) -> Iterator[Change]:
    """Unknown and floating levels count as low."""
    tokens = _tokens(path)
    for _ in _declarations(tokens, path):
        pass
    ticks = time_ns = 0
    for line, token in tokens:
        mark, rest = token[0], token[1:]
        if mark == "#" and rest.isdecimal() and len(rest) < 30:
            if int(rest) < ticks:
                raise InputError(f"time runs backwards, from #{ticks} to {token}", path, line)
            ticks = int(rest)
            time_ns = (ticks * tick_fs + 500_000) // 1_000_000
            continue
        if mark == "$":
            if token.lower() == "$comment":
                _up_to_end(tokens, path, line)
            continue
        if mark in "bBrRsS":  # a value, then its signal
            mark, rest = "1" if token[-1] == "1" else "0", next(tokens, (0, ""))[1]
        if mark not in "01xXzZuUhHlL-" or rest not in channels:
            raise InputError(f"{shown(token)} is not a time or a declared signal", path, line)
        if channels[rest] != _NO_CHANNEL:
            yield time_ns, channels[rest], mark in "1hH"
    yield time_ns, _NO_CHANNEL, False  # how far the dump goes
