"""The pool: the valid rings seen during a search, which recombination chooses from."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import NO_LINK, Problem
from solvers.rings.solutions import Tours
from solvers.rings.tours import MISSING, Rings
from solvers.search.randomness import random_bits

_EMPTY = -1
_MOST_ENTRIES = 1_000_000  # rings × their greatest length


class RingPool(NamedTuple):
    """A hash table of rings, in rows like those of `Rings`.

    Two rings count as the same if they hold the same turbines and have the same two feeders. Only
    the cheaper is kept.
    """

    nodes: Ints
    links: Ints
    size: Longs
    split: Longs
    cost: Floats
    key: Longs
    slots: Ints  # open addressing, to a row
    used: Longs  # one element: the number of rows in use
    has_required: bool  # whether the problem has required links


def new_pool(problem: Problem, width: int, room: int) -> RingPool:
    """An empty pool for up to `room` rings of up to `width` nodes."""
    room = min(room, _MOST_ENTRIES // width)
    nodes, links = np.zeros((2, room, width), np.int32)
    size, split, key = np.zeros((3, room), np.int64)
    slots = np.full(1 << (2 * room).bit_length(), _EMPTY, np.int32)
    used, required = np.zeros(1, np.int64), bool(problem.pinned.any())
    return RingPool(nodes, links, size, split, np.zeros(room), key, slots, used, required)


def pooled(pool: RingPool) -> Tours:
    used = int(pool.used[0])
    nodes, links, size, split, cost = pool[:5]
    none = np.zeros(len(size), np.int64)
    return Tours(nodes, links, size, split, cost, none, none).take(np.arange(used))


@subroutine
def harvest(rings: Rings, pool: RingPool) -> None:
    """Add the rings that keep the rules and cross nothing, while there is room."""
    if len(pool.key) == 0 or (pool.has_required and rings.faults[MISSING]):
        return
    for row in range(len(rings.size) - 2):
        last = rings.size[row] - 2
        sound, key = last > 0 and rings.overload[row] == 0, 0
        for place in range(last + 1 if sound else 0):
            link = wide(rings.links[row, place])
            sound &= link != NO_LINK and rings.crossed[link] == 0
            key ^= random_bits(wide(rings.nodes[row, place]) + 1) if place else 0
            key ^= random_bits(-1 - link) if place == 0 or place == last else 0
        entry = _admit(pool, key, rings.cost[row]) if sound else _EMPTY
        if entry != _EMPTY:
            pool.size[entry], pool.split[entry] = rings.size[row], rings.split[row]
            for place in range(last + 2):
                pool.nodes[entry, place] = rings.nodes[row, place]
                pool.links[entry, place] = rings.links[row, place]


@inline
def _admit(pool: RingPool, key: int, cost: float) -> int:
    """The row for a ring, or _EMPTY if there is no room or a cheaper one is known."""
    slot = key & (len(pool.slots) - 1)
    while pool.slots[slot] != _EMPTY and pool.key[pool.slots[slot]] != key:
        slot = (slot + 1) & (len(pool.slots) - 1)
    entry = wide(pool.slots[slot])
    if entry == _EMPTY and pool.used[0] < len(pool.key):
        entry = pool.used[0]
        pool.used[0] += 1
        pool.slots[slot], pool.key[entry] = entry, key
    elif entry == _EMPTY or cost >= pool.cost[entry]:
        return _EMPTY
    pool.cost[entry] = cost
    return entry
