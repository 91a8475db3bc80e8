"""Pyomo to CasADi, Newton's method and Ipopt. No chemistry."""

from oxysep.numerics.interface.plugin import InProcessSolver, register_solver

__all__ = ["InProcessSolver", "register_solver"]
