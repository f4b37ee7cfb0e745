"""The nouns that every other package passes round."""
