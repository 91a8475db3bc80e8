"""Checks a solution, and holds it as a result."""
