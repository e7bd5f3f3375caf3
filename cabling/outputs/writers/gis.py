"""GeoJSON, KML and GeoPackage."""

import json
import tempfile
import warnings
from html import escape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as ET

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from cabling.outputs.layers import Thing, colours_of, layers, layers_with_flow, users_crs
from cabling.outputs.totals import total_of
from instances.basics.projection import WGS84
from instances.model.farm import Farm
from solvers.core.network import Network

_GREY = "#7b8794"
_STROKES = {"zone": "#8a6a45", "line": "#6a3d7c"}
_FILLS = {"obstacle": "80948778", "zone": "504a7ca8"}  # opacity, blue, green and red


def _geometry(thing: Thing) -> BaseGeometry:
    if thing.is_area:
        return shapely.orient_polygons(shapely.Polygon(thing.points, thing.holes))
    is_point = len(thing.points) == 1
    return shapely.Point(thing.points[0]) if is_point else shapely.LineString(thing.points)


def geojson(farm: Farm, network: Network) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"kind": kind, **thing.attributes},
            "geometry": mapping(_cut(thing)),
        }
        for kind, things in layers_with_flow(farm, network, WGS84).items()
        for thing in things
    ]
    costs = {"costs": facts} if (facts := total_of(farm, network).facts()) else {}
    collection = {"type": "FeatureCollection", **costs, "features": features}
    return json.dumps(collection, ensure_ascii=False).encode()


def _cut(thing: Thing) -> BaseGeometry:
    """RFC 7946 wants a shape cut in two where it crosses the antimeridian."""
    shape = shapely.transform(_geometry(thing), lambda points: points.round(9))
    if np.ptp(thing.points[:, 0]) <= 180:
        return shape
    whole = shapely.transform(shape, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    east, west = (whole.intersection(shapely.box(x, -90, x + 180, 90)) for x in (0, 180))
    parts = [part for half in (east, translate(west, -360)) for part in shapely.get_parts(half)]
    parts = [part for part in parts if part.geom_type == whole.geom_type]
    return (
        shapely.orient_polygons(shapely.MultiPolygon(parts))
        if thing.is_area
        else shapely.MultiLineString(parts)
    )


def bends_at_180(farm: Farm, network: Network) -> str | None:
    cables = layers(farm, network, WGS84)["cable"]
    cut = any(len(each.points) > 2 and np.ptp(each.points[:, 0]) > 180 for each in cables)
    return "links that bend and cross 180° in one piece (they read back straight)" if cut else None


def kml(farm: Farm, network: Network) -> bytes:
    def add(parent: ET.Element, path: str, text: object = None, **attributes: str) -> ET.Element:
        for tag in path.split("/"):
            parent = ET.SubElement(parent, tag)
        parent.text = None if text is None else str(text)
        parent.attrib |= attributes
        return parent

    root = ET.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document, colours = add(root, "Document"), colours_of(farm, network)
    add(document, "name", farm.name or "Wind farm")
    if lines := total_of(farm, network).lines():
        add(document, "description", "<br>".join(map(escape, lines)))
    for kind, things in layers_with_flow(farm, network, WGS84).items():
        folder = add(document, "Folder") if things else ET.Element("unused")
        add(folder, "name", f"{kind}s")
        for thing in things:
            facts, mark = thing.attributes, add(folder, "Placemark")
            name = f"{facts['from']} to {facts['to']}" if kind == "cable" else facts.get("id", kind)
            # A zone's or a line's own name is read back, so one that has none gets none.
            add(mark, "name", facts.get("name") if kind in _STROKES else name)
            # A balloon is HTML. Giving one keeps the viewer from making it of the raw names.
            style = add(mark, "Style")
            colour = colours.get(facts.get("cable", ""), _STROKES.get(kind, _GREY))
            line = add(style, "LineStyle")
            add(line, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
            add(line, "width", 3 if kind == "cable" else 1)
            add(style, "PolyStyle/color", _FILLS.get(kind, "00ffffff"))
            text = "<br>".join(
                escape(f"{key}: {value}").replace("$", "&#36;") for key, value in facts.items()
            )
            add(style, "BalloonStyle/text", text)
            data = add(mark, "ExtendedData")
            for key, value in {"kind": kind, **facts}.items():
                add(add(data, "Data", name=key), "value", value)
            shape = _geometry(thing)
            holder = add(mark, shape.geom_type)
            for index, part in enumerate(shapely.get_rings(shape) if thing.is_area else [shape]):
                ring = f"{'inner' if index else 'outer'}BoundaryIs/LinearRing/" * thing.is_area
                text = " ".join(f"{x:.9f},{y:.9f}" for x, y in shapely.get_coordinates(part))
                add(holder, f"{ring}coordinates", text)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True))


def geopackage(farm: Farm, network: Network) -> bytes:
    from pyogrio import raw

    crs = users_crs(farm)
    costs = {key: str(value) for key, value in total_of(farm, network).facts().items()}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a farm has no system is no news to its owner
        path = Path(folder, "network.gpkg")
        for kind, things in layers_with_flow(farm, network, crs).items():
            if not things:
                continue
            fields = list(dict.fromkeys(key for thing in things for key in thing.attributes))
            shapes = [_geometry(thing) for thing in things]
            # Zones stay in one layer, of areas and lines, since their order says which one counts.
            (shape, *others) = {each.geom_type for each in shapes}
            raw.write(
                path,
                shapely.to_wkb(shapes),
                [_column([thing.attributes.get(key) for thing in things]) for key in fields],
                fields,
                layer=kind if kind == "border" else f"{kind}s",
                driver="GPKG",
                geometry_type="Unknown" if others else shape,
                crs=crs,
                dataset_metadata=costs or None,
            )
        return path.read_bytes()


def _column(values: list[Any]) -> np.ndarray:
    if any(isinstance(value, str) for value in values):
        return np.array(values, dtype=object)
    return np.array([np.nan if value is None else value for value in values])
