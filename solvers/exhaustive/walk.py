"""A depth-first walk through every way to choose the links, which can pause and go on.

Each of the first levels gives one turbine its uplink. For rings, as many levels follow, and each
gives the last turbine of a string its open link. Loads and cost only rise on the way down, so a
branch ends as soon as it breaks a limit or cannot beat the record.
"""

from typing import NamedTuple

import numpy as np

from instances.model.openings import Quota
from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.curtailment import Circuit, least_surcharge, new_circuit
from solvers.core.problem import NO_LINK, Problem, worth
from solvers.core.ring_sizing import Sizing, need_after_fault, price_of
from solvers.search.arcs import Arcs

_NO_NODE = -1


class Walk(NamedTuple):
    order: Longs  # The turbine that each level decides on.
    crosses: Flags  # A matrix that says whether two links cross.
    build_cost: Floats  # What each substation costs if it is used.
    counted: Flags  # Marks the substations of which exactly `to_build` must be used.
    to_build: int
    required: int  # The number of pairs of nodes that must be linked.
    level: Longs  # Its one element is the present level, or −1 once the walk is over.
    record: Floats  # Its one element is the cost to beat.
    # These have one entry for each level.
    tried: Longs  # How many of the turbine's arcs have been tried.
    link: Ints  # The link that is laid now, or NO_LINK.
    best: Ints  # The link that was laid in the best network so far.
    # These have one entry for each turbine.
    parent: Longs
    # The length and the fixed cost of its uplink or, while it has none, the two below.
    span: Floats
    fixed: Floats
    # No link of the turbine costs less, at any load, than one of this length and fixed cost.
    least_span: Floats
    least_fixed: Floats
    partner: Longs  # The turbine at the other end of its open link.
    # These have one entry for each node, and mean the same as in a `Tree`.
    load: Longs
    behind: Longs
    entering: Longs
    # Working space, which makes up a `Circuit`.
    before: Longs
    length: Floats
    cables: Longs


def new_walk(
    problem: Problem,
    arcs: Arcs,
    order: Longs,
    build_cost: Floats,
    required: int,
    record: float,
    quota: Quota | None = None,
) -> Walk:
    links, turbines, sites = len(problem.ends), problem.turbines, len(build_cost)
    crosses = np.zeros((links, links), dtype=bool)
    crosses[np.arange(links).repeat(np.diff(problem.conflict_start)), problem.conflicts] = True
    shortest = np.minimum.reduceat(problem.length[arcs.table[:, 0]], arcs.start[:-1])
    # At the lightest load this is the cheapest link's cost. No link's cost rises more slowly.
    rest = (worth(problem)[arcs.table[arcs.start[:-1], 0]] - shortest) * problem.price[1]
    return Walk(
        order=order,
        crosses=crosses,
        build_cost=build_cost,
        counted=np.isin(np.arange(sites), list(quota.among) if quota else []),
        to_build=quota.wanted if quota else 0,
        required=required,
        level=np.zeros(1, np.int64),
        record=np.array([record]),
        tried=np.zeros(len(order), np.int64),
        link=np.full(len(order), NO_LINK, np.int32),
        best=np.full(len(order), NO_LINK, np.int32),
        parent=np.full(turbines, _NO_NODE, np.int64),
        span=shortest.copy(),
        fixed=rest.copy(),
        least_span=shortest,
        least_fixed=rest,
        partner=np.full(turbines, _NO_NODE, np.int64),
        load=np.pad(problem.weight.astype(np.int64), (0, sites)),
        behind=np.pad(np.ones(turbines, np.int64), (0, sites)),
        entering=np.zeros(turbines + sites, np.int64),
        **new_circuit(turbines + 1)._asdict(),
    )


