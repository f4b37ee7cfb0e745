"""Builds the site: ``python -m web [FOLDER]``."""
