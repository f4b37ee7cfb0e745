"""Whether a vehicle is inside its movement area."""
