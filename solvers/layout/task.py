"""One layout problem, and the true merit of a layout: with its cables laid by `quick`."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from solvers.core.arrays import Floats
from solvers.core.run import Options, Run, Settings, Solution
from solvers.layout.cables import Cables, no_cables, rough_cost
from solvers.layout.field import Climate, empty_field
from solvers.layout.ground import Ground
from solvers.layout.objectives import Objective, Project
from solvers.layout.scene import Scene, lay_out
from solvers.methods import quick
from solvers.search.tree import grow_tree

Item = TypeVar("Item")
Result = TypeVar("Result")

_GRACE = 0.5  # seconds past the limit in which the last layout may be cabled
_OVERHEAD = 150  # of trying a position, in turbines × directions


@dataclass(frozen=True)
class Candidate:
    points: Floats
    value: float  # of the objective
    merit: float  # the value, signed so that more is better; −∞ if it could not be cabled
    cables: Cables


@dataclass(frozen=True)
class Task:
    climate: Climate  # in which moves are tried
    fine_climate: Climate  # in which layouts are judged
    ground: Ground
    area: float  # m²
    farm: Farm  # with the right number of turbines, anywhere
    objective: Objective
    project: Project
    work: float
    run: Run
    threads: Executor

    @property
    def turbines(self) -> int:
        return len(self.farm.turbines)

    @property
    def trials(self) -> int:
        """The positions that a worker tries in one iteration."""
        return int(self.work / (_OVERHEAD + self.turbines * len(self.climate.wakes.downwind)))

    def on_workers(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return self.run.wait([self.threads.submit(work, item) for item in items])

    def scene(self, start: Candidate, spare: int = 0) -> Scene:
        field = empty_field(self.climate, self.turbines + spare)
        lay_out(self.climate, field, start.points)
        return Scene(self.climate, self.ground, field, start.cables.copy())

    def assess(self, points: Floats) -> Candidate:
        points, cables = points.copy(), no_cables(self.turbines)
        energy = lay_out(self.fine_climate, empty_field(self.fine_climate, self.turbines), points)
        if self.objective == "aep":
            return Candidate(points, energy, energy, cables)
        limit = self.run.settings.time_limit
        left = None if limit is None else max(0, limit - self.run.seconds) + _GRACE
        wiring = Run(Settings(time_limit=left, neighbours=quick.NEIGHBOURS))
        with suppress(NoNetworkError):
            quick.solve(moved_to(self.farm, points), wiring, Options())
        if wiring.best is None:
            return Candidate(points, np.nan, -np.inf, cables)
        value = self.project.value(self.objective, energy, wiring.best.cost)
        weight = self.project.energy_per_cost(self.objective, energy, wiring.best.cost)
        merit = -value if self.objective == "lcoe" else value
        return Candidate(points, value, merit, _cables_of(wiring.best, points, weight))


def moved_to(farm: Farm, points: Floats) -> Farm:
    turbines = tuple(
        turbine.model_copy(update={"x": x, "y": y})
        for turbine, (x, y) in zip(farm.turbines, points.tolist(), strict=True)
    )
    return farm.model_copy(update={"turbines": turbines})


def _cables_of(solution: Solution, points: Floats, weight: float) -> Cables:
    problem, turbines = solution.built.problem, len(points)
    tree, price = grow_tree(problem, solution.uplink), weight * problem.price
    cables = Cables(
        counted=True,
        sites=problem.points[turbines:] + solution.built.origin,
        parent=tree.parent,
        price=price[tree.load[:turbines]],
        lightest=float(price[1]),
        carrying=float(price[problem.capacity] - price[1]) / max(1, problem.capacity - 1),
        far=float(np.median(tree.span)),
    )
    # The rough cost is scaled to be right for this layout.
    scale = weight * float(tree.cost[0]) / rough_cost(cables, points, np.empty(turbines))
    return cables._replace(lightest=scale * cables.lightest, carrying=scale * cables.carrying)
