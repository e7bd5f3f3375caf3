"""Which crossings are real, among routes that were found one by one on varied ground.

Two cables that follow one corridor weave about each other by chance. If they cross and cross back,
or cross on their way to a node that they share, with no peg between them, they can be drawn apart.
Their links then do not conflict, and `solvers.drawing` parts them once the network is chosen.
"""

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.routing.draft import leg_of
from solvers.routing.gaps import aside, cut_each_other
from solvers.routing.paths import Paths
from solvers.routing.winding import Pegs, leg_winding

_MOST_CROSSINGS = 64  # Two paths with more than these conflict.


def without_tangles(paths: Paths, pegs: Pegs, start: Longs, conflicts: Ints) -> tuple[Longs, Ints]:
    """The conflicts that no redrawing removes. No bend of the paths may lie on another path."""
    real = np.ones(len(conflicts), bool)
    places, marks = np.empty((_MOST_CROSSINGS, 4)), np.empty((_MOST_CROSSINGS, 2), np.int64)
    _mark(paths, pegs, start, conflicts, start[:-1].copy(), places, marks, real)
    return np.append(0, np.cumsum(real))[start], conflicts[real]


@hot_kernel
def _mark(
    paths: Paths,
    pegs: Pegs,
    start: Longs,
    conflicts: Ints,
    mirror: Longs,
    places: Floats,
    marks: Longs,
    real: Flags,
) -> None:
    for link in range(len(mirror)):
        for entry in range(start[link], start[link + 1]):
            other = wide(conflicts[entry])
            if other > link:
                loose = _only_tangled(paths, pegs, link, other, places, marks)
                real[entry] = real[mirror[other]] = not loose
                mirror[other] += 1


@inline
def _only_tangled(
    paths: Paths, pegs: Pegs, one: int, other: int, places: Floats, marks: Longs
) -> bool:
    """Whether the two cross, and each crossing cancels another or can slide off a shared node."""
    at, start, ends, count = paths.points, paths.start, paths.ends, 0
    for own in range(start[one], start[one + 1] - 1):
        leg = leg_of(at, own)
        for its in range(start[other], start[other + 1] - 1):
            near = leg_of(at, its)
            if cut_each_other(leg, near) and not _meet_at_a_node(paths, one, other, own, its):
                if count == len(places):
                    return False
                before, after = aside(near, leg[0], leg[1]), aside(near, leg[2], leg[3])
                share = before / (before - after)
                places[count, 0], places[count, 1] = own, its
                places[count, 2] = leg[0] + share * (leg[2] - leg[0])
                places[count, 3] = leg[1] + share * (leg[3] - leg[1])
                marks[count, 1] = 1 if before > 0 else -1
                count += 1
    nodes = wide(ends[one, 0]), wide(ends[one, 1]), wide(ends[other, 0]), wide(ends[other, 1])
    shared = _is_either(nodes[0], nodes[2], nodes[3]) or _is_either(nodes[1], nodes[2], nodes[3])
    if count == 0 or (count % 2 == 1 and not shared):
        return False

    # Two crossings have the same mark if the loop between them, out on one path and back on the
    # other, holds no peg. Marks are counted from a shared node, so that its own is 0.
    from_end = _is_either(nodes[1], nodes[2], nodes[3]), _is_either(nodes[3], nodes[0], nodes[1])
    for k in range(count):
        x, y = places[k, 2], places[k, 3]
        out = _winding_to(paths, pegs, one, int(places[k, 0]), x, y, from_end[0], nodes)
        marks[k, 0] = out - _winding_to(
            paths, pegs, other, int(places[k, 1]), x, y, from_end[1], nodes
        )
    for k in range(count):
        balance = 0
        for j in range(count):
            balance += marks[j, 1] * (marks[j, 0] == marks[k, 0])
        if balance != 0 and not (shared and marks[k, 0] == 0):
            return False
    return True


@inline
def _meet_at_a_node(paths: Paths, one: int, other: int, own: int, its: int) -> bool:
    met = False
    for end in range(2):
        for its_end in range(2):
            met |= (
                paths.ends[one, end] == paths.ends[other, its_end]
                and own == paths.start[one + end] - 2 * end
                and its == paths.start[other + its_end] - 2 * its_end
            )
    return met


@subroutine
def _winding_to(
    paths: Paths,
    pegs: Pegs,
    path: int,
    leg: int,
    x: float,
    y: float,
    from_end: bool,
    nodes: tuple[int, int, int, int],
) -> int:
    """The winding of a path from one of its ends to a point on one of its legs."""
    at, total, step = paths.points, 0, -1 if from_end else 1
    point, last = (paths.start[path + 1] - 1, leg + 1) if from_end else (paths.start[path], leg)
    while point != last:
        ahead = point + step
        total += leg_winding(pegs, at[point, 0], at[point, 1], at[ahead, 0], at[ahead, 1], nodes)
        point = ahead
    return total + leg_winding(pegs, at[last, 0], at[last, 1], x, y, nodes)


@inline
def _is_either(node: int, one: int, other: int) -> bool:
    return (node == one) | (node == other)
