"""Presents the solvers to Pyomo and IDAES as a solver plug-in."""
