"""A farm as arrays: candidate links, their conflicts, and a price per metre by load."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.farm import Cable, Farm
from solvers.arrays import Floats, Ints, Longs
from solvers.compiled import hot_kernel, inline
from solvers.graph.candidates import candidate_pairs
from solvers.graph.crossings import find_conflicts
from solvers.graph.sides import with_sides
from solvers.graph.sweep import sweep
from solvers.graph.territories import convex_territories, nearest_territories

_WIDENINGS = 3
_MOST_LINKS = 1_000_000


class Problem(NamedTuple):
    """What every solver searches.

    Nodes 0 … turbines − 1 are turbines, and the rest substations. A solution is an `uplink`
    array, which holds the link that leaves each turbine.
    """

    turbines: int
    capacity: int  # of the largest cable
    points: Floats
    ends: Ints  # (lower node, higher node) of each link, so only the second may be a substation
    length: Floats
    conflict_start: Longs
    conflicts: Ints
    blocked: Ints  # how many cables outside the problem each link crosses
    price: Floats  # per metre, by load from 0 to `turbines`
    max_turbines: Ints  # by substation
    max_feeders: Ints


def cable_by_load(farm: Farm) -> list[Cable]:
    """The cheapest cable for each load from 0 up; at one price, the smaller."""
    by_price = sorted(farm.cables, key=lambda cable: (cable.cost, cable.capacity))
    chosen: list[Cable] = []
    for cable in by_price:
        chosen += [cable] * (min(cable.capacity, len(farm.turbines)) + 1 - len(chosen))
    return chosen


def build_problem(farm: Farm, neighbours: int, convex: bool = False) -> tuple[Problem, Ints]:
    """The farm's problem, and the sweep as its first solution: on convex territories if asked."""
    turbines = len(farm.turbines)
    points = farm.positions()
    points -= (points.min(axis=0) + points.max(axis=0)) / 2  # keeps orientation tests precise
    cables = cable_by_load(farm)
    capacity = len(cables) - 1
    price = np.pad([cable.cost for cable in cables], (0, turbines - capacity), mode="edge")
    max_turbines = _limits([site.max_turbines for site in farm.substations], turbines)
    max_feeders = _limits([site.max_feeders for site in farm.substations], turbines)

    intake = np.minimum(max_turbines, max_feeders * capacity)
    territories = convex_territories if convex else nearest_territories
    home = territories(points[:turbines], points[turbines:], intake)
    parent = sweep(points, home, capacity)
    swept = np.sort(np.column_stack([np.arange(turbines, dtype=np.int32), parent]), axis=1)
    ends = candidate_pairs(points, home, neighbours, swept)
    ends = ends[np.isin(ends[:, 1], turbines + np.flatnonzero(intake == 0), invert=True)]
    if farm.rules.crossings == "forbid":
        links = with_sides(points, ends)
        ends = links.ends
        length = _lengths(points, ends)
        conflict_start, conflicts = find_conflicts(points, links, length)
    else:
        length = _lengths(points, ends)
        conflict_start, conflicts = np.zeros(len(ends) + 1, np.int64), np.zeros(0, np.int32)

    problem = Problem(
        turbines=turbines,
        capacity=capacity,
        points=points,
        ends=ends,
        length=length,
        conflict_start=conflict_start,
        conflicts=conflicts,
        blocked=np.zeros(len(ends), np.int32),
        price=price,
        max_turbines=max_turbines,
        max_feeders=max_feeders,
    )
    return problem, uplinks_for(problem, parent)


def widening_problems(farm: Farm, neighbours: int) -> Iterator[tuple[Problem, Ints]]:
    """What to try while no valid solution turns up: convex territories, then more neighbours."""
    for widening in range(_WIDENINGS + 1):
        for convex in (False, True):
            widened = min(neighbours << widening, _MOST_LINKS // len(farm.turbines))
            yield build_problem(farm, widened, convex)


def with_straight_links(problem: Problem, pairs: Longs) -> Problem:
    """The problem with further links, which conflict with none, after its own."""
    ends = np.sort(pairs, axis=1).astype(np.int32)
    return problem._replace(
        ends=np.vstack([problem.ends, ends]),
        length=np.append(problem.length, _lengths(problem.points, ends)),
        conflict_start=np.pad(problem.conflict_start, (0, len(ends)), mode="edge"),
        blocked=np.pad(problem.blocked, (0, len(ends))),
    )


def parents_of(problem: Problem, uplink: Ints) -> Ints:
    """The node that each turbine's link leads to."""
    ends = problem.ends[uplink]
    return np.asarray(ends[:, 0] + ends[:, 1] - np.arange(len(uplink)), dtype=np.int32)


def uplinks_for(problem: Problem, parent: Ints) -> Ints:
    """The links from each turbine to its parent; of twins, the one that crosses least."""
    nodes = len(problem.points)
    keys = problem.ends[:, 0].astype(np.int64) * nodes + problem.ends[:, 1]
    turbine = np.arange(problem.turbines)
    wanted = np.minimum(turbine, parent) * nodes + np.maximum(turbine, parent)
    first, last = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
    uplink = first.astype(np.int32)
    shortest_first = np.argsort(problem.length[first], kind="stable")
    _choose_twins(problem, shortest_first, first, last, uplink, problem.blocked.copy())
    return uplink


@inline
def count_crossings(problem: Problem, crossed: Ints, link: int, step: int) -> None:
    """Add `step` to the count of every link that crosses `link`."""
    for entry in range(problem.conflict_start[link], problem.conflict_start[link + 1]):
        # Unsigned indices spare numba's test for negative ones.
        crossed[np.uint32(problem.conflicts[np.uint64(entry)])] += step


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


def _limits(limits: list[int | None], turbines: int) -> Ints:
    return np.array([turbines if n is None else min(n, turbines) for n in limits], np.int32)


def _lengths(points: Floats, ends: Ints) -> Floats:
    return np.asarray(np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T))


@hot_kernel
def _choose_twins(
    problem: Problem, order: Longs, first: Longs, last: Longs, uplink: Ints, crossed: Ints
) -> None:
    for attempt in range(3):
        for turbine in order:
            link = uplink[turbine]
            if attempt > 0:
                count_crossings(problem, crossed, link, -1)
            for twin in range(first[turbine], last[turbine]):
                if crossed[twin] < crossed[link]:
                    link = twin
            count_crossings(problem, crossed, link, 1)
            uplink[turbine] = link
