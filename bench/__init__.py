"""Speed and memory figures, kept out of the tests because they depend on the machine."""
