"""The solvers by name. Each takes a farm, a run and its options, and offers the run its finds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from instances.farm import Farm
from solvers import mst, quick
from solvers.ga import solver as ga
from solvers.ga.options import GaOptions
from solvers.hybrid import islands
from solvers.milp import solver as milp
from solvers.run import Options, Run, Settings


def time_for_size(turbines: int) -> float:
    """Seconds: 8 for the usual farm of 100 to 200 turbines, less below and more above."""
    return max(0.5, min(0.08 * turbines, 8.0), min(0.04 * turbines, 120.0))


@dataclass(frozen=True)
class Solver:
    solve: Callable[[Farm, Run, Any], None]
    options: type[Options] = Options
    neighbours: int = Settings.neighbours
    # By the number of turbines, for a run with no limit. None for a solver that is over at once.
    time_limit: Callable[[int], float] | None = time_for_size


SOLVERS = {
    "hybrid": Solver(islands.solve),
    "quick": Solver(quick.solve, time_limit=None),
    "ga": Solver(ga.solve, GaOptions, neighbours=6),
    "milp": Solver(milp.solve, milp.MilpOptions, neighbours=8, time_limit=lambda _: 60.0),
    "mst": Solver(mst.solve, time_limit=None),
}


def load_kernels(name: str) -> None:
    """Compile a solver's kernels, or load them from the cache, by solving a tiny farm."""
    grid = [(500.0 * column, 500.0 * row) for column in range(3) for row in range(1, 3)]
    farm, settings = Farm.from_arrays(grid, (0, 0), [(2, 1.0)]), Settings(iterations=1)
    if name == "ga":
        ga.solve(farm, Run(settings), GaOptions(start="random"))
    else:
        islands.solve(farm, Run(settings), Options())
