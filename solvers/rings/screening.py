"""A guess at what a move costs, from the few links that it changes and the sizes of its rings.

Pricing a move visits every link of its rings several times, and most moves are far too dear. The
guess leans to the cheap side, but is no bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs, wide
from solvers.core.compiled import inline
from solvers.core.curtailment import size_ring
from solvers.core.problem import NO_LINK, Problem
from solvers.core.ring_sizing import Sizing
from solvers.rings.moves import Move, node_at
from solvers.rings.pairs import Pairs, slot_of, stand_in
from solvers.rings.tours import CROSSING, FEEDERS, INTAKE, MISSING, OVERLOAD, Rings

_CURTAILMENT_DOUBT = 0.5  # in what one more turbine adds to a ring's curtailment


class Screen(NamedTuple):
    """What a typical ring is like, by its number of nodes."""

    feeder_price: Floats
    surcharge: Floats  # What its links cost more than on the lightest cable.
    overload: Longs  # The least that it can have.
    doubt: float  # A move is priced unless it looks too dear by more than this.
    most_handed: int  # So many turbines may be handed over to mend a move.


def new_screen(problem: Problem, sizing: Sizing, doubt: float, most_handed: int = 0) -> Screen:
    turbines = (np.arange(problem.turbines + 3) - 2).clip(min=0)
    on_a_feeder = turbines if sizing.for_fault else (turbines + 1) // 2
    price = problem.price[
        (on_a_feeder * problem.weight.mean()).astype(int).clip(1, problem.capacity)
    ]
    shortest = np.full(len(problem.points), np.inf)
    np.minimum.at(shortest, problem.ends.ravel(), problem.length.repeat(2))
    usual = float(np.median(shortest[shortest < np.inf]))
    surcharge = np.cumsum(price - problem.price[1]) * usual
    if len(sizing.level):
        curtailed = _usual_curtailment(problem, sizing, usual)
        surcharge += curtailed.take(turbines, mode="clip")
        doubt += _CURTAILMENT_DOUBT * np.diff(curtailed).max()
    most = len(sizing.size) - 1 if sizing.for_fault else 2 * problem.capacity
    overload = (turbines * problem.weight.min() - most).clip(min=0)
    return Screen(price, surcharge, overload, doubt, most_handed)


def _usual_curtailment(problem: Problem, sizing: Sizing, length: float) -> Floats:
    """What curtailment adds to a typical ring of 0, 1, … turbines, up to an overfull one."""
    weight, feeders = problem.weight.mean(), problem.length[problem.ends[:, 1] >= problem.turbines]
    most = min(problem.turbines, int(2 * problem.capacity / weight) + 3)
    sizes, costs = np.unique(np.geomspace(1, most, 40).round().astype(int)), [0.0]
    for size in sizes:
        lengths = np.full(size + 1, length)
        lengths[[0, -1]] = np.quantile(feeders, 0.3) if len(feeders) else length
        before = (weight * np.arange(size + 1)).round().astype(np.int64)
        costs.append(size_ring(sizing, before, lengths, size // 2)[1])
    return np.asarray(np.interp(np.arange(most + 1), np.append(0, sizes), costs))


@inline
def guessed_rise(
    problem: Problem,
    pairs: Pairs,
    screen: Screen,
    rings: Rings,
    move: Move,
    link: int,
    penalty: Floats,
) -> float:
    """The least that laying `link` seems to add, if it cures every fault that it may."""
    a, _, _, b, _, _, taken, given = move
    rise = -penalty[INTAKE] * rings.faults[INTAKE] - penalty[FEEDERS] * rings.faults[FEEDERS]
    rise -= penalty[OVERLOAD] * (rings.overload[a] + (a != b) * rings.overload[b])
    rise += penalty[CROSSING] * max(0, rings.crossed[link] - 1)  # The move may drop one of them.
    smaller = rings.size[a]
    if a != b:
        one, two = rings.size[a] - taken + given, rings.size[b] + taken - given
        rise += penalty[OVERLOAD] * (screen.overload[one] + screen.overload[two])
        rise += screen.surcharge[one] - screen.surcharge[rings.size[a]]
        rise += screen.surcharge[two] - screen.surcharge[rings.size[b]]
        smaller = min(one, two)
    state = problem, pairs, rings, penalty, screen.feeder_price[smaller]
    head = problem.ends[link, 0] + problem.ends[link, 1] - node_at(rings, a, move[1], move[2])
    return float(rise + _relinking(state, move, head) - screen.doubt)


_State = tuple[Problem, Pairs, Rings, Floats, float]  # The last two: penalties, a feeder's price.


@inline
def _relinking(state: _State, move: Move, head: int) -> float:
    """What the links that a move adds cost more than those that it drops."""
    a, a_back, i, b, b_back, j, taken, given = move
    rings = state[2]
    rise = _added(state, head, node_at(rings, a, a_back, i)) - _dropped(state, b, b_back, j)
    after_head = node_at(rings, b, b_back, j + 1)
    if a == b and taken == 0:
        after_tail = node_at(rings, a, a_back, i + 1)
        return rise + _added(state, after_head, after_tail) - _dropped(state, a, a_back, i)
    if a == b and j == i - 1:  # Only that one link changes.
        return rise

    before = node_at(rings, a, a_back, i - 1)
    rise -= _dropped(state, a, a_back, i - 1)
    if i + taken == rings.size[a]:
        return rise + _added(state, before, after_head)
    last, after = node_at(rings, a, a_back, i + taken - 1), node_at(rings, a, a_back, i + taken)
    rise -= _dropped(state, a, a_back, i + taken - 1)
    if a == b or given == 0:
        return rise + _added(state, before, after) + _added(state, last, after_head)
    rise += _added(state, before, after_head) - _dropped(state, b, b_back, j + given)
    rise += _added(state, node_at(rings, b, b_back, j + given), after)
    return rise + _added(state, last, node_at(rings, b, b_back, j + given + 1))


@inline
def _added(state: _State, one: int, other: int) -> float:
    problem, pairs, _, penalty, feeder_price = state
    if min(one, other) >= problem.turbines:
        return 0.0
    price = feeder_price if max(one, other) >= problem.turbines else problem.price[1]
    slot = slot_of(pairs, one, other)
    link = pairs.first_twin[slot]
    if link == NO_LINK:
        return float(price * stand_in(problem, pairs, one, other) + penalty[MISSING])
    heavier = (price - problem.price[1]) * problem.length[link]
    cost = problem.price[1] * pairs.least_worth[slot] + heavier
    return float(cost - penalty[MISSING] * problem.pinned[link])


@inline
def _dropped(state: _State, row: int, back: bool, place: int) -> float:
    """What the link after a place costs now, with its penalties."""
    problem, pairs, rings, penalty, feeder_price = state
    if rings.size[row] == 2:
        return 0.0
    place = rings.size[row] - 2 - place if back else place
    one, other = wide(rings.nodes[row, place]), wide(rings.nodes[row, place + 1])
    price = feeder_price if max(one, other) >= problem.turbines else problem.price[1]
    link = rings.links[row, place]
    if link == NO_LINK:
        return float(price * stand_in(problem, pairs, one, other) + penalty[MISSING])
    faults = penalty[CROSSING] * rings.crossed[link] - penalty[MISSING] * problem.pinned[link]
    return float(price * problem.length[link] + problem.fixed[link] + faults)
