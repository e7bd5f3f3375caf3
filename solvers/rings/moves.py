"""The moves on rings. Each brings a turbine, the tail, next to another node, the head."""

from solvers.core.arrays import wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import Problem
from solvers.rings.tours import Rings
from solvers.search.randomness import below

# The tail's ring, whether it is read backwards, and the tail's place in it; the same for the head;
# the length of the stretch that begins at the tail; and that of the one that comes back for it.
Move = tuple[int, bool, int, int, bool, int, int, int]


@inline
def choose_move(problem: Problem, rings: Rings, tail: int, head: int, bits: int) -> Move:
    """Let the random `bits` choose among the moves that put the tail next to the head.

    Within one ring, a stretch is moved or reversed. Between two rings, a stretch that begins at the
    tail moves behind the head, and another may move back in return, or the rings swap all that
    follows. If the head is a substation, the tail goes to the start of a ring, which may be an
    unused one, and that ring then starts at the head.
    """
    a, a_back, b_back = wide(rings.ring[tail]), bits >> 31 & 1 == 1, bits >> 32 & 1 == 1
    if head < problem.turbines:
        b = wide(rings.ring[head])
    else:
        b = a if bits >> 33 & 1 else below(bits, len(rings.size) - 2)
    b_back = a_back if a == b else b_back
    a_size, b_size = rings.size[a], rings.size[b]
    i = wide(a_size - 1 - rings.place[tail] if a_back else rings.place[tail])
    j = wide(0)
    if b_size == 2:
        rings.nodes[b, 0] = rings.nodes[b, 1] = head
    if head < problem.turbines:
        j = wide(b_size - 1 - rings.place[head] if b_back else rings.place[head])
    taken = min(1 + (bits >> 34 & 1) * (bits >> 35 & 3), a_size - 1 - i)  # The tail is the first.
    given = min((bits >> 37 & 3) if bits >> 39 & 1 else taken, b_size - 2 - j)
    if a == b:
        taken = taken if bits >> 37 & 1 and not i <= j < i + taken else wide(0)
    elif bits >> 40 & 3 <= (b_size == 2):
        # The rings swap all that follows, substations included. With an unused one, that is a cut.
        taken, given = a_size - i, b_size - 1 - j
    return a, a_back, i, b, b_back, j, taken, given


@subroutine
def draft_move(problem: Problem, rings: Rings, move: Move, head: int) -> int:
    """Draft the rings that a move makes. Returns the head's ring, or −1 if one grows too long."""
    a, a_back, i, b, b_back, j, taken, given = move
    one, two = len(rings.size) - 2, len(rings.size) - 1
    rings.size[one] = rings.size[two] = 0
    a_size, b_size = rings.size[a], rings.size[b]
    if a == b:
        _within(rings, one, a, a_back, i, j, taken)
    else:
        if max(a_size - taken + given, b_size + taken - given) > rings.nodes.shape[1]:
            return -1
        append_places(rings, one, a, a_back, wide(0), i)
        append_places(rings, one, b, b_back, j + 1, j + 1 + given)
        append_places(rings, one, a, a_back, i + taken, a_size)
        append_places(rings, two, b, b_back, wide(0), j + 1)
        append_places(rings, two, a, a_back, i, i + taken)
        append_places(rings, two, b, b_back, j + 1 + given, b_size)
    if head >= problem.turbines:
        rings.nodes[one if a == b else two, 0] = head
    return b


@inline
def node_at(rings: Rings, row: int, backwards: bool, place: int) -> int:
    return wide(rings.nodes[row, rings.size[row] - 1 - place if backwards else place])


@inline
def append_places(rings: Rings, draft: int, row: int, back: bool, first: int, last: int) -> None:
    """Add places first … last − 1 of a ring, counted from either end, to a draft."""
    size = rings.size[draft]
    for place in range(first, last):
        rings.nodes[draft, size] = node_at(rings, row, back, place)
        size += 1
    rings.size[draft] = size


@inline
def _within(rings: Rings, draft: int, row: int, back: bool, i: int, j: int, taken: int) -> None:
    """Draft a ring with `taken` turbines moved from place i to just after place j.

    If none are taken, the stretch between the two places is reversed instead.
    """
    size = rings.size[row]
    if taken == 0:
        low, high = min(i, j) + 1, max(i, j) + 1
        append_places(rings, draft, row, back, wide(0), low)
        append_places(rings, draft, row, not back, size - high, size - low)
        append_places(rings, draft, row, back, high, size)
        return
    first, middle, last = (j + 1, i, i + taken) if j < i else (i, i + taken, j + 1)
    append_places(rings, draft, row, back, wide(0), first)
    append_places(rings, draft, row, back, middle, last)
    append_places(rings, draft, row, back, first, middle)
    append_places(rings, draft, row, back, last, size)
