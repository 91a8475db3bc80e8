"""Builds and solves a case, and keeps its model for the next solve."""
