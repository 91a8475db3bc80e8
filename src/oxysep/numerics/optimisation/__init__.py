"""Optimises a model, either with Ipopt or by searching over its decision variables alone."""
