"""What the ground charges for routes, zone by zone."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from cabling.checker.legs import Floats, Indices, Legs, legs_of, sums
from cabling.checker.terrain import cut_at_cells, values_at
from instances.model.ground import BESIDE, Ground

NO_ZONE = -1
# Along a straight line a bilinear cell is a parabola, which these two points average exactly.
_GAUSS = 0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3)


class Stretches(NamedTuple):
    """Pieces of routes that each pay for one zone, or for NO_ZONE."""

    route: Indices
    zone: Indices
    metres: Floats
    cost: Floats


class Rates:
    """The rate of a farm's ground at any place."""

    def __init__(self, ground: Ground) -> None:
        self._raster = ground.cost_raster
        self._costs = np.array([*(zone.cost or 0.0 for zone in ground.zones), ground.cost])
        # A zone without a cost keeps its number, but holds no point.
        shapes = [shapely.Polygon() if z.cost is None else z.shape() for z in ground.zones]
        self._shapes = np.array(shapes, dtype=object)
        rings = shapely.get_rings(shapely.get_parts(self._shapes))
        self._edges = legs_of([shapely.get_coordinates(ring) for ring in rings])
        self._index = shapely.STRtree(self._edges.lines())

    def along(self, legs: Legs) -> Stretches:
        """Each point pays the cheaper of the rates to its left and to its right."""
        beside = BESIDE * legs.normals
        cuts = [self._edge_cuts(legs, offset) for offset in (beside, -beside)]
        leg, pieces = legs.cut(*map(np.concatenate, zip(*cuts, strict=True)))
        sides = np.array([self._zones_at(pieces.at(0.5) + s * beside[leg]) for s in (1, -1)])
        if self._raster is None or not len(leg):
            return _cheaper(pieces, sides, self._costs[sides])
        batches = []
        for piece, cells in cut_at_cells(self._raster, pieces):
            mean = sum(values_at(self._raster, cells.at(share)) for share in _GAUSS) / 2
            zones = sides[:, piece]
            rates = np.where(zones == NO_ZONE, mean, self._costs[zones])
            batches.append(self._summed(_cheaper(cells, zones, rates)))
        return Stretches(*map(np.concatenate, zip(*batches, strict=True)))

    def _edge_cuts(self, legs: Legs, offset: Floats) -> tuple[Indices, Floats]:
        moved = legs._replace(a=legs.a + offset, b=legs.b + offset)
        # With a margin, as a needless cut does no harm and a missed one does.
        leg, edge = self._index.query(moved.lines(), predicate="dwithin", distance=1e-6)
        edges = self._edges.take(edge)
        before, after = edges.left_of(moved.a[leg]), edges.left_of(moved.b[leg])
        meets = before * after < 0
        return leg[meets], before[meets] / (before - after)[meets]

    def _zones_at(self, points: Floats) -> Indices:
        zones = np.full(len(points), NO_ZONE)
        index = shapely.STRtree(np.asarray(shapely.points(points)))
        zone, point = index.query(self._shapes, predicate="intersects")
        np.maximum.at(zones, point, zone)
        return zones

    def _summed(self, stretches: Stretches) -> Stretches:
        """One stretch for each route and zone, in place of one for each cell."""
        key = stretches.route * len(self._costs) + stretches.zone - NO_ZONE
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        metres, cost = (
            sums(group, each, len(first)) for each in (stretches.metres, stretches.cost)
        )
        return Stretches(stretches.route[first], stretches.zone[first], metres, cost)


def _cheaper(pieces: Legs, zones: Indices, rates: Floats) -> Stretches:
    zone = np.where(rates[0] <= rates[1], zones[0], zones[1])
    return Stretches(pieces.owner, zone, pieces.lengths, pieces.lengths * rates.min(axis=0))
