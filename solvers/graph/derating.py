"""The derating factor of each route, and routes that keep out of the zones that lower it."""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from instances.model.ground import Zone
from instances.model.site import centre_of
from solvers.core.arrays import Flags, Floats, Ints
from solvers.core.built import Routes
from solvers.core.pricing import catalogue_of
from solvers.core.problem import pair_keys
from solvers.routing.paths import Paths

_RIM = 0.005  # A route may run this many metres inside a zone. `check` allows more.
_BERTH = 0.05  # metres that a route keeps from a zone that it shuns
_SHUNNED = 1e4  # A metre there is made so many times as dear as any other.


def route_factors(farm: Farm, paths: Paths) -> Floats:
    """The lowest factor along each path."""
    factors = np.full(len(paths.ends), farm.derating)
    if levels := sorted(set(farm.derating_zones.values()), reverse=True):
        lines = shapely.linestrings(paths.points + centre_of(farm), indices=paths.owners())
        index = shapely.STRtree(np.asarray(lines))
        for level in levels:
            factors[index.query(_area(farm, level).buffer(-_RIM), "intersects")] = level
    return factors


def shunning(farm: Farm, level: float) -> Farm:
    """The farm for finding routes that enter no zone with this factor or a lower one."""
    if not farm.ground or (area := _area(farm, level)).is_empty:
        return farm
    ground, catalogue = farm.ground, catalogue_of(farm)
    rates = [ground.cost, *(cost for _, cost in ground.priced_zones)]
    rates += [float(np.nanmax(ground.cost_raster.array))] if ground.cost_raster else []
    cable = float(catalogue.choose(catalogue.largest, catalogue.largest)[1])
    zones = list(ground.zones)
    for part in shapely.get_parts(area.buffer(_BERTH, join_style="mitre")):
        outline, *holes = (tuple(ring.coords[:-1]) for ring in shapely.get_rings(part))
        dear = _SHUNNED * (max(rates) + cable)
        zones.append(Zone.model_construct(outline=outline, holes=tuple(holes), cost=dear))
    return farm.model_copy(update={"ground": ground.model_copy(update={"zones": tuple(zones)})})


def with_ways_round(
    farm: Farm, routes: Routes, pairs: Ints, route: Callable[[Farm, Flags], Routes]
) -> Routes:
    """The routes, and for each pair whose cheapest one is derated, those that are less so.

    They go round all the zones, or round the worst alone. `route` finds those of the marked pairs.
    """
    levels, points = sorted(set(farm.derating_zones.values())), farm.positions()
    if not (levels and len(routes.ends)):
        return routes
    found, keys = [Paths.of_routes(routes)], pair_keys(pairs)
    routed, first = np.unique(pair_keys(found[0].ends), return_index=True)
    usual = np.full(len(pairs), np.inf)
    usual[np.searchsorted(keys, routed)] = route_factors(farm, found[0].take(first))
    for level in dict.fromkeys((levels[0], levels[-1])):
        within = np.asarray(shapely.contains_xy(_area(farm, level).buffer(-_RIM), *points.T))
        if (wanted := (usual <= level) & ~within[pairs].any(axis=1)).any():
            paths = Paths.of_routes(route(shunning(farm, level), wanted))
            found += [paths.take(route_factors(farm, paths) > level)] if len(paths.ends) else []
    paths = Paths.join(*found)
    paths = paths.take(np.argsort(pair_keys(paths.ends), kind="stable"))
    return paths.routes(routes.points[: len(points)])


def _area(farm: Farm, level: float) -> BaseGeometry:
    zones = farm.derating_zones
    return shapely.union_all([zone.shape() for zone, own in zones.items() if own <= level])
