"""A path that is being improved, and the one move on it: replacing some bends by others."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.routing.chart import Chart
from solvers.routing.gaps import HAIR, SPARE, Leg, gap_between, gap_to, leg_in, too_near
from solvers.routing.measuring import TURBINES, Notes, measure
from solvers.routing.winding import leg_winding


class Brief(NamedTuple):
    """What a path is held to."""

    one: int
    other: int
    price: float  # of the cable for one metre along the ground
    rules: int  # With TURBINES, the path also keeps its winding.
    spacing: float
    discs: Floats  # For each node, its x and y and the radius within which no spacing is asked.
    rivals: Floats  # Each row is a leg, and the two nodes of its cable.


class Draft(NamedTuple):
    size: Longs  # Its one element is the number of points in use.
    points: Floats
    costs: Floats  # of the leg that begins at each point
    settled: Flags  # for each bend, whether no move of the present step helps it
    trial: Floats  # The two bends to try, and between which points: rows 1 and 2, and 0 and 3.
    trial_costs: Floats
    notes: Notes


@inline
def leg_of(points: Floats, first: int) -> Leg:
    return points[first, 0], points[first, 1], points[first + 1, 0], points[first + 1, 1]


@subroutine
def leg_cost(chart: Chart, notes: Notes, brief: Brief, leg: Leg) -> float:
    for rival in range(len(brief.rivals)):
        if _clashes(brief, leg, rival):
            return np.inf
    length, charge = measure(chart, notes, leg, brief.one, brief.other, brief.rules)
    return brief.price * length + charge


@inline
def _clashes(brief: Brief, leg: Leg, rival: int) -> bool:
    near, reach = leg_in(brief.rivals, rival), max(SPARE * brief.spacing, HAIR)
    for axis in range(2):
        low, high = min(leg[axis], leg[axis + 2]), max(leg[axis], leg[axis + 2])
        if min(near[axis], near[axis + 2]) > high + reach:
            return False
        if max(near[axis], near[axis + 2]) < low - reach:
            return False
    gap = gap_between(leg, near)
    for own in (0, 2):
        for its in (0, 2):
            if leg[own] == near[its] and leg[own + 1] == near[its + 1]:  # at a node of both
                gap = gap_to(leg, near[2 - its], near[3 - its])
                gap = min(gap, gap_to(near, leg[2 - own], leg[3 - own]))
    ends = brief.one, brief.other, wide(brief.rivals[rival, 4]), wide(brief.rivals[rival, 5])
    return gap < HAIR or (brief.spacing > 0 and too_near(leg, near, brief.discs, ends, reach))


@subroutine
def replace_bends(
    chart: Chart, draft: Draft, brief: Brief, first: int, last: int, count: int, most: float
) -> bool:
    """Put `count` bends from `draft.trial` between two points, if that adds less than `most`."""
    points, trial, size = draft.points, draft.trial, draft.size[0]
    growth = count - (last - first - 1)
    if size + growth > len(points):
        return False
    for axis in range(2):
        trial[0, axis], trial[count + 1, axis] = points[first, axis], points[last, axis]
    for old in range(first, last):
        most += draft.costs[old]
    for new in range(count + 1):
        draft.trial_costs[new] = leg_cost(chart, draft.notes, brief, leg_of(trial, new))
        most -= draft.trial_costs[new]
        if not most > 0:
            return False
    if brief.rules >= TURBINES:
        before = _winding(chart, brief, points, first, last)
        if before != _winding(chart, brief, trial, wide(0), count + 1):
            return False

    for step in range(size - last if growth else 0):
        old = size - 1 - step if growth > 0 else last + step
        points[old + growth, 0], points[old + growth, 1] = points[old, 0], points[old, 1]
        draft.costs[old + growth] = draft.costs[old]
    for new in range(count + 1):
        points[first + new, 0], points[first + new, 1] = trial[new, 0], trial[new, 1]
        draft.costs[first + new] = draft.trial_costs[new]
    for touched in range(first, first + count + 2):
        draft.settled[touched] = False
    draft.size[0] += growth
    return True


@inline
def _winding(chart: Chart, brief: Brief, points: Floats, first: int, last: int) -> int:
    total, own = 0, (brief.one, brief.other, brief.one, brief.other)
    for leg in range(first, last):
        ax, ay, bx, by = leg_of(points, leg)
        total += leg_winding(chart.pegs, ax, ay, bx, by, own)
    return total
