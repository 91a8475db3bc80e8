"""Sections for reacting sorbents and magnets, whose models are favourable bounds."""
