"""The host's end of the serial link to a board. firmware/LINK.md describes the protocol."""

from squitterbench.board.link.session import Greeting, greet

__all__ = ["Greeting", "greet"]
