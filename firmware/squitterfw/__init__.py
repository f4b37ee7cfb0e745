"""The ADS-B transmitting subsystem. Its logic runs unchanged on MicroPython and CPython."""

# MicroPython's compiler folds `_NAME = const(...)` into the code, so it takes no heap or look-up.
const = int
