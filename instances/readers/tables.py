"""Rows and columns from delimited text and from Excel workbooks."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from instances.errors import InputError
from instances.extras import require_library
from instances.readers.headings import Vocabulary, match_headings, plain, unit_of
from instances.readers.intake import warn
from instances.readers.numbers import decimal_mark, to_number

MAX_ROWS = 100_000
_MAX_COLUMNS = 500
_TITLE_ROWS = 50  # that may stand above the headings
_UNIT_CELL = re.compile(
    r"[(\[]?(|-|k?m|ft|deg|°|[mk]w|kv|a|[€$£]|eur|usd|gbp|\S{1,4}/k?m|units?|text)[)\]]?", re.I
)
_SUMMARY = re.compile(r"((grand |sub)?totals?|summe?|average|mean):?", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Sheet:
    source: str
    name: str
    rows: Callable[[], Iterator[Row]]
    decimal: str | None  # what its format suggests, for numbers that do not show it


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    headings: dict[str, str]  # by meaning
    rows: list[tuple[str, dict[str, str]]]  # each row's place, and its cells by meaning
    decimal: str | None

    def unit(self, meaning: str) -> str:
        return unit_of(self.headings[meaning])

    def number(self, place: str, cells: dict[str, str], meaning: str) -> float:
        return to_number(
            cells[meaning], f'{place}, column "{self.headings[meaning]}"', self.decimal
        )


def text_sheets(text: str, source: object) -> list[Sheet]:
    """The text as each delimiter would split it. The one that finds the headings is right."""

    def split(delimiter: str) -> Iterator[Row]:
        reader = csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False
        )
        try:
            for cells in reader:
                if any(cell.count("\n") > 2 for cell in cells):
                    raise csv.Error("a quotation mark above is never closed")
                yield reader.line_num, [_clean(cell) for cell in cells]
        except csv.Error as error:
            raise InputError(f"{source}: line {reader.line_num}: {error}") from error

    def sheet(delimiter: str) -> Sheet:
        return Sheet(str(source), "", lambda: split(delimiter), "." if delimiter == "," else None)

    return [sheet(delimiter) for delimiter in "\t;,| "]


def excel_sheets(raw: bytes, source: object) -> list[Sheet]:
    """The visible sheets, with the values that Excel last computed."""
    require_library("openpyxl", source)
    import openpyxl

    def sheet(worksheet: Any) -> Sheet:
        worksheet.reset_dimensions()
        cells = islice(worksheet.iter_rows(max_col=_MAX_COLUMNS), 20 * MAX_ROWS)
        rows = [
            (number, [_cell_text(cell) if cell.value is not None else "" for cell in row[:width]])
            for number, row in enumerate(cells, 1)
            if (
                width := max(
                    (i for i, cell in enumerate(row, 1) if cell.value is not None), default=0
                )
            )
        ]
        return Sheet(f'{source}: sheet "{worksheet.title}"', worksheet.title, rows.__iter__, None)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not keep
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        return [sheet(each) for each in book.worksheets if each.sheet_state == "visible"]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value == int(value):  # an id may be the number 7, shown as 007
            padded = re.fullmatch("0+", cell.number_format or "")
            return str(int(value)).zfill(len(padded[0]) if padded else 0)
        return f"{value:.17e}"  # no decimal mark can be misread in this form
    return _clean(str(value))


def _clean(cell: str) -> str:
    cell = " ".join(cell.translate(_INVISIBLE).split())
    return re.sub(r"""^'(?=[=+\-@])|^="(.*)"$""", lambda match: match[1] or "", cell)


def find_table(
    sheet: Sheet,
    vocabulary: Vocabulary,
    suffices: Callable[[Mapping[str, object]], bool],
    named: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> Table | None:
    """The table below the first row whose headings suffice. `named` gives headings by meaning."""
    rows = (row for row in sheet.rows() if any(row[1]))
    for number, headings in islice(rows, _TITLE_ROWS):
        if len(headings) > _MAX_COLUMNS or (headings[0].startswith("#") and len(headings[0]) > 12):
            continue
        matches = match_headings(headings, vocabulary)
        for meaning, heading in (named or {}).items():
            if meaning in vocabulary:
                same = [i for i, h in enumerate(headings) if plain(h) == plain(heading)]
                matches = {m: c for m, c in matches.items() if m != meaning and c != same}
                matches |= {meaning: same} if same else {}
        if suffices(matches):
            if absent := [
                h for m, h in (named or {}).items() if m in vocabulary and m not in matches
            ]:
                raise InputError(f'{sheet.source}: row {number}: there is no column "{absent[0]}"')
            return _table(sheet, (number, headings), matches, rows, decimal)
    return None


def _table(
    sheet: Sheet, head: Row, matches: dict[str, list[int]], rows: Iterator[Row], decimal: str | None
) -> Table:
    number, headings = head
    for meaning, columns in matches.items():
        if len(columns) > 1:
            twins = " and ".join(f'"{headings[column]}"' for column in columns)
            raise InputError(
                f"{sheet.source}: row {number}: {twins} could each be the {meaning}. "
                f"Rename one, or give --column {meaning}=HEADING"
            )
    width = max(i for i, heading in enumerate(headings, 1) if heading)
    body: list[tuple[str, dict[str, str]]] = []
    for number, cells in rows:
        place = f"{sheet.source}: row {number}"
        if cells[:width] == headings[:width] or (cells[0].startswith("# ") and not any(cells[2:])):
            warn(place, "left out, as a comment or repeated headings")
        elif not body and sum(map(bool, cells)) > 1 and all(map(_UNIT_CELL.fullmatch, cells)):
            units = [cell.strip("()[]") for cell in cells] + [""] * width
            headings = [f"{h} ({unit})" for h, unit in zip(headings, units, strict=False)]
        elif _SUMMARY.fullmatch(next(filter(None, cells))):
            warn(place, "left out, as a summary of the other rows")
        elif any(cells[width:]):
            raise InputError(
                f"{place}: has more values than headings. Is there a comma in a number?"
            )
        else:
            cells = cells + [""] * (width - len(cells))
            body.append(
                (place, {meaning: cells[columns[0]] for meaning, columns in matches.items()})
            )
        if len(body) > MAX_ROWS:
            raise InputError(f"{sheet.source}: has more than the limit of {MAX_ROWS:,} rows")
    numbers = (text for _, cells in body for m, text in cells.items() if m not in ("id", "name"))
    decimal = decimal or decimal_mark(numbers) or sheet.decimal
    return Table(sheet, {m: headings[columns[0]] for m, columns in matches.items()}, body, decimal)
