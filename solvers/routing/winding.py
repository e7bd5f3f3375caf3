"""Tells whether a peg lies between two paths, by comparing one number for each.

Each peg has a random weight, and sends a ray upwards. A path's winding is the sum of the weights
of the rays that it crosses, negative from right to left.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, subroutine
from solvers.routing.paths import Paths


class Pegs(NamedTuple):
    """Points, from left to right."""

    points: Floats
    number: Ints
    weight: Longs


def pegs_at(points: Floats) -> Pegs:
    order = np.argsort(points[:, 0], kind="stable")
    weight = np.random.default_rng(0).integers(1, 1 << 44, len(points))
    return Pegs(points[order], order.astype(np.int32), weight)


def windings(pegs: Pegs, paths: Paths) -> Longs:
    out = np.zeros(len(paths.ends), np.int64)
    _wind(pegs, paths, out)
    return out


@subroutine
def leg_winding(
    pegs: Pegs, ax: float, ay: float, bx: float, by: float, own: tuple[int, int, int, int]
) -> int:
    """What a leg adds to a winding. The pegs in `own` are where the paths end, and do not count."""
    sign = 1
    if ax > bx:
        ax, ay, bx, by, sign = bx, by, ax, ay, -1
    low, high = 0, len(pegs.number)
    while low < high:
        middle = (low + high) >> 1
        if pegs.points[middle, 0] < ax:
            low = middle + 1
        else:
            high = middle
    total = 0
    while low < len(pegs.number) and pegs.points[low, 0] < bx:
        x, y, peg = pegs.points[low, 0] - ax, pegs.points[low, 1] - ay, pegs.number[low]
        foreign = peg != own[0] and peg != own[1] and peg != own[2] and peg != own[3]
        if foreign and (bx - ax) * y < (by - ay) * x:
            total += pegs.weight[low]
        low += 1
    return sign * total


@hot_kernel
def _wind(pegs: Pegs, paths: Paths, out: Longs) -> None:
    at = paths.points
    for path in range(len(out)):
        one, other = wide(paths.ends[path, 0]), wide(paths.ends[path, 1])
        for k in range(paths.start[path], paths.start[path + 1] - 1):
            own = one, other, one, other
            out[path] += leg_winding(pegs, at[k, 0], at[k, 1], at[k + 1, 0], at[k + 1, 1], own)
