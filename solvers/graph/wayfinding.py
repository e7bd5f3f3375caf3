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
from solvers.graph.cells import Cells, cells_under
from solvers.graph.plane import apart

FREE = -1  # in place of the barrier that a line runs into
_NO_WAY = -1  # in place of the number of a way's bends
_FULL = -2
_FIRST_OFFERS = 16_384


class Outlines(NamedTuple):
    """The edges that no cable may cross."""

    vertices: Floats
    edges: Ints
    barrier: Longs  # of each edge
    cells: Cells
    under: Ints  # Working space for the cells under a stretch of a line,
    stretch: Floats  # and for its two ends.
    stride: float  # the length of a line's first stretch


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
        while len(pairs):
            distance, met_by = np.full(len(points), np.inf), np.full(len(corners.start), -1)
            search = _Search(
                points, distance, previous, met_by, known, reached, np.empty((room, 3))
            )
            counts, bends = np.zeros(len(pairs), np.int64), np.empty(room, np.int64)
            ends = np.ascontiguousarray(pairs + len(corners.sides), np.int32)
            done, stop = _find_all(self._outlines, corners, search, ends, counts, bends), 0
            for (one, other), count in zip(pairs[:done].tolist(), counts.tolist(), strict=False):
                if count != _NO_WAY:
                    self._ways[one, other], stop = bends[stop : stop + count].tolist(), stop + count
            pairs, room = pairs[done:], 4 * room


@hot_kernel
def mark_blockers(outlines: Outlines, points: Floats, blockers: Longs) -> None:
    """For each two points in a row, a barrier that the line between them runs into, or FREE."""
    for line in range(len(blockers)):
        blockers[line] = _blocker(outlines, points, 2 * line, 2 * line + 1)


@subroutine
def _blocker(outlines: Outlines, points: Floats, tail: int, head: int) -> int:
    """A long line seldom gets far, so it is followed in stretches that double in length."""
    stretch, x, y = outlines.stretch, points[tail, 0], points[tail, 1]
    dx, dy = points[head, 0] - x, points[head, 1] - y
    first, last, barrier = 0.0, outlines.stride / (abs(dx) + abs(dy) + 1e-9), wide(FREE)
    while first < 1 and barrier == FREE:
        last = min(last, 1.0)
        stretch[0, 0], stretch[0, 1] = x + first * dx, y + first * dy
        stretch[1, 0], stretch[1, 1] = x + last * dx, y + last * dy
        first, last, barrier = last, 2 * last, _blocker_by_stretch(outlines, x, y, dx, dy)
    return barrier


@inline
def _blocker_by_stretch(outlines: Outlines, x: float, y: float, dx: float, dy: float) -> int:
    cells, vertices = outlines.cells, outlines.vertices
    count = cells_under(outlines.stretch, wide(0), wide(1), cells.xs, cells.ys, outlines.under)
    for place in range(count):
        cell = outlines.under[place]
        for entry in range(cells.cell_start[cell], cells.cell_start[cell + 1]):
            edge = cells.segments[entry]
            one, other = outlines.edges[edge, 0], outlines.edges[edge, 1]
            ax, ay = vertices[one, 0] - x, vertices[one, 1] - y
            bx, by = vertices[other, 0] - x, vertices[other, 1] - y
            if (dx * ay > dy * ax) != (dx * by > dy * bx) and (ax * by > ay * bx) != (
                (ax - dx) * (by - dy) > (ay - dy) * (bx - dx)
            ):
                return int(outlines.barrier[edge])
    return FREE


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
        barrier = _blocker(outlines, points, tail, head)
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
    for index in range(first, last):
        head = search.known[index]
        dx, dy = points[head, 0] - points[tail, 0], points[head, 1] - points[tail, 1]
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
