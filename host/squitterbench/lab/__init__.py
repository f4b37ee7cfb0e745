"""The exercises: handing them out, and grading them."""
