"""Solves one flowsheet at many sets of inputs, in parallel, and stores the results on disk."""
