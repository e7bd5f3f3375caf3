"""Makes a farm from one file and what the user adds to it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import shapely

from instances.errors import InputError
from instances.farm import MAX_SUBSTATIONS, MAX_TURBINES, Farm
from instances.projection import Frame, parse_crs
from instances.readers.additions import (
    Additions,
    add_cables,
    add_layer,
    as_point,
    draft_of,
    is_file,
    naming,
)
from instances.readers.detect import read_any
from instances.readers.draft import Draft, Edge, Hints, Node, Point, UnknownFormatError, kind_in
from instances.readers.intake import listed, warn
from instances.readers.placing import frame_for, project, settle_system
from instances.validation import validate

_FIELDS = {"turbine": ("rating_mw",), "substation": ("max_turbines", "max_feeders", "build_cost")}


def read_farm(path: Path, more: Additions) -> tuple[Farm, list[Edge]]:
    """The farm, and the cables of any existing design in its file, with ids for ends."""
    found = read_any(path, more.hints)
    fields = dict(found) if isinstance(found, dict) else {}
    if "links" in fields and "turbines" not in fields:
        raise InputError(f"{path}: is a network file, but a farm file is needed here")
    unaided = replace(more, hints=Hints()) == Additions() and not _is_geographic(fields.get("crs"))
    if unaided and not isinstance(found, Draft):
        return validate(Farm, found, str(path)), []
    draft, frame, fields = gather(found, path, more, needs_turbines=True)
    return assemble(draft, frame, fields, path, more), _edges_by_id(draft)


def gather(
    found: Any, path: Path, more: Additions, needs_turbines: bool = False
) -> tuple[Draft, Frame, dict[str, Any]]:
    """A file's content with the added nodes and outlines, in metres; and a farm file's fields."""
    fields = dict(found) if isinstance(found, dict) else {}
    draft = found if isinstance(found, Draft) else draft_of(found, path)
    if not draft.nodes and (needs_turbines or not draft.borders):
        raise UnknownFormatError(f"{path}: holds no turbines")
    if len(draft.nodes) > MAX_TURBINES + MAX_SUBSTATIONS:
        raise InputError(
            f"{path}: has {len(draft.nodes):,} nodes, over the limit of {MAX_TURBINES:,} turbines"
        )

    system = more.crs or draft.crs
    for entry in more.substations:
        if point := as_point(
            entry, draft.nodes[0] if draft.nodes else Node("", *draft.borders[0][0])
        ):
            draft.nodes.append(Node("--substation", *point, kind="substation"))
    with naming(path):
        if fields and not more.units and not _is_geographic(system):
            frame = Frame(system, fields.get("source_crs"))  # our own file's metres are as they are
        else:
            settle_system(draft, more.crs, more.units)
            project(draft, frame := frame_for(draft))
    for file in [*(s for s in more.substations if is_file(s)), *more.site]:
        add_layer(draft, Path(str(file)), file in more.site, frame, more)
    _name_nodes(draft, path)
    return draft, frame, fields


def assemble(
    draft: Draft, frame: Frame, fields: dict[str, Any], path: Path, more: Additions
) -> Farm:
    add_cables(draft, path, more)
    is_native = bool(fields)
    fields |= {"name": str(draft.name or path.stem)[:200], **vars(frame)}
    fields |= {"cables": draft.cables, "electrical": draft.electrical or None}
    fields |= {"border": _one_border(draft, path), "obstacles": draft.obstacles}
    fields |= _node_fields(draft, path, more, keep_ratings=is_native)
    return validate(Farm, fields, str(path))


def read_edges(path: Path, farm: Farm | None, more: Additions) -> tuple[Any, bool]:
    """A foreign file's existing design, in the farm's system, and True; or else its plain value."""
    draft = read_any(path, more.hints)
    if not isinstance(draft, Draft):
        return draft, False
    if farm is None:
        return draft.edges, True
    with naming(path):
        if any(edge.bends for edge in draft.edges):
            settle_system(draft, None, more.units)
            project(draft, Frame(farm.crs, None))
    _name_nodes(draft, path)
    # Some formats have no ids for substations, so the farm's go by their order.
    sites = [node for node in draft.nodes if node.kind == "substation"]
    if len(sites) == len(farm.substations) and not {s.id for s in sites} & {
        n.id for n in farm.nodes
    }:
        for node, site in zip(sites, farm.substations, strict=True):
            node.id = site.id
    return _edges_by_id(draft), True


def _edges_by_id(draft: Draft) -> list[Edge]:
    def name(end: Node | str) -> str:
        return end if isinstance(end, str) else end.id or ""

    return [replace(edge, one=name(edge.one), other=name(edge.other)) for edge in draft.edges]


def _is_geographic(crs: object) -> bool:
    """A farm file's `crs` may be any label, and only one of degrees changes how it is read."""
    try:
        return isinstance(crs, str) and bool(parse_crs(crs).is_geographic)
    except InputError:
        return False


