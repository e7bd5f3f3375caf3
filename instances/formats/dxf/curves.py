"""The lines, arcs and fills of a DXF drawing, as points with straight legs between them."""

import cmath
import math
from itertools import pairwise
from typing import Any

import numpy as np

from instances.basics.projection import Points

_MOST_LEGS = 1_000  # of one arc


def curves_of(entity: Any, sag: float) -> list[Points] | None:
    """Legs stay within `sag` of the true curve, and a closed curve ends on its first point.

    None if the entity is no curve.
    """
    from ezdxf import path

    kind, given = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [_planar([given.start, given.end])]
    if kind in ("CIRCLE", "ARC"):
        start, end = (given.start_angle, given.end_angle) if kind == "ARC" else (0, 360)
        centre = complex(given.center.x, given.center.y)
        first = centre + cmath.rect(given.radius, math.radians(start))
        points = [first, *_arc(centre, first, math.radians((end - start) % 360 or 360), sag)]
        return [_in_world(entity, [*points[:-1], first] if kind == "CIRCLE" else points)]
    if kind == "LWPOLYLINE":
        return [_polyline(entity, entity.get_points("xyb"), entity.closed, sag)]
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        on_curve = [v.dxf for v in entity.vertices if not v.dxf.flags & 16]  # 16: a spline's frame
        corners = [(v.location.x, v.location.y, v.bulge) for v in on_curve]
        return [_polyline(entity, corners, entity.is_closed, sag)]
    if kind in ("HATCH", "MPOLYGON", "ELLIPSE", "SPLINE"):
        paths = (
            path.from_hatch(entity) if kind in ("HATCH", "MPOLYGON") else [path.make_path(entity)]
        )
        parts = [part for each in paths for part in each.sub_paths() if len(part)]
        sizes = [float(np.ptp(_planar(p.control_vertices()), axis=0).max()) for p in parts]
        return [
            _planar(part.flattening(max(sag, 1e-5 * size)))
            for part, size in zip(parts, sizes, strict=True)
        ]
    return None


def _planar(vectors: Any) -> Points:
    return np.array([(vector.x, vector.y) for vector in vectors], dtype=float).reshape(-1, 2)


def _in_world(entity: Any, points: list[complex]) -> Points:
    """A mirrored entity has its points in a system of its own."""
    return _planar(entity.ocs().points_to_wcs((point.real, point.imag, 0) for point in points))


def _polyline(entity: Any, corners: list[Any], is_closed: bool, sag: float) -> Points:
    corners = [*corners, *corners[:1]] if is_closed else corners
    points = [complex(x, y) for x, y, _ in corners[:1]]
    for (x, y, bulge), (next_x, next_y, _) in pairwise(corners):
        start, end = complex(x, y), complex(next_x, next_y)
        if abs(bulge) > 1e-9 and start != end:  # the tangent of a quarter of the arc's angle
            centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
            points += _arc(centre, start, 4 * math.atan(bulge), sag)[:-1]
        points.append(end)
    return _in_world(entity, points)


def _arc(centre: complex, start: complex, angle: float, sag: float) -> list[complex]:
    """The points after `start`, anticlockwise."""
    legs = math.ceil(abs(angle) * max(math.sqrt(abs(start - centre) / (8 * sag)), 2))
    legs = min(legs, _MOST_LEGS)
    return [centre + (start - centre) * cmath.rect(1, angle * (i + 1) / legs) for i in range(legs)]
