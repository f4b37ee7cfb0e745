"""The thin modules that touch the RP2040. Nothing outside this package imports them."""
