"""The farm with its rules loosened to what a bound can rely on.

Every valid network is a solution here, at no higher cost. Loads count turbines, each link takes
the shortest way that the site leaves, and crossings count only where no cable may bend.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from instances.model.outlines import ON_EDGE
from instances.model.remainder import whole_of
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.pricing import Catalogue
from solvers.core.problem import Problem
from solvers.graph.building import bare_problem, build_costs
from solvers.graph.links import numbered_pairs
from solvers.graph.routes import route_pairs
from solvers.graph.visibility import Area

MOST_CHOICES = 10_000_000
_TOUCH = 0.01  # metres by which a route may exceed the longest link
_MOST_ROUTED, _MOST_VERTICES = 300, 500  # nodes and corners; above them, links count as straight


@dataclass(frozen=True)
class Relaxation:
    """The cost of every choice, indexed by (load − 1, tail, head). Each turbine takes one."""

    problem: Problem  # for its nodes and limits, not its links
    cost: Floats  # by choice; infinite if it is ruled out
    build_cost: Floats  # by substation
    required: Ints  # pairs of nodes
    straight: bool  # whether links whose segments cross exclude each other

    @property
    def loads(self) -> int:
        return len(self.cost)


class Support(NamedTuple):
    """The choices that a fractional solution uses, and their shares."""

    load: Longs  # less one
    tail: Longs
    head: Longs
    share: Floats


def prices_by_count(problem: Problem, catalogue: Catalogue) -> Floats:
    """Return the least price per metre for 1, 2, … turbines, up to the most that a link carries."""
    loads = np.cumsum(np.sort(catalogue.least_weight))
    loads = loads[loads <= problem.capacity][: int(problem.max_turbines.max())]
    return catalogue.choose(loads, loads)[1]


def relax(farm: Farm) -> Relaxation | None:
    """Return the farm's relaxation, or None if it would have too many choices to hold in memory."""
    (problem, catalogue, origin), rules = bare_problem(farm), farm.rules
    turbines, price = problem.turbines, prices_by_count(problem, catalogue)
    if len(price) * turbines * len(problem.points) > MOST_CHOICES:
        return None
    length = _shortest_lengths(farm, problem.points, origin)
    np.fill_diagonal(length, np.inf)
    length[length > (rules.max_link_length or np.inf) + _TOUCH] = np.inf
    for one, other in numbered_pairs(farm, rules.forbidden_links):
        length[one, other] = length[other, one] = np.inf

    with np.errstate(invalid="ignore"):  # a free cable on a forbidden link
        cost = np.nan_to_num(price[:, None, None] * length[:turbines], nan=np.inf, posinf=np.inf)
    if rules.topology == "ring":  # the last turbine of a string pays for half an open link
        cost[0] += length[:turbines, :turbines].min(axis=1)[:, None] * catalogue.cost.min() / 2
    cost[-1, :, :turbines] = np.inf
    loads = np.arange(1, len(price) + 1)[:, None, None]
    intake = np.where(problem.max_feeders > 0, problem.max_turbines, 0)
    cost[:, :, turbines:] += np.where((loads < problem.least_load) | (loads > intake), np.inf, 0)

    # A ring's open link may be the required one, and is no choice.
    required = numbered_pairs(farm, () if rules.topology == "ring" else rules.required_links)
    straight = rules.crossings == "forbid" and not farm.may_bend
    return Relaxation(problem, cost, build_costs(farm), required, straight)


def _shortest_lengths(farm: Farm, points: Floats, origin: Floats) -> Floats:
    """Return a length for every two nodes that no valid cable between them can undercut.

    Routes may use the widest area that the checker accepts, and ignore the buffer. On a site that
    is too large to route, the straight distances serve.
    """
    turbines, length = len(farm.turbines), cdist(points, points)
    vertices = sum(map(len, [farm.border or (), *farm.obstacles]))
    if not 0 < vertices <= _MOST_VERTICES or len(points) > _MOST_ROUTED:
        return length

    everywhere = whole_of(farm).positions() - origin  # a locked turbine may extend the area too
    nodes = shapely.MultiPoint(everywhere)
    obstacles = shapely.union_all([shapely.Polygon(o - origin) for o in farm.obstacles])
    ground: BaseGeometry
    if farm.border:
        ground = shapely.Polygon(farm.border - origin)
        if not ground.covers(nodes):
            beyond = shapely.distance(ground, shapely.points(everywhere)).max() > ON_EDGE
            ground = ground.union(nodes).convex_hull if beyond else ground
    else:
        ground = obstacles.union(nodes).envelope.buffer(1e3)
    slack = 2 * ON_EDGE
    shape = ground.buffer(slack, join_style="mitre").difference(
        obstacles.buffer(-slack, join_style="mitre")
    )
    pairs = np.column_stack(np.triu_indices(turbines, 1, len(points))).astype(np.int32)
    no_detours = np.zeros(len(pairs), np.int32)
    routes = route_pairs(points, turbines, pairs, Area(shape, points), 0.0, no_detours)
    one, other = routes.ends.T
    length[one, other] = length[other, one] = routes.length
    return length
