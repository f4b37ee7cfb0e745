"""A MicroPython image running in rp2040py.

`chip.Chip` runs in this process, step by step. `process.Emulator` runs one in a process of its
own behind a serial port, where it stands in for a board.
"""
