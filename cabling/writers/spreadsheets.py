"""The cable schedule and the bill of materials."""

import csv
import io
from typing import Any

from cabling.outputs import spreadsheet_text
from cabling.summarising import cable_size, cable_uses
from cabling.writers.layers import layers, users_crs
from instances.farm import Farm
from instances.projection import parse_crs
from solvers.network import Network

Rows = list[list[Any]]


def schedule(farm: Farm, network: Network) -> Rows:
    """A row a link, feeder by feeder from the substation outwards."""
    crs = users_crs(farm)
    degrees = farm.source_crs is not None and parse_crs(farm.source_crs).is_geographic
    cables = layers(farm, network, crs)["cable"]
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
    rows: Rows = [["substation", "feeder", *cables[0].attributes, *ends]]
    for index, feeder in feeder_of.items():
        places = cables[index].points[[0, -1]].round(8 if degrees else 3).ravel().tolist()
        rows.append([*feeder, *cables[index].attributes.values(), *places])
    return rows


def materials(farm: Farm, network: Network) -> Rows:
    uses = cable_uses(farm, network)
    rows: Rows = [["cable", "capacity", "links", "terminations", "length_m", "cost_per_m", "cost"]]
    for use in uses:
        size = cable_size(farm, use.cable)
        counts = int(size) if size.isdigit() else size, len(use.routes), 2 * len(use.routes)
        rows.append(
            [use.cable.name, *counts, round(use.length, 2), use.cable.cost, round(use.cost, 2)]
        )
    links, length, cost = (
        sum(each) for each in zip(*((len(u.routes), u.length, u.cost) for u in uses), strict=True)
    )
    return [*rows, ["total", None, links, 2 * links, round(length, 2), None, round(cost, 2)]]


def csv_file(rows: Rows) -> bytes:
    text = io.StringIO()
    cells = ([spreadsheet_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    csv.writer(text).writerows(cells)
    # Excel needs the mark to read UTF-8, and other programs are happier without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def schedule_csv(farm: Farm, network: Network) -> bytes:
    return csv_file(schedule(farm, network))


def materials_csv(farm: Farm, network: Network) -> bytes:
    return csv_file(materials(farm, network))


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
                elif rows[0][column - 1] in ("length_m", "cost", "cost_per_m"):
                    cell.number_format = "#,##0.00"
        for column, cells in enumerate(zip(*rows, strict=True), 1):
            sheet.cell(1, column).font = Font(bold=True)
            width = min(40, max(len(str(cell)) for cell in cells) + 4)
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
    book.save(file)
    return file.getvalue()
