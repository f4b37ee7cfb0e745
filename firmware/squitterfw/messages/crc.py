"""The 24 parity bits that end every frame."""

from array import array

from squitterfw import const, ptr8, ptr32, viper

_GENERATOR = const(0x1FFF409)


def _remainder(byte: int) -> int:
    """Eight steps of long division by the generator, with XOR in place of subtraction."""
    crc = byte << 16
    for _ in range(8):
        crc = (crc << 1) ^ (_GENERATOR if crc & 0x800000 else 0)
    return crc


_REMAINDERS = array("i", [_remainder(byte) for byte in range(256)])


@viper
def put_parity(frame: ptr8, length: int) -> None:
    """Writes the CRC into the last three of ``length`` bytes."""
    # The table does a whole byte of the division in one step.
    remainders = ptr32(_REMAINDERS)
    crc = 0
    index = 0
    while index < length - 3:
        crc = ((crc & 0xFFFF) << 8) ^ remainders[(crc >> 16) ^ frame[index]]
        index += 1
    frame[index] = crc >> 16
    frame[index + 1] = (crc >> 8) & 0xFF
    frame[index + 2] = crc & 0xFF
