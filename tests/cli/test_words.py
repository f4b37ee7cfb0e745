import pytest

from squitterbench.feed import load_input
from squitterbench.formats import ReadOptions, read_capture, read_words
from tests.formats import samples

SCENARIO = """
duration = 20
[unit]
address = "4840D6"
[[event]]
at = 1
standby = true
"""


@pytest.mark.parametrize("order", ["wire", "natural"])
@pytest.mark.parametrize("text", ["duration = 3", samples.TRACK, samples.GPX, samples.WORD_LOG])
@pytest.mark.filterwarnings("ignore:.*no pressure altitude")
def test_any_input_round_trips_as_a_word_log(squitter, tmp_path, text, order):
    source, out = tmp_path / "input", tmp_path / "words.csv"
    source.write_text(text, "utf-8")
    assert squitter("words", source, "--out", out, "--out-order", order).exit_code == 0
    assert list(read_words(out, ReadOptions(order))) == list(load_input(source).events())


def test_natural_order_is_the_specified_one(squitter, tmp_path):
    (tmp_path / "wire.csv").write_text("time,bus,word\n1,adc,6445C0C1\n")
    squitter("words", tmp_path / "wire.csv", "--out", tmp_path / "out", "--out-order", "natural")
    assert (tmp_path / "out").read_text() == "time,bus,word\n1.000000,adc,6445C083\n"


def test_a_saved_log_gives_the_same_frames_as_its_scenario(squitter, tmp_path):
    log, first, second = (tmp_path / name for name in ("log", "first", "second"))
    squitter("words", "case1", "--duration", 20, "--out", log)
    squitter("run", "case1", "--duration", 20, "--out", first)
    squitter("run", log, "--duration", 20, "--out", second)
    assert len(first.read_text().splitlines()) > 50
    assert second.read_text() == first.read_text()


def test_what_a_word_log_cannot_hold_is_mentioned(squitter, tmp_path):
    (tmp_path / "in.toml").write_text(SCENARIO)
    result = squitter("words", tmp_path / "in.toml", "--out", tmp_path / "out")
    assert "cannot hold standby requests" in result.stderr
    assert "give address again" in result.stderr


def test_the_input_is_not_overwritten(squitter, tmp_path):
    (tmp_path / "in").write_text(samples.TRACK)
    assert squitter("words", tmp_path / "in", "--out", tmp_path / "in").exit_code == 2
    assert (tmp_path / "in").read_text() == samples.TRACK


def test_a_real_dropout_is_no_computed_data_on_the_bus(squitter, shared_data, tmp_path):
    log, capture = shared_data / "tracks/gpsd_telit-he910.nmea", tmp_path / "capture.csv"
    assert squitter("words", log, "--duration", 45, "--out", tmp_path / "out").exit_code == 0
    words = list(read_words(tmp_path / "out"))
    latitudes = [word for word in words if word.bus == "gnss" and word.word & 0xFF == 0x12]
    assert {word.word >> 29 & 3 for word in latitudes if word.time_us < 37e6} == {0b01}
    assert {word.word >> 29 & 3 for word in latitudes if word.time_us >= 37.2e6} == {0b11}
    altitudes = [word for word in words if word.bus == "adc" and word.word & 0xFF == 0xC1]
    assert all(word.word >> 29 & 3 != 0b11 for word in altitudes)

    squitter("run", log, "--duration", 45, "--out", capture)
    long_frames = [frame for frame in read_capture(capture) if len(frame.data) == 14]
    positions = [frame for frame in long_frames if 5 <= frame.data[4] >> 3 <= 22]
    assert 37e6 <= positions[0].time_us <= 37.8e6
