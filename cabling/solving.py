"""`solve`: from a farm to a checked network."""

import logging
import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from threading import Event
from typing import Annotated

from pydantic import BaseModel, Field

from cabling.checker import check
from instances.errors import InputError, NoNetworkError
from instances.farm import Farm
from instances.feasibility import require_capacity, require_supported
from instances.fields import Number, Whole
from instances.validation import validate
from solvers.compiled import on_compilation
from solvers.network import Network
from solvers.registry import SOLVERS, default_time_limit, load_kernels
from solvers.result import to_network
from solvers.run import Progress, Run, Settings

_MAX_WORKERS = 256
_MAX_NEIGHBOURS = 100
_FINISHING = 5e-5  # seconds a turbine that checking the result takes out of the time limit

_log = logging.getLogger("cabling")


class _Arguments(BaseModel):
    time_limit: Annotated[Number, Field(gt=0)] | None
    iterations: Annotated[Whole, Field(gt=0)] | None
    seed: Annotated[Whole, Field(ge=0)]
    workers: Annotated[Whole, Field(gt=0, le=_MAX_WORKERS)]
    neighbours: Annotated[Whole, Field(gt=0, le=_MAX_NEIGHBOURS)]


def solve(
    farm: Farm,
    solver: str = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    neighbours: int = Settings.neighbours,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Network:
    """Find the cheapest network that the solver can, and check it.

    Args:
        farm: what to cable.
        solver: "hybrid" for the lowest cost, or "quick" for a good network in milliseconds.
        time_limit: seconds for graph building and search. With no limit of either kind,
            "hybrid" picks one for the farm's size.
        iterations: stop after this many. With the same seed and workers, and no time limit
            that ends the run first, the network is the same on every run.
        seed: of the random numbers.
        workers: threads to search on; all cores by default.
        neighbours: how many nearest turbines each turbine may be linked to, beside the extras.
        progress: called on this thread with each better cost, and about ten times a second.
        cancel: set it to end the search early and get the best network so far.

    Ctrl-C also returns the best network so far, except in "quick", where it ends your loop.

    Raises:
        InputError: an argument is wrong, or the farm has a rule that is not supported.
        InfeasibleError: the substations cannot take every turbine.
        NoNetworkError: no valid network was found in time.
    """
    if not isinstance(farm, Farm):
        raise InputError(f"farm: must be a Farm, not {type(farm).__name__}; see cabling.load")
    if solver not in SOLVERS:
        raise InputError(f'solver: must be one of {", ".join(SOLVERS)}, not "{solver}"')
    method = SOLVERS[solver]
    if time_limit is None and iterations is None and not method.ends_by_itself:
        time_limit = default_time_limit(len(farm.turbines))
    arguments = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "workers": usable_cores() if workers is None else workers,
        "neighbours": neighbours,
    }
    settings = Settings(**validate(_Arguments, arguments).model_dump())
    if settings.time_limit is not None:
        reserve = min(settings.time_limit / 4, _FINISHING * len(farm.turbines))
        settings = replace(settings, time_limit=settings.time_limit - reserve)
    require_supported(farm)
    require_capacity(farm)

    _prepare()
    run = Run(settings, progress, cancel)
    try:
        method.solve(farm, run)
    except KeyboardInterrupt:
        if run.best is None or method.ends_by_itself:
            raise
        _log.warning("Interrupted: this is the best network so far.")
    if run.best is None:
        raise NoNetworkError(
            f"no valid network was found in {run.seconds:.1f} s. "
            "Allow more time, or loosen the substations' limits"
        )
    network = to_network(farm, run.best)
    if faults := check(farm, network).faults:
        raise NoNetworkError(f"the solver's network failed the check, which is a bug: {faults[0]}")
    return network


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_WORKERS)


@cache
def _prepare() -> None:
    """Get the kernels ready before the clock starts."""
    with on_compilation(lambda: _log.warning("Compiling the solver, once: about half a minute.")):
        load_kernels()
