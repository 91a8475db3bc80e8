"""Sections that separate gases by adsorption: beds, cycles and whole plants."""
