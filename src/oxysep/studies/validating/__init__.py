"""Recomputes published values, and judges the agreement."""