def _name_nodes(draft: Draft, path: Path) -> None:
    """Settle each node's kind and id."""
    if others := [node.id or node.place for node in draft.nodes if node.kind == "other"]:
        warn(path, f"left out, as they are neither turbine nor substation: {listed(others)}")
    draft.nodes = [node for node in draft.nodes if node.kind != "other"]
    guessed = [node for node in draft.nodes if not node.kind and kind_in(node.id) == "substation"]
    # Rows named SS1, SS2, … could also be a string of turbines.
    if guessed and len(guessed) < len(draft.nodes) / 2 + 1:
        warn(
            path,
            f"read as substations, going by their ids: {listed([n.id or '' for n in guessed])}",
        )
        for node in guessed:
            node.kind = "substation"
    taken = {node.id for node in draft.nodes}
    fresh = {"turbine": map("T{}".format, count(1)), "substation": map("S{}".format, count(1))}
    places: dict[str, str] = {}
    for node in draft.nodes:
        node.kind = node.kind or "turbine"
        node.id = node.id or next(name for name in fresh[node.kind] if name not in taken)
        if node.id in places:
            raise InputError(f'{node.place}: duplicate id "{node.id}", also in {places[node.id]}')
        places[node.id] = node.place.removeprefix(f"{path}: ")


def _one_border(draft: Draft, path: Path) -> Sequence[Point] | None:
    if len(draft.borders) <= 1:
        return draft.borders[0] if draft.borders else None
    with naming(path):
        united = shapely.union_all(
            [shapely.Polygon(outline).buffer(0) for outline in draft.borders]
        )
    if not isinstance(united, shapely.Polygon):
        warn(path, "the border has separate parts, so cables may run anywhere in their convex hull")
        united = united.convex_hull
    outer, *holes = ([(x, y) for x, y in ring.coords] for ring in shapely.get_rings(united))
    draft.obstacles += holes
    return outer


def _node_fields(draft: Draft, path: Path, more: Additions, keep_ratings: bool) -> dict[str, Any]:
    turbines, sites = ([n for n in draft.nodes if n.kind == kind] for kind in _FIELDS)
    if not sites:
        raise InputError(
            f"{path}: has no substation. Add one with --substation X,Y or --substation FILE, or "
            'give a row the type "substation"'
        )
    default = draft.electrical.get("turbine_mw") or 0.0
    ratings = [more.turbine_mw or node.fields.get("rating_mw", default) for node in turbines]
    counted = all(isinstance(cable, dict) and cable.get("capacity") for cable in draft.cables)
    unusable = counted and len(set(ratings)) > 1 and not keep_ratings
    if unusable:
        warn(path, "the cables count turbines, so the turbines' different ratings are left out")
    for node in turbines if unusable or more.turbine_mw else ():
        node.fields.pop("rating_mw", None)

    for site in sites:
        if more.max_feeders is not None:
            site.fields["max_feeders"] = more.max_feeders
        if (megawatts := site.fields.pop("capacity_mw", None)) is not None:
            if min(ratings, default=0) <= 0:
                raise InputError(
                    f"{site.place}: its capacity in MW needs a rating: give --turbine-mw"
                )
            if len(set(ratings)) > 1:
                warn(site.place, "its capacity in MW is counted in turbines of the largest rating")
            site.fields["max_turbines"] = int(megawatts / max(ratings) + 1e-9)
    return {
        f"{kind}s": [
            {"id": n.id, "x": n.x, "y": n.y, **{k: n.fields[k] for k in keys if k in n.fields}}
            for n in nodes
        ]
        for (kind, keys), nodes in zip(_FIELDS.items(), (turbines, sites), strict=True)
    }
