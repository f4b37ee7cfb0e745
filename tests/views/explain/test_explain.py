import re

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.board.unit_settings import for_firmware
from squitterbench.cli import main
from squitterbench.decode import crc24, decode_frame
from squitterbench.decode.demodulate import frame_from_edges
from squitterbench.model.arinc import MIRRORED
from squitterbench.model.inputs import BY_LABEL
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES
from squitterbench.views.explain.frame import explain_frame
from squitterbench.views.explain.given import GivenWord
from squitterbench.views.explain.position import PositionNotes
from squitterbench.views.explain.word import explain_word
from squitterfw import status
from squitterfw.unit import Unit

# These frames, and what they mean, are worked examples in "The 1090 MHz Riddle".
KLM1023 = "8D4840D6202CC371C32CE0576098"
EVEN = "8D40621D58C382D690C8AC2863A7"
ODD = "8D40621D58C386435CC412692AD6"
VELOCITY = "8D485020994409940838175B284F"
SURFACE = "8C4841753A9A153237AEF0F275BE"


@pytest.fixture
def explain(squitter):
    def flowing_text(*arguments):
        result = squitter("explain", *arguments)
        assert result.exit_code == 0, result.output
        return " ".join(result.stdout.split())

    return flowing_text


def squitter_of(message):
    head = bytes.fromhex("8D4840D6" + message)
    return (head + crc24(head).to_bytes(3)).hex()


def with_parity(word):
    return word ^ (word.bit_count() % 2 == 0) << 31


def binary_column(lines):
    heading = next(line for line in lines if line.endswith("meaning"))
    rows = lines[lines.index(heading) + 1 :]
    column = slice(heading.index("binary"), heading.index("meaning"))
    return "".join(row[column].strip() for row in rows[: rows.index("")])


@pytest.mark.parametrize(
    ("arguments", "facts"),
    [
        ([KLM1023], ["identification from 4840D6", "callsign: KLM1023", "Parity is good"]),
        ([VELOCITY], ["east: -8 kt", "north: -159 kt", "vertical rate: -832 ft/min", ": 550 ft"]),
        ([EVEN], ["altitude: 38,000 ft", "CPR latitude: 93000", "give an odd frame"]),
        ([ODD, EVEN], ["(8 + 93000/131072) x 6° = 52.257202°", "= 3.919373°"]),
        ([EVEN, "--near", "52.258,3.918"], ["= 52.257202°", "= 3.919373°"]),
        (
            [SURFACE, "--near", "51.990,4.375"],
            ["18 kt (over 17 kt)", "= 52.320561°", "= 4.735735°"],
        ),
        (["6445C0C1"], ["label 203 on adc, pressure altitude: 35,000 ft", "takes this word"]),
        (["6445C083"], ["try --label-order natural"]),
        (["6445C083", "--label-order", "natural"], ["35,000 ft"]),
        (["6445C0C1", "--bus", "gnss"], ["label 203 on gnss, which the unit does not read"]),
        (["E445C0C1"], ["parity: BAD", "ignores this word"]),
        (["2000171806A983"], ["altitude reply", "the address is 4CA7E8"]),
        (
            [squitter_of("E2C20105234568")],
            ["(corrective, upward, positive)", "(do not pass above)", "(address 48D15A)"],
        ),
        ([squitter_of("F83320260049BC")], ["TCAS operational: yes", "receives UAT: yes"]),
        ([squitter_of("F913402600493C")], ["below 70 W: yes", "surface angle is: heading"]),
        (
            [f"{with_parity(0xC200 << 10 | MIRRORED[0o274]):08X}"],
            ["ME 9-24: C200", "ME 23-24: advisory"],
        ),
        ([f"{with_parity(0b100001 << 10 | MIRRORED[0o273]):08X}"], ["autopilot engaged, selected"]),
        (
            [f"{with_parity(0x60040400 | MIRRORED[0o130]):08X}", "--rules", "doc9871"],
            ["NM, satellite fault", "satellite fault: yes", "(C.2.3.1.1.3", "ICAO Doc 9871"],
        ),
        ([VELOCITY, "--rules", "doc9871"], ["Under the doc9871 rules", "2.6 s", "C.2.4.4d"]),
        ([VELOCITY, "--rules", "baseline"], ["Under the baseline rules", "60 s"]),
        ([KLM1023[:14]], ["A DF17 frame has 112 bits, and this has 56"]),
    ],
)
def test_known_frames_and_words(explain, arguments, facts):
    text = explain(*arguments)
    assert [fact for fact in facts if fact not in text] == []


