"""Integrates the steps of a cycle in time, and finds its cyclic steady state."""
