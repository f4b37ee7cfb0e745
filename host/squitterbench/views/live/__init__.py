"""The terminal view of a run in real time, and the keys that fail its inputs."""
