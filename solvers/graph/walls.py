"""Locked cables and turbines as obstacles, so that way-finding leads other cables round them.

The walls only suggest routes. Whether a route crosses a locked cable is decided exactly afterwards.
"""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Routes
from solvers.graph.bands import SIDES
from solvers.graph.bends import polygons_around
from solvers.graph.visibility import Area

_HALF_WIDTH = 0.25  # metres
_PASSING = 1.0  # Without a clearance, a route goes round a locked node at this many metres.
_STRAIGHT_ON = 1e-6  # radians
_MARGIN = 1e3  # metres of open ground beyond everything, on a farm without outlines


def walled_area(
    farm: Farm, shape: BaseGeometry | None, locked: Routes, round_sites: bool = False
) -> Area:
    """The cable area less the locked routes, whose points begin with the farm's nodes.

    A wall ends in a tip at its substation, which other feeders can then reach. With `round_sites`,
    those substations are closed instead, for routes that must go behind them.
    """
    points, turbines, clearance = locked.points, len(farm.turbines), farm.rules.clearance
    ends = np.unique(locked.ends)
    held, sites = ends[ends < turbines], ends[ends >= turbines]
    tips, closed = (sites[:0], sites) if round_sites else (sites, sites[:0])
    parts = [*_strips(locked, tips), *_half_posts(locked, held, clearance)]
    walls = shapely.union_all([*parts, *_posts(points[closed])])

    # A locked cable may run through another node, which must stay within reach.
    others = np.delete(points[: len(farm.nodes)], np.append(held, closed), axis=0)
    buried = others[shapely.contains_xy(walls.buffer(-1e-3), others)]
    walls = walls.difference(shapely.union_all(_posts(buried)))
    if shape is None:
        margin = _MARGIN + 9 * clearance
        shape = shapely.box(*points.min(axis=0) - margin, *points.max(axis=0) + margin)
    return Area(shape.difference(walls), points[: len(farm.nodes)])


def _strips(locked: Routes, tips: Ints) -> list[BaseGeometry]:
    """A thin strip along each leg, and a knot in each bend.

    They lie on the outside of bends, since a locked cable often hugs a corner that others must
    pass too.
    """
    points, ends = locked.points, locked.legs.ends
    legs = points[ends]
    bend, outward = outsides(locked)
    legs[bend, 1] = legs[bend + 1, 0] = legs[bend, 1] + 2 * _HALF_WIDTH * outward
    ahead = legs[:, 1] - legs[:, 0]
    across = ahead[:, ::-1] * [1, -1] / np.hypot(*ahead.T)[:, None]
    aside = across[:, None] * np.where(np.isin(ends, tips), 0, _HALF_WIDTH)[..., None]
    strips = shapely.convex_hull(shapely.multipoints(np.hstack([legs + aside, legs - aside])))
    knots = shapely.buffer(shapely.points(legs[bend, 1]), 1.5 * _HALF_WIDTH, quad_segs=1)
    return [*np.asarray(strips), *np.asarray(knots)]


def outsides(routes: Routes) -> tuple[Longs, Floats]:
    """Each leg that ends in a bend, and the unit vector from there to the outside of the turn."""
    heading = np.diff(routes.points[routes.legs.ends], axis=1)[:, 0] / routes.leg_length[:, None]
    bend = np.delete(np.arange(len(heading)), routes.start[1:] - 1)
    outward = heading[bend] - heading[bend + 1]
    return bend, outward / np.hypot(*outward.T).clip(min=1e-300)[:, None]


def _posts(nodes: Floats) -> list[BaseGeometry]:
    return list(np.asarray(shapely.polygons(polygons_around(nodes, _PASSING)[:, :: SIDES // 4])))


def _half_posts(locked: Routes, turbines: Ints, clearance: float) -> list[BaseGeometry]:
    """Of the polygon around each turbine, the part that a route round its string can touch.

    That lies where the turbine's cables leave more than half a turn free. Way-finding slows with
    every corner, so the rest is left out.
    """
    points, legs = locked.points, np.vstack([locked.legs.ends, locked.legs.ends[:, ::-1]])
    bearing = np.arctan2(*np.diff(points[legs], axis=1)[:, 0].T[::-1])
    step, posts = 1 if clearance else SIDES // 4, []
    polygons = polygons_around(points[turbines], max(clearance, _PASSING))[:, ::step]
    angles = np.arange(0, SIDES, step) * math.tau / SIDES
    for turbine, polygon in zip(turbines, polygons, strict=True):
        cables = np.sort(bearing[legs[:, 0] == turbine])
        gaps = np.diff(cables, append=cables[0] + math.tau)
        if (spare := gaps.max() - math.pi) > _STRAIGHT_ON:
            middle = cables[gaps.argmax()] + gaps.max() / 2
            facing = np.cos(angles - middle) > math.cos(min(math.pi, spare / 2 + 1.001 * angles[1]))
            posts.append(shapely.MultiPoint([points[turbine], *polygon[facing]]).convex_hull)
    return posts
