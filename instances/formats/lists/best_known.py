"""A table of best known costs."""

from pathlib import Path

from instances.basics.errors import InputError
from instances.reading.drafts.draft import Hints
from instances.reading.files.intake import read_text
from instances.reading.meanings.headings import Meaning
from instances.reading.meanings.quantities import MONEY
from instances.reading.tables.headers import Layout
from instances.reading.tables.sheets import text_sheets
from instances.reading.tables.table import find_text_tables

_COSTS = Layout(
    {"name": Meaning("instance site name"), "cost": Meaning("bestknown bestcost cost", MONEY)},
    lambda found: ("name", "cost") if len(found) == 2 else (),
    is_numeric=False,
)


def read_best_known(path: Path) -> dict[str, float]:
    """Costs by instance, from a CSV file with the headings `instance` and `best_known`."""
    if not (tables := find_text_tables(text_sheets(read_text(path), path), [_COSTS], Hints())):
        raise InputError(f'{path}: needs a row with the headings "instance" and "best_known"')
    table, costs = tables[0], dict[str, float]()
    names, prices = table.column("name"), table.column("cost")
    with table.reading() as faults:
        for record in table.records:
            with faults.caught():
                name = record.row.cell(names.index)
                if not name or name in costs:
                    raise InputError(
                        f'{record.place}: the instance "{name}" is blank, or appears twice'
                    )
                costs[name] = prices.value(record.row.cell(prices.index), record.place)
                if costs[name] <= 0:
                    raise InputError(f"{record.place}: the cost must be greater than 0")
    table.account([*map(str, table.block.headings)])
    return costs
