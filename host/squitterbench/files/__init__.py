"""Text, TOML, safe writing, errors and notices."""
