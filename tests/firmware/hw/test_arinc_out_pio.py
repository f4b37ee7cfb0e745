"""The sender's program, cycle by cycle, read by the standard's description alone."""