@pytest.mark.parametrize(
    "written",
    [
        [f"*{KLM1023};"],
        [f"@0000001A2B3C{KLM1023};"],
        [f"<0000001A2B3C80{KLM1023};"],
        [f"0x{KLM1023.lower()}"],
        [f"1.500000,{KLM1023},sim,,"],
        [f"1,5;{KLM1023}"],
        re.findall("..", KLM1023),
    ],
)
def test_every_way_to_write_a_frame(explain, written):
    assert explain(*written) == explain(KLM1023)


def test_type_0_gives_its_altitude(explain):
    assert "pressure altitude: 38,000 ft" in explain(squitter_of("00C38000000000"))
    cleared = explain(squitter_of("00" * 7))
    assert "pressure altitude: no data" in cleared
    assert "cleared velocity" in cleared


def test_no_data_is_not_zero(explain):
    assert "vertical rate: 0 ft/min" in explain(squitter_of("99440994000417"))
    assert "vertical rate: no data" in explain(squitter_of("99440994000017"))
    assert "pressure altitude: 0 ft" in explain(f"{with_parity(0x600000C1):08X}")
    no_data = explain(f"{with_parity(0x200000C1):08X}")
    assert "no computed data" in no_data
    assert "0 ft" not in no_data


def test_a_label_on_two_buses_is_read_both_ways(explain):
    text = explain(f"{with_parity(0x10132 << 10 | MIRRORED[0o234]):08X}")
    assert "on adc, baro setting: 1,013.2 hPa" in text
    assert "on fms, flight ID" in text


@pytest.mark.parametrize("bit", [6, 57, 112])
def test_a_single_error_is_placed(explain, bit):
    text = explain(f"{int(KLM1023, 16) ^ 1 << 112 - bit:028X}")
    assert "Parity is BAD" in text
    assert f"in bit {bit}." in text


@settings(max_examples=150)
@given(st.binary(min_size=7, max_size=7), st.sampled_from(["squitter", "short", "long"]))
def test_table_and_drawing_hold_every_bit_of_any_frame(seed, kind):
    data = {"squitter": bytes.fromhex(squitter_of(seed.hex())), "short": seed, "long": seed * 2}[
        kind
    ]
    frame = decode_frame(data)
    lines = list(explain_frame(frame, PositionNotes((-89.9, 179.9)).describe(frame)))
    assert max(map(len, lines)) <= 80
    assert binary_column(lines) == f"{int.from_bytes(data):0{8 * len(data)}b}"
    drawn = "".join(re.findall("[█▁]+", "".join(lines)))
    edges_ns = [500 * edge for pulse in re.finditer("█+", drawn) for edge in pulse.span()]
    assert edges_ns[:8] == [0, 500, 1000, 1500, 3500, 4000, 4500, 5000]
    assert frame_from_edges(edges_ns, "", 1).data == data


@pytest.mark.parametrize(("bus", "label"), BY_LABEL)
@settings(max_examples=15)
@given(st.sampled_from([0, 3, 3, 1]), st.randoms(use_true_random=False))
def test_a_word_is_shown_whole_and_its_fate_is_the_firmwares(bus, label, ssm, random):
    word = with_parity(ssm << 29 | random.getrandbits(21) << 8 | MIRRORED[label])
    lines = list(explain_word(GivenWord(word, bus), natural=False))
    assert binary_column(lines) == f"{word:032b}"
    assert all(line.isprintable() and len(line) <= 80 for line in lines)
    unit = Unit(for_firmware(Settings()), load_rules().for_firmware(), 0)
    unit.take_word(BUSES.index(bus), word >> 16, word & 0xFFFF, 0)
    taken = status.snapshot(unit, 0)["counters"]["words_accepted"] == 1
    assert ("takes this word" in " ".join(lines)) == taken


def test_rows_can_be_piped_to_a_terminal_with_only_ascii():
    rows = f"timestamp,frame\r\n0.1,{KLM1023}\r\n\r\n0.2,adc,6445C0C1\r\n"
    result = CliRunner(charset="ascii").invoke(main, ["explain", "-"], input=rows)
    assert result.exit_code == 0
    assert "KLM1023" in result.stdout
    assert "35,000 ft" in result.stdout
    assert "0 us  #_#____#_#______" in result.stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [("8D4840", "8 or 14 or 28 hex digits"), ("6.45E+04", "spreadsheet"), ("*1234;", "14 or 28")],
)
def test_bad_text_prints_nothing_but_its_cause(squitter, text, cause):
    result = squitter("explain", KLM1023, text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
