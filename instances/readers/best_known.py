"""A table of best known costs."""

from pathlib import Path

from instances.errors import InputError
from instances.readers.intake import read_text
from instances.readers.tables import find_table, text_sheets

_HEADINGS = {"name": "instance site name", "cost": "bestknown bestcost cost"}


def read_best_known(path: Path) -> dict[str, float]:
    """Costs by instance, from a CSV file with the headings `instance` and `best_known`."""
    sheets = text_sheets(read_text(path), path)
    tables = (find_table(sheet, _HEADINGS, lambda found: len(found) == 2) for sheet in sheets)
    if (table := next(filter(None, tables), None)) is None:
        raise InputError(f'{path}: needs a row with the headings "instance" and "best_known"')
    costs: dict[str, float] = {}
    for place, cells in table.rows:
        if not cells["name"] or cells["name"] in costs:
            raise InputError(f'{place}: the instance "{cells["name"]}" is blank, or appears twice')
        costs[cells["name"]] = table.number(place, cells, "cost")
        if costs[cells["name"]] <= 0:
            raise InputError(f"{place}: the cost must be greater than 0")
    return costs
