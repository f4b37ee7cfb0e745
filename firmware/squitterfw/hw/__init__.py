"""The thin modules that touch the chip. Nothing outside this package imports them."""
