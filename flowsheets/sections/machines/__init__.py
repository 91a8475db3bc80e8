"""Sections and functions that add compressors, heaters, mixers and batteries."""
