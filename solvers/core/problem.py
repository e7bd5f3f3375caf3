"""A farm as arrays: candidate links, their conflicts, and a price per metre by load."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline

NO_LINK = -1
_FREE_SHARE = (0.2, 1.2)


class Problem(NamedTuple):
    """What every solver searches.

    Nodes 0 … turbines − 1 are turbines, and the rest substations. A solution is an `uplink`
    array, which holds the link that leaves each turbine. Loads are sums of the turbines' weights.
    """

    turbines: int
    capacity: int  # The largest load that a link may carry.
    # The smallest load that a feeder may carry. It is 0 unless they must be balanced.
    least_load: int
    max_entering: int  # The most cables that may enter one turbine. It is 1 for strings.
    fewest_feeders: int  # This limit and the next count the feeders of all substations together.
    most_feeders: int
    points: Floats  # The position of each node.
    weight: Ints  # The load that each turbine adds.
    price: Floats  # The price of a metre of cable for each load, from 0 to the sum of all weights.
    # These have one entry for each substation.
    max_turbines: Ints
    max_feeders: Ints
    # These have one entry for each link. Links are sorted by their ends, so twins are adjacent.
    ends: Ints  # The lower node comes first, so only the second can be a substation.
    # A link costs length × price[load] + fixed. Either part may be 0.
    length: Floats  # The laid length: the metres of cable to buy.
    fixed: Floats  # What the ground, crossings, terminations and a feeder bay cost.
    # True if the rules require a cable between the link's two nodes. Laying any one of the pair's
    # twins meets that requirement.
    pinned: Flags
    # When the problem is one region of a farm, the cables in the rest of the farm stay fixed. This
    # counts how many of them the link crosses. For a whole farm it is 0.
    blocked: Ints
    # Link k crosses the links in conflicts[conflict_start[k] : conflict_start[k + 1]], which are in
    # ascending order.
    conflict_start: Longs
    conflicts: Ints
    # What every link costs at least, however near its ends are. No choice of links can save it.
    overhead: float = 0.0


def worth(problem: Problem) -> Floats:
    """What each link costs, in metres of the lightest cable. Links are ranked by this.

    Where no link has a fixed cost, it is exactly their length.
    """
    return np.asarray(problem.length + problem.fixed / problem.price[1])


def with_straight_links(problem: Problem, pairs: Longs) -> Problem:
    """A copy of the problem with a straight link appended for each pair of nodes.

    The new links are treated as if they crossed nothing, and cost nothing but their cable.
    """
    ends = np.sort(pairs, axis=1).astype(np.int32)
    return problem._replace(
        ends=np.vstack([problem.ends, ends]),
        length=np.append(problem.length, np.hypot(*np.diff(problem.points[ends], axis=1)[:, 0].T)),
        fixed=np.pad(problem.fixed, (0, len(ends))),
        pinned=np.pad(problem.pinned, (0, len(ends))),
        conflict_start=np.pad(problem.conflict_start, (0, len(ends)), mode="edge"),
        blocked=np.pad(problem.blocked, (0, len(ends))),
    )


def with_free_feeders(problem: Problem, rng: np.random.Generator) -> Problem:
    """A copy of the problem in which the feeders of some turbines, at random, cross nothing.

    With all of them free, the cheapest network would always be the same, and may need long detours.
    """
    free = rng.random(problem.turbines) < rng.uniform(*_FREE_SHARE)
    bound = (problem.ends[:, 1] < problem.turbines) | ~free[problem.ends[:, 0]]
    kept = bound[problem.conflicts] & bound.repeat(np.diff(problem.conflict_start))
    starts = np.append(0, np.cumsum(kept))[problem.conflict_start]
    return problem._replace(conflict_start=starts, conflicts=problem.conflicts[kept])


def parents_of(problem: Problem, uplink: Ints) -> Ints:
    """The node that each turbine's link leads to."""
    ends = problem.ends[uplink]
    return np.asarray(ends[:, 0] + ends[:, 1] - np.arange(len(uplink)), dtype=np.int32)


def pair_keys(pairs: Ints | Longs) -> Longs:
    """One number for each pair of nodes, whichever node comes first.

    Sorting by these numbers gives the order in which a problem keeps its links.
    """
    one, other = pairs[:, 0], pairs[:, 1]
    return np.asarray(np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other))


def among(keys: Longs, pairs: Ints | Longs) -> Flags:
    """Whether each key is that of one of the pairs. It is faster than `np.isin`."""
    if not len(pairs):
        return np.zeros(len(keys), bool)
    known = np.sort(pair_keys(pairs))
    return np.asarray(known.take(known.searchsorted(keys), mode="clip") == keys)


