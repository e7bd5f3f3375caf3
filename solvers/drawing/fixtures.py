"""Contacts with what does not move: walls, nodes, lines, and the edges of dear ground."""

import numpy as np
import scipy  # which imports a subpackage on its first use
import shapely

from instances.model.ground import BESIDE
from solvers.core.arrays import Flags, Floats, Longs
from solvers.core.vectors import cross, dot, left_of, size, unit
from solvers.drawing.contacts import FIXED, Contacts, leg_lines, nearest_on
from solvers.routing.chart import (
    DISC,
    DISTANCE,
    EDGE,
    FIRST,
    KIND,
    LINE,
    SECOND,
    SINE,
    STRAIGHT,
    Chart,
)
from solvers.routing.paths import Paths

_ALONGSIDE = 0.15  # A leg follows an edge if the sine of their angle is below this.
_SPARE_ANGLE = np.radians(3)  # for where a crossing slides on to the next piece of a line


class Fixtures:
    def __init__(self, chart: Chart) -> None:
        sites = np.arange((chart.pieces[:, KIND] == DISC).sum(), len(chart.nodes))
        posts = np.column_stack(
            [np.tile(chart.nodes[sites], 2), 0 * sites + DISC, sites, 0 * sites]
        )
        self._pieces = pieces = np.vstack([chart.pieces, posts])
        self._costs = chart.costs
        self._kind, self._start = pieces[:, KIND], pieces[:, :2]
        self._run = pieces[:, 2:4] - self._start
        self._terms = np.zeros((len(pieces), chart.lines.shape[1]))
        is_line, is_disc = self._kind == LINE, self._kind == DISC
        self._terms[is_line] = chart.lines[pieces[is_line, FIRST].astype(int)]
        self._terms[is_disc, DISTANCE] = self._terms[is_disc, STRAIGHT] = pieces[is_disc, SECOND]
        shapes = np.asarray(shapely.linestrings(pieces[:, :4].reshape(-1, 2, 2)))
        shapes[is_disc] = shapely.points(self._start[is_disc])
        self._index, self._widest = shapely.STRtree(shapes), self._terms[:, STRAIGHT].max()

    def may_bend_at(self, points: Floats) -> Flags:
        point, piece = self._index.query(shapely.points(points), "dwithin", self._widest + 1)
        gap = size(nearest_on(self._start[piece], self._run[piece], points[point])[1])
        barred = (self._kind[piece] == LINE) & (gap < self._terms[piece, STRAIGHT] + 0.1)
        return ~np.isin(np.arange(len(points)), point[barred])

    def contacts(self, paths: Paths, cables: Flags, reach: float) -> tuple[Contacts, ...]:
        """For these cables: the distances to keep, the angles to keep, and the cheap sides."""
        own = cables[paths.owners()[paths.legs()]]
        leg, piece = self._index.query(leg_lines(paths)[own], "dwithin", self._widest + reach)
        leg = paths.legs()[own][leg]
        is_own = (paths.ends[paths.owners()[leg]] == self._pieces[piece, FIRST, None]).any(axis=1)
        foreign = ~(is_own & (self._kind[piece] == DISC))
        leg, piece = leg[foreign], piece[foreign]
        edge, cut = self._kind[piece] == EDGE, self._cuts(paths, leg, piece)
        steep = cut & (self._terms[piece, SINE] > 0)
        distances = self._distances(paths, leg[~edge], piece[~edge], cut[~edge])
        sides = self._cheap_sides(paths, leg[edge], piece[edge])
        return (
            distances.take(distances.gap < distances.need + reach),
            self._angles(paths, leg[steep], piece[steep]),
            sides.take(sides.gap < reach),
        )

    def _cuts(self, paths: Paths, leg: Longs, piece: Longs) -> Flags:
        at, start, run = paths.points, self._start[piece], self._run[piece]
        ends = [cross(run, at[leg + k] - start) > 0 for k in (0, 1)]
        its = [cross(at[leg + 1] - at[leg], start + k * run - at[leg]) > 0 for k in (0, 1)]
        return np.asarray((ends[0] != ends[1]) & (its[0] != its[1]) & (self._kind[piece] == LINE))

    def _distances(self, paths: Paths, leg: Longs, piece: Longs, cut: Flags) -> Contacts:
        """From each bend to a piece, and from each leg to the piece's ends."""
        at, start, run = paths.points, self._start[piece], self._run[piece]
        way = nearest_on(start, run, at[leg])[1]
        found = [_against_fixed(leg.astype(float), way, self._terms[piece, STRAIGHT])]
        key = leg * len(self._pieces) + self._pieces[piece, FIRST].astype(int)
        passing = ~(np.isin(key, key[cut]) & (self._kind[piece] == LINE))
        for corner in (start, start + run):
            share, way = nearest_on(at[leg], at[leg + 1] - at[leg], corner)
            rows = _against_fixed(leg + share, -way, self._terms[piece, DISTANCE])
            found.append(rows.take(passing & (share > 0) & (share < 1)))
        return Contacts.join(*found)

    def _angles(self, paths: Paths, leg: Longs, piece: Longs) -> Contacts:
        """Two rows for each crossing, which keep its leg within a cone about the perpendicular."""
        run, square = paths.points[leg + 1] - paths.points[leg], left_of(unit(self._run[piece]))
        square *= np.sign(dot(square, run))[:, None]
        half = (np.arccos(self._terms[piece, SINE]) - _SPARE_ANGLE).clip(min=0)[:, None]
        found = []
        for side in (1, -1):
            inward = np.sin(half) * square + side * np.cos(half) * left_of(square)
            places, directions = np.column_stack([leg + 1.0, leg]), np.stack([inward, -inward], 1)
            found.append(Contacts(places, directions, dot(inward, run), np.zeros(len(leg))))
        return Contacts.join(*found)

    def _raster_rates(self, points: Floats) -> Floats:
        costs = self._costs
        if not costs.values.size:
            return np.zeros(len(points))
        place = (points - np.array([costs.x, costs.y])) / costs.step
        return np.asarray(
            scipy.ndimage.map_coordinates(costs.values, place.T[::-1], order=1, mode="nearest")
        )

    def _cheap_sides(self, paths: Paths, leg: Longs, piece: Longs) -> Contacts:
        """Rows that hold a leg on the cheap side of an edge that it follows, or of a corner.

        Their directions are scaled by the metres that would otherwise lie on dear ground.
        """
        at, start, run = paths.points, self._start[piece], self._run[piece]
        heading, (left, right) = at[leg + 1] - at[leg], self._pieces[piece, FIRST:].T
        shares = [nearest_on(at[leg], heading, corner)[0] for corner in (start, start + run)]
        offsets = [at[leg] + share[:, None] * heading - start for share in shares]
        beside = self._raster_rates(start + offsets[0] / 2 + offsets[1] / 2)
        on_left = np.where(left < 0, beside, left) < np.where(right < 0, beside, right)
        cheap = left_of(unit(run)) * np.where(on_left, 1, -1)[:, None]
        gaps, followed = (
            [dot(cheap, o) for o in offsets],
            abs(shares[1] - shares[0]) * size(heading),
        )
        follows = (abs(cross(unit(heading), unit(run))) < _ALONGSIDE) & (followed > 1)
        follows &= np.minimum(*gaps) > -2 * BESIDE
        rows = [
            _held_off(leg + share, cheap * followed[:, None], gap).take(follows)
            for share, gap in zip(shares, gaps, strict=True)
        ]
        outside = dot(cheap, at[leg] + heading / 2 - start) > 0
        for corner, inward in ((start, run), (start + run, -run)):
            share, way = nearest_on(at[leg], heading, corner)
            away = left_of(unit(heading)) * -np.sign(cross(heading, inward))[:, None]
            gap = -dot(away, way)
            passed = outside & ~follows & (gap > size(way) - 2 * BESIDE)
            rows.append(_held_off(leg + share, away, gap).take(passed))
        return Contacts.join(*rows)


def _held_off(places: Floats, direction: Floats, gap: Floats) -> Contacts:
    directions = np.stack([direction, 0 * direction], axis=1)
    return Contacts(np.column_stack([places, 0 * places + FIXED]), directions, gap, 0 * gap)


def _against_fixed(places: Floats, way: Floats, need: Floats) -> Contacts:
    """`way` leads from the fixed thing to the place on the cable."""
    gap = size(way)
    return _held_off(places, unit(way), gap)._replace(need=need.clip(max=gap))
