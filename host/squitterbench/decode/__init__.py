"""Reading frames and ARINC 429 words. Shares no code with the firmware that writes them."""

from squitterbench.decode.arinc import DecodedWord, decode_word
from squitterbench.decode.cpr import decode_local, decode_pair
from squitterbench.decode.frame import Decoded, FieldValue, crc24, decode_frame

__all__ = [
    "Decoded",
    "DecodedWord",
    "FieldValue",
    "crc24",
    "decode_frame",
    "decode_local",
    "decode_pair",
    "decode_word",
]
