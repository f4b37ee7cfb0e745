import pytest
from arinc429 import Encoder

from squitterbench.decode import decode_word


def test_the_published_altitude_word():
    word = decode_word("adc", 0x6445C0C1)
    assert (word.label, word.value, word.status) == (0o203, 35_000, "valid")


@pytest.mark.parametrize("feet", [-1000, -1, 0, 60_000])
def test_bnr_is_twos_complement(feet):
    encoder = Encoder()
    encoder.encode(label=0o203, value=feet, ssm=3, sdi=0, encoding="BNR", msb=29, lsb=12)
    assert decode_word("adc", encoder.word).value == feet


def test_bad_parity_or_status_is_not_new_data():
    assert not decode_word("adc", 0xE445C0C1).parity_ok
    word = decode_word("adc", 0xA445C0C1)
    assert (word.parity_ok, word.status) == (True, "no computed data")


def test_a_label_means_what_its_bus_says():
    label_234 = 0b00111001
    assert decode_word("adc", 0x10132 << 10 | label_234).value == 1013.2
    assert decode_word("adc", 0x1013A << 10 | label_234).value is None
    assert decode_word("fms", ord("B") << 18 | ord("A") << 10 | label_234).value == "AB"
    assert decode_word("gnss", label_234).meaning is None
