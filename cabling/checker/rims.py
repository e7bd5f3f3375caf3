"""Cables that escape a dear zone along an outline at which the zone was merely cut off."""

from collections.abc import Iterator

import numpy as np
import shapely

from cabling.checker.routes import Route, lines_of
from instances.model.farm import Farm
from instances.model.outlines import ON_EDGE

_NOTABLE = 20  # metres


def rim_notes(farm: Farm, routes: list[Route]) -> Iterator[str]:
    """A zone that ends at the border or an obstacle most likely goes on beyond it."""
    ground, outlines = farm.ground, [*filter(None, [farm.border]), *farm.obstacles]
    routes = [route for route in routes if len(route.path) > 2]
    if not (ground and ground.zones and outlines and routes) or farm.candidate_links:
        return
    rims = shapely.union_all([shapely.LinearRing(outline) for outline in outlines])
    along = shapely.union_all(shapely.intersection(lines_of(routes), rims.buffer(ON_EDGE)))
    if along.length < _NOTABLE:
        return
    shapes = np.array([zone.shape() for zone in ground.zones])
    for index in np.flatnonzero(shapely.dwithin(shapes, along, ON_EDGE)).tolist():
        zone, shape = ground.zones[index], shapes[index]
        outside = along.intersection(shape.buffer(ON_EDGE)).difference(shape.buffer(-0.01))
        if (zone.cost or 0) > ground.cost and outside.length >= _NOTABLE:
            name = f'"{zone.name}"' if zone.name else f"zones[{index}]"
            yield (
                f"{outside.length:,.0f} m of cable run where {name} ends at the border or an "
                "obstacle, and pay the rate outside it. If that ground goes on, extend the zone"
            )
