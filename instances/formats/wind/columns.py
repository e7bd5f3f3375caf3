"""The columns of a wind table, as numbers in m/s and degrees."""

import re
from collections.abc import Sequence

import numpy as np

from instances.basics.errors import InputError
from instances.model.wind import Floats
from instances.reading.meanings.columns import Column
from instances.reading.meanings.units import tokens
from instances.reading.tables.records import Record
from instances.reading.tables.table import Table

CASES = "direction", "speed"
TURBULENCE = re.compile(r"\b(ti|turbulence|turbulenz\w*)\b")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_BEARINGS = {name: 22.5 * number for number, name in enumerate(_POINTS.split())}


def wind_columns(table: Table, *meanings: str) -> dict[str, Column]:
    columns = table.columns(meanings)
    for meaning in {"speed", "scale"} & columns.keys():
        # The word that is not understood may well be the unit, as in "speed Bft".
        column = columns[meaning]
        if column.is_guess and not column.unit:
            raise InputError(
                f'{table.place}: "{column.label}" has no known unit. Add one, as in "(m/s)", or '
                f"confirm m/s with --column {meaning}=HEADING"
            )
    return columns


def column_values(
    table: Table, columns: dict[str, Column], records: Sequence[Record]
) -> list[Floats]:
    known: dict[str, dict[str, float]] = {meaning: {} for meaning in columns}
    values = np.zeros((len(columns), len(records)))
    with table.reading() as faults:
        for place, record in enumerate(records):
            for row, (meaning, column) in enumerate(columns.items()):
                cell, seen = record.row.cell(column.index), known[meaning]
                if meaning == "direction" and cell.upper() in _BEARINGS:
                    seen[cell] = _BEARINGS[cell.upper()]
                # A long series repeats its values. A workbook's may differ in their formats.
                elif cell not in seen or type(cell) is not str:
                    with faults.caught():
                        seen[cell] = column.value(cell, record.place)
                values[row, place] = seen.get(cell, 0)
    return list(values)


def heading_words(table: Table, column: int) -> str:
    return " ".join(tokens(str(table.block.headings[column])))
