"""The 24 parity bits that end every frame.

A frame has 7 or 14 bytes. Its last three are a cyclic redundancy check (CRC) of the others, so that
a receiver can tell a damaged frame.

Take the bits before them, highest first, and add 24 zeros. Divide that by _GENERATOR as in long
division, but with XOR in place of subtraction. The remainder is the parity, highest byte first.

`frame` is a bytearray, and its last three bytes may hold anything. On the board an integer of 2**30
or more takes heap, and the heap is locked: so keep the remainder, never the whole frame.

>>> parity_of("8D4840D6202CC371C32CE0")
'576098'
>>> parity_of("5D4840D6")
'F8740F'
"""

from squitterfw import const, ptr8

_GENERATOR = const(0x1FFF409)


def put_parity(frame: ptr8, length: int) -> None:
    """Writes the CRC into the last three of ``length`` bytes."""
    # TODO: your code goes here, in place of the next line.
    raise NotImplementedError
