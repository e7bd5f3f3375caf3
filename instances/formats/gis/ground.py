"""From the features of any GIS format to zones, lines and candidate links."""

import re
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.messages import CONTROL
from instances.formats.gis.properties import Feature, Properties
from instances.reading.drafts.draft import Draft, Hints
from instances.reading.drafts.shapes import Form, GroundKind, Offer, Point, Shape, Traits
from instances.reading.meanings.ground_words import CANDIDATES, GROUND, LINK_NUMBERS
from instances.reading.meanings.headings import plain
from instances.reading.meanings.kinds import Kind, kind_in, kind_of_layer, kind_of_type

_KINDS: dict[str, GroundKind] = {"zone": "zone", "zones": "zone", "line": "line", "lines": "line"}
_OF_ZONES, _OF_LINES = {"cost", "derating"}, {"crossing_cost"}


def points_of(line: BaseGeometry) -> list[Point]:
    return [(x, y) for x, y in shapely.get_coordinates(line).tolist()]


def traits_of(
    feature: Feature, properties: Properties, keys: tuple[str, ...] = (*GROUND,)
) -> Traits:
    known = properties.texts(feature)
    folders = feature.layer.split("/")[::-1]
    file = Path(feature.place.partition(": ")[0]).stem
    labels = [*(known.get(key) for key in ("id", "label", "kind")), *properties.words(feature)]
    # A bare number is a feature's place in its file, and KML names a nameless one by its kind.
    names = (known.get(key, "") for key in ("id", "label", "kind"))
    telling = [n for n in (*names, *properties.words(feature, named=True), folders[0]) if n]
    name = next((n for n in telling if not n.isdecimal() and plain(n) not in _KINDS), None)
    return Traits(
        feature.place,
        CONTROL.sub("", name or "").strip()[:200] or None,
        (*filter(None, (*labels, feature.layer, *folders)), file),
        properties.amounts(feature, GROUND, keys),
        "drawing" if feature.is_drawn else "map",
    )


def is_ground(feature: Feature, properties: Properties, hints: Hints) -> bool:
    """In a file that was given for something else, a zone or line must plainly be one."""
    if hints.role in ("ground", "substations") or shapely.get_dimensions(feature.geometry) == 0:
        return hints.role == "ground"
    if not ((kind := _stated_kind(feature, properties)) or hints.holds_ground):
        return False
    if _is_named(feature, properties, hints):
        return True
    keys = properties.meanings(feature, GROUND)
    if not hints.holds_ground:
        return not (_OF_ZONES if kind == "zone" else _OF_LINES).isdisjoint(keys)
    return bool(keys and (kind or _other_kind(feature, properties) in (None, "other")))


def add_ground(feature: Feature, properties: Properties, draft: Draft, hints: Hints) -> str | None:
    """Returns the reason, if the feature is left out."""
    assert feature.geometry is not None
    known, kind = properties.texts(feature), _stated_kind(feature, properties)
    traits = traits_of(feature, properties)
    if not kind and not traits.values.keys() & (_OF_ZONES | _OF_LINES):
        other = _other_kind(feature, properties)
        if other in ("turbine", "substation", "border") and not _is_named(
            feature, properties, hints
        ):
            return "they are turbines, substations or borders, and no ground"
        kind = "obstacle" if (other or kind_in(known.get("id"))) == "obstacle" else None
    parts = shapely.get_parts(shapely.get_parts(feature.geometry))
    paths = [part for part in parts if isinstance(part, shapely.LineString)]
    if len(paths) > 1:  # pieces that meet are one line, so that a strip has no notch there
        paths = list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(paths))))
    for part in [*(part for part in parts if not isinstance(part, shapely.LineString)), *paths]:
        form: Form = "path" if isinstance(part, shapely.LineString) else "point"
        rings: tuple[list[Point], ...] = (points_of(part),)
        if isinstance(part, shapely.Polygon):
            form, rings = "area", tuple(map(points_of, shapely.get_rings(part)))
        elif form == "path" and feature.is_drawn and part.is_closed:
            form = "loop"
        # Beside a shape in KML, a point only carries its label.
        if not part.is_empty and (form != "point" or not shapely.get_dimensions(feature.geometry)):
            draft.shapes.append(Shape(form, rings, traits, kind))
    return None


def add_offer(feature: Feature, properties: Properties, draft: Draft) -> str | None:
    """Returns the reason, if the feature is left out."""
    line = feature.geometry
    if isinstance(line, shapely.MultiLineString):
        line = shapely.line_merge(line)
        if not isinstance(line, shapely.LineString):
            raise InputError(f"{feature.place}: its parts do not join up to one route")
    if not isinstance(line, shapely.LineString):
        return "they are no lines"
    ids = properties.cells(feature, CANDIDATES, ("from", "to"))
    if not ids and properties.meanings(feature, GROUND) & {"crossing_cost", "width"}:
        return "they are zones and lines of the ground"
    ends = (ids["from"], ids["to"]) if len(ids) == 2 else None
    values = properties.amounts(feature, CANDIDATES, LINK_NUMBERS)
    draft.offers.append(Offer(feature.place, ends, values, len(draft.paths)))
    draft.paths.append(points_of(line))
    return None


def _is_named(feature: Feature, properties: Properties, hints: Hints) -> bool:
    """Whether a setting means it, and not just its file. "Rock outline" is then no border."""
    return not hints.names.isdisjoint(map(plain, traits_of(feature, properties, ()).labels[:-1]))


def _other_kind(feature: Feature, properties: Properties) -> Kind | None:
    return kind_of_type(properties.texts(feature).get("kind", "")) or kind_of_layer(feature.layer)


def _stated_kind(feature: Feature, properties: Properties) -> GroundKind | None:
    stated = properties.texts(feature).get("kind", "")
    if kind_of_type(stated):
        return None
    return _KINDS.get(plain(stated)) or _KINDS.get(plain(re.sub(".*/", "", feature.layer)))
