"""The chart and the mesh of one site, kept while a solve builds one graph after another."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from instances.model.ground import Installation
from solvers.core.arrays import Floats, Ints
from solvers.core.pricing import catalogue_of
from solvers.routing.chart import Chart
from solvers.routing.charting import chart_of, for_steering
from solvers.routing.landmarks import landmarks
from solvers.routing.measuring import LINES
from solvers.routing.mesh import Mesh, mesh_of
from solvers.routing.paths import Paths
from solvers.routing.polishing import ROUGH, Polisher
from solvers.routing.ways import Explorer, Way
from solvers.routing.winding import Pegs, pegs_at

DISAGREE = 1.003  # A second route is kept if the first costs so much more with another cable.


@dataclass(frozen=True)
class Router:
    """Two routers are equal if they find the same routes."""

    key: tuple[object, ...]
    farm: Farm = field(compare=False)
    area: BaseGeometry | None = field(compare=False)
    corners: Floats = field(compare=False)
    prices: tuple[float, float]  # of a metre along the ground, for the least and the largest load
    # The routes that were chosen for a pair, by what was asked for. Whoever asks fills this in.
    known: dict[tuple[int, ...], list[Floats]] = field(compare=False, default_factory=dict)

    @cached_property
    def chart(self) -> Chart:
        return for_steering(chart_of(self.farm, self.area))

    @cached_property
    def pegs(self) -> Pegs:
        return pegs_at(np.vstack([self.chart.nodes, landmarks(self.farm)]))

    @cached_property
    def _mesh(self) -> Mesh:
        return mesh_of(self.chart, self.corners)

    @property
    def typical_price(self) -> float:
        return sum(self.prices) / 2

    def cheap_pairs(self, turbines: int, neighbours: int) -> Ints:
        """Each of the first so many turbines with those of them that are cheapest to reach."""
        explorer = Explorer(self._mesh, len(self.chart.nodes))
        near = [explorer.cheapest_nodes(t, self.typical_price, neighbours) for t in range(turbines)]
        tails = np.arange(turbines, dtype=np.int32).repeat(list(map(len, near)))
        pairs = np.column_stack([tails, np.concatenate(near)])
        return np.asarray(pairs[pairs[:, 1] < turbines])

    def least_cost_paths(self, pairs: Ints) -> Paths:
        """A path for each pair that has one, or two where the cables disagree on the way.

        They keep every rule but the clearance.
        """
        targets: defaultdict[int, list[int]] = defaultdict(list)
        for one, other in pairs.tolist():
            targets[other].append(one)
        explorer, (low, high) = Explorer(self._mesh, len(self.chart.nodes)), self.prices
        found: list[tuple[tuple[int, int], Way, float]] = []
        for source, near in targets.items():
            light = explorer.ways(source, near, low)
            heavy = explorer.ways(source, near, high) if high > DISAGREE * low else light
            for target, first, second in zip(near, light, heavy, strict=True):
                if first is None or second is None:
                    continue
                if first.cost + (high - low) * first.length > DISAGREE * second.cost:
                    found += [((target, source), first, low), ((target, source), second, high)]
                else:
                    found.append(((target, source), first, self.typical_price))
        ends = np.array([pair for pair, _, _ in found])
        ways = Paths.pack(ends, [way.path for _, way, _ in found])
        prices = np.array([price for _, _, price in found], float)
        return Polisher(self.chart, ROUGH)(ways, prices, LINES)[0]


def router_for(farm: Farm, area: BaseGeometry | None, corners: Floats) -> Router:
    """`corners` are those of the area that a route may bend round."""
    catalogue, rules = catalogue_of(farm), farm.rules
    loads = np.array([catalogue.weight.min(), catalogue.largest])
    prices = catalogue.choose(loads, loads)[1] * (1 + (farm.installation or Installation()).slack)
    site = farm.ground, farm.obstacles, area and area.wkb, farm.positions().tobytes()
    key = *site, len(farm.turbines), rules.clearance, rules.max_link_length
    return _kept(Router(key, farm, area, corners, (float(prices.min()), float(prices.max()))))


@lru_cache(maxsize=6)
def _kept(router: Router) -> Router:
    return router
