"""The host's end of the serial link to a board. firmware/LINK.md describes the protocol."""

from squitterbench.board.link.session import PATIENCE_S, Greeting, Session, greet

__all__ = ["PATIENCE_S", "Greeting", "Session", "greet"]
