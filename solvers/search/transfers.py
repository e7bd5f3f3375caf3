"""Cheap ways to hand a few turbines from one feeder to another.

Between full feeders no single transfer is affordable, but a chain that takes as many out of each
feeder as it brings in often is. Listing the promising transfers makes such chains easy to find.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import NO_LINK, Problem
from solvers.search.arcs import Arcs
from solvers.search.tree import Tree, replacing_cost

MOST_MOVED = 3  # A transfer moves at most this many turbines.
_ROOM_PER_ARC = 2  # The list has room for this many transfers for each arc. Any more are dropped.

# These stand in the CUT column when the tail moves alone, and its child is linked to its parent.
AS_LEAF = -1  # The tail becomes a child of the head.
SPLICED = -2  # The tail goes between the head and the head's parent.

# The columns of `Transfers.rows`. A feeder is named by its turbine at the substation.
SOURCE, TARGET, MOVED, LINK, TAIL, HEAD, CUT = range(7)


class Transfers(NamedTuple):
    """The transfers listed for one stage. A bucket holds those of one size out of one feeder."""

    rows: Ints
    estimate: Floats  # About what each adds to the cost, if a chain restores the feeders' loads.
    order: Ints  # The row numbers, sorted by bucket.
    bucket_start: Ints  # Where each bucket begins in `order`.
    # These are working space, with one entry for each node.
    root: Ints  # The turbine that names the node's feeder.
    depth: Floats  # The length of cable from the node to its substation.
    link_to: Ints  # The link to the node from the tail that is being looked at, or NO_LINK.


def new_transfers(problem: Problem, arcs: Arcs) -> Transfers:
    room, nodes = _ROOM_PER_ARC * len(arcs.table), len(problem.points)
    return Transfers(
        rows=np.empty((room, 7), np.int32),
        estimate=np.empty(room),
        order=np.empty(room, np.int32),
        bucket_start=np.empty(problem.turbines * MOST_MOVED + 1, np.int32),
        root=np.empty(nodes, np.int32),
        depth=np.zeros(nodes),
        link_to=np.full(nodes, NO_LINK, np.int32),
    )


@inline
def bucket(source: int, moved: int) -> int:
    """Where to look for the transfers of `moved` turbines out of a feeder."""
    return source * MOST_MOVED + moved - 1


@inline
def link_between(arcs: Arcs, tree: Tree, tail: int, head: int) -> int:
    """Of the twins from tail to head, the one that crosses fewest cables, or else NO_LINK."""
    best = NO_LINK
    for arc in range(arcs.start[tail], arcs.start[tail + 1]):
        link = arcs.table[arc, 0]
        if arcs.table[arc, 2] == head and (best < 0 or tree.crossed[link] < tree.crossed[best]):
            best = wide(link)
    return best


@subroutine
def list_transfers(problem: Problem, arcs: Arcs, tree: Tree, found: Transfers, limit: float) -> int:
    """List the transfers estimated below `limit`, sort them into buckets, and count them."""
    for turbine in range(problem.turbines):
        node, found.depth[turbine] = turbine, tree.span[turbine]
        while tree.parent[node] < problem.turbines:
            node = wide(tree.parent[node])
            found.depth[turbine] += tree.span[node]
        found.root[turbine] = node

    count = 0
    for tail in range(problem.turbines):
        count = _list_branches(problem, arcs, tree, found, limit, tail, count)
        if tree.entering[tail] <= 1:
            count = _list_relocations(problem, arcs, tree, found, limit, tail, count)

    starts = found.bucket_start
    for index in range(len(starts)):
        starts[index] = 0
    for row in range(count):
        starts[bucket(found.rows[row, SOURCE], found.rows[row, MOVED])] += 1
    for index in range(len(starts) - 1):
        starts[index + 1] += starts[index]
    for row in range(count):
        index = bucket(found.rows[row, SOURCE], found.rows[row, MOVED])
        starts[index] -= 1
        found.order[starts[index]] = row
    return count


@inline
def _worth_listing(problem: Problem, arcs: Arcs, tree: Tree, found: Transfers, arc: int) -> bool:
    link, tail, head = arcs.table[arc, 0], arcs.table[arc, 1], arcs.table[arc, 2]
    # Within a branched feeder, single exchanges do as well.
    elsewhere = found.root[head] != found.root[tail] or problem.max_entering == 1
    return bool(head < problem.turbines and elsewhere and tree.crossed[link] <= 1)


@inline
def _carrying(problem: Problem, found: Transfers, before: int, after: int) -> float:
    """About how much more it costs to carry a unit of load from node `after` than from `before`."""
    slope = (problem.price[problem.capacity] - problem.price[1]) / problem.capacity
    return float(slope * (found.depth[after] - found.depth[before]))


@inline
def _add(
    arcs: Arcs, found: Transfers, count: int, arc: int, cut: int, moved: int, estimate: float
) -> int:
    if count == len(found.rows):
        return count
    rows, tail, head = found.rows, arcs.table[arc, 1], arcs.table[arc, 2]
    rows[count, SOURCE], rows[count, TARGET] = found.root[tail], found.root[head]
    rows[count, LINK], rows[count, TAIL], rows[count, HEAD] = arcs.table[arc, 0], tail, head
    rows[count, MOVED], rows[count, CUT], found.estimate[count] = moved, cut, estimate
    return count + 1


@inline
def _list_branches(
    problem: Problem, arcs: Arcs, tree: Tree, found: Transfers, limit: float, tail: int, count: int
) -> int:
    """List the transfers that move a small branch by one of the tail's arcs. Returns the count."""
    if tree.behind[tail] > MOST_MOVED:
        return count
    for arc in range(arcs.start[tail], arcs.start[tail + 1]):
        if not _worth_listing(problem, arcs, tree, found, arc) or problem.max_entering == 1:
            continue
        cut = tail
        while tree.behind[cut] <= MOST_MOVED and tree.parent[cut] < problem.turbines:
            moved = tree.load[cut]
            estimate = replacing_cost(problem, tree, wide(arcs.table[arc, 0]), cut)
            estimate += moved * _carrying(problem, found, tree.parent[cut], arcs.table[arc, 2])
            if estimate < limit:
                count = _add(arcs, found, count, arc, cut, tree.behind[cut], estimate)
            cut = wide(tree.parent[cut])
    return count


