"""Solves and optimises Pyomo models with CasADi, Newton's method and Ipopt.

This package contains no chemistry or process models.
"""

from oxysep.numerics.interface.plugin import InProcessSolver, register_solver

__all__ = ["InProcessSolver", "register_solver"]
