"""Which links conflict: two cables cross if no small nudge would separate them."""

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.built import NO_NODE, Routes, SidedLinks
from solvers.core.compiled import inline, kernel
from solvers.graph.cells import Cells, index_segments
from solvers.graph.plane import ON_LINE, along, between, cross
from solvers.graph.rows import without_passing_legs

_PARALLEL = 100 * ON_LINE


def find_conflicts(routes: Routes) -> tuple[Longs, Ints]:
    """List the links that each link crosses, as a problem's `conflict_start` and `conflicts`."""
    owner = np.arange(len(routes.start) - 1, dtype=np.int32).repeat(np.diff(routes.start))
    index = without_passing_legs(routes, index_segments(routes.points, routes.legs.ends))
    return _conflicts(routes, owner, routes.leg_length, index)


@inline
def _passes(points: Floats, links: SidedLinks, length: Floats, link: int, node: int) -> int:
    """1 if the link's line passes left of the node, −1 if right of it, 0 if the link ends there."""
    start, end = links.ends[link, 0], links.ends[link, 1]
    if node == start or node == end:  # noqa: SIM109 (a tuple of mixed widths does not compile)
        return 0
    offset = cross(points, start, end, node)
    if abs(offset) > ON_LINE * length[link]:
        return -1 if offset > 0 else 1
    return int(-links.side[link] if node == links.exception[link] else links.side[link])


@inline
def _swap_sides(points: Floats, links: SidedLinks, length: Floats, one: int, other: int) -> bool:
    """Whether, of two links on one line, each is left of the other somewhere."""
    a, b, c, d = links.ends[one, 0], links.ends[one, 1], links.ends[other, 0], links.ends[other, 1]
    heading = 1 if along(points, a, b, c, d) > 0 else -1
    left = right = False
    for node in (a, b, c, d, links.exception[one], links.exception[other]):
        if (
            node != NO_NODE
            and (node in (a, b) or between(points, a, b, node))
            and (node in (c, d) or between(points, c, d, node))
        ):
            lead = _passes(points, links, length, one, node)
            lead -= heading * _passes(points, links, length, other, node)
            left, right = left or lead > 0, right or lead < 0
    return left and right


@inline
def _crosses(points: Floats, links: SidedLinks, length: Floats, one: int, other: int) -> bool:
    a, b, c, d = links.ends[one, 0], links.ends[one, 1], links.ends[other, 0], links.ends[other, 1]
    first, second = cross(points, a, b, c), cross(points, a, b, d)
    near = _PARALLEL * length[one]
    if min(first, second) > near or max(first, second) < -near:
        return False
    if max(abs(first), abs(second)) <= near or (
        max(abs(cross(points, c, d, a)), abs(cross(points, c, d, b))) <= _PARALLEL * length[other]
    ):
        return _swap_sides(points, links, length, one, other)
    return (
        _passes(points, links, length, one, c) * _passes(points, links, length, one, d) < 0
        and _passes(points, links, length, other, a) * _passes(points, links, length, other, b) < 0
    )


@inline
def _leaves_left(routes: Routes, length: Floats, leg: int, point: int) -> bool:
    """Whether a ray to the point leaves the bend at the end of a leg on its route's left."""
    points, legs = routes.points, routes.legs
    before = _passes(points, legs, length, leg, point) < 0
    after = _passes(points, legs, length, leg + 1, point) < 0
    turns_left = cross(points, legs.ends[leg, 0], legs.ends[leg, 1], legs.ends[leg + 1, 1]) > 0
    return before and after if turns_left else before or after


@inline
def _cross_at_bend(routes: Routes, length: Floats, leg: int, last: int, other: int) -> bool:
    """Whether two routes that meet in the bend at the end of these legs cross there.

    They may run together for a while, in the same or in opposite directions. They cross if one
    leaves the other on the opposite side from where it joined. `last` is the first route's last
    leg.
    """
    ends = routes.legs.ends
    behind, ahead = ends[other, 0], ends[other + 1, 1]
    if ends[leg, 0] in (behind, ahead):  # They met at an earlier bend, which decides.
        return False
    step = -1 if ends[leg + 1, 1] == behind else 1
    joins_left = _leaves_left(routes, length, leg, behind if step > 0 else ahead)
    while (onward := ends[other + 1, 1] if step > 0 else ends[other, 0]) == ends[leg + 1, 1]:
        leg, other = leg + 1, other + step
        if leg == last:
            return False
    return joins_left != _leaves_left(routes, length, leg, onward)


@kernel
def _conflicts(routes: Routes, owner: Ints, length: Floats, index: Cells) -> tuple[Longs, Ints]:
    count = len(routes.start) - 1
    earlier_start = np.zeros(count + 1, np.int64)
    earlier = np.empty(16 * count, np.int32)
    tested, listed = np.full(len(owner), -1, np.int32), np.full(count, -1, np.int32)
    for link in range(count):
        if earlier_start[link] + link > len(earlier):
            earlier = np.concatenate((earlier, earlier))
        out = earlier[earlier_start[link] :]
        found = _earlier_conflicts(routes, owner, length, index, link, tested, listed, out)
        earlier_start[link + 1] = earlier_start[link] + found
    starts = np.zeros(count + 1, np.int64)
    entries = np.empty(2 * earlier_start[count], np.int32)
    _mirror(earlier_start, earlier, starts, entries, np.empty(count, np.int64))
    return starts, entries


@inline
def _earlier_conflicts(
    routes: Routes,
    owner: Ints,
    length: Floats,
    index: Cells,
    link: int,
    tested: Ints,
    listed: Ints,
    out: Ints,
) -> int:
    """Write the links with lower numbers that cross this one to `out`, and count them."""
    first, last, ends, found = routes.start[link], routes.start[link + 1] - 1, routes.legs.ends, 0
    for leg in range(first, last + 1):
        for cell in index.cells[index.segment_start[leg] : index.segment_start[leg + 1]]:
            for entry in range(index.cell_start[cell], index.cell_start[cell + 1]):
                other = wide(index.segments[entry])
                if other >= first:
                    break
                if tested[other] == leg or listed[owner[other]] == link:
                    continue
                tested[other] = leg
                meet = leg < last and ends[leg, 1] == ends[other, 1]
                if _crosses(routes.points, routes.legs, length, leg, other) or (
                    meet and _cross_at_bend(routes, length, leg, last, other)
                ):
                    out[found], listed[owner[other]] = owner[other], link
                    found += 1
    return found


@inline
def _mirror(earlier_start: Longs, earlier: Ints, starts: Longs, entries: Ints, at: Longs) -> None:
    """Turn the unsorted conflicts with earlier links into sorted lists of all conflicts."""
    count = len(at)
    for other in earlier[: earlier_start[count]]:
        starts[other + 1] += 1
    for link in range(count):
        at[link] = starts[link] + earlier_start[link + 1] - earlier_start[link]
        starts[link + 1] += at[link]
    for link in range(count):
        for other in earlier[earlier_start[link] : earlier_start[link + 1]]:
            entries[at[other]] = link
            at[other] += 1
    for link in range(count):
        at[link] = starts[link]
    for link in range(count):
        for other in entries[at[link] : starts[link + 1]]:
            entries[at[other]] = link
            at[other] += 1
