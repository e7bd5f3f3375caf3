"""One layout problem, and how a layout is assessed for it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from solvers.core.arrays import Floats
from solvers.core.run import Options, Run, Settings, Solution
from solvers.graph.costs import fittings
from solvers.layout.cables import Cables, no_cables, rough_cost
from solvers.layout.field import Climate, empty_field
from solvers.layout.objectives import Objective, Project
from solvers.layout.scene import lay_out
from solvers.methods import quick
from solvers.search.tree import grow_tree

_GRACE = 0.5  # seconds past the limit in which the last layout may be cabled
_OVERHEAD = 150  # the fixed work of trying one position, in the unit of `Task.work`


@dataclass(frozen=True)
class Candidate:
    """A layout that has been assessed."""

    points: Floats
    value: float  # the objective's value
    merit: float  # the value, signed so that more is better; −∞ if it could not be cabled
    cables: Cables


@dataclass(frozen=True)
class Task:
    """What is to be placed, where it may stand, and what makes one layout better than another."""

    farm: Farm  # it has the right number of turbines, but their positions mean nothing
    area: BaseGeometry  # where turbines may stand
    spacing: float
    given: Floats  # a layout to start from, if it keeps the rules
    climate: Climate  # moves are tried in this one
    fine_climate: Climate  # layouts are assessed in this one, which may have more directions
    objective: Objective
    project: Project
    cabled: bool = False  # whether the result will be cabled, whatever the objective
    work: float = 1e8  # positions × turbines × directions, for one worker in one iteration

    @property
    def turbines(self) -> int:
        return len(self.farm.turbines)

    @property
    def trials(self) -> int:
        """The number of positions that a worker tries in one iteration."""
        return int(self.work / (_OVERHEAD + self.turbines * len(self.climate.wakes.downwind)))

    def assess(self, points: Floats, run: Run) -> Candidate:
        """Find a layout's true merit. If cables count, `quick` lays them in the run's time left."""
        points, cables = points.copy(), no_cables(self.turbines)
        energy = lay_out(self.fine_climate, empty_field(self.fine_climate, self.turbines), points)
        if self.objective == "aep":
            return Candidate(points, energy, energy, cables)
        limit = run.settings.time_limit
        left = None if limit is None else max(0, limit - run.seconds) + _GRACE
        wiring = Run(Settings(time_limit=left, neighbours=quick.NEIGHBOURS))
        with suppress(NoNetworkError):
            quick.solve(moved_to(self.farm, points), wiring, Options())
        if wiring.best is None:
            return Candidate(points, np.nan, -np.inf, cables)
        value = self.project.value(self.objective, energy, wiring.best.cost)
        weight = self.project.energy_per_cost(self.objective, energy, wiring.best.cost)
        merit = -value if self.objective == "lcoe" else value
        return Candidate(points, value, merit, _cables_of(self.farm, wiring.best, points, weight))


def moved_to(farm: Farm, points: Floats) -> Farm:
    """Return a copy of the farm with its turbines at these points."""
    turbines = tuple(
        turbine.model_copy(update={"x": x, "y": y})
        for turbine, (x, y) in zip(farm.turbines, points.tolist(), strict=True)
    )
    return farm.model_copy(update={"turbines": turbines})


def _cables_of(farm: Farm, solution: Solution, points: Floats, weight: float) -> Cables:
    """Reduce a network to an estimate. `weight` converts its money into MWh a year.

    A metre on the map costs its cable with the slack, and the mean rate of the network's ground.
    What is paid at the links' ends stays the same when turbines move.
    """
    problem, turbines, uplink = solution.built.problem, len(points), solution.uplink
    tree, on_map = grow_tree(problem, uplink), solution.built.routes.length[uplink]
    stretch = 1 + (farm.installation.slack if farm.installation else 0)
    at_ends = fittings(farm, problem.ends[uplink])
    rate = (problem.fixed[uplink] - at_ends).sum() / on_map.sum()
    at_ends += (tree.span - stretch * on_map) * problem.price[tree.load[:turbines]]
    price = weight * (stretch * problem.price + rate)
    cables = Cables(
        counted=True,
        sites=problem.points[turbines:] + solution.built.origin,
        parent=tree.parent,
        price=price[tree.load[:turbines]],
        lightest=float(price[1]),
        carrying=float(price[problem.capacity] - price[1]) / max(1, problem.capacity - 1),
        far=float(np.median(on_map)),
    )
    # The rough cost is scaled to be right for this layout.
    by_the_metre = float(tree.cost[0] - at_ends.sum())
    scale = weight * by_the_metre / rough_cost(cables, points, np.empty(turbines))
    return cables._replace(lightest=scale * cables.lightest, carrying=scale * cables.carrying)
