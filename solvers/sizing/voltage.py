"""The voltage along one feeder, and the cheapest cables that keep it under a limit.

Everything is per unit of the farm's voltage and of 1 MW. A *lift* is a squared voltage less 1,
since that nearly adds up along a path. Turbines go by their place in the feeder.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs, wide
from solvers.core.compiled import inline, subroutine

_FRONT_ROOM, _ALL_ROOM = 2_048, 1_000_000  # choices for one turbine, and for all of a feeder
_REACH = 1.1  # Choices are kept up to this many times the limit, as their lift is an estimate.
_PASSES = 3
_SWEEPS, _SETTLED = 200, 1e-11
LIFT, COST, CABLE, BELOW = range(4)  # the columns of a front


class Conductors(NamedTuple):
    """For each type of cable, the values of one metre."""

    resistance: Floats
    reactance: Floats
    susceptance: Floats
    reactive_share: float  # A turbine's Q over its P.
    limit: float  # The highest lift allowed.


class Feeder(NamedTuple):
    """Room for one feeder at a time. The place after its last turbine is the substation."""

    order: Longs  # Each turbine comes before its parent.
    parent: Longs
    cable: Longs
    kept: Longs  # The best cables so far.
    length: Floats
    power: Floats
    shunt: Floats  # The susceptance of an open link that the turbine keeps live.
    cost: Floats  # By turbine and cable, for its uplink. Infinite if that would be overloaded.
    # The result of a sweep. The flows are those that enter a link's series impedance.
    active: Floats
    reactive: Floats
    lift: Floats
    # A front lists choices by rising lift and falling cost. Each turbine has one for all that
    # lies below it, and one that includes its uplink.
    below: Floats
    fronts: Floats
    counts: Longs  # The lengths of those two.
    upstream: Floats  # The reactance between each node and the substation.
    budget: Floats
    # By cable.
    step: Floats
    cursor: Longs


def new_feeder(turbines: int, cables: int) -> Feeder:
    nodes = turbines + 1
    order, parent, cable, kept = np.zeros((4, nodes), np.int64)
    length, power, shunt, active, reactive, lift, upstream, budget = np.zeros((8, nodes))
    below, fronts = np.empty((2, nodes, min(_FRONT_ROOM, _ALL_ROOM // nodes), 4))
    cost, counts = np.empty((nodes, cables)), np.zeros((nodes, 2), np.int64)
    step, cursor = np.zeros(cables), np.zeros(cables, np.int64)
    given = order, parent, cable, kept, length, power, shunt, cost
    return Feeder(
        *given, active, reactive, lift, below, fronts, counts, upstream, budget, step, cursor
    )


@subroutine
def highest_lift(wires: Conductors, feeder: Feeder, size: int) -> float:
    """Solve the load flow by sweeps, with each link a π section. Infinite if it does not settle."""
    for node in range(size + 1):
        feeder.lift[node] = 0.0
    for _ in range(_SWEEPS):
        for node in range(size):
            feeder.active[node] = feeder.power[node]
            feeder.reactive[node] = feeder.power[node] * wires.reactive_share
        for place in range(size):
            node = feeder.order[place]
            cable, metres, above = feeder.cable[node], feeder.length[node], feeder.parent[node]
            half = wires.susceptance[cable] * metres / 2
            feeder.reactive[node] += (half + feeder.shunt[node]) * (1 + feeder.lift[node])
            lost = metres * _squared_current(feeder, node)
            feeder.active[above] += feeder.active[node] - wires.resistance[cable] * lost
            feeder.reactive[above] += feeder.reactive[node] - wires.reactance[cable] * lost
            feeder.reactive[above] += half * (1 + feeder.lift[above])
        moved, highest = 0.0, 0.0
        for place in range(size - 1, -1, -1):
            node = feeder.order[place]
            lift = feeder.lift[feeder.parent[node]] + _step(wires, feeder, node, feeder.cable[node])
            if not -1 < lift < 1e6:
                return np.inf
            moved, highest = max(moved, abs(lift - feeder.lift[node])), max(highest, lift)
            feeder.lift[node] = lift
        if moved < _SETTLED:
            return highest
    return np.inf


@inline
def _squared_current(feeder: Feeder, node: int) -> float:
    active, reactive = feeder.active[node], feeder.reactive[node]
    return float((active * active + reactive * reactive) / (1 + feeder.lift[node]))


@inline
def _step(wires: Conductors, feeder: Feeder, node: int, cable: int) -> float:
    """The lift that the node's uplink adds with this cable, at the flows of the last sweep."""
    metres = feeder.length[node]
    r, x = metres * wires.resistance[cable], metres * wires.reactance[cable]
    linear = r * feeder.active[node] + x * feeder.reactive[node]
    return float(2 * linear - (r * r + x * x) * _squared_current(feeder, node))


