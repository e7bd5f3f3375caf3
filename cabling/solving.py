"""`solve`: from a farm to a checked network."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from threading import Event

from cabling.checker import check
from cabling.choice import MAX_WORKERS, Choice, choose
from instances.errors import InputError, NoNetworkError
from instances.farm import Farm
from instances.feasibility import require_capacity, require_supported
from solvers.compiled import on_compilation
from solvers.network import Network
from solvers.registry import SOLVERS, load_kernels
from solvers.result import to_network
from solvers.run import Progress, Run

_FINISHING = 5e-5  # seconds a turbine that checking the result takes out of the time limit

_log = logging.getLogger("cabling")


@dataclass(frozen=True)
class Attempt:
    """How a run ended. Its network, if it has one, is valid only if there are no faults."""

    network: Network | None
    faults: tuple[str, ...]
    graph_bound: float | None
    seconds: float
    iterations: int


def solve(
    farm: Farm,
    solver: str = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    neighbours: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Network:
    """Find the cheapest network that the solver can, and check it.

    Args:
        farm: what to cable.
        solver: "hybrid" for the lowest cost, "quick" for a good network in milliseconds, or one
            of the baselines "ga", "milp" and "mst". A preset may follow a colon: "ga:random".
        time_limit: seconds for graph building and search. With no limit of either kind,
            the solver picks one for the farm's size.
        iterations: stop after this many. With the same seed and workers, and no time limit
            that ends the run first, the network is the same on every run.
        seed: of the random numbers.
        workers: threads to search on; all cores by default.
        neighbours: how many nearest turbines each turbine may be linked to, beside the extras.
            By default 12; 6 for "ga" and 8 for "milp".
        options: the parameters of "ga" or "milp", by name.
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
    choice = choose(
        solver,
        options,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=usable_cores() if workers is None else workers,
        neighbours=neighbours,
    )
    found = attempt(farm, choice, progress, cancel)
    if found.network is None:
        raise NoNetworkError(
            f"{choice.name} found no valid network in {found.seconds:.1f} s. "
            "Allow more time, or loosen the substations' limits"
        )
    if found.faults:
        raise NoNetworkError(f"the {choice.name} network is invalid: {first_faults(found.faults)}")
    return found.network


def attempt(
    farm: Farm,
    choice: Choice,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Attempt:
    """Run a solver, and check whatever network it ends with."""
    require_supported(farm)
    require_capacity(farm)
    method, settings, turbines = SOLVERS[choice.name], choice.settings, len(farm.turbines)
    limit = settings.time_limit
    if limit is None and settings.iterations is None and method.time_limit:
        limit = method.time_limit(turbines)
    if limit is not None:
        settings = replace(settings, time_limit=limit - min(limit / 4, _FINISHING * turbines))

    prepare(choice.name)
    run = Run(settings, progress, cancel)
    try:
        method.solve(farm, run, choice.options)
    except KeyboardInterrupt:
        if run.best is None or method.time_limit is None:
            raise
        _log.warning("Interrupted: this is the best network so far.")
    seconds, solution = run.seconds, run.best or run.rejected
    network = to_network(farm, solution, run.graph_bound) if solution else None
    faults = check(farm, network).faults if network else ()
    return Attempt(network, faults, run.graph_bound, seconds, run.iteration)


def first_faults(faults: tuple[str, ...]) -> str:
    return "; ".join(faults[:2]) + (f"; and {len(faults) - 2} more" if len(faults) > 2 else "")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


@cache
def prepare(solver: str) -> None:
    """Get the solver's kernels ready, before any clock starts."""
    with on_compilation(lambda: _log.warning("Compiling the solver, once: up to half a minute.")):
        load_kernels(solver)
