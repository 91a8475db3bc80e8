"""Sections that store oxygen, or take it from a plant to its user."""
