"""Compares oxygen technologies for one demand, either on the ground or in flight."""
