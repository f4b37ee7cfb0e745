import os
import tracemalloc

import pytest

from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import load_toml
from squitterbench.formats import read_capture, read_track, read_words
from tests.formats.samples import ALL_CALL, gga, nmea

DAY_S = 86_400


def test_a_24_hour_word_log_is_streamed(saved):
    rows = "".join(f"{second}.000001,adc,6445C0C1\n" for second in range(DAY_S + 1))
    path = saved("time,bus,word\n" + rows)
    tracemalloc.start()
    try:
        last_us = max(word.time_us for word in read_words(path))
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert last_us == DAY_S * 10**6 + 1
    assert peak_bytes < len(rows)


@pytest.mark.filterwarnings("ignore:.*no pressure altitude")
def test_a_24_hour_nmea_log_without_dates_ends_a_day_later(saved):
    minutes = range(600, 600 + 1441)
    path = saved(nmea(*(gga(f"{minute // 60 % 24:02}{minute % 60:02}00") for minute in minutes)))
    assert [point.time_us for point in read_track(path)] == [n * 60 * 10**6 for n in range(1441)]


@pytest.mark.parametrize(
    ("read", "header", "cells"),
    [
        (read_words, "time,bus,word", "adc,6445C0C1"),
        (read_track, "timestamp,latitude,longitude", "1,2"),
        (read_capture, "timestamp,frame", ALL_CALL),
    ],
)
def test_seven_days_is_the_longest(saved, read, header, cells):
    week = f"{header}\n0,{cells}\n{7 * DAY_S},{cells}\n"
    assert len(list(read(saved(week)))) == 2
    with pytest.raises(InputError, match=r"line 4: .*the limit is 7 days"):
        list(read(saved(f"{week}{7 * DAY_S + 1},{cells}\n")))


@pytest.mark.parametrize(
    ("read", "size", "limit"), [(read_capture, 17 * 10**9, "16,000"), (load_toml, 21 * 10**6, "20")]
)
def test_a_file_that_is_too_large_is_refused_unread(saved, read, size, limit):
    path = saved("")
    os.truncate(path, size)  # sparse
    with pytest.raises(InputError, match=f"the limit is {limit} MB"):
        read(path)
    path.unlink()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a" * 200_000, "line 1: the line is longer than 100,000"),
        (b"PK\x03\x04...", "is a workbook"),
        (b"\x1f\x8b...", "unpack it first"),
        (b"", "is empty"),
    ],
    ids=["one line", "zip", "gzip", "empty"],
)
def test_what_is_not_a_text_file_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_capture(saved(content))


def test_what_is_not_a_file_is_named(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_capture(tmp_path)
    with pytest.raises(InputError, match="absent: No such file"):
        read_capture(tmp_path / "absent")
