"""Which words exist, and their latest values and ages."""
