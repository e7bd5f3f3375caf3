"""How near cables come to each other, away from the nodes at which they end."""

from collections.abc import Iterator

import numpy as np
import shapely

from cabling.checker.legs import Floats, Indices, Legs, in_disc, in_reach, legs_of, merged
from cabling.checker.routes import TOUCH, Route
from instances.model.farm import Farm
from instances.model.outlines import ON_EDGE
from instances.model.rules import SPACING_WAIVED_WITHIN

_CHUNK = 200  # routes whose neighbours are held in memory at once


def spacing_faults(farm: Farm, routes: list[Route]) -> Iterator[str]:
    spacing = farm.rules.cable_spacing
    least = spacing - max(TOUCH, min(ON_EDGE, spacing / 100))
    if least <= 0:
        return
    for ones, others in _close_pieces(routes, least, SPACING_WAIVED_WITHIN * spacing + TOUCH):
        once = ones.owner < others.owner
        ones, others = ones.take(once), others.take(once)
        links = shapely.shortest_line(ones.lines(), others.lines())
        gaps = shapely.length(links)
        order = np.argsort(gaps, kind="stable")
        pairs = (ones.owner * len(routes) + others.owner)[order]
        for index in order[np.unique(pairs, return_index=True)[1]]:
            if gaps[index] < least:
                x, y = links[index].coords[0]
                yield (
                    f"{routes[ones.owner[index]]} comes within {gaps[index]:.2f} m of "
                    f"{routes[others.owner[index]]} at ({x:.1f}, {y:.1f}), "
                    f"but cable_spacing is {spacing:g} m"
                )


def crowded_metres(routes: list[Route], spacing: float) -> float:
    """The metres of route that would break a `cable_spacing` of this size."""
    metres = 0.0
    for ones, others in _close_pieces(routes, spacing, SPACING_WAIVED_WITHIN * spacing):
        low, high = in_reach(ones, others, spacing)
        near = low < high
        low, high = ((ones.start + share * ones.lengths)[near] for share in (low, high))
        _, low, high = merged(ones.owner[near], low, high, gap=0)
        metres += float((high - low).sum())
    return metres


def _close_pieces(routes: list[Route], reach: float, radius: float) -> Iterator[tuple[Legs, Legs]]:
    """Pairs of pieces of two routes that may be within reach, outside the discs at their 4 nodes.

    Each pair comes both ways round, and a batch has all the pairs of its first routes.
    """
    nodes = np.array([(route.start, route.end) for route in routes]).reshape(-1, 2, 2)
    legs = legs_of([route.path for route in routes])
    _, legs = _outside(legs, nodes[legs.owner], radius)
    lines = legs.lines()
    index = shapely.STRtree(lines)
    for first in range(0, len(routes), _CHUNK):
        start, stop = np.searchsorted(legs.owner, [first, first + _CHUNK])
        one, other = index.query(lines[start:stop], predicate="dwithin", distance=reach)
        apart = legs.owner[one + start] != legs.owner[other]
        ones, others = legs.take(one[apart] + start), legs.take(other[apart])
        for _ in range(2):
            pair, pieces = _outside(ones, nodes[others.owner], radius)
            ones, others = others.take(pair), pieces
        yield ones, others


def _outside(legs: Legs, centres: Floats, radius: float) -> tuple[Indices, Legs]:
    """What is left of each leg outside the discs around its two centres, with the leg's number."""
    shares = np.concatenate([s for end in (0, 1) for s in in_disc(legs, centres[:, end], radius)])
    within = np.flatnonzero((shares > 0) & (shares < 1))
    leg, pieces = legs.cut(within % max(len(centres), 1), shares[within])
    clear = (np.hypot(*(pieces.at(0.5)[:, None] - centres[leg]).T) > radius).all(axis=0)
    clear &= pieces.lengths > 1e-6
    return leg[clear], pieces.take(clear)
