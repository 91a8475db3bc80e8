"""Solves square systems of algebraic equations, by Newton's method and continuation."""
