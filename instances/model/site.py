"""The area in which cables may be laid."""

from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InfeasibleError
from instances.model.farm import Farm
from instances.model.memory import once_a_farm
from instances.model.outlines import (
    BUFFER_WAIVED_FOR,
    BUFFER_WAIVED_WITHIN,
    ON_EDGE,
    polygon_of,
    polygons_of,
)
from instances.model.remainder import whole_of

_GRID = 1e-3  # metres: overlays snap to this, so that outlines which touch leave no sliver
_PLUG = 0.5  # metres: half the side of what closes a gap of no width
# A node outside the border is joined to it within this many times its distance.
_REACH, _WIDE_REACH = 6, 60
# An outline is detailed if so many of its edges are so many times shorter than the buffer.
_MANY_EDGES, _SHORTER = 5_000, 4
_FEW_OBSTACLES, _MANY_OBSTACLES = 10, 100
_STEP_MITRE = 1.1  # low enough that a buffer made in steps stays within BUFFER_WAIVED_FOR


def nodes_outside(farm: Farm) -> list[str]:
    """The ids of the nodes that lie outside the border."""
    if farm.border is None:
        return []
    shapely.prepare(border := polygon_of(farm.border))
    points = farm.positions()
    if not len(doubtful := np.flatnonzero(~shapely.intersects_xy(border, points))):
        return []
    inside = shapely.dwithin(border, shapely.points(points[doubtful]), ON_EDGE)
    return [farm.nodes[index].id for index in doubtful[~inside]]


def centre_of(farm: Farm) -> NDArray[np.float64]:
    """The origin for geometry, which keeps orientation tests precise."""
    return _centre(whole_of(farm)).copy()


@once_a_farm
def _centre(farm: Farm) -> NDArray[np.float64]:
    points = farm.positions()
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def is_open_between(farm: Farm, points: NDArray[np.float64]) -> bool:
    """True only if no outline or buffer is in the way of a straight line between any two points.

    That takes far less to find out than the `cable_area`.
    """
    if farm.rules.buffer or farm.obstacle_distances or len(farm.obstacles) > _FEW_OBSTACLES:
        return False
    hull = shapely.convex_hull(shapely.linestrings(points))
    if farm.border and not shapely.covers(polygon_of(farm.border), hull):
        return False
    return not any(polygon_of(outline).intersects(hull) for outline in farm.obstacles)


def cable_area(farm: Farm) -> BaseGeometry | None:
    """The border less the obstacles and the buffer, around the centre; None on open ground.

    It reaches every node. Raises InfeasibleError if a turbine is walled off from all substations.
    """
    if farm.border is None and not farm.obstacles:
        return None
    return _cable_area(whole_of(farm))


@once_a_farm
def _cable_area(farm: Farm) -> BaseGeometry:
    origin, rules = centre_of(farm), farm.rules
    points = farm.positions() - origin
    obstacles = polygons_of(farm.obstacles, origin)
    buffers = np.array(farm.obstacle_buffers())
    margin = 1e3 + 9 * buffers.max(initial=rules.buffer) + 9 * rules.clearance
    if farm.ground and farm.ground.varies:  # a cheap route may lead far out
        margin += 10 * np.ptp(points)
    # Cables that keep a spacing need all the room that there is to fan out.
    reach = _WIDE_REACH if rules.cable_spacing and not rules.buffer else _REACH
    border = None
    if farm.border:
        shapely.prepare(outline := polygon_of(np.array(farm.border) - origin))
        outside = points[~shapely.intersects_xy(outline, points)]
        border = shapely.from_wkb(_reaching(outline.wkb, outside.tobytes(), reach))
    area = _area(points, border, obstacles, buffers, rules.buffer, margin)
    if not (isinstance(area, shapely.Polygon) and shapely.intersects_xy(area, points).all()):
        _require_reachable(farm, area, np.asarray(shapely.points(points)))
    return area


@lru_cache(maxsize=1)
def _reaching(outline: bytes, outside: bytes, reach: float) -> bytes:
    """The border with a fan to each node outside. A layout loop seldom changes either."""
    border, nodes = shapely.from_wkb(outline), np.frombuffer(outside).reshape(-1, 2)
    fans = (_approach(border, node, reach) for node in np.asarray(shapely.points(nodes)))
    return bytes(shapely.union_all([border, *fans], grid_size=_GRID).wkb)


def _area(
    points: NDArray[np.float64],
    border: BaseGeometry | None,
    holes: NDArray[np.object_],
    buffers: NDArray[np.float64],
    border_buffer: float,
    margin: float,
) -> BaseGeometry:
    nodes = np.asarray(shapely.points(points))
    everything = np.vstack([shapely.get_coordinates(holes).round(3), points])
    ground = shapely.LineString(everything).envelope.buffer(margin) if border is None else border
    area = _clear_of(ground, holes[buffers == border_buffer], border_buffer, nodes)
    for buffer in np.setdiff1d(buffers, border_buffer):
        beyond = ground.envelope.buffer(9 * buffer + 1, join_style="mitre")
        own = _clear_of(beyond, holes[buffers == buffer], buffer, nodes)
        area = _solid(shapely.intersection(area, own, grid_size=_GRID))
    area = area.difference(_plugs(area, points))  # a copy, which no other thread sees prepared
    shapely.prepare(area)
    astride = nodes[~shapely.intersects_xy(area, points)]
    gaps = shapely.distance(area, astride)
    return shapely.union_all(
        [area, *shapely.buffer(astride, np.minimum(gaps, ON_EDGE) + 0.01, quad_segs=2)]
    )


