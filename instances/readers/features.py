"""From the features of any GIS format to nodes, outlines and existing cables."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from instances.errors import InputError
from instances.readers.draft import (
    Draft,
    Edge,
    Kind,
    Node,
    Point,
    kind_in,
    kind_of_layer,
    kind_of_type,
)
from instances.readers.headings import NODE_NUMBERS, NODES, match_headings
from instances.readers.intake import listed, warn
from instances.readers.numbers import to_number

_NAMES = {
    **NODES,
    "from": "from source",
    "to": "to target",
    "cable": "cable cabletype",
    "open": "normallyopen",
}


@dataclass(frozen=True)
class Feature:
    place: str
    geometry: BaseGeometry | None
    properties: Mapping[str, Any]
    layer: str = ""


Collect = Callable[[Iterable[Feature], object, str | None], Draft]


def known_properties(properties: Mapping[str, Any]) -> dict[str, str]:
    """The properties that mean something here, as text."""
    given = {str(k): v for k, v in properties.items() if v not in (None, "") and v == v}
    values = [
        f"{v:.0f}" if isinstance(v, float) and v.is_integer() else str(v) for v in given.values()
    ]
    return {key: values[at[0]].strip() for key, at in match_headings([*given], _NAMES).items()}


def is_open(known: dict[str, str]) -> bool:
    return known.get("open", "").lower() in ("true", "1", "yes")


def node_fields(known: dict[str, str], place: str) -> dict[str, float]:
    return {key: to_number(known[key], f"{place}: {key}") for key in NODE_NUMBERS if key in known}


def read_surroundings(features: Iterable[Feature], source: object, crs: str | None) -> Draft:
    """Roads and buildings. Unless its layer or properties say otherwise, a line is a road."""
    draft = Draft(crs=crs)
    for feature in features:
        given = {str(k).lower(): v for k, v in feature.properties.items() if v and v == v}
        words = f"{feature.layer} {known_properties(feature.properties).get('kind', '')}".lower()
        is_road = "highway" in given or re.search("road|street|highway", words)
        is_building = "building" in given or "building" in words
        for part in shapely.get_parts(shapely.get_parts(feature.geometry)):
            road = not is_building and (is_road or isinstance(part, shapely.LineString))
            draft.surroundings.append(("road" if road else "building", part))
    return draft


def read_features(features: Iterable[Feature], source: object, crs: str | None) -> Draft:
    draft, unnamed, skipped = Draft(crs=crs), [], []
    for feature in features:
        known = known_properties(feature.properties)
        kind = kind_of_type(known.get("kind", "")) or kind_of_layer(feature.layer)
        geometry = feature.geometry
        if geometry is None or geometry.is_empty:
            skipped.append(feature.place)
            continue
        if {"from", "to"} <= known.keys() and "LineString" in geometry.geom_type:
            # A line in parts was cut at the antimeridian, which is no bend.
            bends = (
                tuple(_points(geometry)[1:-1]) if isinstance(geometry, shapely.LineString) else ()
            )
            draft.edges.append(
                Edge(known["from"], known["to"], known.get("cable"), bends, is_open(known))
            )
            continue
        parts = shapely.get_parts(shapely.get_parts(geometry))
        for part in parts:
            named = kind if isinstance(part, shapely.Point) else kind or kind_in(known.get("id"))
            if (
                isinstance(part, shapely.LineString)
                and named in ("border", "obstacle")
                and part.is_ring
            ):
                part = shapely.Polygon(part)
            if isinstance(part, shapely.LineString):
                skipped.append(feature.place)
            elif isinstance(part, shapely.Point) or named in ("turbine", "substation", "other"):
                # A layer named for the site may hold its points too.
                node_kind = None if named in ("border", "obstacle") else named
                draft.nodes.append(
                    _node(feature, part, known if len(parts) == 1 else {}, node_kind)
                )
            elif named:
                _add_outline(part, named, draft)
            else:
                unnamed.append((feature.place, part))

    layout = [shapely.Point(node.x, node.y) for node in draft.nodes]
    for place, polygon in unnamed:
        encloses = len(layout) and shapely.intersects(polygon, layout).mean() > 0.5
        largest = not len(layout) and all(polygon.covers(other.centroid) for _, other in unnamed)
        guess: Kind = "border" if encloses or largest else "obstacle"
        warn(
            place,
            f'a polygon without a "kind" is read as {"the" if guess == "border" else "an"} {guess}',
        )
        _add_outline(polygon, guess, draft)
    if skipped:
        names = [place.removeprefix(f"{source}: ") for place in skipped]
        warn(
            source,
            f"left out, as they are no point, area or cable with from and to: {listed(names)}",
        )
    return draft


def _points(line: BaseGeometry) -> list[Point]:
    return [(x, y) for x, y in shapely.get_coordinates(line).tolist()]


def _node(feature: Feature, shape: BaseGeometry, known: dict[str, str], kind: Kind | None) -> Node:
    if not (centre := _points(shape if isinstance(shape, shapely.Point) else shape.centroid)):
        raise InputError(f"{feature.place}: has no position")
    return Node(feature.place, *centre[0], known.get("id"), kind, node_fields(known, feature.place))


def _add_outline(polygon: shapely.Polygon, kind: Kind, draft: Draft) -> None:
    (draft.borders if kind == "border" else draft.obstacles).append(_points(polygon.exterior))
    if kind == "border":
        draft.obstacles += [_points(hole) for hole in polygon.interiors]
