"""Frames and edges, as receivers and logic analysers record them."""
