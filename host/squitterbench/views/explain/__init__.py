"""Frames and ARINC 429 words laid out bit by bit, as text for people."""
