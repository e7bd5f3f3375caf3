"""The farm with its rules loosened to what a bound can rely on.

Every valid network is a solution here, at no higher cost. Loads count turbines, each link costs
the least that any route could, and crossings count only where no cable may bend.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from instances.model.farm import Farm
from instances.model.openings import Quota, quota_of
from solvers.bound.link_costs import least_costs
from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.pricing import Catalogue
from solvers.core.problem import Problem
from solvers.graph.building import bare_problem, build_costs
from solvers.graph.links import numbered_pairs
from solvers.graph.listed import listing_of
from solvers.graph.listed_routes import listed_bends

MOST_CHOICES = 10_000_000


@dataclass(frozen=True)
class Relaxation:
    """The cost of every choice, indexed by (load − 1, tail, head). Each turbine takes one."""

    problem: Problem  # for its nodes and limits, not its links
    cost: Floats  # by choice; infinite if it is ruled out
    build_cost: Floats  # by substation
    required: Ints  # pairs of nodes
    straight: bool  # whether links whose segments cross exclude each other
    quota: Quota | None = None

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


def barred_feeders(problem: Problem, loads: int) -> Flags:
    """Tell by load − 1 and substation which feeders the rules exclude."""
    load = np.arange(1, loads + 1)[:, None]
    intake = np.where(problem.max_feeders > 0, problem.max_turbines, 0)
    return np.asarray((load < problem.least_load) | (load > intake))


def relax(farm: Farm) -> Relaxation | None:
    """Return the farm's relaxation, or None if it would have too many choices to hold in memory."""
    (problem, catalogue, _), rules = bare_problem(farm), farm.rules
    turbines, price = problem.turbines, prices_by_count(problem, catalogue)
    if len(price) * turbines * len(problem.points) > MOST_CHOICES:
        return None
    rings = rules.topology == "ring"
    costs = least_costs(farm, np.append(price, catalogue.cost.min()) if rings else price)
    cost = costs[: len(price)]
    if rings:  # the last turbine of a string pays for half an open link
        cost[0] += costs[-1, :, :turbines].min(axis=1)[:, None] / 2
    cost[-1, :, :turbines] = np.inf
    cost[:, :, turbines:] += np.where(barred_feeders(problem, len(price)), np.inf, 0)[:, None]

    # A ring's open link may be the required one, and is no choice.
    required = numbered_pairs(farm, () if rings else rules.required_links)
    bends = listed_bends(farm) if farm.candidate_links else farm.may_bend
    straight = rules.crossings == "forbid" and not bends
    if not farm.needs_map:  # branching prefers long links, and the map may be made up
        problem = listing_of(farm).adapted(problem)
    return Relaxation(problem, cost, build_costs(farm), required, straight, quota_of(farm))