@inline
def _list_relocations(
    problem: Problem, arcs: Arcs, tree: Tree, found: Transfers, limit: float, tail: int, count: int
) -> int:
    """List the transfers of the tail alone, which has at most one child. Returns the count."""
    length, price, fixed = problem.length, problem.price, problem.fixed
    weight = problem.weight[tail]
    removal = -tree.span[tail] * price[weight]
    if tree.entering[tail] == 1:
        child = tree.child_sum[tail]
        bypass = link_between(arcs, tree, child, tree.parent[tail])
        if bypass == NO_LINK:
            return count
        removal = (length[bypass] - tree.span[child] - tree.span[tail]) * price[tree.load[child]]
        removal += fixed[bypass] - fixed[tree.uplink[child]]
    removal -= fixed[tree.uplink[tail]]

    # Going backwards, the cheapest twin is written last and so is the one that stays.
    for arc in range(arcs.start[tail + 1] - 1, arcs.start[tail] - 1, -1):
        found.link_to[arcs.table[arc, 2]] = arcs.table[arc, 0]
    for arc in range(arcs.start[tail], arcs.start[tail + 1]):
        if not _worth_listing(problem, arcs, tree, found, arc):
            continue
        link, head = arcs.table[arc, 0], arcs.table[arc, 2]
        base = removal + fixed[link] + weight * _carrying(problem, found, tail, head)
        estimate = base + length[link] * price[weight]
        if (
            estimate < limit
            and tree.entering[tail] == 1
            and tree.entering[head] < problem.max_entering
        ):
            count = _add(arcs, found, count, arc, AS_LEAF, 1, estimate)
        onward = found.link_to[tree.parent[head]]
        if onward != NO_LINK:
            detour = length[link] + length[onward] - tree.span[head]
            estimate = base + detour * price[tree.load[head]]
            estimate += fixed[onward] - fixed[tree.uplink[head]]
            if estimate < limit:
                count = _add(arcs, found, count, arc, SPLICED, 1, estimate)
    for arc in range(arcs.start[tail], arcs.start[tail + 1]):
        found.link_to[arcs.table[arc, 2]] = NO_LINK
    return count
