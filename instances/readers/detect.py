"""Tells a file's format from its content, and reads it."""

import re
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.readers import dxf, floris, gis, lists, osm
from instances.readers.documents import parse_json, parse_xml, parse_yaml, resolved
from instances.readers.draft import Draft, Hints, UnknownFormatError
from instances.readers.entries import Entry
from instances.readers.features import Collect, read_features, read_surroundings
from instances.readers.graphml import read_graphml
from instances.readers.intake import decode, read_bytes, unzip
from instances.readers.optiwindnet import is_optiwindnet, read_optiwindnet
from instances.readers.orbit_cable import is_orbit_cable, read_orbit_cable
from instances.readers.tables import excel_sheets, text_sheets
from instances.readers.testbed import is_testbed, read_testbed
from instances.readers.windio import is_windio, read_windio

# A key of one of the YAML formats. A list's title may look like YAML too: "Turbines: 80".
_YAML_KEY = re.compile(
    r"^((wind_farm|layouts|boundaries|cost_per_km|floris_version):|turbines: *(\||$))",
    re.MULTILINE | re.IGNORECASE,
)
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "Polygon", "MultiPolygon", "MultiPoint", "Point")


def read_any(path: Path, hints: Hints) -> Draft | Any:
    """A draft, or the plain value of a JSON or YAML file in none of the foreign formats."""
    try:
        return _read(path, hints)
    except InputError:
        raise
    except Exception as error:  # libraries fail in many ways on a damaged file
        raise InputError(
            f"{path}: is damaged, or not laid out as its format demands: {error!r}"
        ) from error


def _read(path: Path, hints: Hints) -> Draft | Any:
    raw = read_bytes(path)
    if raw.startswith(b"PK\3\4"):
        return _read_archive(raw, path, hints)
    if raw.startswith(b"SQLite format 3"):
        return gis.read_datasets({path.name: raw}, path, _collector(hints))
    if raw.startswith(b"\0\0\x27\x0a"):
        parts = {part.name: read_bytes(part) for part in gis.shapefile_parts(path)}
        return gis.read_datasets(parts, path, _collector(hints))
    if b"OSMHeader" in raw[:20]:
        return osm.read_osm_pbf(raw, path, hints.surroundings)
    if dxf.is_dxf(raw):
        return dxf.read_dxf(raw, path, hints, _collector(hints))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or encrypted Excel file. Save it as .xlsx or CSV")

    text = decode(raw, path, hints.encoding)
    first = re.sub(r"\A(\s*(#|//).*\n)*\s*", "", text[:100_000])[:1]
    if first == "<":
        return _read_xml(text, path, hints)
    if first in ("{", "[") and path.suffix.lower() not in (".yaml", ".yml"):
        return _read_document(parse_json(text, path), path, hints)
    if is_testbed(text):
        return read_testbed(text, path)
    if path.suffix.lower() in (".yaml", ".yml") or _YAML_KEY.search(text):
        return _read_document(resolved(parse_yaml(text, path)), path, hints)
    try:
        return lists.read_text_list(text_sheets(text, path), hints)
    except UnknownFormatError:
        if path.suffix.lower() == ".json":  # then JSON's message is the helpful one
            return parse_json(text, path)
        raise


def _read_archive(raw: bytes, path: Path, hints: Hints) -> Draft:
    files = {name: data for name, data in unzip(raw, path).items() if "__MACOSX" not in name}
    if "xl/workbook.xml" in files:
        return lists.read_workbook(excel_sheets(raw, path), path, hints)
    if kml := [name for name in files if name.lower().endswith(".kml")]:
        return _read_xml(decode(files[kml[0]], path), path, hints)
    if any(name.lower().endswith((".shp", ".gpkg")) for name in files):
        return gis.read_datasets(files, path, _collector(hints))
    raise UnknownFormatError(f"{path}: the archive holds no workbook, KML, Shapefile or GeoPackage")


def _collector(hints: Hints) -> Collect:
    return read_surroundings if hints.surroundings else read_features


def _read_xml(text: str, path: Path, hints: Hints) -> Draft:
    root = parse_xml(text, path)
    if root.tag == "kml":
        return gis.read_kml(root, path, _collector(hints))
    if root.tag == "osm":
        return osm.read_osm_xml(root, path, hints.surroundings)
    if root.tag == "graphml":
        return read_graphml(root, path)
    raise UnknownFormatError(f"{path}: <{root.tag}> is no KML, OpenStreetMap or GraphML")


def _read_document(value: Any, path: Path, hints: Hints) -> Draft | Any:
    found = _read_foreign_document(value, path, hints)
    if isinstance(found, Draft):
        found.document = value
    return found


def _read_foreign_document(value: Any, path: Path, hints: Hints) -> Draft | Any:
    document = Entry(value, f"{path}: ")
    if isinstance(value, dict) and value.get("type") in _GEOJSON_TYPES:
        return gis.read_geojson(value, path, _collector(hints))
    if is_windio(document):
        return read_windio(document, hints)
    if floris.is_floris(document):
        return floris.read_floris(document)
    if is_orbit_cable(document):
        return read_orbit_cable(document)
    if is_optiwindnet(document) and not any(
        isinstance(row.value, dict) for row in document["turbines"]
    ):
        return read_optiwindnet(document)
    return value
