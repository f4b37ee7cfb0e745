"""All that touches a chip."""
