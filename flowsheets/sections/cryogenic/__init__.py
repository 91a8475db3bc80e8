"""Sections that separate air by cooling it until it condenses."""
