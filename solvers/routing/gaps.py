"""Distances between legs, and whether two cables keep their spacing."""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.compiled import inline, subroutine

Leg = tuple[float, float, float, float]  # the x and y of its start, then of its end

# Cables without a spacing stay this many metres apart, so that it is plain which lies where.
HAIR = 0.04
# Cables are drawn a little further apart than the spacing, from a little nearer to their nodes, so
# that a design whose strings are then locked still has room for the others.
SPARE, INSIDE = 1.008, 0.99


class Spacing(NamedTuple):
    metres: float
    radii: Floats  # For each node, how far from it the cables that end there need no spacing.


NO_SPACING = Spacing(0.0, np.zeros(1))


@inline
def leg_in(rows: Floats, row: int) -> Leg:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]


@inline
def gap_to(leg: Leg, x: float, y: float) -> float:
    dx, dy, x, y = leg[2] - leg[0], leg[3] - leg[1], x - leg[0], y - leg[1]
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-18), 0.0), 1.0)
    return math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


@inline
def aside(leg: Leg, x: float, y: float) -> float:
    """How far the point lies to the left of the leg's line, times the leg's length."""
    return (leg[2] - leg[0]) * (y - leg[1]) - (leg[3] - leg[1]) * (x - leg[0])


@inline
def cut_each_other(one: Leg, other: Leg) -> bool:
    return (aside(one, other[0], other[1]) > 0) != (aside(one, other[2], other[3]) > 0) and (
        aside(other, one[0], one[1]) > 0
    ) != (aside(other, one[2], one[3]) > 0)


@subroutine
def gap_between(one: Leg, other: Leg) -> float:
    if cut_each_other(one, other):
        return 0.0
    first = min(gap_to(one, other[0], other[1]), gap_to(one, other[2], other[3]))
    return min(first, min(gap_to(other, one[0], one[1]), gap_to(other, one[2], one[3])))


@subroutine
def too_near(
    one: Leg, other: Leg, discs: Floats, ends: tuple[int, int, int, int], least: float
) -> bool:
    """Whether two legs come nearer than `least`, outside the discs of their cables' nodes.

    Each node has a row in `discs`: its x and y, and a radius.
    """
    if gap_between(one, other) >= least:
        return False
    first, last = _next_outside(one, discs, ends, 0.0)
    while first < 1:
        begin, end = _next_outside(other, discs, ends, 0.0)
        while begin < 1:
            if gap_between(_part(one, first, last), _part(other, begin, end)) < least:
                return True
            begin, end = _next_outside(other, discs, ends, end)
        first, last = _next_outside(one, discs, ends, last)
    return False


@inline
def _part(leg: Leg, first: float, last: float) -> Leg:
    dx, dy = leg[2] - leg[0], leg[3] - leg[1]
    return leg[0] + first * dx, leg[1] + first * dy, leg[0] + last * dx, leg[1] + last * dy


@subroutine
def _next_outside(
    leg: Leg, discs: Floats, ends: tuple[int, int, int, int], first: float
) -> tuple[float, float]:
    """The first stretch of the leg from `first` on that is outside all circles, as two shares."""
    dx, dy = leg[2] - leg[0], leg[3] - leg[1]
    squared, last, moved = dx * dx + dy * dy, 1.0, True
    while moved:
        last, moved = 1.0, False
        for node in ends:
            x, y = discs[node, 0] - leg[0], discs[node, 1] - leg[1]
            middle = (x * dx + y * dy) / squared
            room = middle * middle + (discs[node, 2] ** 2 - x * x - y * y) / squared
            if room > 0:
                enters, leaves = middle - math.sqrt(room), middle + math.sqrt(room)
                if enters <= first < leaves:
                    first, moved = leaves, True
                elif enters > first:
                    last = min(last, enters)
    return first, last
