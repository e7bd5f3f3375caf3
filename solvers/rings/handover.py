"""Mends a move that overfills one of its two rings, by handing turbines over to the other.

Between full rings, nearly every move overfills one, and the penalty would stop it halfway.
"""

import math

from solvers.core.arrays import wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import Problem
from solvers.rings.moves import Move
from solvers.rings.pairs import Pairs, stand_in
from solvers.rings.screening import Screen
from solvers.rings.tours import Rings


@inline
def mendable_overload(screen: Screen, rings: Rings, move: Move) -> int:
    """The overload that a move causes, if handing over can remove it all, or else 0."""
    a, _, _, b, _, _, taken, given = move
    if a == b:
        return wide(0)
    one, two = rings.size[a] - taken + given, rings.size[b] + taken - given
    larger = max(one, two)
    if screen.overload[max((one + two + 1) // 2, larger - screen.most_handed)]:
        return wide(0)
    return wide(screen.overload[larger])


@subroutine
def hand_over(problem: Problem, pairs: Pairs, screen: Screen, rings: Rings, tail: int) -> float:
    """Move turbines from the larger draft to the other until it fits. Returns the added length.

    The move's `tail` stays, or the cheapest way would often be to undo the move.
    """
    one, two = len(rings.size) - 2, len(rings.size) - 1
    giver, taker = (one, two) if rings.size[one] > rings.size[two] else (two, one)
    nodes, added = rings.nodes, 0.0
    while screen.overload[rings.size[giver]]:
        least, leaves, enters = _cheapest_handover(problem, pairs, rings, giver, taker, tail)
        for place in range(rings.size[taker], enters, -1):
            nodes[taker, place] = nodes[taker, place - 1]
        nodes[taker, enters] = nodes[giver, leaves]
        for place in range(leaves, rings.size[giver] - 1):
            nodes[giver, place] = nodes[giver, place + 1]
        rings.size[giver] -= 1
        rings.size[taker] += 1
        added += least
    return added


@inline
def _cheapest_handover(
    problem: Problem, pairs: Pairs, rings: Rings, giver: int, taker: int, tail: int
) -> tuple[float, int, int]:
    """The added length, the place that the turbine leaves, and the one that it takes."""
    nodes, least, leaves, enters = rings.nodes, math.inf, 1, 1
    for place in range(1, rings.size[giver] - 1):
        before, turbine = wide(nodes[giver, place - 1]), wide(nodes[giver, place])
        after = wide(nodes[giver, place + 1])
        saved = _span(problem, pairs, before, turbine) + _span(problem, pairs, turbine, after)
        saved -= _span(problem, pairs, before, after)
        behind = _span(problem, pairs, wide(nodes[taker, 0]), turbine)
        for gap in range(1, rings.size[taker]):
            one, other = wide(nodes[taker, gap - 1]), wide(nodes[taker, gap])
            ahead = _span(problem, pairs, other, turbine)
            added = behind + ahead - _span(problem, pairs, one, other) - saved
            if added < least and turbine != tail:
                least, leaves, enters = added, place, gap
            behind = ahead
    return least, leaves, enters


@inline
def _span(problem: Problem, pairs: Pairs, one: int, other: int) -> float:
    return stand_in(problem, pairs, one, other) if min(one, other) < problem.turbines else 0.0
