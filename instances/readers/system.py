"""Makes a system from a windIO file, or from a farm with a turbine and a wind file."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from instances.errors import InputError
from instances.fields import Number, Strict, Whole
from instances.projection import Frame
from instances.readers.additions import Additions
from instances.readers.assembly import assemble, gather
from instances.readers.detect import read_any
from instances.readers.documents import parse_json, parse_yaml, resolved
from instances.readers.draft import Draft, Node
from instances.readers.entries import Entry
from instances.readers.intake import read_text, warn
from instances.readers.rasters import read_terrain
from instances.readers.setbacks import read_setbacks
from instances.readers.turbine_file import read_turbine, turbine_in
from instances.readers.wind_resource import read_wind_table, wind_of_resource
from instances.system import Site, System
from instances.turbine_type import TurbineType
from instances.wind import MAX_DIRECTIONS, SECTORS, Wind

_PLACEHOLDER_CABLES = (
    {"name": "placeholder small", "capacity": 4, "cost": 300},
    {"name": "placeholder large", "capacity": 8, "cost": 500},
)
_SHEAR = 1 / 7
_ROAD_SETBACK = 1.5  # hub heights

_Metres = Annotated[Number, Field(ge=0, le=1e5)]


class Surroundings(Strict):
    """What the user says about a system, beside what makes a farm."""

    turbine: Path | None = None
    wind: Path | None = None
    wind_height: Annotated[Number, Field(ge=1, le=1_000)] | None = None
    shear: Annotated[Number, Field(ge=-1, le=1)] | None = None
    sectors: Annotated[Whole, Field(gt=0, le=MAX_DIRECTIONS)] = SECTORS
    elevation: Path | None = None
    roughness: Path | None = None
    setbacks: Sequence[Path] = ()
    road_setback: _Metres | None = None
    building_setback: _Metres = 500.0


@dataclass(frozen=True)
class _Source:
    path: Path
    more: Additions
    draft: Draft
    frame: Frame
    fields: dict[str, Any]


def read_system(
    path: Path, more: Additions, given: Surroundings, rules: Mapping[str, object] | None = None
) -> System:
    source = _Source(path, more, *gather(read_any(path, more.hints), path, more))
    own, draft = _document(path, more), source.draft
    turbine = _turbine(
        given.turbine or path, _document(given.turbine, more) if given.turbine else own
    )
    wind = _wind(path, own, given, more, turbine)
    nodes = [node for node in draft.nodes if node.kind == "turbine"]
    positions = np.array([(node.x, node.y) for node in nodes]).reshape(-1, 2)
    borders = [shapely.Polygon(outline).buffer(0) for outline in draft.borders]
    extent = shapely.union_all([*borders, shapely.MultiPoint(positions)])
    if extent.is_empty:
        raise InputError(f"{path}: holds no turbines and no border")
    extent = extent if borders else extent.convex_hull
    return System(
        name=str(draft.name or path.stem)[:200],
        ids=tuple(node.id or "" for node in nodes),
        positions=positions,
        turbine=turbine,
        wind=wind,
        terrain=read_terrain(given.elevation, given.roughness, extent, source.frame),
        site=cache(lambda: _site(source, given, turbine, rules or {})),
    )


def _document(path: Path, more: Additions) -> Entry:
    """A YAML or JSON file's content. For any other file, it is false."""
    value = None
    if path.suffix.lower() in (".yaml", ".yml"):
        value = resolved(parse_yaml(read_text(path, more.hints.encoding), path))
    elif path.suffix.lower() == ".json":
        value = parse_json(read_text(path, more.hints.encoding), path)
    return Entry(value, f"{path}: ")


def _turbine(path: Path, document: Entry) -> TurbineType:
    if not (entry := turbine_in(document)):
        raise InputError(f"{path}: describes no turbine type. Give a windIO one with --turbine")
    return read_turbine(entry)


def _wind(
    path: Path, own: Entry, given: Surroundings, more: Additions, turbine: TurbineType
) -> Wind:
    document, path = (_document(given.wind, more), given.wind) if given.wind else (own, path)
    holder = document["site"] or document
    if resource := (holder["energy_resource"] or holder)["wind_resource"]:
        wind = wind_of_resource(resource, given.sectors)
    elif given.wind and not document:
        wind = read_wind_table(given.wind, more.hints, given.sectors)
    else:
        raise InputError(f"{path}: has no wind_resource. Give one, or a table, with --wind")

    height, shear = (
        given.wind_height or wind.height,
        wind.shear if given.shear is None else given.shear,
    )
    if given.shear and not height:
        raise InputError(f"{path}: --shear needs the height of the wind's speeds: --wind-height")
    if shear is None and height not in (None, turbine.hub_height):
        warn(path, f"no shear is given, so 1/7 takes the wind from {height:g} m to the hub")
        shear = _SHEAR
    return replace(wind, height=height, shear=shear)


def _site(
    source: _Source, given: Surroundings, turbine: TurbineType, rules: Mapping[str, object]
) -> Site:
    path, draft, fields = source.path, deepcopy(source.draft), deepcopy(source.fields)
    if not draft.borders:
        raise InputError(f"{path}: has no border to place turbines in. Add one with --site FILE")
    ground = shapely.union_all(
        [_within(o, i in draft.circles) for i, o in enumerate(draft.borders)]
    )
    ground = ground.difference(
        shapely.union_all([shapely.Polygon(o).buffer(0) for o in draft.obstacles])
    )
    if ground.is_empty:
        raise InputError(f"{path}: the border leaves no ground beside the obstacles")
    road = _ROAD_SETBACK * turbine.hub_height if given.road_setback is None else given.road_setback
    distances = {"road": road, "building": given.building_setback}
    setbacks = read_setbacks(given.setbacks, distances, ground, source.frame)

    sites = [node for node in draft.nodes if node.kind == "substation"]
    x, y = shapely.shortest_line(ground, ground.centroid).coords[0]
    stations = sites or [Node(str(path), x, y, "Substation", "substation")]
    # A farm needs a turbine, wherever that is.
    free = ground.difference(shapely.MultiPoint([(s.x, s.y) for s in stations]).buffer(2))
    spot = (ground if free.is_empty else free).representative_point()
    draft.nodes = [Node(str(path), spot.x, spot.y, "any turbine", "turbine"), *stations]
    draft.electrical.setdefault("turbine_mw", turbine.rated_watts / 1e6)
    has_cables = bool(draft.cables or source.more.cables)
    draft.cables = draft.cables if has_cables else list(_PLACEHOLDER_CABLES)
    for key in ("required_links", "forbidden_links"):
        if isinstance(fields.get("rules"), dict) and fields["rules"].pop(key, None):
            warn(path, f"the {key} are left out, since the turbines move")
    farm = assemble(draft, source.frame, fields, path, source.more).with_rules(**rules)
    return Site(farm, ground.difference(setbacks), setbacks & ground, bool(sites), has_cables)


def _within(outline: Sequence[tuple[float, float]], is_circle: bool) -> BaseGeometry:
    """A border's ground. The outline of a round one lies outside the circle."""
    polygon: BaseGeometry = shapely.Polygon(outline).buffer(0)
    if not is_circle:
        return polygon
    return polygon.centroid.buffer(polygon.boundary.distance(polygon.centroid), quad_segs=360)
