"""The 24 parity bits that end every frame.

A frame has 7 or 14 bytes. Its last three are a cyclic redundancy check (CRC) of the others, so that
a receiver can tell a damaged frame.

Take the bits before them, highest first, and add 24 zeros. Divide that by GENERATOR as in long
division, but with XOR in place of subtraction. The remainder is the parity, highest byte first.

`frame` is always a bytearray of 14 bytes, and `length` says how many of them are the frame. Write
the parity into the last three of those, whatever they hold, and change no other byte.

On a board the heap is locked, and slices and integers of 2**30 or more take heap. So keep the
remainder, never the whole frame. Lines outside the function run before the lock.

>>> frame = bytearray.fromhex("8D4840D6202CC371C32CE0" "AAAAAA")
>>> put_parity(frame, 14)
>>> frame[11:].hex()
'576098'
>>> frame = bytearray.fromhex("5D4840D6" "AAAAAA" "00000000000000")
>>> put_parity(frame, 7)
>>> frame[4:].hex()
'f8740f00000000000000'
"""

# Exercise format 2

GENERATOR = 0x1FFF409


def put_parity(frame, length):
    crc = 0
    for index in range(length - 3):
        crc ^= frame[index] << 16
        for _ in range(8):
            crc <<= 1
            if crc & (1 << 24):
                crc ^= GENERATOR
    frame[length - 3] = crc >> 16
    frame[length - 2] = (crc >> 8) & 0xFF
    frame[length - 1] = crc & 0xFF
