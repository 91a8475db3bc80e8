"""Translates Pyomo models into CasADi functions and their derivatives."""
