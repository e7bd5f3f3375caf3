"""Simulated annealing on rings.

A move lays one candidate link, from `tail` to `head`. If that link is laid already, the move makes
it the open one of its ring.
"""

from solvers.core.arrays import Floats, Ints, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.core.problem import Problem
from solvers.core.ring_sizing import Sizing
from solvers.rings.handover import hand_over, mendable_overload
from solvers.rings.moves import append_places, choose_move, draft_move
from solvers.rings.pairs import Pairs
from solvers.rings.pool import RingPool, harvest
from solvers.rings.screening import Screen, guessed_rise
from solvers.rings.tours import (
    FAULT_KINDS,
    MISSING,
    OVERLOAD,
    Rings,
    adopt_draft,
    count_ring,
    lay_ring,
    price_ring,
    turbines_to,
)
from solvers.search.anneal import adapt_penalties
from solvers.search.randomness import below, random_bits, tolerance

_MOVES_PER_TURBINE = 10  # A stage tries this many moves for each turbine.


@hot_kernel
def run_stages(
    problem: Problem,
    sizing: Sizing,
    pairs: Pairs,
    screen: Screen,
    draws: Ints,
    rings: Rings,
    pool: RingPool,
    penalty: Floats,
    scale: Floats,
    temperatures: Floats,
    unit: float,
    seed: int,
    record: float,
) -> int:
    """Anneal the rings in place, with one stage for each temperature. Returns the stages run.

    It returns early when a stage ends on valid rings that cost less than `record`, so that the
    caller can copy them.
    """
    for stage, temperature in enumerate(temperatures):
        counter = random_bits(seed + stage)
        for attempt in range(_MOVES_PER_TURBINE * problem.turbines):
            bits = random_bits(counter + attempt)
            arc = below(bits, len(draws))
            link, tail, head = wide(draws[arc, 0]), wide(draws[arc, 1]), wide(draws[arc, 2])
            row, split = wide(rings.ring[tail]), wide(0)
            most = tolerance(bits, temperature)
            if rings.laid[link]:
                other, split = row, _propose_opening(problem, rings, tail, head)
            else:
                move = choose_move(problem, rings, tail, head, random_bits(bits))
                over = guessed_rise(problem, pairs, screen, rings, move, link, penalty) - most
                relief = penalty[OVERLOAD] * mendable_overload(screen, rings, move)
                if over > relief:
                    continue
                other = draft_move(problem, rings, move, head)
                if over > 0 and other >= 0:
                    over += problem.price[1] * hand_over(problem, pairs, screen, rings, tail)
                    if over > relief:
                        continue
            if other >= 0 and split >= 0:
                _decide(problem, sizing, pairs, rings, row, other, link, split, penalty, most)
        harvest(rings, pool)
        adapt_penalties(penalty, rings.faults, temperature, scale, unit)
        faults, cost = 0, 0.0
        for kind in range(FAULT_KINDS):
            faults += rings.faults[kind]
        for row in range(len(rings.cost) - 2):
            cost += rings.cost[row]
        if faults == 0 and cost < record:
            return stage + 1
    return len(temperatures)


@inline
def _propose_opening(problem: Problem, rings: Rings, tail: int, head: int) -> int:
    """Draft the tail's ring unchanged, so that its link to the head can become the open one.

    Returns the place of that link, or −1 if the move is of no use. Pricing finds the best open link
    by itself, unless rings compete for the room at a substation.
    """
    row, draft = wide(rings.ring[tail]), len(rings.size) - 2
    one = rings.nodes[row, 0] - problem.turbines
    other = rings.nodes[row, rings.size[row] - 1] - problem.turbines
    limit = min(problem.max_turbines[one], problem.max_turbines[other])
    if head >= problem.turbines or one == other or limit == problem.turbines:
        return -1
    rings.size[draft] = 0
    append_places(rings, draft, row, False, wide(0), rings.size[row])
    return wide(min(rings.place[tail], rings.place[head]))


@inline
def _room(problem: Problem, rings: Rings, a: int, b: int, index: int, place: int) -> int:
    """How many turbines draft number `index` may bring to the substation at its end `place`.

    The drafts replace rings a and b. The second draft gets what the first has left.
    """
    first_draft = len(rings.size) - 2
    node = wide(rings.nodes[first_draft + index, place])
    site = node - problem.turbines
    if problem.max_turbines[site] == problem.turbines:
        return problem.turbines
    room = problem.max_turbines[site] - rings.turbines[site] + turbines_to(rings, a, node)
    if index == 1:
        room += turbines_to(rings, b, node) - turbines_to(rings, first_draft, node)
    return wide(room)


@inline
def _penalties(rings: Rings, penalty: Floats) -> float:
    total = 0.0
    for kind in range(FAULT_KINDS):
        total += penalty[kind] * rings.faults[kind]
    return total


@subroutine
def _decide(
    problem: Problem,
    sizing: Sizing,
    pairs: Pairs,
    rings: Rings,
    a: int,
    b: int,
    link: int,
    split: int,
    penalty: Floats,
    most: float,
) -> None:
    """Replace rings a and b by the drafts, if the penalised cost rises by less than `most`.

    `link` is the twin that the move wants to lay. If `split` is above 0, the open link should be at
    that place.
    """
    count, first_draft = 1 if a == b else 2, len(rings.size) - 2
    rise = own = 0.0
    for index in range(count):
        old, new = b if index else a, first_draft + index
        end = rings.size[new] - 1
        room = _room(problem, rings, a, b, index, wide(0)), _room(problem, rings, a, b, index, end)
        room = (split, end - 1 - split) if split else room
        price_ring(problem, sizing, pairs, rings, new, link, room)
        rise += rings.cost[new] - rings.cost[old]
        own += penalty[OVERLOAD] * (rings.overload[new] - rings.overload[old])
        own += penalty[MISSING] * (rings.missing[new] - rings.missing[old])
    before = _penalties(rings, penalty)
    relief = (
        before
        - penalty[OVERLOAD] * rings.faults[OVERLOAD]
        - penalty[MISSING] * rings.faults[MISSING]
    )
    # Counting the other faults is slow, so give up if even curing them all would not pay.
    if rise + own - relief >= most:
        return
    for step in (1, -1):  # Swap the drafts in and, if that does not pay, out again.
        for sign in (1, -1):
            for index in range(count):
                row = first_draft + index if sign == step else (b if index else a)
                count_ring(problem, rings, row, sign)
                lay_ring(problem, rings, row, sign)
        if step == 1 and rise + _penalties(rings, penalty) - before < most:
            for index in range(count):
                adopt_draft(rings, first_draft + index, b if index else a)
            return
