"""What the user adds to a farm's file: cables, substations and outlines."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.farm import Cable, Substation, Turbine
from instances.projection import Frame
from instances.readers.detect import read_any
from instances.readers.draft import (
    Draft,
    Hints,
    Node,
    Point,
    Unit,
    UnknownFormatError,
    kind_in,
)
from instances.readers.numbers import is_angle, to_degrees, to_number
from instances.readers.placing import project, settle_system
from instances.validation import validate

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


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error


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
    layer = read_any(path, Hints(encoding=more.hints.encoding, decimal=more.hints.decimal))
    if not isinstance(layer, Draft):
        layer = draft_of(layer, path)
    if outlines:
        if layer.nodes and not (layer.borders or layer.obstacles):  # a list of corners
            kind = layer.obstacles if kind_in(path.stem) == "obstacle" else layer.borders
            kind.append([(node.x, node.y) for node in layer.nodes])
        layer.nodes = []
    else:
        marked = any(node.kind == "substation" for node in layer.nodes)
        layer.nodes = [n for n in layer.nodes if n.kind != "turbine" and (n.kind or not marked)]
        for node in layer.nodes:
            node.kind = node.kind or "substation"
    if not (layer.nodes or (outlines and (layer.borders or layer.obstacles))):
        raise InputError(f"{path}: holds no {'border or obstacle' if outlines else 'substation'}")
    with naming(path):
        shared = None if layer.crs or (layer.unit == "deg" and more.units != "km") else draft.crs
        settle_system(layer, shared, None if layer.crs else more.units)
        project(layer, frame)
    draft.nodes += layer.nodes
    draft.borders += layer.borders * outlines
    draft.obstacles += layer.obstacles * outlines


def add_cables(draft: Draft, path: Path, more: Additions) -> None:
    given = list(more.cables)
    if not given and not draft.cables and path.with_suffix(".cbl").is_file():
        given = [path.with_suffix(".cbl")]
    if given:
        draft.cables = []
    for entry in given:
        if isinstance(entry, Cable):
            draft.cables.append(entry.model_dump())
            continue
        found = read_any(
            Path(entry), Hints(more.hints.columns, None, more.hints.encoding, more.hints.decimal)
        )
        if not isinstance(found, Draft):  # a farm file, or a bare list of cables
            found = Draft(cables=found.get("cables", []) if isinstance(found, dict) else found)
        if not found.cables or not isinstance(found.cables, list):
            raise InputError(f"{entry}: holds no cables")
        for index, cable in enumerate(found.cables):
            draft.cables.append(validate(Cable, cable, f"{entry}: cable {index + 1}").model_dump())
        if (voltage := found.electrical.get("voltage_kv")) is not None:
            if entry is not given[0] and draft.electrical.get("voltage_kv", voltage) != voltage:
                raise InputError(f"{entry}: the cables differ in voltage, but a farm has one")
            draft.electrical["voltage_kv"] = voltage
    if not draft.cables:
        raise InputError(
            f"{path}: has no cables. Add them with --cables FILE, such as a CSV file with the "
            "headings name, capacity and cost"
        )
    overrides = {"turbine_mw": more.turbine_mw, "voltage_kv": more.voltage_kv}
    draft.electrical |= {key: value for key, value in overrides.items() if value is not None}
