"""One input under several rule sets, and where they part."""
