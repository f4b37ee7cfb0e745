"""The ADS-B transmitting subsystem. Its logic runs unchanged on MicroPython and CPython."""
