"""The page that shows a capture: its timers, verdicts, intervals, track, bits and pulses."""
