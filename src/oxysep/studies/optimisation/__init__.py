"""Searches for the best design of one flowsheet."""
