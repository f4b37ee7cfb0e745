"""A stand-in for the RP2040 and the RP2350, on which the firmware's `hw/` runs under CPython.

It has the registers that the firmware uses, at their addresses in the datasheets, and any other
address is an error. PIO programs that drive pins run in pioemu. Those that watch pins would be too
slow there, so they are modelled at their FIFOs, and have tests of their own.

Only the emulator can show how long code takes, whether it allocates, and that the machine code in
`hw/interrupt` is right.
"""
