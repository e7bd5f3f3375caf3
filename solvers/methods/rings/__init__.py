"""`quick` and `hybrid` for rings. They work as for trees, with whole rings in place of feeders."""

from solvers.methods.rings.islands import solve, solve_quickly

__all__ = ["solve", "solve_quickly"]
