"""What the user adds to a farm's file: the options, and substations by position."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from instances.basics.errors import InputError
from instances.basics.messages import naming
from instances.basics.validation import validate
from instances.loading.own_ground import take_own_ground
from instances.model.farm import Cable, Substation, Turbine
from instances.model.outlines import with_plain_obstacles
from instances.reading.drafts.draft import Draft, Hints, Node, Point, Unit, UnknownFormatError
from instances.reading.meanings.kinds import kind_in
from instances.reading.meanings.numbers import is_angle, to_degrees, to_number

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Additions:
    """Each replaces what the file says, but substations, sites and ground add to it."""

    cables: Sequence[StrPath | Cable] = ()
    substations: Sequence[StrPath | Point] = ()
    site: Sequence[StrPath] = ()
    max_feeders: int | None = None
    turbine_mw: float | None = None
    voltage_kv: float | None = None
    frequency_hz: float | None = None
    power_factor: float | None = None
    crs: str | None = None
    units: Unit | None = None
    ground: Sequence[StrPath] = ()
    elevation: StrPath | None = None
    depth: StrPath | None = None
    cost_raster: StrPath | None = None
    candidate_links: StrPath | None = None
    export_to: str | Sequence[float] | None = None
    export_cost: float | None = None
    substation_area: StrPath | None = None
    substation_clearance: float | None = None
    unplaced: bool = False  # A farm without a substation gets a stand-in.
    settings: Mapping[str, object] = field(default_factory=dict)
    hints: Hints = field(default_factory=Hints)


def draft_of(fields: Any, path: Path) -> Draft:
    """Our own farm file, in which what the user adds may be missing."""
    if not isinstance(fields, dict):
        raise UnknownFormatError(f"{path}: is in no known format")
    with naming(path):
        fields = with_plain_obstacles(fields)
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
    take_own_ground(fields, draft, path)
    return draft


def is_file(entry: StrPath | Point) -> bool:
    return isinstance(entry, os.PathLike) or (isinstance(entry, str) and Path(entry).is_file())


def as_point(entry: object, first: Node, option: str = "--substation") -> Point:
    """A position given as a pair, or as text "X,Y"."""
    parts = entry.split(",") if isinstance(entry, str) else entry
    cells = [*map(str, parts)] if isinstance(parts, Iterable) else []
    if len(cells) != 2:
        what = "neither a file nor a" if option == "--substation" else "no"
        raise InputError(f'{option}: "{entry}" is {what} position X,Y')
    if any(map(is_angle, cells)):
        lon, lat = cells[::-1] if re.search("[NSns]", cells[0]) else cells
        return to_degrees(lon, option, "EW"), to_degrees(lat, option, "NS")
    x, y = (to_number(cell, option) for cell in cells)
    as_given, swapped = (math.dist(point, (first.x, first.y)) for point in ((x, y), (y, x)))
    far = 1 if max(abs(x), abs(y)) <= 180 and abs(first.x) <= 180 else 100_000  # degrees, or metres
    if as_given > max(far, 10 * swapped):
        raise InputError(
            f"{option}: {x:.10g},{y:.10g} looks swapped. Give x or the longitude first"
        )
    return x, y