@hot_kernel
def advance(problem: Problem, arcs: Arcs, sizing: Sizing, walk: Walk, steps: int) -> int:
    """Try `steps` more choices, unless the walk ends or sets a record. Returns the steps left."""
    level, record = walk.level[0], walk.record[0]
    while steps and level >= 0 and walk.record[0] == record:
        steps -= 1
        if walk.link[level] != NO_LINK:
            _lift(problem, walk, level)
        turbine, tried = walk.order[level], walk.tried[level]
        needs_link = level < problem.turbines or _is_loose_end(walk, turbine)
        if tried == (arcs.start[turbine + 1] - arcs.start[turbine] if needs_link else 1):
            walk.tried[level] = 0
            level -= 1
            continue
        walk.tried[level] += 1
        if needs_link and not _lay(problem, arcs, walk, level, arcs.start[turbine] + tried):
            continue
        cost = _least_cost(problem, sizing, walk)
        if cost >= walk.record[0] or not _feeders_may_fit(problem, walk, level):
            continue
        if not _quota_may_fit(problem, walk, level):
            continue
        if level + 1 < len(walk.order):
            level += 1
        elif _has_required_links(problem, walk):
            if len(sizing.level):
                cost = _with_curtailment(problem, sizing, walk, cost)
                if cost >= walk.record[0]:
                    continue
            walk.record[0] = cost * (1 - 1e-10)
            for each in range(len(walk.order)):
                walk.best[each] = walk.link[each]
    walk.level[0] = level
    return steps


@inline
def _quota_may_fit(problem: Problem, walk: Walk, level: int) -> bool:
    used = 0
    for site in range(len(walk.counted)):
        if walk.counted[site] and walk.entering[problem.turbines + site] > 0:
            used += 1
    return used <= walk.to_build <= used + max(0, problem.turbines - 1 - level)


@inline
def _is_loose_end(walk: Walk, turbine: int) -> bool:
    return bool(walk.entering[turbine] == 0 and walk.partner[turbine] == _NO_NODE)


@inline
def _lay(problem: Problem, arcs: Arcs, walk: Walk, level: int, arc: int) -> bool:
    """Lay the arc at this level, unless it breaks an upper limit. Returns whether it was laid."""
    link, tail, head = arcs.table[arc, 0], wide(arcs.table[arc, 1]), wide(arcs.table[arc, 2])
    is_uplink = level < problem.turbines
    if is_uplink and not _has_room(problem, walk, tail, head):
        return False
    if not is_uplink and not (head < problem.turbines and _is_loose_end(walk, head)):
        return False
    for earlier in range(level):
        if walk.link[earlier] != NO_LINK and walk.crosses[link, walk.link[earlier]]:
            return False
    walk.link[level] = link
    if is_uplink:
        walk.parent[tail] = head
        walk.span[tail], walk.fixed[tail] = problem.length[link], problem.fixed[link]
        _pass_load_on(problem, walk, tail, 1)
    else:
        walk.partner[tail], walk.partner[head] = head, tail
    return True


@inline
def _lift(problem: Problem, walk: Walk, level: int) -> None:
    """Take back the link that was laid at this level."""
    tail, walk.link[level] = walk.order[level], NO_LINK
    if level < problem.turbines:
        _pass_load_on(problem, walk, tail, -1)
        walk.parent[tail] = _NO_NODE
        walk.span[tail], walk.fixed[tail] = walk.least_span[tail], walk.least_fixed[tail]
    else:
        walk.partner[walk.partner[tail]] = _NO_NODE
        walk.partner[tail] = _NO_NODE


@inline
def _has_room(problem: Problem, walk: Walk, tail: int, head: int) -> bool:
    """Whether the nodes from the head onwards can take the tail's load, without a cycle."""
    site = head - problem.turbines
    if walk.entering[head] >= (problem.max_entering if site < 0 else problem.max_feeders[site]):
        return False
    node = head
    while 0 <= node < problem.turbines:
        if node == tail or walk.load[node] + walk.load[tail] > problem.capacity:
            return False
        node = walk.parent[node]
    return bool(
        node == _NO_NODE
        or walk.behind[node] + walk.behind[tail] <= problem.max_turbines[node - problem.turbines]
    )


