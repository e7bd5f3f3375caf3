"""How two networks become one that is at least as good as the first.

A *part* is a set of turbines that makes up whole feeders in both, so either's feeders will do.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.core.problem import NO_LINK, Problem, count_crossings, leader_of
from solvers.search.region import feeder_roots
from solvers.search.tree import Tree, grow_tree


class Feeders(NamedTuple):
    """A network by turbine. In a donor, a turbine may have NO_LINK, and its part is not taken."""

    uplink: Ints
    root: Ints  # Any one turbine that stands for the feeder.
    site: Ints
    cost: Floats  # Over a feeder's turbines, these add up to its cost.


class Host(NamedTuple):
    """A valid network that takes in parts of others."""

    feeders: Feeders
    crossed: Ints
    spare_feeders: Ints
    spare_turbines: Ints
    number: Longs  # Its one element is the number of feeders.
    # Scratch, by turbine.
    part: Longs
    following: Ints  # The next turbine of its part, or −1.
    saving: Floats


def merge(problem: Problem, one: Tree, other: Tree) -> Tree:
    """The cheaper network, with each part that the other cables for less.

    `one` must be valid. The other's only faults may be crossings.
    """
    if other.cost[0] < one.cost[0] and not other.faults.any():
        one, other = other, one
    host = new_host(problem, one)
    _take_parts(problem, host, feeders_of(problem, other))
    uplink = host.feeders.uplink
    return one if np.array_equal(uplink, one.uplink) else grow_tree(problem, uplink)


def merge_priced(problem: Problem, one: Tree, own: Floats, other: Tree, others: Floats) -> Ints:
    """The uplinks of `one` with the other's cheaper parts, by these costs for each turbine."""
    host = new_host(problem, one)
    host.feeders.cost[:] = own
    _take_parts(problem, host, feeders_of(problem, other)._replace(cost=others))
    return host.feeders.uplink


def feeders_of(problem: Problem, tree: Tree) -> Feeders:
    root = feeder_roots(tree.parent)
    cost = tree.span * problem.price[tree.load[: problem.turbines]] + problem.fixed[tree.uplink]
    return Feeders(tree.uplink.copy(), root, tree.parent[root] - np.int32(problem.turbines), cost)


def new_host(problem: Problem, tree: Tree) -> Host:
    turbines = problem.turbines
    return Host(
        feeders=feeders_of(problem, tree),
        crossed=tree.crossed.copy(),
        spare_feeders=problem.max_feeders - tree.entering[turbines:],
        spare_turbines=problem.max_turbines - tree.behind[turbines:],
        number=tree.feeders.copy(),
        part=np.empty(turbines, np.int64),
        following=np.empty(turbines, np.int32),
        saving=np.empty(turbines),
    )


@hot_kernel
def _take_parts(problem: Problem, host: Host, donor: Feeders) -> None:
    take_parts(problem, host, donor)


@subroutine
def take_parts(problem: Problem, host: Host, donor: Feeders) -> None:
    """Take each part that is cheaper in the donor, if the network stays valid."""
    own, total = host.feeders, 0.0
    for turbine in range(problem.turbines):
        host.part[turbine], host.following[turbine], host.saving[turbine] = turbine, -1, 0.0
    for turbine in range(problem.turbines):
        for root in (own.root[turbine], donor.root[turbine]):
            host.part[leader_of(host.part, wide(root))] = leader_of(host.part, wide(turbine))
    for turbine in range(problem.turbines):
        part, total = leader_of(host.part, wide(turbine)), total + own.cost[turbine]
        stranded = donor.uplink[turbine] == NO_LINK
        host.saving[part] += -np.inf if stranded else own.cost[turbine] - donor.cost[turbine]
        if part != turbine:
            host.following[turbine], host.following[part] = host.following[part], turbine
    for part in range(problem.turbines):
        if host.saving[part] > 1e-10 * total:
            _count(problem, host, own, part, wide(-1))
            if _count(problem, host, donor, part, wide(1)):
                _copy(host, donor, part)
            else:
                _count(problem, host, donor, part, wide(-1))
                _count(problem, host, own, part, wide(1))


@subroutine
def _count(problem: Problem, host: Host, feeders: Feeders, turbine: int, step: int) -> bool:
    """Count a part in (step 1) or out (step −1). Returns whether it breaks no rule."""
    valid = True
    while turbine >= 0:
        link, site = feeders.uplink[turbine], feeders.site[turbine]
        is_feeder = problem.ends[link, 1] >= problem.turbines
        valid &= host.crossed[link] == 0
        count_crossings(problem, host.crossed, link, step)
        host.spare_turbines[site] -= step
        host.spare_feeders[site] -= step * is_feeder
        host.number[0] += step * is_feeder
        valid &= min(host.spare_turbines[site], host.spare_feeders[site]) >= 0
        turbine = wide(host.following[turbine])
    return bool(valid and problem.fewest_feeders <= host.number[0] <= problem.most_feeders)


@inline
def _copy(host: Host, donor: Feeders, turbine: int) -> None:
    own = host.feeders
    while turbine >= 0:
        own.uplink[turbine], own.root[turbine] = donor.uplink[turbine], donor.root[turbine]
        own.site[turbine], own.cost[turbine] = donor.site[turbine], donor.cost[turbine]
        turbine = wide(host.following[turbine])
