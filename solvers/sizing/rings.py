"""Rings as arrays, for the power that they cannot reroute after a fault."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs
from solvers.core.curtailment import size_ring
from solvers.core.pricing import Curtailing
from solvers.core.ring_sizing import Sizing


class Loops(NamedTuple):
    """The links of each ring in a row, from one substation to the other."""

    start: Longs
    entry: Longs  # Each link's place among the uplinks, which the open links follow.
    split: Longs  # By ring, the place of its open link in it.
    before: Longs  # The load that comes before each link.
    length: Floats


def loops_of(start: Longs, load: Longs, length: Floats) -> Loops:
    """`start` lists two strings for each ring. The others are by entry."""
    strings, rings = np.arange(len(start) - 1).repeat(np.diff(start)), np.arange(len(start) // 2)
    ring = np.append(strings // 2, rings)
    signed = np.append(np.where(strings % 2, load, -load), 0 * rings)
    entry, first = np.lexsort((signed, ring)), start[::2] + np.arange(len(rings) + 1)
    before = signed[entry] - signed[entry[first[:-1]]][ring[entry]]
    return Loops(first, entry, np.diff(start)[::2], before, length[entry])


def wished_ratings(loops: Loops, sizing: Sizing, rings: Longs, rating: Floats) -> Floats:
    """By entry, the rating of the cable that these rings would get without the limits, or 0."""
    wished = np.zeros(len(loops.entry))
    for ring in rings.tolist():
        own = slice(loops.start[ring], loops.start[ring + 1])
        cables = size_ring(sizing, loops.before[own], loops.length[own], loops.split[ring])[0]
        wished[loops.entry[own]] = rating[cables]
    return wished


def curtailment_costs(loops: Loops, curtailing: Curtailing, rating: Floats) -> Floats:
    """By ring, for cables with these derated ratings by entry. See `solvers.core.outages`."""
    first, sizes = loops.start[:-1], np.diff(loops.start)
    costs, total = np.zeros(len(first)), loops.before[loops.start[1:] - 1].repeat(sizes)
    for level, value in zip(curtailing.level, curtailing.value, strict=True):
        for before in (loops.before, total - loops.before):
            shortfall = np.maximum.reduceat(before - rating[loops.entry] / level, first)
            lost = (shortfall.repeat(sizes) - before).clip(min=0)
            costs += value * np.add.reduceat(loops.length * lost, first)
    return costs
