"""What the user adds to a farm's file: the options, substations and outlines."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from instances.basics.errors import InputError
from instances.basics.messages import listed, naming, warn
from instances.basics.projection import Frame
from instances.basics.validation import validate
from instances.formats.detect import read_any
from instances.model.farm import Cable, Substation, Turbine
from instances.reading.drafts.draft import Draft, Hints, Node, Point, Role, Unit, UnknownFormatError
from instances.reading.drafts.placing import metres_in, project, settle_system
from instances.reading.meanings.kinds import kind_in, kind_of_layer
from instances.reading.meanings.numbers import is_angle, to_degrees, to_number

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Additions:
    """Each replaces what the file says, but substations and sites add to it."""

    cables: Sequence[StrPath | Cable] = ()
    substations: Sequence[StrPath | Point] = ()
    site: Sequence[StrPath] = ()
    max_feeders: int | None = None
    turbine_mw: float | None = None
    voltage_kv: float | None = None
    crs: str | None = None
    units: Unit | None = None
    hints: Hints = field(default_factory=Hints)


def draft_of(fields: Any, path: Path) -> Draft:
    """Our own farm file, in which what the user adds may be missing."""
    if not isinstance(fields, dict):
        raise UnknownFormatError(f"{path}: is in no known format")
    with naming(path):
        draft = Draft(
            fields.get("name"), fields.get("crs") or None, "m", cables=fields.get("cables") or []
        )
        draft.borders = [fields["border"]] if fields.get("border") else []
        draft.obstacles = list(fields.get("obstacles") or [])
        draft.electrical = dict(fields.get("electrical") or {})
        entries = {
            "turbine": list(fields.get("turbines") or []),
            "substation": list(fields.get("substations") or []),
        }
    for kind, model in (("turbine", Turbine), ("substation", Substation)):
        for index, entry in enumerate(entries[kind]):
            place = f"{path}: {kind}s[{index}]"
            values = validate(model, entry, place).model_dump(exclude_none=True)
            draft.nodes.append(
                Node(place, values["x"], values["y"], values["id"], kind_in(kind), values)
            )
    return draft


def is_file(entry: StrPath | Point) -> bool:
    return isinstance(entry, os.PathLike) or (isinstance(entry, str) and Path(entry).is_file())


def as_point(entry: StrPath | Point, first: Node) -> Point | None:
    """A position given as a pair, or as text "X,Y". Anything else is a file."""
    if is_file(entry):
        return None
    cells = entry.split(",") if isinstance(entry, str) else [str(value) for value in entry]  # type: ignore[union-attr]
    if len(cells) != 2:
        raise InputError(f'--substation: "{entry}" is neither a file nor a position X,Y')
    if any(map(is_angle, cells)):
        lon, lat = cells[::-1] if re.search("[NSns]", cells[0]) else cells
        return to_degrees(lon, "--substation", "EW"), to_degrees(lat, "--substation", "NS")
    x, y = (to_number(cell, "--substation") for cell in cells)
    as_given, swapped = (math.dist(point, (first.x, first.y)) for point in ((x, y), (y, x)))
    far = 1 if max(abs(x), abs(y)) <= 180 and abs(first.x) <= 180 else 100_000  # degrees, or metres
    if as_given > max(far, 10 * swapped):
        raise InputError(
            f"--substation: {x:.10g},{y:.10g} looks swapped. Give x or the longitude first"
        )
    return x, y


def add_layer(draft: Draft, path: Path, outlines: bool, frame: Frame, more: Additions) -> None:
    """Add a second file's outlines, or its substations. Without a system it shares the farm's."""
    role: Role = "site" if outlines else "substations"
    layer = read_any(path, replace(more.hints, role=role, sheet=None))
    if not isinstance(layer, Draft):
        layer = draft_of(layer, path)
    _keep_outlines(layer, path) if outlines else _keep_substations(layer, path)
    if not layer.has_positions:
        raise InputError(f"{path}: holds no {'border or obstacle' if outlines else 'substation'}")
    with naming(path):
        is_own = layer.crs or layer.named_crs or (layer.unit == "deg" and more.units != "km")
        if not is_own and not layer.unit and not more.units:
            layer.unit = _likelier_unit(layer, draft, path)
        layer.crs = layer.crs or (None if is_own else draft.crs)
        unit = more.units if not is_own and layer.unit in (None, "deg") else None
        settle_system(layer, None, unit, path)
        if not layer.crs and draft.crs:  # the system that it names does not fit
            layer.unit, layer.named_crs = "m", None
            settle_system(layer, draft.crs, None, path)
        project(layer, frame)
    draft.circles += [len(draft.borders) + index for index in layer.circles]
    draft.nodes += layer.nodes
    draft.borders += layer.borders
    draft.obstacles += layer.obstacles
    draft.areas += layer.areas
    draft.currencies |= layer.currencies


def _keep_outlines(layer: Draft, path: Path) -> None:
    named = kind_in(path.stem)
    corners, layer.nodes = layer.nodes, []
    if corners and not layer.has_positions:
        outlines = layer.obstacles if named == "obstacle" else layer.borders
        outlines.append([(node.x, node.y) for node in corners])
    elif corners:
        warn(path, f"--site takes outlines, so its {len(corners):,} points are left out")
    if named == "obstacle":
        layer.obstacles += [area.rings[0] for area in layer.areas]
        layer.areas = []


def _keep_substations(layer: Draft, path: Path) -> None:
    """All its points, but for those that say that they are something else."""
    kinds = [node.kind or kind_of_layer(node.layer) for node in layer.nodes]
    if "substation" not in kinds and None in kinds:
        kinds = [kind or kind_in(node.id) for kind, node in zip(kinds, layer.nodes, strict=True)]
    wanted = "substation" if "substation" in kinds else None
    pairs = list(zip(layer.nodes, kinds, strict=True))
    if not layer.nodes:  # its areas are the substations' compounds
        centres = [(area.place, shapely.Polygon(area.rings[0]).centroid) for area in layer.areas]
        pairs = [(Node(place, centre.x, centre.y), None) for place, centre in centres]
    if others := [node.id or node.place for node, kind in pairs if kind != wanted]:
        warn(path, f"left out, as they are no substations: {listed(others)}")
    layer.nodes = [replace(node, kind="substation") for node, kind in pairs if kind == wanted]
    layer.borders, layer.obstacles, layer.areas, layer.edges, layer.circles = [], [], [], [], []


def _likelier_unit(layer: Draft, farm: Draft, path: Path) -> Unit | None:
    """The unit of the farm's file, if that brings a file without one nearer than metres do."""
    if farm.unit in (None, "m", "deg") or not farm.nodes:
        return None
    first = layer.nodes[0] if layer.nodes else None
    lines = [*layer.borders, *layer.obstacles, *(area.rings[0] for area in layer.areas)]
    x, y = (first.x, first.y) if first else lines[0][0]
    scale, middle = metres_in(farm.unit), np.median([(n.x, n.y) for n in farm.nodes], axis=0)
    if not farm.crs and math.dist((x, y), middle) < math.dist((x * scale, y * scale), middle):
        warn(
            path, f"states no unit, and is read in metres, though the farm's file is in {farm.unit}"
        )
        return None
    warn(path, f"states no unit, and is read in {farm.unit}, as the farm's file is")
    return farm.unit