@inline
def _pass_load_on(problem: Problem, walk: Walk, tail: int, step: int) -> None:
    """Add the tail's load to every node above it (step 1), or take it off again (step −1)."""
    node = walk.parent[tail]
    walk.entering[node] += step
    while node != _NO_NODE:
        walk.load[node] += step * walk.load[tail]
        walk.behind[node] += step * walk.behind[tail]
        node = walk.parent[node] if node < problem.turbines else _NO_NODE


@inline
def _least_cost(problem: Problem, sizing: Sizing, walk: Walk) -> float:
    """A lower bound on the cost of every network in this branch.

    At the last level it is exact, but for curtailment.
    """
    cost = 0.0
    for turbine in range(problem.turbines):
        cost += walk.span[turbine] * problem.price[walk.load[turbine]] + walk.fixed[turbine]
    for site in range(len(walk.build_cost)):
        cost += walk.build_cost[site] * (walk.entering[problem.turbines + site] > 0)
    for level in range(problem.turbines, len(walk.order)):
        if walk.link[level] != NO_LINK:
            cost += _closing_cost(problem, sizing, walk, walk.order[level], wide(walk.link[level]))
            cost += problem.fixed[walk.link[level]]
    return cost


@inline
def _closing_cost(problem: Problem, sizing: Sizing, walk: Walk, end: int, link: int) -> float:
    """What the open link's cable costs, with the larger ones that its strings need for a fault."""
    if not sizing.for_fault:
        return float(problem.length[link] * price_of(sizing, wide(0), wide(0)))
    one = _string_load(problem, walk, end)
    total = one + _string_load(problem, walk, walk.partner[end])
    if total >= len(sizing.size):
        return np.inf
    cost = problem.length[link] * price_of(sizing, need_after_fault(one, total), wide(0))
    for last in (end, walk.partner[end]):
        node, string = last, _string_load(problem, walk, last)
        while node < problem.turbines:
            load = walk.load[node]
            sized = price_of(sizing, need_after_fault(string - load, total), load)
            cost += walk.span[node] * (sized - problem.price[load])
            node = walk.parent[node]
    return float(cost)


@inline
def _with_curtailment(problem: Problem, sizing: Sizing, walk: Walk, cost: float) -> float:
    """The cost of a whole network of rings, or as much of it as reaches the record."""
    for level in range(problem.turbines, len(walk.order)):
        if walk.link[level] == NO_LINK or cost >= walk.record[0]:
            continue
        one, split, last = walk.order[level], wide(0), wide(0)
        node, middle = one, _string_load(problem, walk, one)
        while node < problem.turbines:
            split = walk.behind[node]
            node = walk.parent[node]
        walk.before[split], walk.length[split] = middle, problem.length[walk.link[level]]
        for end, side in ((one, -1), (walk.partner[one], 1)):
            node = end
            while node < problem.turbines:
                last = split + side * walk.behind[node]
                walk.before[last] = middle + side * walk.load[node]
                walk.length[last] = walk.span[node]
                node = walk.parent[node]
        cost += least_surcharge(sizing, Circuit(walk.before, walk.length, walk.cables), last, split)
    return cost


@inline
def _string_load(problem: Problem, walk: Walk, turbine: int) -> int:
    """The load of the whole string that the turbine belongs to."""
    while walk.parent[turbine] < problem.turbines:
        turbine = walk.parent[turbine]
    return wide(walk.load[turbine])


@inline
def _feeders_may_fit(problem: Problem, walk: Walk, level: int) -> bool:
    """Whether the feeders can still come to the number, and the size, that the rules ask for."""
    feeders, unlinked = 0, max(0, problem.turbines - 1 - level)
    for turbine in range(problem.turbines):
        if walk.parent[turbine] >= problem.turbines:
            feeders += 1
            if unlinked == 0 and walk.load[turbine] < problem.least_load:
                return False
    return problem.fewest_feeders - unlinked <= feeders <= problem.most_feeders


@inline
def _has_required_links(problem: Problem, walk: Walk) -> bool:
    laid = 0
    for link in walk.link:
        laid += link != NO_LINK and problem.pinned[link]
    return laid == walk.required
