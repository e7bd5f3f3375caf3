"""A* from corner to corner, which looks only at the barriers that get in its way.

A *barrier* is one connected piece of what lies outside the area. The search starts as if there were
none. It tests a sight line only when that is the most promising, and if the line runs into a new
barrier, that one's corners join the search. Leaving barriers out can only shorten a way, so the
first way that passes every test is the shortest of all.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.graph.plane import apart
from solvers.graph.sighting import FREE, Outlines, new_sights, remembered_blocker

_NO_WAY = -1  # in place of the number of a way's bends
_FULL = -2
_FIRST_OFFERS = 16_384
_SLACK_TURN = 1e-3  # radians


class Corners(NamedTuple):
    """The points at which a way may bend. Barrier b has members[start[b] : start[b + 1]]."""

    start: Longs
    members: Longs
    sides: Floats  # Each corner's two edges as vectors from it, and the tolerance for grazing.


class _Search(NamedTuple):
    points: Floats  # the corners, then the nodes
    distance: Floats  # from the source, by tested lines
    previous: Longs
    met_by: Longs  # for each barrier, the last pair whose search ran into it
    known: Longs  # The target, and the corners of the barriers that were met.
    reached: Longs
    offers: Floats  # A heap of untested lines: (least length of the whole way, tail, head).
    sights: Longs


class Wayfinder:
    """`points` are the corners and then the nodes. Ways join only nodes of the same piece."""

    def __init__(self, outlines: Outlines, corners: Corners, points: Floats, pieces: Longs) -> None:
        self._outlines, self._corners, self._points, self._pieces = (
            outlines,
            corners,
            points,
            pieces,
        )
        self._ways: dict[tuple[int, int], list[int]] = {}

    def ways(self, pairs: Ints) -> list[list[int] | None]:
        """For each pair of nodes, the corners on the shortest way, or None."""
        asked = [(one, other) for one, other in pairs.tolist()]
        new = np.array([pair not in self._ways for pair in asked], bool)
        # A search for a node that is walled off would try everything before it gave up.
        self._search(pairs[new & np.equal(*self._pieces[pairs.T])])
        return [self._ways.get(pair) for pair in asked]

    def _search(self, pairs: Ints) -> None:
        points, corners, room = self._points, self._corners, _FIRST_OFFERS
        previous, known, reached = np.zeros((3, len(points)), np.int64)
        sights = new_sights(len(pairs))
        while len(pairs):
            distance, met_by = np.full(len(points), np.inf), np.full(len(corners.start), -1)
            search = _Search(
                points, distance, previous, met_by, known, reached, np.empty((room, 3)), sights
            )
            counts, bends = np.zeros(len(pairs), np.int64), np.empty(room, np.int64)
            ends = np.ascontiguousarray(pairs + len(corners.sides), np.int32)
            done, stop = _find_all(self._outlines, corners, search, ends, counts, bends), 0
            for (one, other), count in zip(pairs[:done].tolist(), counts.tolist(), strict=False):
                if count != _NO_WAY:
                    self._ways[one, other], stop = bends[stop : stop + count].tolist(), stop + count
            pairs, room = pairs[done:], 4 * room


@hot_kernel
def _find_all(
    outlines: Outlines, corners: Corners, search: _Search, pairs: Ints, counts: Longs, bends: Longs
) -> int:
    """Returns how many pairs were done before room ran out."""
    written = 0
    for pair in range(len(pairs)):
        # Backwards, so that following `previous` lists the bends in order.
        source, target = wide(pairs[pair, 1]), wide(pairs[pair, 0])
        reached = _find(outlines, corners, search, pair, source, target)
        if reached == _FULL or written + reached > len(bends):
            return pair
        counts[pair] = _NO_WAY
        if search.distance[target] < np.inf:
            first, bend = written, search.previous[target]
            while bend != source:
                bends[written], bend = bend, search.previous[bend]
                written += 1
            counts[pair] = written - first
        for place in range(reached):
            search.distance[search.reached[place]] = np.inf
    return len(pairs)


@inline
def _find(
    outlines: Outlines, corners: Corners, search: _Search, pair: int, source: int, target: int
) -> int:
    """Search until the target is reached or nothing is left. Returns how many points it reached."""
    points, distance, offers = search.points, search.distance, search.offers
    distance[source], search.reached[0], search.known[0] = 0.0, source, target
    reached = known = wide(1)
    size = _offer(corners, search, wide(0), source, wide(0), known)
    while size > 0:
        tail, head = int(offers[0, 1]), int(offers[0, 2])
        size = _pop(offers, size)
        length = distance[tail] + _cost(apart(points, tail, head), head)
        if length >= distance[head]:
            continue
        barrier = remembered_blocker(outlines, search.sights, points, tail, head)
        if barrier == FREE:
            if distance[head] == np.inf:
                search.reached[reached] = head
                reached += 1
            distance[head], search.previous[head] = length, tail
            if head == target:
                break
            size = _offer(corners, search, size, head, wide(0), known)
        elif search.met_by[barrier] != pair:
            search.met_by[barrier], first = pair, known
            for member in range(corners.start[barrier], corners.start[barrier + 1]):
                search.known[known] = corners.members[member]
                known += 1
            for place in range(reached):
                size = _offer(corners, search, size, search.reached[place], first, known)
    return _FULL if size == _FULL else reached


@subroutine
def _offer(corners: Corners, search: _Search, size: int, tail: int, first: int, last: int) -> int:
    """Add the lines from a point to known[first:last] to the heap, and return its new size."""
    points, offers = search.points, search.offers
    if size == _FULL or size + last - first > len(offers):
        return _FULL
    inward_x, inward_y = _inward(corners.sides, points, search.previous[tail], tail)
    for index in range(first, last):
        head = search.known[index]
        dx, dy = points[head, 0] - points[tail, 0], points[head, 1] - points[tail, 1]
        if dx * inward_x + dy * inward_y < -_SLACK_TURN * (abs(dx) + abs(dy)):
            continue  # A shortest way turns only towards the barrier that it touches.
        span = apart(points, tail, head)
        length = search.distance[tail] + _cost(span, head)
        if (
            length < search.distance[head]
            and _grazes(corners.sides, tail, dx, dy, span)
            and _grazes(corners.sides, head, dx, dy, span)
        ):
            least, place = length + apart(points, head, search.known[0]), size
            while place > 0 and offers[(place - 1) // 2, 0] > least:
                _move(offers, (place - 1) // 2, place)
                place = (place - 1) // 2
            offers[place, 0], offers[place, 1], offers[place, 2] = least, tail, head
            size += 1
    return size


@inline
def _inward(sides: Floats, points: Floats, before: int, point: int) -> tuple[float, float]:
    """The unit vector across a way at a corner, towards the barrier. Zero if in doubt."""
    if point >= len(sides):  # a node
        return 0.0, 0.0
    span = apart(points, before, point) + 1e-9
    dx = (points[point, 0] - points[before, 0]) / span
    dy = (points[point, 1] - points[before, 1]) / span
    left = dx * (sides[point, 1] + sides[point, 3]) - dy * (sides[point, 0] + sides[point, 2])
    if abs(left) <= 3 * sides[point, 4] or span < 1:
        return 0.0, 0.0
    return (-dy, dx) if left > 0 else (dy, -dx)


@inline
def _cost(span: float, head: int) -> float:
    """A hair more than the length, so that all searches settle a tie alike and do not cross.

    The square makes a way list every corner that it touches. The rest is each corner's own toll.
    """
    return span + 1e-12 * span * span + 1e-11 * (head * head % 1009)


@inline
def _grazes(sides: Floats, point: int, dx: float, dy: float, span: float) -> bool:
    """Whether a line through a corner has both of its edges on one side, or nearly."""
    if point >= len(sides):  # a node
        return True
    one = dx * sides[point, 1] - dy * sides[point, 0]
    other = dx * sides[point, 3] - dy * sides[point, 2]
    margin = sides[point, 4] * (span + 1e-9)
    return bool(min(one, other) > -margin or max(one, other) < margin)


@inline
def _pop(offers: Floats, size: int) -> int:
    size, place = size - 1, wide(0)
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and offers[child + 1, 0] < offers[child, 0]:
            child += 1
        if offers[child, 0] >= offers[size, 0]:
            break
        _move(offers, child, place)
        place = child
    _move(offers, size, place)
    return size


@inline
def _move(offers: Floats, source: int, target: int) -> None:
    for column in range(3):
        offers[target, column] = offers[source, column]
