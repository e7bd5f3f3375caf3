"""The pool: the valid feeders seen during a search, which recombination chooses from."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem
from solvers.search.randomness import random_bits
from solvers.search.tree import Tree, uplink_cost

NO_ENTRY = -1


class Pool(NamedTuple):
    """A hash table of feeders.

    Two feeders count as the same if they hold the same turbines and enter the substation by the
    same link. Only the cheaper is kept.
    """

    slots: Ints  # open addressing, to a feeder's number
    key: Longs
    cost: Floats
    site: Ints  # the substation's number
    start: Longs  # where a feeder's entries in `members` and `links` begin
    members: Ints
    links: Ints  # the link that leaves each member
    size: Longs  # one element: the number of feeders
    # Scratch, by turbine.
    root: Ints
    root_key: Longs
    root_cost: Floats
    root_entry: Longs


def new_pool(problem: Problem, room: int) -> Pool:
    """An empty pool for up to `room` feeders."""
    entries = room * min(problem.capacity, 16) + problem.turbines
    return Pool(
        slots=np.full(1 << (2 * room).bit_length(), NO_ENTRY, np.int32),
        key=np.empty(room, np.int64),
        cost=np.empty(room),
        site=np.empty(room, np.int32),
        start=np.zeros(room + 1, np.int64),
        members=np.empty(entries, np.int32),
        links=np.empty(entries, np.int32),
        size=np.zeros(1, np.int64),
        root=np.empty(problem.turbines, np.int32),
        root_key=np.empty(problem.turbines, np.int64),
        root_cost=np.empty(problem.turbines),
        root_entry=np.empty(problem.turbines, np.int64),
    )


@hot_kernel
def harvest(problem: Problem, tree: Tree, pool: Pool) -> None:
    """Add the tree's feeders that keep the rules and cross nothing, while there is room."""
    turbines = problem.turbines
    for turbine in range(turbines):
        pool.root_key[turbine], pool.root_cost[turbine], pool.root_entry[turbine] = 0, 0.0, NO_ENTRY
    for turbine in range(turbines):
        root = turbine
        while tree.parent[root] < turbines:
            root = wide(tree.parent[root])
        pool.root[turbine] = root
        pool.root_key[root] ^= random_bits(turbine + 1)
        pool.root_cost[root] += uplink_cost(problem, tree, turbine)
        if tree.crossed[tree.uplink[turbine]] > 0 or tree.entering[turbine] > problem.max_entering:
            pool.root_cost[root] = np.inf

    for root in range(turbines):
        cost, size = pool.root_cost[root], tree.behind[root]
        fits = problem.least_load <= tree.load[root] <= problem.capacity
        if tree.parent[root] < turbines or not fits or cost == np.inf:
            continue
        key = pool.root_key[root] ^ random_bits(-1 - tree.uplink[root])
        pool.root_entry[root] = admit(pool, key, cost, tree.parent[root] - turbines, size)

    for turbine in range(turbines):
        entry = pool.root_entry[pool.root[turbine]]
        if entry != NO_ENTRY:
            pool.members[entry], pool.links[entry] = turbine, tree.uplink[turbine]
            pool.root_entry[pool.root[turbine]] += 1


@inline
def admit(pool: Pool, key: int, cost: float, site: int, size: int) -> int:
    """Where to write a feeder's entries; NO_ENTRY if there is no room or a cheaper one is known."""
    slot = key & (len(pool.slots) - 1)
    while pool.slots[slot] != NO_ENTRY and pool.key[pool.slots[slot]] != key:
        slot = (slot + 1) & (len(pool.slots) - 1)
    feeder = wide(pool.slots[slot])
    if feeder == NO_ENTRY:
        feeder = pool.size[0]
        if feeder == len(pool.key) or pool.start[feeder] + size > len(pool.members):
            return NO_ENTRY
        pool.size[0] += 1
        pool.slots[slot], pool.key[feeder] = feeder, key
        pool.start[feeder + 1] = pool.start[feeder] + size
    elif cost >= pool.cost[feeder]:
        return NO_ENTRY
    pool.cost[feeder], pool.site[feeder] = cost, site
    return int(pool.start[feeder])


@hot_kernel
def sift(pool: Pool, wanted: Flags) -> None:
    """Keep only the wanted feeders, in their order."""
    for slot in range(len(pool.slots)):
        pool.slots[slot] = NO_ENTRY
    count, last = pool.size[0], 0
    pool.size[0] = 0
    for feeder in range(count):
        first, last = last, pool.start[feeder + 1]
        if wanted[feeder]:
            entry = admit(
                pool, pool.key[feeder], pool.cost[feeder], pool.site[feeder], last - first
            )
            for old in range(first, last):
                pool.members[entry], pool.links[entry] = pool.members[old], pool.links[old]
                entry += 1
