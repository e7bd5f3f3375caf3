"""OpenStreetMap extracts, as XML or PBF: wind generators, substations and the plant's outline."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import shapely
from shapely.geometry.base import BaseGeometry

from instances.errors import InputError
from instances.extras import require_library
from instances.readers.documents import MAX_VALUES
from instances.readers.draft import Draft, Point
from instances.readers.features import Feature, read_features
from instances.readers.gis import WGS84
from instances.readers.intake import listed, warn
from instances.readers.numbers import to_number

_NO_ROADS = ("path", "footway", "cycleway", "bridleway", "steps", "track", "proposed")
_KINDS = {"generator": "turbine", "substation": "substation", "plant": "border"}


@dataclass(frozen=True)
class _Item:
    tags: dict[str, str]
    point: Point | None
    parts: list[str]  # a way's nodes, or a relation's ways

    @property
    def power(self) -> str:
        """Also of what is still being built, which is when cables are planned."""
        keys = ("construction:power", "proposed:power", "power")
        return next((self.tags[key] for key in keys if key in self.tags), "")


def read_osm_xml(root: Element, source: object, surroundings: bool) -> Draft:
    items = {}
    for element in root:
        if element.tag in ("node", "way", "relation") and element.get("action") != "delete":
            key, point = f"{element.tag[0]}{element.get('id')}", None
            if element.tag == "node":
                lon, lat = (
                    to_number(element.get(k), f"{source}: {key}: {k}") for k in ("lon", "lat")
                )
                point = lon, lat
            parts = [f"n{node.get('ref')}" for node in element.iterfind("nd")]
            parts += [f"w{way.get('ref')}" for way in element.iterfind("member[@type='way']")]
            tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iterfind("tag")}
            items[key] = _Item(tags, point, parts)
    return _draft(items, source, surroundings)


def read_osm_pbf(raw: bytes, source: object, surroundings: bool) -> Draft:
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
    return _draft(items, source, surroundings)


def _draft(items: dict[str, _Item], source: object, surroundings: bool) -> Draft:
    if not surroundings:
        return read_features(_features(items, source), source, WGS84)
    draft = Draft(crs=WGS84)
    for item in items.values():
        points = [point for key in item.parts if key in items and (point := items[key].point)]
        line = shapely.LineString(points) if len(points) > 1 else None
        if item.tags.get("building", "no") != "no" and (shape := _geometry(item, items) or line):
            draft.surroundings.append(("building", shape))
        elif line and item.tags.get("highway", "path") not in _NO_ROADS:
            draft.surroundings.append(("road", line))
    return draft


def _features(items: dict[str, _Item], source: object) -> Iterator[Feature]:
    kinds = _KINDS
    if not any(item.power == "substation" for item in items.values()):
        kinds = {**_KINDS, "transformer": "substation"}  # as some platforms are mapped
    wanted = {key: item for key, item in items.items() if item.power in kinds}
    fuels = {
        key: i.tags.get("generator:source", i.tags.get("plant:source")) for key, i in wanted.items()
    }
    if others := [key for key, fuel in fuels.items() if fuel and "wind" not in fuel]:
        warn(source, f"left out, as they are not driven by wind: {listed(others)}")
    labels = {key: item.tags.get("ref") or item.tags.get("name") for key, item in wanted.items()}
    uses = Counter(labels.values())
    for key, item in wanted.items():
        kind, geometry = kinds[item.power], _geometry(item, items)
        # A plant is often just a relation of its turbines, with no outline.
        if key not in others and not (kind == "border" and (geometry is None or item.point)):
            properties: dict[str, object] = {"kind": kind}
            properties["id"] = labels[key] if labels[key] and uses[labels[key]] == 1 else key
            output = item.tags.get("generator:output:electricity", "")
            if rating := re.fullmatch(r"(\d+(?:\.\d+)?) ?([kM])W", output):
                properties["rating_mw"] = float(rating[1]) / (1000 if rating[2] == "k" else 1)
            yield Feature(f"{source}: {key}", geometry, properties)


def _geometry(item: _Item, items: dict[str, _Item]) -> BaseGeometry | None:
    if item.point:
        return shapely.Point(item.point)
    ways = [items[key] for key in item.parts if key[0] == "w" and key in items] or [item]
    # A site relation's ways are its substations and cables, which outline nothing.
    ways = [way for way in ways if way is item or not way.power]
    lines = [[items[key].point for key in way.parts if key in items] for way in ways]
    rings = [
        shapely.LineString(points) for line in lines if len(points := [*filter(None, line)]) > 1
    ]
    area = shapely.build_area(shapely.MultiLineString(rings))
    return None if area.is_empty else area
