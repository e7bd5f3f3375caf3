"""Loads or compiles the kernels that a solve needs, and says so if that takes long."""

import logging
from contextlib import AbstractContextManager
from functools import cache

from solvers.core.compiled import on_compilation
from solvers.methods.registry import load_kernels
from solvers.methods.spare_kernels import load_spare_kernels

_log = logging.getLogger("cabling")


def prepare(
    solver: str,
    for_rings: bool = False,
    for_bound: bool = False,
    for_ground: bool = False,
    for_limits: bool = False,
) -> None:
    """Get the solver's kernels ready, before any clock starts."""
    wanted = {"rings": for_rings, "bound": for_bound, solver: True, "ground": for_ground}
    wanted["limits"] = for_limits
    with announcing_compilation():
        for part in filter(wanted.get, wanted):
            load_kernels(part)
        load_spare_kernels()


def announcing_compilation() -> AbstractContextManager[None]:
    return on_compilation(_announce)


@cache
def _announce() -> None:
    _log.warning("Compiling the solver, once: about a minute.")
