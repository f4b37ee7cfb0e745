import pytest

from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.formats import ReadOptions, read_words
from squitterbench.model.stimulus import Word

# 35,000 ft on label 203, in the two orders.
WIRE = "time,bus,word\n0,adc,6445C0C1\n"
NATURAL = "time,bus,word\n0,adc,6445C083\n"
ALTITUDE = [Word(0, "adc", 0x6445C0C1)]


def test_natural_order_is_turned_into_wire_order(saved):
    assert list(read_words(saved(NATURAL), ReadOptions("natural"))) == ALTITUDE


@pytest.mark.parametrize(
    ("text", "given", "advised"), [(NATURAL, None, "natural"), (WIRE, "natural", "wire")]
)
def test_a_log_in_the_other_order_names_the_option(saved, text, given, advised):
    with pytest.raises(InputError, match=f"line 2: .*--label-order {advised}"):
        list(read_words(saved(text), ReadOptions(given)))


def test_wire_order_can_be_insisted_on(saved):
    with pytest.warns(InputNotice, match="only make sense in natural order"):
        assert list(read_words(saved(NATURAL), ReadOptions("wire"))) == [Word(0, "adc", 0x6445C083)]


@pytest.mark.parametrize(
    "text", ["0,adc,6445C0C1\n", "0  adc  6445C0C1\n", "word,Time (ms),bus\n6445C0C1,0,adc\n"]
)
def test_the_header_is_optional_and_its_order_free(saved, text):
    assert list(read_words(saved(text))) == ALTITUDE


def test_a_time_column_may_name_its_unit(saved):
    (word,) = read_words(saved("time_ms,bus,word\n1500.5,adc,6445C0C1\n"))
    assert word.time_us == 1_500_500


def test_a_word_that_a_spreadsheet_multiplied_out_is_mentioned(saved):
    with pytest.warns(InputNotice, match="line 3: the word 64450000 .*spreadsheet"):
        list(read_words(saved(WIRE + "1,adc,64450000\n")))


def test_a_damaged_first_row_is_not_taken_for_a_title(saved):
    with pytest.raises(InputError, match="line 1: unknown bus 'adx'"):
        list(read_words(saved("0,adx,6445C0C1\n1,adc,6445C0C1\n")))
