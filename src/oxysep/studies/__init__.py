"""Studies that run, optimise, sweep, compare, fit and validate flowsheets.

Import their public functions and classes from `oxysep` itself.
"""