@subroutine
def fit_cables(wires: Conductors, feeder: Feeder, size: int) -> float:
    """Choose the cheapest cables within the limit, or else the best for it, and return their lift.

    A dynamic program lists the choices that no other beats in both cost and estimated lift. The
    load flow then confirms them, from the cheapest on. The estimates rest on the flows of the best
    choice so far, so a better one is followed by another pass.
    """
    for node in range(size):
        for cable in range(len(feeder.step)):
            better = wires.resistance[cable] < wires.resistance[feeder.cable[node]]
            if better and feeder.cost[node, cable] < np.inf:
                feeder.cable[node] = cable
    root, least = feeder.order[size - 1], np.inf
    best = highest_lift(wires, feeder, size)
    for _ in range(_PASSES if best < np.inf else 0):
        _list_choices(wires, feeder, size)
        for node in range(size):
            feeder.kept[node] = feeder.cable[node]
        improved = False
        for choice in range(feeder.counts[root, 1] - 1, -1, -1):
            cost = feeder.fronts[root, choice, COST]
            if cost >= least * (1 - 1e-12):
                break
            _choose(feeder, size, feeder.fronts[root, choice, LIFT])
            lift = highest_lift(wires, feeder, size)
            if lift <= wires.limit or (choice == 0 and lift < best):
                improved, best, least = True, lift, cost if lift <= wires.limit else np.inf
                break
        if not improved:
            for node in range(size):
                feeder.cable[node] = feeder.kept[node]
            break
    return best


@inline
def _list_choices(wires: Conductors, feeder: Feeder, size: int) -> None:
    feeder.upstream[size] = 0.0
    for place in range(size - 1, -1, -1):
        node = feeder.order[place]
        own = feeder.length[node] * wires.reactance[feeder.cable[node]]
        feeder.upstream[node] = feeder.upstream[feeder.parent[node]] + own
        feeder.below[node, 0, LIFT], feeder.below[node, 0, COST] = 0.0, 0.0
        feeder.counts[node, 0] = 1
    for place in range(size):
        _add_uplink(wires, feeder, feeder.order[place])
        if place < size - 1:
            _join(wires, feeder, feeder.order[place], size)


@inline
def _choose(feeder: Feeder, size: int, budget: float) -> None:
    """Set the cheapest cables whose estimated lift is within the budget."""
    feeder.budget[size] = budget
    for place in range(size - 1, -1, -1):
        node = feeder.order[place]
        row = feeder.counts[node, 1] - 1
        while row and feeder.fronts[node, row, LIFT] > feeder.budget[feeder.parent[node]]:
            row -= 1
        feeder.cable[node] = int(feeder.fronts[node, row, CABLE])
        feeder.budget[node] = feeder.fronts[node, row, BELOW]


@inline
def _add_uplink(wires: Conductors, feeder: Feeder, node: int) -> None:
    """The node's front: each choice below it with each cable, merged by lift."""
    below, known, count = feeder.below[node], feeder.counts[node, 0], wide(0)
    # Half of a cable's charging flows through its own reactance, and all through that above.
    reactances = feeder.upstream[node] + feeder.upstream[feeder.parent[node]]
    for cable in range(len(feeder.step)):
        charging = wires.susceptance[cable] - wires.susceptance[feeder.cable[node]]
        step = _step(wires, feeder, node, cable) + charging * feeder.length[node] * reactances
        feeder.step[cable] = max(step, 0.0)
        feeder.cursor[cable] = 0 if feeder.cost[node, cable] < np.inf else known
    while True:
        lift, best = np.inf, -1
        for cable in range(len(feeder.step)):
            row = feeder.cursor[cable]
            if row < known and below[row, LIFT] + feeder.step[cable] < lift:
                lift, best = below[row, LIFT] + feeder.step[cable], cable
        if best < 0 or (count and lift > _REACH * wires.limit):
            break
        row, front = feeder.cursor[best], feeder.fronts[node]
        feeder.cursor[best] += 1
        cost = below[row, COST] + feeder.cost[node, best]
        if not count or cost < front[count - 1, COST]:
            count = _append(wires, front, count, lift, cost)
            front[count - 1, CABLE], front[count - 1, BELOW] = best, below[row, LIFT]
    feeder.counts[node, 1] = count


@inline
def _join(wires: Conductors, feeder: Feeder, node: int, spare: int) -> None:
    """Add the node's branch to what lies below its parent: costs add up, and lifts do not."""
    parent = feeder.parent[node]
    one, other, both = feeder.fronts[node], feeder.below[parent], feeder.below[spare]
    last_one, last_other = feeder.counts[node, 1] - 1, feeder.counts[parent, 0] - 1
    i, j, count = 0, 0, wide(0)
    while True:
        lift = max(one[i, LIFT], other[j, LIFT])
        count = _append(wires, both, count, lift, one[i, COST] + other[j, COST])
        if i < last_one and (j == last_other or one[i + 1, LIFT] <= other[j + 1, LIFT]):
            i += 1
        elif j < last_other:
            j += 1
        else:
            break
    for row in range(count):
        other[row, LIFT], other[row, COST] = both[row, LIFT], both[row, COST]
    feeder.counts[parent, 0] = count


@inline
def _append(wires: Conductors, front: Floats, count: int, lift: float, cost: float) -> int:
    """Add a cheaper choice. It replaces one of nearly its lift, but never the lowest of all."""
    if count:
        last, scale = front[count - 1, LIFT], (len(front) - 3) / (_REACH * wires.limit)
        if lift <= last or (count > 1 and int(lift * scale) == int(last * scale)):
            count -= 1
    front[count, LIFT], front[count, COST] = lift, cost
    return count + 1
