"""Declares the inputs of each built-in flowsheet.

They are kept apart from the models so that `oxysep list` and `oxysep show` need not import IDAES.
"""
