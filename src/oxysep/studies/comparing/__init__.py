"""Compares technologies for one demand, on land or in flight."""
