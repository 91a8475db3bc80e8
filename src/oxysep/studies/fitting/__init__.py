"""Estimates model parameters and their confidence intervals from measurements."""
