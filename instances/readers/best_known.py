"""A table of best known costs."""

import csv
import io
import math
import re
from pathlib import Path

from instances.errors import InputError
from instances.readers.intake import read_text

_COST_HEADINGS = ("best_known", "best_cost", "cost")
_NAME_HEADINGS = ("instance", "site", "name")


def read_best_known(path: Path) -> dict[str, float]:
    """Costs by instance, from a CSV file with the headings `instance` and `best_known`."""
    text = read_text(path)
    for delimiter in ",;\t|":
        try:
            reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}: line {reader.line_num}: {error}") from error
        for index, (_, row) in enumerate(rows):
            headings = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in row]
            name = next((headings.index(h) for h in _NAME_HEADINGS if h in headings), None)
            cost = next((headings.index(h) for h in _COST_HEADINGS if h in headings), None)
            if name is not None and cost is not None:
                return _costs(path, rows[index + 1 :], name, cost, len(row), delimiter)
    raise InputError(f'{path}: needs a row with the headings "instance" and "best_known"')


def _costs(
    path: Path, rows: list[tuple[int, list[str]]], name: int, cost: int, width: int, delimiter: str
) -> dict[str, float]:
    costs: dict[str, float] = {}
    for line, row in rows:
        if not any(row):
            continue
        place, row = f"{path}: line {line}", row + [""] * (width - len(row))
        if any(row[width:]):
            raise InputError(
                f"{place}: has more values than headings. Is there a comma in a number?"
            )
        if not row[name] or row[name] in costs:
            raise InputError(f'{place}: the instance "{row[name]}" is blank, or appears twice')
        number = row[cost]
        if delimiter != "," and re.fullmatch(r"\d+,(\d{1,2}|\d{4,})", number):
            number = number.replace(",", ".")  # three decimals could be thousands
        if (
            not re.fullmatch(r"\d+\.?\d*([eE][+-]?\d+)?", number)
            or not 0 < float(number) < math.inf
        ):
            raise InputError(
                f'{place}: the cost must be a plain positive number, not "{row[cost]}"'
            )
        costs[row[name]] = float(number)
    return costs
