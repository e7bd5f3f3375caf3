"""Faults in where the cables run: the border, obstacles, the buffer and the clearance."""

from collections.abc import Iterator

import numpy as np
import shapely

from cabling.checker.buffer import buffer_faults
from cabling.checker.routes import TOUCH, Route, lines_of
from instances.model.farm import Farm
from instances.model.outlines import ON_EDGE, polygon_of


def site_faults(farm: Farm, routes: list[Route]) -> Iterator[str]:
    routes = [route for route in routes if len(route.path) > 1]
    if farm.rules.clearance:
        for route, turbine, gap in close_passes(farm, routes, farm.rules.clearance - TOUCH):
            limit = farm.rules.clearance
            yield f"{route} passes {gap:.2f} m from {turbine}, but the clearance is {limit:g} m"
    if routes and (farm.border or farm.obstacles):
        yield from _outline_faults(farm, routes)
    yield from buffer_faults(farm, routes)


def close_passes(farm: Farm, routes: list[Route], within: float) -> list[tuple[Route, str, float]]:
    """Each route with a turbine, other than its own ends, that it passes nearer than `within`."""
    routes = [route for route in routes if len(route.path) > 1]
    if not routes:
        return []
    lines = lines_of(routes)
    turbines = np.asarray(shapely.points(farm.positions()[: len(farm.turbines)]))
    line, turbine = shapely.STRtree(turbines).query(lines, predicate="dwithin", distance=within)
    gaps = shapely.distance(lines[line], turbines[turbine])
    passes = [
        (routes[i], farm.turbines[j].id, float(gap))
        for i, j, gap in zip(line, turbine, gaps, strict=True)
    ]
    return [
        (route, name, gap)
        for route, name, gap in passes
        if gap < within and name not in (route.link.source, route.link.target)
    ]


def _outline_faults(farm: Farm, routes: list[Route]) -> Iterator[str]:
    lines = lines_of(routes)
    nodes = np.asarray(shapely.points(farm.positions()))

    if farm.border:
        shapely.prepare(border := polygon_of(farm.border))
        outside = nodes[~shapely.dwithin(border, nodes, ON_EDGE)]
        allowed = (
            shapely.GeometryCollection([border, *outside]).convex_hull if len(outside) else border
        )
        if len(doubtful := np.flatnonzero(~shapely.contains_properly(border, lines))):
            shapely.prepare(allowed := allowed.buffer(ON_EDGE))
            for index in doubtful[~shapely.covers(allowed, lines[doubtful])]:
                yield f"{routes[index]} leaves the border"

    if not farm.obstacles:
        return
    obstacles = np.array([polygon_of(outline) for outline in farm.obstacles])
    near = np.unique(shapely.STRtree(lines).query(obstacles, "dwithin", 2 * ON_EDGE)[0])
    # United first, so that no cable slips along the seam of two that touch.
    solid = shapely.union_all(obstacles[near], grid_size=1e-3).buffer(-ON_EDGE)
    shapely.prepare(solid)
    for index in np.flatnonzero(shapely.intersects(solid, lines)):
        spot = lines[index].intersection(solid).representative_point()
        yield f"{routes[index]} enters obstacles[{np.argmin(shapely.distance(obstacles, spot))}]"
