"""The wind from a table: Weibull sectors, flow cases with their probabilities, or a time series."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.wind.checks import (
    ROUNDING,
    as_shares,
    checked_rose,
    checked_series,
    require_few,
)
from instances.formats.wind.columns import (
    CASES,
    TURBULENCE,
    column_values,
    heading_words,
    wind_columns,
)
from instances.formats.wind.series import clock_columns, read_samples, require_series
from instances.formats.wind.vocabulary import COUNTS, HOURS, MEANS, WIND, respelled
from instances.model.wind import Floats, Wind
from instances.reading.drafts.draft import Hints
from instances.reading.files.intake import decode, read_bytes
from instances.reading.meanings.headings import plain
from instances.reading.meanings.quantities import is_numeric
from instances.reading.meanings.units import FOOT, tokens
from instances.reading.tables.headers import TITLE_ROWS, Layout
from instances.reading.tables.sheets import Row, Sheet, text_sheets
from instances.reading.tables.table import Table, find_tables, find_text_tables, headings_seen
from instances.reading.tables.workbooks import workbook_sheets

_WEIBULL = "direction", "probability", "scale", "shape"
_YEAR = 8760  # hours


def read_wind_table(path: Path, hints: Hints, sectors: int) -> Wind:
    table = _find_table(path, hints)
    place = table.sheet.source
    if _needs(table.block.matches) == _WEIBULL:
        columns = wind_columns(table, *_WEIBULL)
        directions, chance, scale, shape = column_values(table, columns, table.records)
        wind = checked_rose(directions, _shares(table, chance), scale, shape, place)
    elif "probability" in table and not (clock_columns(table) and _is_named_by_a_letter(table)):
        wind = _flow_cases(table)
    else:
        require_series(table)
        wind = checked_series(*read_samples(table), sectors, place)
    wind = replace(wind, height=_height(table))
    table.account()
    return wind


def _needs(found: Collection[str]) -> tuple[str, ...]:
    return next((meanings for meanings in (_WEIBULL, CASES) if {*meanings} <= {*found}), ())


def _find_table(path: Path, hints: Hints) -> Table:
    raw, layouts = read_bytes(path), [Layout(WIND, _needs)]
    hints = replace(hints, columns={key: respelled(name) for key, name in hints.columns.items()})
    if (sheets := workbook_sheets(raw, path)) is not None:
        sheets = list(map(_respelled, sheets))
        if named := [sheet for sheet in sheets if plain(sheet.name) == plain(hints.sheet or "-")]:
            hints.used.add("sheet")
        shown = [sheet for sheet in sheets if not sheet.hidden]
        tables = [table for sheet in named for table in find_tables(sheet, layouts, hints)]
        tables = tables or [t for sheet in shown for t in find_tables(sheet, layouts, hints)]
    else:
        sheets = list(map(_respelled, text_sheets(decode(raw, path, hints.encoding), path)))
        tables = find_text_tables(sheets, layouts, hints)
    if not tables:
        seen = listed(headings_seen(sheets), 15)
        raise InputError(
            f"{path}: holds no wind. It needs the headings direction and speed, for a time series; "
            "those and probability; or direction, probability, A and k, for Weibull sectors"
            + f". It has {seen}: name them with --column speed=HEADING"
            * bool(seen)
        )
    if len(filled := [table for table in tables if table.records]) > 1:
        places = listed([table.place.removeprefix(f"{path}: ") for table in filled])
        raise InputError(f"{path}: has several winds ({places}). Keep one, or give --sheet")
    if not filled:
        raise InputError(f"{path}: has headings, but no rows")
    return filled[0]


def _respelled(sheet: Sheet) -> Sheet:
    def rows() -> Iterator[Row]:
        for index, row in enumerate(sheet.rows()):
            is_heading = index < TITLE_ROWS + 2 and not any(map(is_numeric, row.cells))
            yield replace(row, cells=list(map(respelled, row.cells))) if is_heading else row

    return replace(sheet, rows=rows)


def _words(table: Table, meaning: str) -> set[str]:
    return set(tokens(str(table.matches(meaning)[0].heading)))


def _is_named_by_a_letter(table: Table) -> bool:
    """Beside a clock, P is the pressure or the power."""
    return bool(_words(table, "probability") & {"p", "f"})


def _is_in_hours(table: Table) -> bool:
    return bool(_words(table, "probability") & {"h", *HOURS.split()})


def _shares(table: Table, chance: Floats) -> Floats:
    """Shares of the year or per cent, from what the column's heading says that it holds."""
    words, total, column = _words(table, "probability"), chance.sum(), table.column("probability")
    place, unit = column.place(table.sheet.source), column.unit
    if unit and unit.dimension == "share":
        # Under "%", a spreadsheet shows 25 % but holds 0.25.
        return chance / unit.factor if abs(total / unit.factor - 1) <= ROUNDING else chance
    if _is_in_hours(table) and 0.5 <= total / _YEAR <= 1 + ROUNDING:
        return chance / _YEAR
    is_floris = {"freq", "val"} <= words or {"freq", "table"} <= words  # which scales them too
    if total and (is_floris or _is_in_hours(table) or words & set(COUNTS.split())):
        if abs(total - 1) > 1e-3:
            warn(place, f"adds up to {total:,.6g}, which is taken as the whole year")
        return np.asarray(chance / total)
    return chance


def _flow_cases(table: Table) -> Wind:
    place, columns = table.sheet.source, wind_columns(table, *CASES, "probability")
    bearings, levels, chances = column_values(table, columns, table.records)
    (directions, row), (speeds, column) = (
        np.unique(values, return_inverse=True) for values in (bearings, levels)
    )
    is_mean = _words(table, "speed") & set(MEANS.split()) or "shape" in table or "scale" in table
    if is_mean and len(directions) == len(row):
        raise InputError(
            f'{table.place}: "{columns["speed"].label}" has one speed for each sector, but the '
            "energy depends on how the speed varies. Give the Weibull A and k of each"
        )
    require_few(directions, speeds, place)

    # FLORIS may list a case once for each turbulence, on which these wakes do not depend.
    turbulence = [c for c in table.unused() if TURBULENCE.search(heading_words(table, c))]
    seen = set()
    for record, *case in zip(table.records, row.tolist(), column.tolist(), strict=True):
        if (key := (*case, *map(record.row.cell, turbulence))) in seen:
            raise InputError(f"{record.place}: repeats a direction and speed")
        seen.add(key)
    chance = np.zeros((len(directions), len(speeds)))
    np.add.at(chance, (row, column), _shares(table, chances))
    return Wind(directions, speeds, as_shares(chance, place))


def _height(table: Table) -> float | None:
    """The height of the speeds: in a column of its own, or in their heading, as in "WS 100 m"."""
    if "height" in table:
        column = table.column("height")
        if cell := table.uniform_value(column.index):
            return column.value(cell, table.records[0].place)
    label = table.column("scale" if _needs(table.block.matches) == _WEIBULL else "speed").label
    words = " ".join(tokens(label))
    found = re.search(r"\b(\d{2,3}(?:\.\d+)?)(?: (ft|m)\b(?! /)|$| m /| km| kn| mph| ms)", words)
    if not found or not float(found[1]):
        return None
    height = float(found[1]) * (FOOT if found[2] == "ft" else 1)
    warn(table.sheet.source, f'"{label}" is taken as measured at {height:g} m. See --wind-height')
    return height
