"""From the features of any GIS format to nodes, outlines and existing cables."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

import shapely
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.gis.ground import add_ground, add_offer, is_ground, points_of, traits_of
from instances.formats.gis.osm_tags import with_tags_read
from instances.formats.gis.properties import Feature as Feature
from instances.formats.gis.properties import Properties
from instances.formats.lists.nodes import node_field, settle_types
from instances.formats.lists.schedules import is_yes
from instances.reading.drafts.draft import Area, Draft, Edge, Hints, Node
from instances.reading.drafts.layers import require_one_layout
from instances.reading.drafts.shapes import Traits
from instances.reading.files.faults import Faults
from instances.reading.meanings.kinds import (
    Kind,
    is_outdated,
    kind_in,
    kind_of_layer,
    kind_of_type,
    names_a_layout,
)
from instances.reading.meanings.vocabulary import NODE_NUMBERS

Collect = Callable[[Iterable[Feature], object, str | None], Draft]
_OUTLINES = ("border", "obstacle")


def read_surroundings(features: Iterable[Feature], source: object, crs: str | None) -> Draft:
    """Roads and buildings. Unless its layer or properties say otherwise, a line is a road."""
    draft, features = Draft(crs=crs), list(features)
    properties = Properties(features, source, Hints())
    for feature in features:
        given = {str(k).lower(): v for k, v in feature.properties.items() if v and v == v}
        words = f"{feature.layer} {properties.texts(feature).get('kind', '')}".lower()
        is_road = "highway" in given or re.search("road|street|highway", words)
        is_building = "building" in given or "building" in words
        for part in shapely.get_parts(shapely.get_parts(feature.geometry)):
            road = not is_building and (is_road or isinstance(part, shapely.LineString))
            draft.surroundings.append(("road" if road else "building", part))
    return draft


def read_features(
    features: Iterable[Feature], source: object, crs: str | None, hints: Hints | None = None
) -> Draft:
    hints = hints or Hints()
    # Where cables cross lines is a result that we write, and no part of a farm.
    features = [
        f
        for f in features
        if not (f.properties.get("kind") == "crossing" and f.properties.get("link"))
    ]
    features = with_tags_read(features, source, hints.columns.values())
    properties, draft = Properties(features, source, hints), Draft(crs=crs)
    left_out: dict[str, list[str]] = defaultdict(list)
    with Faults() as faults:
        for feature in features:
            with faults.caught():
                if reason := _add(feature, properties, draft, hints):
                    name = properties.texts(feature).get("id")
                    place = feature.place.removeprefix(f"{source}: ")
                    left_out[reason].append(place + f" ({name})" * bool(name and name not in place))
    properties.account()
    draft.currencies |= properties.currencies
    for reason, places in left_out.items():
        warn(source, f"left out, as {reason}: {listed(places)}")
    settle_types(draft.nodes, source)
    if hints.role == "farm":
        draft.nodes = _of_the_farm(draft.nodes, source, hints)
    _number_shared_names(draft.nodes, source)
    return draft


def _add(feature: Feature, properties: Properties, draft: Draft, hints: Hints) -> str | None:
    """Returns the reason, if the feature is left out."""
    known, geometry = properties.texts(feature), feature.geometry
    useless = "they are no point, area or cable with from and to"
    if geometry is None or geometry.is_empty:
        return useless
    if mark := properties.removal(feature):
        return f'marked "{mark[:30]}"'
    if hints.role == "links":
        return add_offer(feature, properties, draft)
    is_cable = {"from", "to"} <= known.keys() and "LineString" in geometry.geom_type
    # A pipeline may say where it runs from and to as well.
    is_link = is_cable and (hints.role != "ground" or "open" in known)
    if not is_link and is_ground(feature, properties, hints):
        return add_ground(feature, properties, draft, hints)
    if is_cable:
        # A line in parts was cut at the antimeridian, which is no bend.
        bends = tuple(points_of(geometry)[1:-1]) if isinstance(geometry, shapely.LineString) else ()
        is_open = bool(is_yes(known.get("open", "")))
        draft.edges.append(Edge(known["from"], known["to"], known.get("cable"), bends, is_open))
        return None
    stated, reason = kind_of_type(known.get("kind", "")), None
    parts = shapely.get_parts(shapely.get_parts(geometry))
    for part in parts:
        kind = stated or kind_of_layer(feature.layer)
        kind = kind or (None if isinstance(part, shapely.Point) else kind_in(known.get("id")))
        if isinstance(part, shapely.LineString) and kind in _OUTLINES and len(part.coords) > 2:
            part = shapely.Polygon(part.coords)
        if isinstance(part, shapely.Polygon) and kind in (None, *_OUTLINES):
            _add_outline(
                traits_of(feature, properties, ("distance",) * (kind != "border")),
                part,
                kind,
                draft,
            )
        elif isinstance(part, shapely.Point | shapely.Polygon):
            node = _node(feature, part, properties, is_alone=len(parts) == 1)
            # A layer named for the site may hold its points too, but a wreck is no turbine.
            is_other = stated in _OUTLINES or kind == "obstacle"
            node.kind = "other" if is_other else stated if isinstance(part, shapely.Point) else kind
            draft.nodes.append(node)
        elif hints.role == "site" and isinstance(part, shapely.LineString):
            reason = "they are lines and no outlines (--ground takes pipelines and roads)"
        else:
            reason = useless
    return reason


def _node(feature: Feature, shape: BaseGeometry, properties: Properties, is_alone: bool) -> Node:
    if not (centre := points_of(shape if isinstance(shape, shapely.Point) else shape.centroid)):
        raise InputError(f"{feature.place}: has no position")
    known = properties.texts(feature)
    node = Node(feature.place, *centre[0], known.get("id") if is_alone else None)
    node.type, node.label = known.get("kind", ""), known.get("label", "")
    node.kind, node.layer = kind_of_type(node.type), feature.layer
    for key in (key for key in NODE_NUMBERS if key in known):
        node.fields |= node_field(key, properties.column(feature, key), known[key], node)
    return node


def _add_outline(traits: Traits, polygon: shapely.Polygon, kind: Kind | None, draft: Draft) -> None:
    outline, *holes = map(points_of, (polygon.exterior, *polygon.interiors))
    if kind is None:
        draft.areas.append(Area(traits.place, (outline, *holes), traits))
    elif kind == "border":
        draft.borders.append(outline)
        draft.obstacles += holes
    else:
        draft.add_obstacle(outline, traits)


def _of_the_farm(nodes: list[Node], source: object, hints: Hints) -> list[Node]:
    """Beside a layer that says that it holds turbines, points that say nothing are none."""
    layers: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        layers[node.layer].append(node)
    chosen = hints.chosen_sheets([*layers], source) if any(layers) else []
    kept = chosen or [
        name
        for name, each in layers.items()
        if names_a_layout(name) or any((n.kind or kind_in(n.id)) == "turbine" for n in each)
    ]
    kept = chosen or [name for name in kept if not is_outdated(name)] or kept
    for name, each in layers.items() if kept else ():
        kinds = [node.kind or kind_of_layer(name) or kind_in(node.id) for node in each]
        strays = [
            n for n, kind in zip(each, kinds, strict=True) if kind not in ("substation", "other")
        ]
        if name not in kept and strays:
            cause = "--sheet names another" if chosen else "another holds the turbines"
            where = f'in layer "{name}"' if name else "outside any layer"
            names = listed([node.id or node.place.rpartition(": ")[2] for node in strays])
            warn(source, f"the points {where} are left out, as {cause}: {names}")
            gone = set(map(id, strays))
            layers[name] = [node for node in each if id(node) not in gone]
    if not chosen:
        require_one_layout({f'{source}: layer "{name}"': each for name, each in layers.items()})
    staying = {id(node) for each in layers.values() for node in each}
    return [node for node in nodes if id(node) in staying]


def _number_shared_names(nodes: list[Node], source: object) -> None:
    uses = Counter(node.id for node in nodes if node.id and node.kind != "other")
    if not (shared := [name for name, count in uses.items() if count > 1]):
        return
    warn(source, f"names that several points share are numbered: {listed(shared)}")
    numbers = Counter[str]()
    for index, node in enumerate(nodes):
        if (name := node.id) and uses[name] > 1:
            while f"{name} {numbers[name] + 1}" in uses:
                numbers[name] += 1
            numbers[name] += 1
            nodes[index] = replace(node, id=f"{name} {numbers[name]}")
