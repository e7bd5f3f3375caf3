"""What a move does to the cable bill, estimated from the last real network.

A short move stretches the turbine's own links, which is the cost gradient followed to the end of
the move. A long one closes the string behind the turbine, and hangs it on its new neighbour.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, wide
from solvers.core.compiled import hot_kernel, inline, subroutine


class Cables(NamedTuple):
    """Prices are in MWh a year per metre: the energy that the objective would give for them."""

    counted: bool
    sites: Floats
    parent: Ints  # turbines, then substations
    price: Floats  # of each turbine's link
    lightest: float  # of a link with one turbine
    carrying: float  # of one more turbine, over its distance to a substation
    far: float  # metres from which a move is a long one

    def copy(self) -> "Cables":
        return self._replace(parent=self.parent.copy(), price=self.price.copy())


def no_cables(turbines: int) -> Cables:
    parent, price = np.zeros(turbines, np.int32), np.zeros(turbines)
    return Cables(False, np.zeros((0, 2)), parent, price, 0.0, 0.0, 0.0)


@inline
def _distance(cables: Cables, points: Floats, node: int, x: float, y: float) -> float:
    site = node - len(cables.parent)
    if site >= 0:
        return math.sqrt((cables.sites[site, 0] - x) ** 2 + (cables.sites[site, 1] - y) ** 2)
    return math.sqrt((points[node, 0] - x) ** 2 + (points[node, 1] - y) ** 2)


@subroutine
def homeward(cables: Cables, x: float, y: float) -> float:
    """The distance to the nearest substation."""
    least = np.inf if cables.counted else 0.0
    for site in range(len(cables.sites)):
        least = min(least, (cables.sites[site, 0] - x) ** 2 + (cables.sites[site, 1] - y) ** 2)
    return math.sqrt(least)


@subroutine
def link_cost(
    cables: Cables, points: Floats, turbine: int, x: float, y: float, commit: bool
) -> float:
    """What depends on the turbine's position, if it moves here. `commit` rewires a long move."""
    if not cables.counted:
        return 0.0
    above = wide(cables.parent[turbine])
    is_long = _distance(cables, points, turbine, x, y) > cables.far
    cost = 0.0 if is_long else cables.price[turbine] * _distance(cables, points, above, x, y)
    for child in range(len(cables.parent)):
        if cables.parent[child] == turbine:
            gap = _distance(cables, points, child, x, y)
            if is_long:
                gap = _distance(cables, points, above, points[child, 0], points[child, 1])
                cables.parent[child] = above if commit else turbine
            cost += cables.price[child] * gap
    if not is_long:
        return float(cost)

    least, nearest = np.inf, above
    for node in range(len(cables.parent) + len(cables.sites)):
        gap = _distance(cables, points, node, x, y)
        if node != turbine and gap < least:
            least, nearest = gap, node
    if commit:
        cables.parent[turbine], cables.price[turbine] = nearest, cables.lightest
    further = homeward(cables, x, y) - homeward(cables, points[turbine, 0], points[turbine, 1])
    return float(cost + cables.lightest * least + cables.carrying * further)


@hot_kernel
def rough_cost(cables: Cables, points: Floats, gap: Floats) -> float:
    """For a layout unlike the last: its shortest tree, and its distances to the substations."""
    if not cables.counted:
        return 0.0
    count, cost = len(cables.parent), 0.0
    for turbine in range(count):
        gap[turbine] = homeward(cables, points[turbine, 0], points[turbine, 1])
        cost += cables.carrying * gap[turbine]
    for _ in range(count):
        newest = -1
        for turbine in range(count):
            if gap[turbine] >= 0 and (newest < 0 or gap[turbine] < gap[newest]):
                newest = turbine
        cost += cables.lightest * gap[newest]
        gap[newest], x, y = -1.0, points[newest, 0], points[newest, 1]
        for turbine in range(count):
            gap[turbine] = min(gap[turbine], _distance(cables, points, turbine, x, y))
    return cost
