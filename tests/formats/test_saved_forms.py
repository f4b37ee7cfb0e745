"""One content, as different people and programs save it."""

import re
from datetime import UTC, datetime

import pytest

from squitterbench.files.errors import InputError
from squitterbench.formats import identify, read_capture, read_track, read_words
from squitterbench.model.capture import Frame
from squitterbench.model.stimulus import Word
from squitterbench.model.trackpoint import TrackPoint
from tests.formats import samples

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")

TITLE = "Vol d'essai n° 3, Zürich\n\n"
ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty lines": lambda text: "\n" + text.replace("\n", "\n\n  \n"),
}


def each_cell(change):
    return lambda text: re.sub(r"[^,\n]+", lambda cell: change(cell[0]), text)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def iso_dates(text):
    def date(found):
        return datetime.fromtimestamp(float(found[0]), UTC).isoformat().replace("+00:00", "Z")

    return re.sub(r"^17\d{8}\.\d+", date, text, flags=re.MULTILINE)


LAYOUTS = {
    "as written": str,
    "semicolons with decimal commas": european,
    "semicolons with decimal points": lambda text: text.replace(",", ";"),
    "quoted decimal commas": each_cell(lambda cell: f'"{cell.replace(".", ",")}"'),
    "tabs": lambda text: text.replace(",", "\t"),
    "upper case": str.upper,
    "lower case": str.lower,
    "spaces": each_cell(lambda cell: f"  {cell} "),
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "spare columns": lambda text: text.replace("\n", ",,\n"),
    "title": lambda text: TITLE + text,
    "comments": lambda text: text.replace("\n", "\n# a remark, here\n"),
    "0x prefixes": lambda text: re.sub(r",([0-9A-F]{8,})$", r",0x\1", text, flags=re.MULTILINE),
    "ISO dates": iso_dates,
    "all at once": lambda text: (TITLE + european(text)).replace("\n", "\r\n").encode("cp1252"),
}
TABLES = {
    "word log": (
        samples.WORD_LOG,
        read_words,
        [
            Word(250_000, "adc", 0x6445C0C1),
            Word(1_500_000, "adc", 0xE445E0C1),
            Word(1_200_125_000, "control", 0x80000098),
        ],
    ),
    "track": (
        samples.TRACK,
        read_track,
        [
            TrackPoint(0, 43.6319112, 1.369, None, None, None, 12.5, 104.06, None, True),
            TrackPoint(
                5_250_000, 43.6419, -1.3695384, 35e3, None, None, 450.25, 359.9, -640, False
            ),
        ],
    ),
    "capture": (
        samples.CAPTURE,
        read_capture,
        [
            Frame(1_717_665_811_250_000, bytes.fromhex(samples.IDENTIFICATION), "csv"),
            Frame(1_717_665_811_750_001, bytes.fromhex(samples.ALL_CALL), "csv"),
            Frame(1_717_665_812_500_000, bytes.fromhex(samples.EVEN_POSITION), "csv"),
        ],
    ),
}
OTHERS = {
    "GPX": (samples.GPX, read_track),
    "NMEA": (samples.NMEA, read_track),
    "AVR": (samples.AVR, read_capture),
    "JSON Lines": (samples.JSON_LINES, read_capture),
    "VCD": (samples.vcd(samples.edges_ns(samples.ALL_CALL, 9_000)), read_capture),
    "sigrok": (samples.sigrok_csv(samples.ALL_CALL, 8e6), read_capture),
    "Saleae": (samples.saleae_csv(samples.ALL_CALL), read_capture),
}
FORMS = ENCODINGS | LAYOUTS


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_table_reads_the_same_however_it_was_saved(saved, kind, form):
    text, read, expected = TABLES[kind]
    path = saved(FORMS[form](text))
    assert list(read(path)) == expected
    if kind != "capture":
        assert identify(path) == {"word log": "words", "track": "track"}[kind]


@pytest.mark.parametrize("form", ENCODINGS)
@pytest.mark.parametrize("kind", OTHERS)
def test_other_text_reads_the_same_however_it_was_saved(saved, kind, form):
    text, read = OTHERS[kind]
    expected = list(read(saved(text)))
    assert expected
    assert list(read(saved(ENCODINGS[form](text)))) == expected


@pytest.mark.parametrize("form", ["semicolons with decimal commas", "tabs", "spaces", "title"])
def test_a_saleae_table_survives_a_spreadsheet(saved, form):
    (frame,) = read_capture(saved(LAYOUTS[form](OTHERS["Saleae"][0])))
    assert (frame.time_us, frame.data.hex().upper()) == (10, samples.ALL_CALL)


