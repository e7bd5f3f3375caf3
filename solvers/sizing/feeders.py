"""Sizes many feeders at once."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.sizing.voltage import Conductors, Feeder, fit_cables, highest_lift

_WORST = 10.0  # A lift counts as at most this many times the limit.


class Tables(NamedTuple):
    """What sizing needs of a problem. A level stands for one of the farm's derating factors."""

    ends: Ints
    length: Floats
    fixed: Floats
    level: Longs  # by link
    weight: Ints
    power: Floats
    capacity: Longs  # by level and cable
    rating: Floats  # by cable, as are the next two. Only its order matters.
    cost: Floats
    loss: Floats
    outage: float


class Batch(NamedTuple):
    """Feeder k is made of the entries from start[k] to start[k + 1] − 1."""

    start: Longs
    members: Ints
    links: Ints  # The uplink of each member.
    shunt: Floats  # As in a `Feeder`.
    least: Floats  # The rating that each uplink must have.
    # By feeder, the load of the other string of its ring if that is sized for a fault, and else 0.
    across: Longs


class Sized(NamedTuple):
    cable: Longs  # by entry, as is the next
    load: Longs
    cost: Floats  # by feeder, as is the next
    excess: Floats  # About how many turbines it has too many.


@hot_kernel
def size_batch(
    tables: Tables, wires: Conductors, batch: Batch, feeder: Feeder, scratch: Longs, out: Sized
) -> None:
    """`scratch` has three rows with a place for each node."""
    for number in range(len(batch.across)):
        first, size = batch.start[number], batch.start[number + 1] - batch.start[number]
        _arrange(tables, batch, number, feeder, scratch)
        excess = _cheapest_cables(tables, batch, number, feeder, scratch[1])
        if wires.limit < np.inf and highest_lift(wires, feeder, size) > wires.limit:
            ratio = fit_cables(wires, feeder, size) / wires.limit
            excess += size * max(0.0, min(ratio, _WORST) - 1)
        out.cost[number], out.excess[number] = 0.0, excess
        for node in range(size):
            out.cable[first + node], out.load[first + node] = feeder.cable[node], scratch[1, node]
            out.cost[number] += feeder.cost[node, feeder.cable[node]]


@inline
def _arrange(tables: Tables, batch: Batch, number: int, feeder: Feeder, scratch: Longs) -> None:
    """Fill in the feeder's shape, and its loads in the second row of `scratch`."""
    first, size = batch.start[number], batch.start[number + 1] - batch.start[number]
    place, load, waiting = scratch[0], scratch[1], scratch[2]
    for node in range(size):
        turbine = batch.members[first + node]
        place[turbine], load[node], waiting[node] = node, tables.weight[turbine], 0
        feeder.power[node], feeder.shunt[node] = tables.power[turbine], batch.shunt[first + node]
    for node in range(size):
        link = batch.links[first + node]
        above = wide(tables.ends[link, 0]) + tables.ends[link, 1] - batch.members[first + node]
        feeder.parent[node] = place[above] if above < len(tables.weight) else size
        feeder.length[node] = tables.length[link]
        waiting[feeder.parent[node]] += 1
    count = 0
    for leaf in range(size):
        node = wide(leaf)
        while node < size and waiting[node] == 0:
            feeder.order[count], waiting[node], above = node, -1, feeder.parent[node]
            load[above] += load[node]
            waiting[above] -= 1
            node, count = above, count + 1


@inline
def _cheapest_cables(
    tables: Tables, batch: Batch, number: int, feeder: Feeder, load: Longs
) -> float:
    """Price each cable on each link and take the cheapest. Returns the worst overload."""
    first, size = batch.start[number], batch.start[number + 1] - batch.start[number]
    whole, across, worst = load[feeder.order[size - 1]], batch.across[number], 0.0
    for node in range(size):
        link, carried = batch.links[first + node], load[node]
        capacity, largest = tables.capacity[tables.level[link]], 0
        for cable in range(len(capacity)):
            largest = max(largest, capacity[cable])
        need = max(carried + across, whole - carried) if across else carried
        worst, best = max(worst, (need - largest) * size / whole), 0
        for cable in range(len(capacity)):
            price = tables.cost[cable] + (tables.loss[cable] * carried + tables.outage) * carried
            cost = price * tables.length[link] + tables.fixed[link]
            fits = capacity[cable] >= min(need, largest)
            fits &= tables.rating[cable] >= batch.least[first + node]
            feeder.cost[node, cable] = cost if fits else np.inf
            own, rival = feeder.cost[node, cable], feeder.cost[node, best]
            if own < rival or (own == rival and capacity[cable] < capacity[best]):
                best = cable
        feeder.cable[node] = best
    return worst
