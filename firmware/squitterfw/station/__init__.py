"""The unit on a board: the run loop, the real clock and stored settings."""
