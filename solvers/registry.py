"""The solvers by name. Each takes a farm and a run, and offers the run what it finds."""

from collections.abc import Callable
from dataclasses import dataclass

from instances.farm import Farm
from solvers import quick
from solvers.hybrid import islands
from solvers.run import Run, Settings


@dataclass(frozen=True)
class Solver:
    solve: Callable[[Farm, Run], None]
    ends_by_itself: bool


SOLVERS = {
    "hybrid": Solver(islands.solve, ends_by_itself=False),
    "quick": Solver(quick.solve, ends_by_itself=True),
}


def default_time_limit(turbines: int) -> float:
    """Seconds: 8 for the usual farm of 100 to 200 turbines, less below and more above."""
    return max(0.5, min(0.08 * turbines, 8.0), min(0.04 * turbines, 120.0))


def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, by solving a tiny farm."""
    grid = [(500.0 * column, 500.0 * row) for column in range(3) for row in range(1, 3)]
    farm = Farm.from_arrays(grid, (0, 0), [(2, 1.0)])
    islands.solve(farm, Run(Settings(iterations=1)))
