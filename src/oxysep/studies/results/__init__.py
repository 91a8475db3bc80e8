"""Checks a solved flowsheet and copies its numbers into a `Result`."""
