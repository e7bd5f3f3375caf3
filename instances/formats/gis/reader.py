"""GeoJSON, KML, GeoPackage and Shapefile."""

import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.projection import WGS84, converter
from instances.formats.gis.features import Collect, Feature
from instances.reading.drafts.draft import Draft
from instances.reading.meanings.kinds import kind_of_layer
from instances.reading.meanings.numbers import to_number
from instances.reading.tables.sheets import MAX_ROWS

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geojson(document: dict[str, Any], source: object, collect: Collect) -> Draft:
    def features() -> Iterator[Feature]:
        for index, entry in enumerate(document.get("features", [document])):
            place = f"{source}: features[{index}]"
            try:
                geometry = entry.get("geometry", entry)
                properties = dict(entry.get("properties") or {})
                if not any(key.lower() in ("id", "name") for key in properties):
                    properties["number"] = entry.get("id")
                # A drawing that was exported keeps its layers' names.
                own = properties.pop("Layer") if isinstance(properties.get("Layer"), str) else layer
                yield Feature(place, geometry and shape(geometry), properties, own)
            except (AttributeError, LookupError, TypeError, ValueError, ShapelyError) as error:
                raise InputError(f"{place}: is no valid GeoJSON feature: {error}") from error

    layer = str(document.get("name") or "")
    # Before RFC 7946 a file could name its own system, and GIS programs still do.
    named = ((document.get("crs") or {}).get("properties") or {}).get("name")
    draft = collect(features(), source, named)
    draft.unit = None if named else "deg"
    return draft


def read_kml(root: Element, source: object, collect: Collect) -> Draft:
    return collect(_placemarks(root, source, ""), source, WGS84)


def _placemarks(element: Element, source: object, layer: str) -> Iterator[Feature]:
    name = (element.findtext("name") or "").strip()
    if element.tag == "Placemark":
        place = f'{source}: placemark "{name}"'
        properties = {d.get("name", ""): d.findtext("value") for d in element.iter("Data")}
        properties |= {d.get("name", ""): d.text for d in element.iter("SimpleData")}
        parts = list(_kml_shapes(element, place))
        geometry = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
        yield Feature(place, geometry, {"name": name, **properties}, layer)
    elif element.tag == "NetworkLink":
        yield Feature(f'{source}: network link "{name}"', None, {})
    else:
        for child in element:
            inner = name if kind_of_layer(name) or not kind_of_layer(layer) else f"{layer}/{name}"
            yield from _placemarks(child, source, inner if element.tag == "Folder" else layer)


def _kml_shapes(placemark: Element, place: str) -> Iterator[BaseGeometry]:
    def points(element: Element, least: int) -> list[list[float]]:
        tuples = re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates") or "").split()
        rows = [[to_number(cell, place) for cell in each.split(",")[:2]] for each in tuples]
        if len(rows) < least or any(len(row) < 2 for row in rows):
            raise InputError(f"{place}: needs at least {least} coordinates, as longitude,latitude")
        return rows

    yield from (shapely.Point(points(point, 1)[0]) for point in placemark.iter("Point"))
    for spot in placemark.iterfind("Model/Location"):
        yield shapely.Point([to_number(spot.findtext(k), place) for k in ("longitude", "latitude")])
    yield from (shapely.LineString(points(line, 2)) for line in placemark.iter("LineString"))
    for polygon in placemark.iter("Polygon"):
        for outer in polygon.iterfind("outerBoundaryIs"):
            holes = [points(ring, 3) for ring in polygon.iterfind("innerBoundaryIs/LinearRing")]
            yield shapely.Polygon(points(outer, 3), holes)


def read_datasets(
    files: dict[str, bytes], source: object, collect: Collect, asked: Collection[str] = ()
) -> Draft:
    """GeoPackages, and Shapefiles with their side files.

    GDAL sees only copies under names of our own, so a name cannot choose its driver or a path.
    """
    require_library("pyogrio", source)
    import pyogrio
    from pyogrio import raw

    features: list[tuple[Feature, str | None]] = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for copy, stem in _copies(files, Path(folder), source):
            try:
                for layer, geometry_type in pyogrio.list_layers(copy):
                    if geometry_type is None:
                        continue
                    meta, numbers, shapes, columns = raw.read(
                        copy, layer=layer, max_features=MAX_ROWS + 1, return_fids=True
                    )
                    if len(shapes) > MAX_ROWS:
                        raise InputError(
                            f"{source}: a layer has over the limit of {MAX_ROWS:,} features"
                        )
                    name = stem if copy.suffix == ".shp" else str(layer)
                    for index, wkb in enumerate(shapes):
                        properties = {
                            k: c[index] for k, c in zip(meta["fields"], columns, strict=True)
                        }
                        if "fid" in asked:  # a GeoPackage's key is none of its fields
                            properties.setdefault("fid", numbers[index])
                        place = f'{source}: layer "{name}", feature {index + 1}'
                        feature = Feature(place, shapely.from_wkb(wkb), properties, name)
                        features.append((feature, meta["crs"]))
            except RuntimeError as error:
                raise InputError(
                    f"{source}: cannot be read: {str(error).replace(str(copy), stem)}"
                ) from error
    crs = _main_system(features, source)
    moved = (
        each
        if own == crs
        else replace(each, geometry=shapely.transform(each.geometry, converter(own, crs)))
        for each, own in features
    )
    return collect(moved, source, crs)


def _main_system(features: list[tuple[Feature, str | None]], source: object) -> str | None:
    """That of most points. The other layers are converted to it."""
    if len(systems := {crs for _, crs in features}) > 1 and None in systems:
        layer = next(feature.layer for feature, crs in features if crs is None)
        raise InputError(f'{source}: layer "{layer}" has no coordinate system, but others have')
    points = Counter(crs for each, crs in features if isinstance(each.geometry, shapely.Point))
    return max(sorted(systems, key=str), key=points.__getitem__, default=None)


def _copies(files: dict[str, bytes], folder: Path, source: object) -> Iterator[tuple[Path, str]]:
    lower = {name.lower(): content for name, content in files.items()}
    for index, (name, content) in enumerate(files.items()):
        path = PurePosixPath(name)
        if content.startswith(b"SQLite format 3"):
            (copy := folder / f"{index}.gpkg").write_bytes(content)
            # While a GIS program has it open, the latest edits are in this file alone.
            if log := lower.get(f"{name.lower()}-wal"):
                (folder / f"{index}.gpkg-wal").write_bytes(log)
            yield copy, path.stem
        elif path.suffix.lower() == ".shp" and content.startswith(b"\0\0\x27\x0a"):
            for suffix in _SHAPEFILE_PARTS:
                if (part := lower.get(str(path.with_suffix(suffix)).lower())) is not None:
                    (folder / f"{index}{suffix}").write_bytes(part)
                elif suffix == ".shx":
                    raise InputError(f"{source}: needs {path.stem}.shx beside it")
            yield folder / f"{index}.shp", path.stem


def shapefile_parts(path: Path) -> list[Path]:
    return [
        part
        for part in path.parent.iterdir()
        if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS
    ]
