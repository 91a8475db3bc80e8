"""Recomputes published values with oxysep and judges how well the two agree."""