def required_count(problem: Problem) -> int:
    """How many pairs of nodes must be linked."""
    return len(np.unique(pair_keys(problem.ends[problem.pinned])))


def spanning_tree(problem: Problem, order: Longs) -> Ints:
    """The uplinks of a spanning tree that prefers the links that come early in `order`.

    All substations count as one node. A turbine that cannot reach any of them gets NO_LINK.
    """
    uplink, nodes = np.full(problem.turbines, NO_LINK, np.int32), problem.turbines + 1
    ends = np.ascontiguousarray(np.minimum(problem.ends, problem.turbines), np.int32)
    _span(ends, order.astype(np.int64), np.arange(nodes), np.zeros((2, nodes), np.int64), uplink)
    return uplink


@hot_kernel
def _span(ends: Ints, order: Longs, leader: Longs, totals: Longs, uplink: Ints) -> None:
    """Kruskal's algorithm. `totals` gets each node's number of links, and their sum."""
    root = len(uplink)
    for link in order:
        one, other = leader_of(leader, wide(ends[link, 0])), leader_of(leader, wide(ends[link, 1]))
        if one != other:
            leader[min(one, other)] = max(one, other)
            for side in range(2):
                totals[0, ends[link, side]] += 1
                totals[1, ends[link, side]] += link
    # The sum of a leaf's links is its uplink, and without the leaf its parent may be one.
    for first in range(root):
        node = wide(first)
        while node != root and totals[0, node] == 1 and leader_of(leader, node) == root:
            link = totals[1, node]
            uplink[node], totals[0, node] = link, 0
            node = wide(ends[link, 0]) + ends[link, 1] - node
            totals[0, node] -= 1
            totals[1, node] -= link


@inline
def leader_of(leader: Longs, node: int) -> int:
    """The node that stands for this one's set, where each points to another of its set."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


def uplinks_for(problem: Problem, parent: Ints) -> Ints:
    """The link from each turbine to its parent. Among twins, it picks one with few crossings."""
    keys = pair_keys(problem.ends)
    wanted = pair_keys(np.column_stack([np.arange(problem.turbines), parent]))
    first, last = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
    uplink = first.astype(np.int32)
    cheapest_first = np.argsort(worth(problem)[first], kind="stable")
    _choose_twins(problem, cheapest_first, first, last, uplink, problem.blocked.copy())
    return uplink


@inline
def count_crossings(problem: Problem, crossed: Ints, link: int, step: int) -> None:
    """Add `step` to the count of every link that crosses `link`."""
    for entry in range(problem.conflict_start[link], problem.conflict_start[link + 1]):
        # Unsigned indices spare numba's test for negative ones.
        crossed[np.uint32(problem.conflicts[np.uint64(entry)])] += step


def crossings_with(problem: Problem, links: Ints) -> Ints:
    """How many of these links each link crosses."""
    crossed = np.zeros(len(problem.ends), np.int32)
    _count_all(problem, links, crossed)
    return crossed


@hot_kernel
def _count_all(problem: Problem, links: Ints, crossed: Ints) -> None:
    for link in links:
        count_crossings(problem, crossed, link, 1)


@inline
def conflict(problem: Problem, link: int, other: int) -> int:
    """1 if the two links cross, else 0."""
    low, high = problem.conflict_start[link], problem.conflict_start[link + 1]
    while low < high:
        middle = (low + high) >> 1
        if problem.conflicts[middle] == other:
            return 1
        if problem.conflicts[middle] < other:
            low = middle + 1
        else:
            high = middle
    return 0


@inline
def is_better_twin(problem: Problem, crossed: Ints, twin: int, link: int) -> bool:
    """Whether `twin` crosses fewer cables than `link`, or as many and lies on cheaper ground."""
    if crossed[twin] != crossed[link]:
        return bool(crossed[twin] < crossed[link])
    saving = problem.fixed[link] - problem.fixed[twin]
    longer = problem.length[twin] - problem.length[link]
    return bool(saving != 0 and saving > longer * problem.price[1])


@hot_kernel
def _choose_twins(
    problem: Problem, order: Longs, first: Longs, last: Longs, uplink: Ints, crossed: Ints
) -> None:
    """Give each turbine the twin that crosses the fewest of the other turbines' choices.

    The first pass sees only the choices made so far, so two more passes revise them.
    """
    for attempt in range(3):
        for turbine in order:
            link = uplink[turbine]
            if attempt > 0:
                count_crossings(problem, crossed, link, -1)
            for twin in range(first[turbine], last[turbine]):
                if is_better_twin(problem, crossed, twin, link):
                    link = twin
            count_crossings(problem, crossed, link, 1)
            uplink[turbine] = link
