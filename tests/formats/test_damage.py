"""Whatever is done to a file, its reader ends with a result or a one-line message."""

import os
import random
import warnings
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import load_toml
from squitterbench.formats import ReadOptions, identify, read_capture, read_track, read_words
from tests.files import test_toml
from tests.formats import samples
from tests.formats.tracks import test_tracks
from tests.sampling import short_or_long

DAMAGED_COPIES = int(os.environ.get("SQUITTER_DAMAGED_COPIES", "250"))
LENIENT = ReadOptions(spliced=True, bridge_gaps_s=60, gps_as_pressure_altitude=True)


def read_toml(path):
    return load_toml(path).items


FILES = {
    "word log": (samples.WORD_LOG, read_words),
    "track": (samples.TRACK, partial(read_track, options=LENIENT)),
    "Flightradar24": ("\n".join(test_tracks.FLIGHTRADAR24), read_track),
    "OpenSky": (test_tracks.OPENSKY.format("400f99"), read_track),
    **{name: (text, read_track) for name, text in test_tracks.LOGGERS.items()},
    "GPX": (samples.GPX, read_track),
    "NMEA": (samples.NMEA, read_track),
    "NMEA without checksums": ("\n".join(s[:-3] for s in samples.NMEA.split()), read_track),
    "capture": (samples.CAPTURE, read_capture),
    "capture with edges": (
        "time,frame,resolution_ns,edges_ns\n1,5D484FDEA248F5,8,0 5",
        read_capture,
    ),
    "AVR": (samples.AVR, read_capture),
    "Beast": (samples.BEAST, read_capture),
    "JSON Lines": (samples.JSON_LINES, read_capture),
    "VCD": (samples.vcd(samples.edges_ns(samples.ALL_CALL, 9_000)[:20]), read_capture),
    "sigrok": (samples.sigrok_csv(samples.ALL_CALL, 2e6)[:200], read_capture),
    "Saleae": (samples.saleae_csv(samples.ALL_CALL), read_capture),
    "TOML": (test_toml.UNIT, read_toml),
}
AWKWARD = [
    *(bytes([byte]) for byte in b"\0\x1a\n\r\t ,;.:\"'#$*@<>&-+eE019\xff\\[{="),
    *(text.encode() for text in ("nan", "inf", "1e99", "1e999", "-1", "0x", "²", "٣", "\u2028")),
    *(b"9" * 25, b"9" * 5_000, b"[" * 2_000, b"0001-01-01T00:00:00+23:59", b"$end", b"$var"),
]


def damaged(content, chance):
    data = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        end = at + chance.choice((0, 0, 1, 1, 2, 8, 40, len(data)))
        copied = chance.randrange(len(content))
        choices = (b"", chance.randbytes(1), content[copied : copied + 30], chance.choice(AWKWARD))
        data[at:end] = chance.choices(choices, weights=(2, 1, 1, 5))[0]
    return bytes(data)


def is_refused(read, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            list(read(path))
        except InputError as error:
            message = str(error)
        else:
            return False
    assert message.startswith(f"{path}: ")
    assert message.isprintable()
    assert len(message) < len(str(path)) + 900
    return True


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("copies", short_or_long(60, DAMAGED_COPIES))
def test_a_damaged_file_is_read_or_refused(saved, kind, copies):
    content, read = FILES[kind]
    content = content if isinstance(content, bytes) else content.encode()
    assert not is_refused(read, saved(content))
    chance = random.Random(kind)
    refusals = 0
    for _ in range(copies):
        path = saved(damaged(content, chance))
        is_refused(identify, path)
        refusals += is_refused(read, path)
    assert refusals


@settings(max_examples=150)
@given(st.binary(max_size=200) | st.lists(st.sampled_from(AWKWARD)).map(b"".join))
def test_noise_is_read_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "noise"
    path.write_bytes(content)
    for read in (identify, read_capture, read_toml):
        is_refused(read, path)
    assert is_refused(read_words, path)
    assert is_refused(read_track, path)


@pytest.mark.parametrize(
    "unit", [" ", "<", "<a ", '"', '"""\\', "=", "1", "1,", "$", "\x1a2", "\n"]
)
def test_long_repetition_does_not_make_a_pattern_hang(saved, unit):
    path = saved(unit * (99_000 // len(unit)) + "x")
    for read in (read_capture, read_words, read_track, read_toml):
        assert is_refused(read, path) or unit == "\x1a2"
