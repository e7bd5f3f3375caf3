"""How much of its rating each cable may carry where it lies."""

import numpy as np
import shapely

from cabling.checker.legs import Floats, legs_of
from cabling.checker.routes import TOUCH, Route
from instances.model.farm import Farm


def derating_factors(farm: Farm, routes: list[Route]) -> Floats:
    """For each route, the lowest of the farm's factor and those of the zones that it enters.

    A route along the edge of a zone stays outside it, unless another zone lies across that edge.
    """
    factors = np.full(len(routes), farm.derating)
    if not (routes and (zones := farm.derating_zones)):
        return factors
    legs = legs_of([route.path for route in routes])
    index = shapely.STRtree(legs.lines())
    for factor in sorted(set(zones.values()), reverse=True):
        area = shapely.union_all([zone.shape() for zone, own in zones.items() if own <= factor])
        inside = area.buffer(-TOUCH)
        factors[legs.owner[index.query(inside, predicate="intersects")]] = factor
    return factors
