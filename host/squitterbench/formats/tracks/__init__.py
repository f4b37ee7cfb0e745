"""Where an aircraft or a vehicle went, as loggers record it."""
