"""Finds the links between two nodes, in memory that grows only with the number of links."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import inline
from solvers.core.problem import NO_LINK, Problem, pair_keys, worth

_MOST_CHAINS = 1_000_000  # turbines × nodes
_FREE = -1
_SCATTER = 0x1E3779B97F4A7C15  # A multiple of this has well mixed upper bits.


class Pairs(NamedTuple):
    """A hash table of the pairs of nodes that have links, and what to charge for the others."""

    key: Longs
    first_twin: Ints  # NO_LINK in a free slot.
    least_worth: Floats  # That of the cheapest twin.
    # Without a link, a pair is charged the worth of the cheapest chain of links. Where this table
    # is empty, it is charged its distance times `stretch`.
    chains: Floats
    stretch: float


def pairs_in(problem: Problem, plain: bool) -> Pairs:
    """On a `plain` farm, each link costs just the cable for its length on the map.

    On others, a straight line would look cheap beside links that pay for their ground and ends.
    """
    keys, first = np.unique(pair_keys(problem.ends), return_index=True)
    metres, nodes = np.minimum.reduceat(worth(problem), first), len(problem.points)
    chains, stretch = np.zeros((0, 0)), 1.0
    if not plain and problem.turbines * nodes <= _MOST_CHAINS:
        graph = coo_array((metres, tuple(problem.ends[first].T)), shape=(nodes, nodes))
        chains = dijkstra(graph.tocsr(), directed=False, indices=np.arange(problem.turbines))
        chains = chains.clip(max=2 * chains[chains < np.inf].max())
    elif not plain:
        apart = np.hypot(*np.diff(problem.points[problem.ends[first]], axis=1)[:, 0].T)
        stretch = float(np.quantile(metres / apart, 0.9))

    held = _hashed(keys)
    key, twin = np.append(keys, _FREE)[held], np.append(first, NO_LINK)[held].astype(np.int32)
    return Pairs(key, twin, np.append(metres, np.inf)[held], chains, stretch)


def _hashed(keys: Longs) -> Longs:
    """Which key each slot holds. One that finds its slot taken goes to the next."""
    held = np.full(1 << (4 * len(keys)).bit_length(), _FREE)
    waiting, slot = np.arange(len(keys)), keys * _SCATTER >> 40
    while len(waiting):
        slot &= len(held) - 1
        free = held[slot] == _FREE
        held[slot[free]] = waiting[free]
        left = held[slot] != waiting
        waiting, slot = waiting[left], slot[left] + 1
    return held


@inline
def slot_of(pairs: Pairs, one: int, other: int) -> int:
    """The slot of a pair of nodes, which is a free one if they have no link."""
    key, mask = min(one, other) << 32 | max(one, other), len(pairs.key) - 1
    slot = key * _SCATTER >> 40 & mask
    while pairs.key[slot] != key and pairs.key[slot] != _FREE:
        slot = (slot + 1) & mask
    return wide(slot)


@inline
def stand_in(problem: Problem, pairs: Pairs, one: int, other: int) -> float:
    """The length that is charged between a turbine and a node to which it has no link."""
    if len(pairs.chains):
        return float(pairs.chains[min(one, other), max(one, other)])
    east = problem.points[one, 0] - problem.points[other, 0]
    north = problem.points[one, 1] - problem.points[other, 1]
    return pairs.stretch * math.sqrt(east * east + north * north)
