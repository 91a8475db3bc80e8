"""Sections in which a hot, dense solid passes only oxygen."""
