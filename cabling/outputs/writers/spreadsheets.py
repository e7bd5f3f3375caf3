"""The cable schedule and the bill of materials."""

import csv
import io
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from cabling.checker.costs import costs_of
from cabling.checker.routes import Route, trace_routes
from cabling.outputs.billing import cable_size, cable_uses, items_of
from cabling.outputs.layers import layers_with_flow, users_crs
from cabling.outputs.paths import spreadsheet_text
from cabling.outputs.totals import has_cost_parts
from cabling.outputs.writers.itemised import bill_columns, schedule_columns
from instances.basics.projection import parse_crs
from instances.model.farm import Farm
from solvers.core.network import Network

Rows = list[list[Any]]

_AMOUNTS = "_m", "cost", "quantity"  # how the headings of lengths and money end


class Megawatts(str):
    """Text such as "12.5 MW", whose decimal mark changes with the numbers'."""


def schedule(farm: Farm, network: Network) -> Rows:
    """A row a link, feeder by feeder from the substation outwards."""
    crs = users_crs(farm)
    degrees = farm.source_crs is not None and parse_crs(farm.source_crs).is_geographic
    cables = layers_with_flow(farm, network, crs)["cable"]
    entering: dict[str, list[int]] = {}
    for index, link in enumerate(network.links):
        entering.setdefault(link.target, []).append(index)
    feeder_of: dict[int, tuple[str, int | str]] = {}
    for site in farm.substations:
        for number, root in enumerate(entering.get(site.id, []), 1):
            stack = [root]
            while stack:
                if (index := stack.pop()) not in feeder_of:
                    feeder_of[index] = site.id, number
                    stack += entering.get(network.links[index].source, [])
    feeder_of |= {index: ("", "") for index in range(len(cables)) if index not in feeder_of}

    axes = ("lon", "lat") if degrees else ("x", "y")
    ends = [f"{end}_{axis}" for end in ("from", "to") for axis in axes]
    columns = {key: [cable.attributes[key] for cable in cables] for key in cables[0].attributes}
    if has_cost_parts(farm):
        itemised = schedule_columns(farm, network)
        kept = [key for key in columns if key not in (*itemised, "installation_cost")]
        columns = {key: columns[key] for key in kept} | itemised
    if farm.currency:  # after the amounts
        columns["currency"] = columns.pop("currency")
    rows: Rows = [["substation", "feeder", *columns, *ends, "route_m"]]
    routes = trace_routes(farm, network)
    for index, feeder in feeder_of.items():
        places = cables[index].points[[0, -1]].round(8 if degrees else 3).ravel().tolist()
        cells = (column[index] for column in columns.values())
        rows.append([*feeder, *cells, *places, _route(routes[index])])
    return rows


def _route(route: Route) -> str:
    """A bent link's path in the farm's planar metres, as well-known text."""
    points = ", ".join(f"{x:.4f} {y:.4f}" for x, y in route.path)
    return f"LINESTRING ({points})" if len(route.path) > 2 else ""


def materials(farm: Farm, network: Network) -> Rows:
    headings, *rows = _bill(farm, network)
    if farm.currency:
        return [[*headings, "currency"], *([*row, farm.currency] for row in rows)]
    return [headings, *rows]


def _bill(farm: Farm, network: Network) -> Rows:
    uses = cable_uses(farm, network)
    sizes = [cable_size(farm, use.cable) for use in uses]
    capacities = [int(size) if size.isdigit() else Megawatts(size) for size in sizes]
    if farm.has_laid_lengths:
        columns = [[heading, *cells] for heading, cells in bill_columns(farm, network).items()]
        columns.insert(2, ["capacity", *capacities])
        return list(map(list, zip_longest(*columns)))
    rows: Rows = [["cable", "capacity", "links", "terminations", "length_m", "cost_per_m", "cost"]]
    for use, capacity in zip(uses, capacities, strict=True):
        counts = capacity, len(use.routes), 2 * len(use.routes)
        rows.append(
            [use.cable.name, *counts, round(use.length, 2), use.cable.cost, round(use.cost, 2)]
        )
    links, length, cost = (
        sum(each) for each in zip(*((len(u.routes), u.length, u.cost) for u in uses), strict=True)
    )
    if has_cost_parts(farm):
        costs = costs_of(farm, network)
        items, cost = items_of(costs, uses), costs.total_cost
        for row, item in zip(rows[1:], items, strict=False):
            row[-1] = item.cost
        for item in items[len(uses) :]:
            name = f"{item.kind}: {item.name}" if item.name else item.kind
            rows.append([name, *[None] * 5, item.cost])
    return [*rows, ["total", None, links, 2 * links, round(length, 2), None, round(cost, 2)]]


def csv_file(rows: Rows, decimal: str = ".") -> bytes:
    """With a decimal comma, semicolons part the cells, as spreadsheets in such locales expect."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return np.format_float_positional(value, trim="0").replace(".", decimal)
        if isinstance(value, Megawatts):
            return value.replace(".", decimal)
        return spreadsheet_text(value) if isinstance(value, str) else value

    text = io.StringIO()
    delimiter = ";" if decimal == "," else ","
    csv.writer(text, delimiter=delimiter).writerows(map(cell, row) for row in rows)
    # Excel needs the mark to read UTF-8, and other programs are happier without.
    plain = decimal == "." and text.getvalue().isascii()
    return text.getvalue().encode("ascii" if plain else "utf-8-sig")


def as_csv(
    table: Callable[[Farm, Network], Rows], decimal: str = "."
) -> Callable[[Farm, Network], bytes]:
    return lambda farm, network: csv_file(table(farm, network), decimal)


def workbook(farm: Farm, network: Network) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, file = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for title, rows in (
        ("Schedule", schedule(farm, network)),
        ("Bill of materials", materials(farm, network)),
    ):
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"  # never a formula or an error value
                    cell.number_format = "@"  # so that an id typed over it stays text
                elif isinstance(value, float) and rows[0][column - 1].endswith(_AMOUNTS):
                    cell.number_format = "#,##0.00"
        for column, cells in enumerate(zip(*rows, strict=True), 1):
            sheet.cell(1, column).font = Font(bold=True)
            width = min(40, max(len(str(cell)) for cell in cells) + 4)
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
    book.save(file)
    return file.getvalue()
