"""Optimises a translated model, with Ipopt or in the space of its decisions alone."""
