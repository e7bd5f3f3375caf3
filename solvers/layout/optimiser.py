"""The main loop, and the searches by name."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Literal, Protocol

import numpy as np
import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import NoNetworkError
from instances.basics.fields import Number, Strict, Whole
from instances.model.economics import Economics
from instances.model.farm import Farm
from instances.model.feasibility import require_feasible
from instances.model.system import Site, System
from instances.model.turbine_type import Tabulated, TurbineType
from instances.model.wind import Wind
from solvers.core.arrays import Floats
from solvers.core.run import Run, Settings
from solvers.layout.annealing import Annealing
from solvers.layout.cables import no_cables, rough_cost
from solvers.layout.energy import annual_yields
from solvers.layout.field import Climate, climate_of
from solvers.layout.genetic import Arrangement, Genetic
from solvers.layout.ground import first_fit, ground_of
from solvers.layout.objectives import Objective, Project
from solvers.layout.packing import first_layout, require_room
from solvers.layout.strategies import Strategy
from solvers.layout.task import Candidate, Task, moved_to
from solvers.layout.wakes import WakeOptions

_MARGIN = 1e-3  # metres inside the area, so that rounding puts no turbine outside
_GIVEN_PULL = 1.0  # metres by which a given turbine may be outside


class Search(Protocol):
    def advance(self, progress: float) -> list[Candidate]:
        """Work for one iteration. `progress` runs from 0 to 1 over the run."""


class SearchOptions(Strict):
    search: Literal["anneal", "es", "adaptive-es", "ga"] = "anneal"
    grid: Annotated[Number, Field(ge=0, le=1e5)] = 0.0  # metres
    arrangement: Arrangement = "single"
    population: Annotated[Whole, Field(ge=8, le=1000)] = 48

    def starter(self) -> Callable[[Task, Candidate], Search]:
        searches: dict[str, Callable[[Task, Candidate], Search]] = {
            "anneal": Annealing,
            "es": partial(Strategy, adaptive=False),
            "adaptive-es": partial(Strategy, adaptive=True),
            "ga": partial(Genetic, size=self.population, arrangement=self.arrangement),
        }
        return searches[self.search]


@dataclass(frozen=True)
class Brief:
    farm: Farm  # with the right number of turbines, anywhere
    area: BaseGeometry  # where they may stand
    spacing: float
    given: Floats  # a layout to start from, if it keeps the rules
    climate: Climate  # in which moves are tried
    fine_climate: Climate  # in which layouts are judged
    objective: Objective
    project: Project
    cabled: bool = False  # in the end, whatever the objective
    work: float = (
        1e8  # turbines × directions, over the positions that a worker tries in an iteration
    )


def optimise(
    brief: Brief, options: SearchOptions, run: Run, improved: Callable[[Candidate], None]
) -> None:
    """Search until the run ends, and hand over each better layout."""
    area, turbines = brief.area.buffer(-_MARGIN, join_style="mitre"), len(brief.farm.turbines)
    require_room(area, turbines, brief.spacing)
    on_grid = options.grid and options.grid >= brief.spacing
    spacing = options.grid / 2 if on_grid else brief.spacing + 1e-6
    ground = ground_of(area, spacing, options.grid, run.rng)
    points = first_fit(ground, np.ascontiguousarray(brief.given), _GIVEN_PULL, turbines)
    if len(points) < turbines:
        points = first_layout(ground, turbines, run.rng, partial(run.stopped, 1.0))
    if brief.cabled:
        require_feasible(moved_to(brief.farm, points))

    with ThreadPoolExecutor(run.settings.workers) as threads:
        parts = ground, area.area, brief.farm, brief.objective, brief.project
        task = Task(brief.climate, brief.fine_climate, *parts, brief.work, run, threads)
        try:
            if (best := task.assess(points)).merit == -np.inf:
                raise NoNetworkError("the first layout could not be cabled. Loosen the rules")
            improved(best)
            search, progress = options.starter()(task, best), 0.0
            while run.next_iteration():
                for candidate in search.advance(progress):
                    if candidate.merit > best.merit:
                        improved(best := candidate)
                progress = run.fraction
                run.report()
        finally:
            run.halt()


@cache
def load_kernels(search: str) -> None:
    """Compile a search's kernels, or load them, on a tiny site."""
    curve = Tabulated(np.array([0.0, 20.0]), np.array([0.5, 0.5]))
    wind, points = Wind(np.zeros(1), np.ones(1), np.ones((1, 1))), np.array([[0.0, 0], [50, 50]])
    farm, area = Farm.from_arrays(points, (90, 90), [(2, 1)]), shapely.box(0, 0, 100, 100)
    site = Site(farm, area, area, True, True)
    system = System("", (), points, TurbineType(9, 9, 1, curve, curve), wind, None, lambda: site)
    annual_yields(system, points, WakeOptions())
    rough_cost(no_cables(2), points, np.zeros(2))
    climate, project = climate_of(system, WakeOptions()), Project(Economics(), 1)
    options, run = SearchOptions.model_validate({"search": search}), Run(Settings(iterations=2))
    brief = Brief(farm, area, 10, points, climate, climate, "aep", project, work=0)
    optimise(brief, options, run, lambda _: None)