def test_a_saleae_table_may_have_its_levels_as_reals(saved):
    (frame,) = read_capture(saved(re.sub(r"(,\d)", r"\1.0", OTHERS["Saleae"][0])))
    assert frame.data.hex().upper() == samples.ALL_CALL


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Channel 0,Time [s]\n0,0.0\n", "line 1: the time must be the first column"),
        ("Time [s],Channel 0\n0.0,1\n0.5,1\n", "'Channel 0' is high throughout"),
    ],
)
def test_a_saleae_table_that_cannot_hold_frames_says_why(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        list(read_capture(saved(text)))


def test_a_word_log_with_dates_starts_at_its_first_word(saved):
    text = "time,bus,word\n2024-06-06 23:59:59,adc,6445C0C1\n2024-06-07T02:00:01.5+02:00,adc,0x98\n"
    assert list(read_words(saved(text))) == [
        Word(0, "adc", 0x6445C0C1),
        Word(2_500_000, "adc", 152),
    ]


def test_a_file_may_mix_decimal_marks_while_no_number_is_ambiguous(saved):
    mixed = "timestamp;latitude;longitude;altitude_ft\n0.5;43,5;1,25;{}\n"
    assert list(read_track(saved(mixed.format(35000)))) == [TrackPoint(0, 43.5, 1.25, 35_000)]
    assert next(read_track(saved(mixed.format("35 000")))).altitude_ft == 35_000
    with pytest.raises(InputError, match=r"line 2: altitude_ft '35\.000' is ambiguous"):
        list(read_track(saved(mixed.format("35.000"))))


@pytest.mark.parametrize("row", ["0;43;1;1.250", '0,43,1,"1,250"'])
def test_a_mark_that_nothing_else_explains_is_not_guessed_at(saved, row):
    header = row[1].join(["timestamp", "latitude", "longitude", "altitude_ft"])
    with pytest.raises(InputError, match=r"line 2: altitude_ft .* is ambiguous"):
        list(read_track(saved(f"{header}\n{row}\n")))


def test_thousands_marks_follow_the_files_decimal_mark(saved):
    german = "timestamp;latitude;longitude;altitude_ft\n0;43,5;1,250;35.000\n"
    english = 'timestamp,latitude,longitude,altitude_ft\n0,43.5,1.250,"35,000"\n'
    for text in (german, english):
        assert list(read_track(saved(text))) == [TrackPoint(0, 43.5, 1.25, 35_000)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2,adc,6.45E+04", "a spreadsheet turned the word into the number '6.45E+04'"),
        ("2,adc,64450", "if a spreadsheet made it a number"),
        ("2,adc,6445C0CG", "must be 8 hex digits"),
        ("0.5,adc,6445C0C1", "time runs backwards by 0.5 s"),
        ("#VALUE!,adc,6445C0C1", "the time must be a number, not '#VALUE!'"),
        ("########,adc,6445C0C1", "the time must be a number"),
        (",adc,6445C0C1", "the time is missing"),
        ("1.71767E+09,adc,6445C0C1", "a spreadsheet rounded the time"),
        ("01/02/2024 10:00:00,adc,6445C0C1", "could have its day or its month first"),
        ("2024-02-30T10:00:00Z,adc,6445C0C1", "there is no such time"),
        ("2,5,adc,6445C0C1", "is there a decimal comma?"),
        ("2,adc", "is it cut short?"),
        ("2,radar\x1b[2J,6445C0C1", r"unknown bus 'radar\x1b[2J'"),
        ('2,"adc,6445C0C1', "a quote is not closed"),
        ("2,adc,\0\0\0\0", "holds binary data"),
    ],
)
def test_damage_is_named_with_its_file_and_line(saved, row, cause):
    path = saved(f"A title\ntime,bus,word\n1.0,adc,6445C0C1\n\n{row}\n")
    with pytest.raises(InputError) as caught:
        list(read_words(path))
    assert str(caught.value).startswith(f"{path}: line 5: ")
    assert cause in str(caught.value)


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds(saved):
    rows = "".join(f"{45449.4 + n / 86_400:.8f},43.5,1.25\n" for n in range(5))
    with pytest.raises(InputError, match="day numbers"):
        list(read_track(saved("timestamp,latitude,longitude\n" + rows)))
