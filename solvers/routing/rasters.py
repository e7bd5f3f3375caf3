"""Sums over a raster along a leg."""

import math

import numpy as np

from solvers.core.compiled import inline, subroutine
from solvers.routing.chart import Grid
from solvers.routing.gaps import Leg

_GAUSS = 0.5 - 0.5 / math.sqrt(3)  # Two samples this far from the ends sum a parabola exactly.


@inline
def _value(grid: Grid, u: float, v: float) -> float:
    """The value at so many steps from the first."""
    values = grid.values
    column = int(min(max(u, 0.0), values.shape[1] - 2.0))
    row = int(min(max(v, 0.0), values.shape[0] - 2.0))
    u, v = u - column, v - row
    below = values[row, column] + u * (values[row, column + 1] - values[row, column])
    above = values[row + 1, column] + u * (values[row + 1, column + 1] - values[row + 1, column])
    return float(below + v * (above - below))


@inline
def _in_steps(grid: Grid, leg: Leg) -> Leg:
    """Where the leg starts, and how far it goes."""
    u, v = (leg[0] - grid.x) / grid.step, (leg[1] - grid.y) / grid.step
    return u, v, (leg[2] - leg[0]) / grid.step, (leg[3] - leg[1]) / grid.step


@subroutine
def along_the_ground(heights: Grid, leg: Leg, length: float, stride: float) -> float:
    u, v, du, dv = _in_steps(heights, leg)
    steps = math.ceil(length / stride)
    total, run, height = 0.0, length / steps, _value(heights, u, v)
    for step in range(1, steps + 1):
        ahead = _value(heights, u + du * step / steps, v + dv * step / steps)
        total, height = total + math.sqrt(run * run + (ahead - height) ** 2), ahead
    return total


@subroutine
def raster_charge(costs: Grid, leg: Leg, first: float, last: float, cap: float) -> float:
    """The sum of the rate, or of `cap` where that is lower, between two shares of the leg."""
    u, v, du, dv = _in_steps(costs, leg)
    next_column, next_row = _next_line(u, du, first), _next_line(v, dv, first)
    total = 0.0
    while first < last:
        end = min(last, min(next_column, next_row))
        for share in (first + _GAUSS * (end - first), end - _GAUSS * (end - first)):
            total += min(cap, _value(costs, u + share * du, v + share * dv)) * (end - first) / 2
        if end == next_column:
            next_column += 1 / abs(du)
        if end == next_row:
            next_row += 1 / abs(dv)
        first = end
    return total


@inline
def _next_line(start: float, change: float, share: float) -> float:
    if change == 0:
        return np.inf
    place = start + share * change
    return float(((np.floor(place) + 1 if change > 0 else np.ceil(place) - 1) - start) / change)
