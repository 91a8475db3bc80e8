"""Sections that model each technology aboard an aircraft, at its least possible mass and volume."""
