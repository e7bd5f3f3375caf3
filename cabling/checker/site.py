"""Faults in where the cables run: the border, obstacles, the buffer and the clearance."""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from cabling.checker.routes import TOUCH, Route
from instances.farm import Farm

_EDGE = 0.5  # metres that a cable may stray over an outline
_ACCESS = 2  # buffers: so near to a node that stands within the buffer, it does not apply


def site_faults(farm: Farm, routes: list[Route]) -> Iterator[str]:
    routes = [route for route in routes if len(route.path) > 1]
    if farm.rules.clearance:
        for route, turbine, gap in close_passes(farm, routes, farm.rules.clearance - TOUCH):
            limit = farm.rules.clearance
            yield f"{route} passes {gap:.2f} m from {turbine}, but the clearance is {limit:g} m"
    if routes and (farm.border or farm.obstacles):
        yield from _outline_faults(farm, routes)


def close_passes(farm: Farm, routes: list[Route], within: float) -> list[tuple[Route, str, float]]:
    """Each route with a turbine, other than its own ends, that it passes nearer than `within`."""
    routes = [route for route in routes if len(route.path) > 1]
    if not routes:
        return []
    lines = _lines(routes)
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


def _lines(routes: list[Route]) -> NDArray[np.object_]:
    owner = np.arange(len(routes)).repeat([len(route.path) for route in routes])
    return np.asarray(
        shapely.linestrings([p for route in routes for p in route.path], indices=owner)
    )


def _outline_faults(farm: Farm, routes: list[Route]) -> Iterator[str]:
    lines = _lines(routes)
    nodes = np.asarray(shapely.points(farm.positions()))
    obstacles = [shapely.Polygon(outline) for outline in farm.obstacles]
    edges: dict[str, BaseGeometry] = {f"obstacles[{i}]": shape for i, shape in enumerate(obstacles)}

    if farm.border:
        border = shapely.Polygon(farm.border)
        outside = nodes[~shapely.dwithin(border, nodes, _EDGE)]
        allowed = (
            shapely.GeometryCollection([border, *outside]).convex_hull if len(outside) else border
        )
        for index in np.flatnonzero(~shapely.covers(allowed.buffer(_EDGE), lines)):
            yield f"{routes[index]} leaves the border"
        # Where the area is extended to a node outside, the border has no place to keep away from.
        reach = [node.buffer(7 * border.distance(node) + 2 * farm.rules.buffer) for node in outside]
        edges["the border"] = (
            border.exterior.difference(shapely.union_all(reach)) if reach else border.exterior
        )

    # United first, so that no cable slips along the seam of two that touch.
    solid = shapely.union_all(obstacles, grid_size=1e-3).buffer(-_EDGE)
    for index in np.flatnonzero(shapely.intersects(solid, lines)):
        spot = lines[index].intersection(solid).representative_point()
        yield f"{routes[index]} enters obstacles[{np.argmin(shapely.distance(obstacles, spot))}]"

    if (buffer := farm.rules.buffer) > _EDGE:
        near = shapely.dwithin(
            shapely.GeometryCollection(list(edges.values())), nodes, 1.5 * buffer + _EDGE
        )
        access = shapely.union_all(shapely.buffer(nodes[near], _ACCESS * buffer + _EDGE))
        bound = shapely.difference(lines, access) if near.any() else lines
        for name, edge in edges.items():
            gaps = shapely.distance(edge, bound)
            for index in np.flatnonzero(gaps < buffer - _EDGE):
                fault = f"{routes[index]} comes within {gaps[index]:.1f} m of {name}"
                yield f"{fault}, but the buffer is {buffer:g} m"
