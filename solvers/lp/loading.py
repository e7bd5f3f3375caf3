"""Finds out whether OR-Tools can be used in this process.

OR-Tools and highspy each bring a different library named libhighs, and a process can hold only one
of them. Whichever package is imported second fails. PuLP and other optimisation packages import
highspy if it is installed, so a program can have it without knowing.
"""

import sys
from functools import cache
from importlib import import_module

from instances.basics.errors import InputError

_NATIVE_MODULES = (
    "ortools.graph.python.min_cost_flow",
    "ortools.math_opt.core.python.solver",
    "ortools.util.python.solve_interrupter",
)


@cache
def ortools_fault() -> str | None:
    """Load OR-Tools. If that fails, return a sentence that says why."""
    try:
        for module in _NATIVE_MODULES:
            import_module(module)
    except (ImportError, OSError) as error:
        if sys.modules.get("highspy"):
            return (
                "OR-Tools cannot load beside highspy, which this process has imported, perhaps "
                "through PuLP. Solve before importing it, or in another process"
            )
        return f"OR-Tools cannot load: {error}"
    return None


def require_ortools(what: str) -> None:
    if fault := ortools_fault():
        raise InputError(f"{what}: is not available here, as {fault}")


def keep_highspy_out() -> None:
    """Let no package import highspy. This is only for processes that run nothing but our code."""
    sys.modules.setdefault("highspy", None)  # type: ignore[arg-type]