def _clear_of(
    ground: BaseGeometry, holes: NDArray[np.object_], buffer: float, nodes: NDArray[np.object_]
) -> BaseGeometry:
    area, core = _free_and_core(shapely.GeometryCollection([ground, *holes]).wkb, buffer)
    if not buffer:
        return area
    # A node within the buffer must still be reached.
    shapely.prepare(edge := area.boundary)
    close = nodes[shapely.dwithin(edge, nodes, BUFFER_WAIVED_FOR * buffer)]
    exempt = shapely.union_all(shapely.buffer(close, BUFFER_WAIVED_WITHIN * buffer))
    return _solid(shapely.union(core, area.intersection(exempt), grid_size=_GRID))


@lru_cache(maxsize=4)
def _free_and_core(outlines: bytes, buffer: float) -> tuple[BaseGeometry, BaseGeometry]:
    """The first outline less the others, and that less the buffer. Every build asks again."""
    shapes = shapely.get_parts(shapely.from_wkb(outlines))
    area = _solid(shapely.difference(shapes[0], _united(shapes[1:]), grid_size=_GRID))
    return area, _shrunk(area, buffer) if buffer else area


def _united(holes: NDArray[np.object_]) -> BaseGeometry:
    if len(holes) < _MANY_OBSTACLES:
        return shapely.union_all(holes, grid_size=_GRID)
    # Most stand alone, and a union would snap each of them again at every level of its tree.
    near = shapely.STRtree(holes).query(holes, "dwithin", 10 * _GRID)[0]
    alone = np.bincount(near, minlength=len(holes)) == 1
    touching = _solid(shapely.union_all(holes[~alone], grid_size=_GRID))
    return shapely.MultiPolygon([*holes[alone], *touching.geoms])


def _shrunk(area: BaseGeometry, buffer: float) -> BaseGeometry:
    """The area less the buffer.

    At one go, the offsets of a detailed outline's edges would cross each other millions of times.
    So it is shrunk in growing steps, each of which smooths it for the next.
    """
    rings = shapely.get_rings(shapely.get_parts(area))
    edges = np.hypot(*np.diff(shapely.get_coordinates(rings), axis=0).T)
    if len(short := edges[edges < buffer / _SHORTER]) <= _MANY_EDGES:
        return area.buffer(-buffer, join_style="mitre", mitre_limit=BUFFER_WAIVED_FOR)
    steps = int(np.log(buffer / np.median(short)) / np.log(_SHORTER))
    for step in np.diff(buffer / _SHORTER ** np.arange(steps, -1, -1), prepend=0):
        area = area.buffer(-step, join_style="mitre", mitre_limit=_STEP_MITRE)
    return area


def _approach(border: BaseGeometry, node: shapely.Point, reach: float) -> BaseGeometry:
    """The fan from a node outside the border to the nearby part of it that the node can see."""
    near = _solid(border.intersection(node.buffer(reach * border.distance(node) + 0.01)))
    rings = [shapely.get_coordinates(part.exterior) for part in shapely.get_parts(near)]
    sides = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    apex = np.broadcast_to([[node.x, node.y]], (len(sides), 1, 2))
    sight = shapely.linestrings(np.hstack([apex, sides.mean(axis=1, keepdims=True)]))
    visible = ~shapely.intersects(near.buffer(-_GRID), sight)
    fans = np.asarray(shapely.polygons(np.hstack([apex, sides])))[visible]
    # Grown a little, so that no hairline is left between the fan and the border.
    return shapely.union_all(shapely.buffer(fans, 3 * _GRID, join_style="mitre", mitre_limit=1.5))


def _solid(shape: BaseGeometry) -> shapely.MultiPolygon:
    """The polygons of an overlay, without its stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def _plugs(area: BaseGeometry, nodes: NDArray[np.float64]) -> BaseGeometry:
    """Small squares on the points where outlines touch: no cable fits through there."""
    rings = shapely.get_rings(shapely.get_parts(area))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    spots = np.sort((vertices[1:, 0] + 1j * vertices[1:, 1])[ring[1:] == ring[:-1]])
    if not len(twice := spots[1:][spots[1:] == spots[:-1]]):
        return shapely.GeometryCollection()
    pinches = np.asarray(shapely.points(twice.real, twice.imag))
    pinches = pinches[~shapely.dwithin(shapely.multipoints(nodes), pinches, 3 * _PLUG)]
    return shapely.union_all(shapely.buffer(pinches, _PLUG, cap_style="square"))


def _require_reachable(farm: Farm, area: BaseGeometry, nodes: NDArray[np.object_]) -> None:
    part, node = shapely.STRtree(nodes).query(shapely.get_parts(area), predicate="intersects")
    fed = node[np.isin(part, part[node >= len(farm.turbines)])]
    if len(walled := np.setdiff1d(np.arange(len(farm.turbines)), fed)):
        others = f" and {len(walled) - 1} more turbines are" if len(walled) > 1 else " is"
        buffered = farm.rules.buffer or any(farm.obstacle_distances)
        walls = "the border, obstacles and buffer" if buffered else "the border and obstacles"
        raise InfeasibleError(
            f'"{farm.turbines[walled[0]].id}"{others} walled in: {walls} leave no way out'
        )
