"""Reads and validates cases, and lists the available flowsheets, materials and inputs."""
