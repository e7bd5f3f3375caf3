"""OpenStreetMap extracts, as XML, PBF or Overpass JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import shapely
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.messages import warn
from instances.basics.projection import WGS84
from instances.formats.gis.features import Feature, read_features
from instances.formats.gis.osm_tags import is_tagged, power_of
from instances.reading.drafts.draft import Draft, Hints, Point
from instances.reading.files.documents import MAX_VALUES
from instances.reading.meanings.numbers import to_number

_NO_ROADS = ("path", "footway", "cycleway", "bridleway", "steps", "track", "proposed")
_TYPES = ("node", "way", "relation")


@dataclass(frozen=True)
class _Item:
    tags: dict[str, str]
    point: Point | None  # a node's, or the centre that Overpass gives in place of an outline
    parts: list[str]  # a way's nodes, or a relation's ways
    lines: list[list[Point]] = field(default_factory=list)  # those parts, if they are spelt out


def read_osm_xml(root: Element, source: object, hints: Hints) -> Draft:
    items = {}
    for element in root:
        if element.tag in _TYPES and element.get("action") != "delete":
            key, centre = f"{element.tag[0]}{element.get('id')}", element.find("center")
            spot = element if element.tag == "node" else centre
            point = None if spot is None else _point(spot.attrib, f"{source}: {key}")
            members = element.findall("member[@type='way']")
            parts = [f"n{node.get('ref')}" for node in element.iterfind("nd")]
            parts += [f"w{way.get('ref')}" for way in members]
            lines = [
                [_point(node.attrib, f"{source}: {key}") for node in way.iterfind("nd[@lat]")]
                for way in (element, *members)
            ]
            tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iterfind("tag")}
            items[key] = _Item(tags, point, parts, [*filter(None, lines)])
    return _draft(items, source, hints)


def is_overpass(value: Any) -> bool:
    elements = value.get("elements") if isinstance(value, dict) else None
    return isinstance(elements, list) and all(isinstance(e, dict) and "type" in e for e in elements)


def read_overpass(document: dict[str, Any], source: object, hints: Hints) -> Draft:
    if remark := document.get("remark"):  # of a query that timed out, for one
        warn(source, f"may be incomplete, since Overpass remarks: {str(remark)[:200]}")
    items: dict[str, _Item] = {}
    for element in (each for each in document["elements"] if each["type"] in _TYPES):
        key = f"{element['type'][0]}{element.get('id')}"
        spot, place = element.get("center", element), f"{source}: {key}"
        point = _point(spot, place) if "lat" in spot or element["type"] == "node" else None
        members = [member for member in element.get("members", []) if member["type"] == "way"]
        parts = [f"n{node}" for node in element.get("nodes", [])] + [
            f"w{m['ref']}" for m in members
        ]
        lines = [
            [_point(p, place) for p in way.get("geometry", []) if p] for way in (element, *members)
        ]
        # A query may list an element again, without its tags.
        tags = element.get("tags") or (items[key].tags if key in items else {})
        items[key] = _Item(tags, point, parts, [*filter(None, lines)])
    return _draft(items, source, hints)


def read_osm_pbf(raw: bytes, source: object, hints: Hints) -> Draft:
    require_library("osmium", source)
    import osmium

    items = {}
    try:
        for entity in osmium.FileProcessor(osmium.io.FileBuffer(raw, "pbf")):
            point = (entity.lon, entity.lat) if entity.is_node() else None
            parts = [f"n{node.ref}" for node in entity.nodes] if entity.is_way() else []
            if entity.is_relation():
                parts = [f"w{member.ref}" for member in entity.members if member.type == "w"]
            items[f"{entity.type_str()}{entity.id}"] = _Item(dict(entity.tags), point, parts)
            if len(items) > MAX_VALUES:
                raise InputError(f"{source}: has more than the limit of {MAX_VALUES:,} elements")
    except RuntimeError as error:
        raise InputError(f"{source}: cannot be read: {error}") from error
    return _draft(items, source, hints)


def _point(spot: Mapping[str, Any], place: str) -> Point:
    return to_number(spot.get("lon"), f"{place}: lon"), to_number(spot.get("lat"), f"{place}: lat")


def _draft(items: dict[str, _Item], source: object, hints: Hints) -> Draft:
    if not hints.surroundings:
        return read_features(_features(items, source), source, WGS84, hints)
    draft = Draft(crs=WGS84)
    for item in items.values():
        points = _line(item, items)
        line = shapely.LineString(points) if len(points) > 1 else None
        if item.tags.get("building", "no") != "no" and (shape := _geometry(item, items) or line):
            draft.surroundings.append(("building", shape))
        elif line and item.tags.get("highway", "path") not in _NO_ROADS:
            draft.surroundings.append(("road", line))
    return draft


def _features(items: dict[str, _Item], source: object) -> Iterator[Feature]:
    for key, item in items.items():
        if is_tagged(item.tags):
            geometry = _geometry(item, items)
            # A plant is often just a relation of its turbines, with no outline.
            if power_of(item.tags) != "plant" or isinstance(
                geometry, shapely.Polygon | shapely.MultiPolygon
            ):
                yield Feature(f"{source}: {key}", geometry, {**item.tags, "@id": key})


def _line(way: _Item, items: dict[str, _Item]) -> list[Point]:
    nodes = (items[key].point for key in way.parts if key[0] == "n" and key in items)
    return way.lines[0] if way.lines else [*filter(None, nodes)]


def _geometry(item: _Item, items: dict[str, _Item]) -> BaseGeometry | None:
    ways = [items[key] for key in item.parts if key[0] == "w" and key in items] or [item]
    # A site relation's ways are its substations and cables, which outline nothing.
    lines = [_line(way, items) for way in ways if way is item or not power_of(way.tags)]
    lines = item.lines if item.lines and item.tags.get("type") != "site" else lines
    area = shapely.build_area(shapely.MultiLineString([line for line in lines if len(line) > 1]))
    return area if not area.is_empty else shapely.Point(item.point) if item.point else None
