"""A MicroPython image running in rp2040py.

`chip.Chip` runs in this process, step by step, and `console.Console` is its Python prompt.
`process.Emulator` runs one in a process of its own behind a serial port, as a stand-in for a board.
"""
