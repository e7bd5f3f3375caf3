"""Settles what a draft's coordinates mean, and moves them into the farm's planar system."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from instances.errors import InputError
from instances.projection import WGS84, Frame, Points, converter, metric_frame, parse_crs
from instances.readers.draft import Draft, Point, Unit

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
# Turbines stand some 0.01°, 1 km or 1,000 m apart. These lie well between.
_MOST_DEGREES, _FEWEST_METRES = 0.12, 20.0


def settle_system(draft: Draft, crs: str | None, unit: Unit | None) -> None:
    """Give the draft the system that the user or its file names, and scale it to that."""
    draft.crs = crs or draft.crs
    stated = unit or draft.unit
    if stated == "deg" and not crs and not draft.crs:
        draft.crs = WGS84
    if unit in _METRES and not crs and draft.crs and parse_crs(draft.crs).is_geographic:
        draft.crs = None
    points = _all_points(draft)
    if not len(points):
        return
    if not np.isfinite(points).all():
        raise InputError("a coordinate is no finite number")
    spacing = _spacing(draft)

    if draft.crs and parse_crs(draft.crs).is_geographic:
        _require_degrees(draft, points, None if unit or crs else spacing)
    elif draft.crs:
        if np.abs(points).max() <= 360 and (spacing or 0) < _MOST_DEGREES and stated != "km":
            raise InputError(
                f"the coordinates look like degrees, but {draft.crs[:80]} is a projection"
            )
        if stated in ("km", "ft"):
            _move(
                draft,
                points * _METRES[stated] / parse_crs(draft.crs).axis_info[0].unit_conversion_factor,
            )
    elif stated is None and spacing is not None and spacing < _FEWEST_METRES:
        looks = "degrees" if spacing < _MOST_DEGREES else "kilometres"
        raise InputError(
            f"the coordinates look like {looks}: neighbours are {spacing:.2g} apart. "
            "Say what they are with --units deg, km or m"
        )
    else:
        _move(draft, points * _METRES[stated or "m"])


def frame_for(draft: Draft) -> Frame:
    points = np.array([(node.x, node.y) for node in draft.nodes] or draft.borders[0])
    return metric_frame(draft.crs, points) if draft.crs else Frame(None, None)


def project(draft: Draft, frame: Frame) -> None:
    if draft.crs and frame.crs is None and parse_crs(draft.crs).is_geographic:
        raise InputError("is in degrees, but the farm is in no known system. Give that with --crs")
    _move(draft, converter(draft.crs, frame.crs)(_all_points(draft)))


def _require_degrees(draft: Draft, points: Points, spacing: float | None) -> None:
    if (np.abs(points) > (360, 90)).any():
        x, y = points[np.argmax((np.abs(points) > (360, 90)).any(axis=1))]
        row = next(
            (f" in {n.place.rpartition(': ')[2]}" for n in draft.nodes if (n.x, n.y) == (x, y)), ""
        )
        raise InputError(
            f"({x:.10g}, {y:.10g}){row} is no longitude and latitude. If the coordinates are "
            "planar, give their system with --crs, or their unit with --units"
        )
    if spacing is not None and spacing > _MOST_DEGREES:
        raise InputError(
            f"as degrees, neighbours would be {111 * spacing:.0f} km apart, so the coordinates "
            "look like kilometres. Say what they are with --units km or --units deg"
        )


def _spacing(draft: Draft) -> float | None:
    """The usual distance between neighbouring turbines."""
    sets = ([n for n in draft.nodes if n.kind != "substation"], draft.nodes)
    nodes = next((each for each in sets if len(each) > 1), [])
    if all(node.kind == "substation" for node in nodes):
        return None
    points = np.unique([(node.x, node.y) for node in nodes], axis=0)
    return float(np.median(KDTree(points).query(points, k=[2])[0])) if len(points) > 1 else None


def _all_points(draft: Draft) -> Points:
    lines = [*draft.borders, *draft.obstacles, *(edge.bends for edge in draft.edges)]
    points = [(node.x, node.y) for node in draft.nodes] + [
        point for line in lines for point in line
    ]
    return np.array(points, dtype=float).reshape(-1, 2)


def _move(draft: Draft, points: Points) -> None:
    """Put back the points of `_all_points`."""
    moved = iter(points.tolist())

    def take(count: int) -> list[Point]:
        return [(x, y) for _, (x, y) in zip(range(count), moved, strict=False)]

    for node in draft.nodes:
        node.x, node.y = next(moved)
    draft.borders = [take(len(outline)) for outline in draft.borders]
    draft.obstacles = [take(len(outline)) for outline in draft.obstacles]
    draft.edges = [replace(edge, bends=tuple(take(len(edge.bends)))) for edge in draft.edges]
