"""Simulated annealing on rings.

A move lays one candidate link, from `tail` to `head`. If that link is laid already, the move makes
it the open one of its ring.
"""

from solvers.core.arrays import Floats, Ints, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.core.problem import Problem
from solvers.core.ring_sizing import Sizing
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
    draws: Ints,
    rings: Rings,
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
            if rings.laid[link]:
                other, split = row, _propose_opening(problem, rings, tail, head)
            else:
                other = _propose(problem, rings, tail, head, random_bits(bits))
            if other >= 0 and split >= 0:
                most = tolerance(bits, temperature)
                _decide(problem, sizing, rings, row, other, link, split, penalty, most)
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
def _append(rings: Rings, draft: int, row: int, backwards: bool, first: int, last: int) -> None:
    """Add places first … last − 1 of a ring, counted from either end, to a draft."""
    for place in range(first, last):
        node = rings.nodes[row, rings.size[row] - 1 - place if backwards else place]
        rings.nodes[draft, rings.size[draft]] = node
        rings.size[draft] += 1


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
    _append(rings, draft, row, False, wide(0), rings.size[row])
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


@subroutine
def _propose(problem: Problem, rings: Rings, tail: int, head: int, bits: int) -> int:
    """Draft rings in which the tail is next to the head. Returns the head's ring, or −1 for none.

    Within one ring, a stretch is moved or reversed. Between two rings, a stretch that begins at the
    tail moves behind the head, and another may move back in return, or the rings swap all that
    follows. If the head is a substation, the tail goes to the start of a ring, which may be an
    unused one, and that ring then starts at the head. The random `bits` choose among these moves.
    """
    one, two = len(rings.size) - 2, len(rings.size) - 1
    rings.size[one] = rings.size[two] = 0
    a, a_back, b_back = wide(rings.ring[tail]), bits >> 31 & 1 == 1, bits >> 32 & 1 == 1
    if head < problem.turbines:
        b = wide(rings.ring[head])
    else:
        b = a if bits >> 33 & 1 else below(bits, one)
    b_back = a_back if a == b else b_back
    a_size, b_size = rings.size[a], rings.size[b]
    i = wide(a_size - 1 - rings.place[tail] if a_back else rings.place[tail])
    j = wide(0)
    if head < problem.turbines:
        j = wide(b_size - 1 - rings.place[head] if b_back else rings.place[head])
    taken = min(1 + (bits >> 34 & 1) * (bits >> 35 & 3), a_size - 1 - i)  # The tail is the first.

    if a == b:
        _within(rings, one, a, a_back, i, j, taken if bits >> 37 & 1 else wide(0))
    else:
        given = min((bits >> 37 & 3) if bits >> 39 & 1 else taken, b_size - 2 - j)
        if bits >> 40 & 3 == 0:  # The rings swap all that follows, substations included.
            taken, given = a_size - i, b_size - 1 - j
        if max(a_size - taken + given, b_size + taken - given) > rings.nodes.shape[1]:
            return -1
        _append(rings, one, a, a_back, wide(0), i)
        _append(rings, one, b, b_back, j + 1, j + 1 + given)
        _append(rings, one, a, a_back, i + taken, a_size)
        _append(rings, two, b, b_back, wide(0), j + 1)
        _append(rings, two, a, a_back, i, i + taken)
        _append(rings, two, b, b_back, j + 1 + given, b_size)
    if head >= problem.turbines:
        draft = one if a == b else two
        rings.nodes[draft, 0] = head
        if b_size == 2:
            rings.nodes[draft, rings.size[draft] - 1] = head
    return b


@inline
def _within(rings: Rings, draft: int, row: int, back: bool, i: int, j: int, taken: int) -> None:
    """Draft a ring with `taken` turbines moved from place i to just after place j.

    If none are taken, or j is among them, the stretch between the two places is reversed instead.
    """
    size = rings.size[row]
    if taken == 0 or i <= j < i + taken:
        low, high = min(i, j) + 1, max(i, j) + 1
        _append(rings, draft, row, back, wide(0), low)
        _append(rings, draft, row, not back, size - high, size - low)
        _append(rings, draft, row, back, high, size)
        return
    first, middle, last = (j + 1, i, i + taken) if j < i else (i, i + taken, j + 1)
    _append(rings, draft, row, back, wide(0), first)
    _append(rings, draft, row, back, middle, last)
    _append(rings, draft, row, back, first, middle)
    _append(rings, draft, row, back, last, size)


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
        price_ring(problem, sizing, rings, new, link, (split, end - 1 - split) if split else room)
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
