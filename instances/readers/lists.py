"""Lists of positions and of cables, in CSV files and workbooks. ORBIT's array file is one."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from instances.errors import InputError
from instances.readers.draft import (
    Draft,
    Edge,
    Hints,
    Node,
    Unit,
    UnknownFormatError,
    kind_of_layer,
    kind_of_type,
)
from instances.readers.headings import CABLES, NODE_NUMBERS, NODES, plain
from instances.readers.intake import listed, warn
from instances.readers.numbers import is_angle, to_degrees
from instances.readers.tables import Sheet, Table, find_table

_SIZES = ("capacity", "rating_mw", "rating_a")
_UNITS: dict[Unit, str] = {
    "km": r"km|kilomet\w+",
    "ft": "ft|feet",
    "deg": r"deg\w*|dd|°",
    "m": r"m|met\w+",
}


def read_text_list(sheets: list[Sheet], hints: Hints) -> Draft:
    """The sheets are one text, split in several ways."""
    draft = Draft()
    if not any(_read_sheet(sheet, hints, draft) for sheet in sheets):
        raise _no_headings(sheets[0].source)
    return draft


def read_workbook(sheets: list[Sheet], source: object, hints: Hints) -> Draft:
    names = [sheet.name for sheet in sheets]
    if hints.sheet and plain(hints.sheet) not in map(plain, names):
        raise InputError(f'{source}: has no sheet "{hints.sheet}", only {listed(names, 12)}')
    draft = Draft()
    for sheet in sheets:
        # The choice is among lists of turbines, so other lists count all the same.
        other = kind_of_layer(sheet.name) not in (None, "turbine") or "cable" in sheet.name.lower()
        chosen = not hints.sheet or other or plain(hints.sheet) == plain(sheet.name)
        if chosen and not _read_sheet(sheet, hints, draft) and next(sheet.rows(), None):
            warn(sheet.source, "left out: it has no headings of positions or cables")
    if not (draft.nodes or draft.cables):
        raise _no_headings(source)
    return draft


def _no_headings(source: object) -> InputError:
    return UnknownFormatError(
        f"{source}: is in no known format. A list needs headings such as x and y, lon and lat, or "
        "capacity and cost. Name other headings with --column x=HEADING --column y=HEADING"
    )


def _read_sheet(sheet: Sheet, hints: Hints, draft: Draft) -> bool:
    def positions(found: Mapping[str, object]) -> bool:
        return {"x", "y"} <= found.keys() or {"lon", "lat"} <= found.keys()

    def cables(found: Mapping[str, object]) -> bool:
        return "cost" in found and any(size in found for size in _SIZES)

    if table := find_table(sheet, NODES, positions, hints.columns, hints.decimal):
        _add_nodes(table, hints, draft)
    elif table := find_table(sheet, CABLES, cables, hints.columns, hints.decimal):
        _add_cables(table, draft)
    return table is not None


def _add_nodes(table: Table, hints: Hints, draft: Draft) -> None:
    planar = {"x", "y"} <= table.headings.keys() and not {"lon", "lat"} <= hints.columns.keys()
    x, y = ("x", "y") if planar else ("lon", "lat")
    units = {
        next((u for u, p in _UNITS.items() if re.fullmatch(p, table.unit(k))), None) for k in (x, y)
    }
    if any(is_angle(cells[y]) for _, cells in table.rows):
        units = {"deg"}
    units = units - {None} or {None if planar else "deg"}
    if len(units) > 1 or (draft.nodes and {draft.unit or "m"} != {u or "m" for u in units}):
        raise InputError(f"{table.sheet.source}: the coordinates are in more than one unit")
    draft.unit = units.pop()

    nodes, unknown = [], []
    for place, cells in table.rows:
        east, north = (_coordinate(table, place, cells, key, draft.unit) for key in (x, y))
        node = Node(place, east, north)
        node.id, stated = cells.get("id") or None, cells.get("kind", "")
        node.kind = kind_of_type(stated) or kind_of_layer(table.sheet.name)
        unknown += [stated] * bool(stated and not node.kind)
        node.fields = {
            key: table.number(place, cells, key) for key in NODE_NUMBERS if cells.get(key)
        }
        if "rating_mw" in node.fields and table.unit("rating_mw") == "kw":
            node.fields["rating_mw"] /= 1000
        nodes.append(node)
    if {"id", "substation_id", "string", "order"} <= table.headings.keys():
        _add_strings(table, nodes, draft)
    elif unknown:
        warn(
            table.sheet.source,
            f"these types say neither turbine nor substation: {listed([*dict.fromkeys(unknown)])}",
        )

    outlines = defaultdict(list)  # a border's rows are one outline, an obstacle's share their id
    for node in nodes:
        if node.kind in ("border", "obstacle"):
            outlines[node.kind, node.id if node.kind == "obstacle" else ""].append((node.x, node.y))
        else:
            draft.nodes.append(node)
    for (kind, _), outline in outlines.items():
        (draft.borders if kind == "border" else draft.obstacles).append(outline)


def _coordinate(
    table: Table, place: str, cells: dict[str, str], key: str, unit: Unit | None
) -> float:
    # A decimal comma is all that a comma in an angle can be. Four digits are no angle at all.
    if unit == "deg" and not re.search(r"\d{4}[.,]|[.,].*[.,]|^\d{4}", cells[key]):
        hemispheres = "EW" if key in ("x", "lon") else "NS"
        return to_degrees(cells[key], f'{place}, column "{table.headings[key]}"', hemispheres)
    return table.number(place, cells, key)


def _add_strings(table: Table, nodes: list[Node], draft: Draft) -> None:
    """ORBIT: a substation is its own `substation_id`, and `order` counts outwards on a string."""
    strings: dict[tuple[str, float], dict[float, list[Node]]] = defaultdict(
        lambda: defaultdict(list)
    )
    sites = {cells["id"].lower(): cells["id"] for _, cells in table.rows}
    for node, (place, cells) in zip(nodes, table.rows, strict=True):
        home = sites.get(cells["substation_id"].lower(), cells["substation_id"])
        node.kind = "substation" if cells["id"] == home else node.kind or "turbine"
        if node.kind == "turbine" and (cells["string"] or cells["order"]):
            string, order = (table.number(place, cells, key) for key in ("string", "order"))
            if strings[home, string][order]:
                warn(place, "an earlier row has this string and order too, so this one follows it")
            strings[home, string][order].append(node)
    for (home, _), places in strings.items():
        chain: list[Node | str] = [
            home,
            *(node for order in sorted(places) for node in places[order]),
        ]
        draft.edges += [Edge(*ends) for ends in pairwise(chain)]


def _add_cables(table: Table, draft: Draft) -> None:
    per_km = 1000 if re.search(r"km\b", table.unit("cost")) else 1
    if re.search(r"\b[km] ?(eur|usd|gbp|[€$£])|ft|mile|1000", table.unit("cost")):
        raise InputError(f'{table.sheet.source}: give "{table.headings["cost"]}" per m or per km')
    for place, cells in table.rows:
        cable: dict[str, Any] = {"name": cells.get("name") or f"C{len(draft.cables) + 1}"}
        cable["cost"] = table.number(place, cells, "cost") / per_km
        if not (size := next((key for key in _SIZES if cells.get(key)), None)):
            raise InputError(f"{place}: the cable has no capacity or rating")
        unit, amount = table.unit(size), table.number(place, cells, size)
        key = {"a": "rating_a", "mw": "rating_mw", "kw": "rating_mw"}.get(unit, size)
        cable[key] = amount / 1000 if unit == "kw" else amount
        if cells.get("resistance"):
            per_metre = re.search(r"(ohms?|ω) ?(/|per) ?m$", table.unit("resistance"))
            milli = table.unit("resistance").startswith("m")
            scale = (1000 if per_metre else 1) / (1000 if milli else 1)
            cable["resistance"] = scale * table.number(place, cells, "resistance")
        if cells.get("voltage_kv"):
            voltage = table.number(place, cells, "voltage_kv")
            if draft.electrical.setdefault("voltage_kv", voltage) != voltage:
                raise InputError(f"{place}: the cables differ in voltage, but a farm has one")
        draft.cables.append(cable)
