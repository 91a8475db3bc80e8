"""Sections that separate gases with polymer or carrier membranes."""
