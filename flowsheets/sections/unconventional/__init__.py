"""Sections for chemical sorbents and magnets, whose models give best-case performance."""
