"""The sheets of .xlsx, .xls and .ods workbooks, with what is hidden or struck out marked so."""

import io
import posixpath
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.reading.files.intake import unzip
from instances.reading.meanings.numbers import Exact
from instances.reading.tables.sheets import MAX_COLUMNS, MAX_ROWS, Row, Sheet, clean

_LAST_ROW = 20 * MAX_ROWS
_MOST_ODS_CELLS = 20_000_000  # in the rectangle around a sheet's values

Merge = tuple[int, int, int]  # the numbers of a merged cell's first and last row, and its column


def workbook_sheets(
    raw: bytes, source: object, files: Mapping[str, bytes] | None = None
) -> list[Sheet] | None:
    """The sheets with their last computed values, or None if it is no workbook."""
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        return _xls_sheets(raw, source)
    if not raw.startswith(b"PK\3\4"):
        return None
    files = files or unzip(raw, source)
    if "xl/workbook.xml" in files:
        return _xlsx_sheets(raw, files, source)
    if b"opendocument.spreadsheet" in files.get("mimetype", b""):
        return _ods_sheets(raw, files, source)
    if "xl/workbook.bin" in files:
        raise InputError(f"{source}: is a binary Excel workbook. Save it as .xlsx or CSV")
    return None


def _sheet(
    source: object,
    name: str,
    rows: Iterable[Row],
    hidden: bool,
    columns: Iterable[int],
    merged: Iterable[Merge],
) -> Sheet:
    filled = list(islice((row for row in rows if any(row.cells)), 2 * MAX_ROWS))
    numbers = [row.number for row in filled]
    for first, last, column in islice(merged, MAX_ROWS):  # its value counts in each of its rows
        spanned = filled[bisect_left(numbers, first) : bisect_right(numbers, last)]
        if spanned and spanned[0].number == first and (value := spanned[0].cell(column)):
            for row in spanned[1:]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = value
    for row in filled:
        while not row.cells[-1]:
            row.cells.pop()
    place = f'{source}: sheet "{name}"'
    return Sheet(place, name, filled.__iter__, None, hidden, frozenset(columns))


def _cell(value: object, number_format: str = "") -> str:
    if value is None:
        return ""
    if not isinstance(value, int | float) or isinstance(value, bool):
        return clean(str(value))
    # An id may be the number 7 shown as 007, or 1.1 shown as 1.10.
    text = f"{value:.15g}"
    if digits := re.fullmatch(r"(0+)(?:\.(0+))?", number_format):
        shown = f"{value:0{len(number_format)}.{len(digits[2] or '')}f}"
        text = shown if float(shown) == value else text
    literals = re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)', number_format.partition(";")[0])
    unit = "".join(map("".join, literals)).strip()
    # Commas after the digits show thousands, and the unit is that of what is shown.
    if unit and (commas := re.search(r"[0#](,+)(?![0#,])", number_format)):
        value /= 1000 ** len(commas[1])
    return Exact(text, float(value), unit)


def _elements(content: bytes, *tags: str) -> Iterator[tuple[str, dict[str, str], Element]]:
    """Each element with one of these tags as it ends, with its attributes. No namespaces."""
    for _, element in iterparse(io.BytesIO(content)):
        if (tag := element.tag.rpartition("}")[2]) in tags:
            yield tag, _attributes(element), element
            element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _xlsx_sheets(raw: bytes, files: Mapping[str, bytes], source: object) -> list[Sheet]:
    require_library("openpyxl", source)
    import openpyxl
    from openpyxl.utils import range_boundaries

    links = _elements(files["xl/_rels/workbook.xml.rels"], "Relationship")
    targets = {link["Id"]: posixpath.join("xl", link["Target"]).lstrip("/") for _, link, _ in links}
    parts = {
        s["name"]: targets[s["id"]] for _, s, _ in _elements(files["xl/workbook.xml"], "sheet")
    }

    def sheet(worksheet: Any) -> Sheet:
        # openpyxl tells what is hidden only if it holds every cell in memory.
        hidden_rows, hidden_columns, number = set(), set[int](), 0
        merged: list[Merge] = []
        for tag, marks, _ in _elements(files[parts[worksheet.title]], "row", "col", "mergeCell"):
            is_hidden = marks.get("hidden") in ("1", "true")
            if tag == "row":
                number = int(marks.get("r", number + 1))
                hidden_rows |= {number} if is_hidden else set()
            elif tag == "mergeCell":
                left, top, _, bottom = range_boundaries(marks["ref"])
                merged.append((top or 1, bottom or 1, (left or 1) - 1))
            elif is_hidden:
                hidden_columns.update(range(int(marks["min"]) - 1, min(int(marks["max"]), 999)))

        def row(number: int, cells: tuple[Any, ...]) -> Row:
            cells = cells[:MAX_COLUMNS]
            texts = [
                "" if c.value is None else _cell(c.value, c.number_format or "") for c in cells
            ]
            struck = (i for i, c in enumerate(cells) if texts[i] and c.font and c.font.strike)
            return Row(number, texts, number in hidden_rows, frozenset(struck))

        worksheet.reset_dimensions()
        lines = enumerate(islice(worksheet.iter_rows(), _LAST_ROW), 1)
        rows = (row(number, cells) for number, cells in lines if cells)
        return _sheet(
            source,
            worksheet.title,
            rows,
            worksheet.sheet_state != "visible",
            hidden_columns,
            merged,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not keep
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        return [sheet(each) for each in book.worksheets]


def _xls_sheets(raw: bytes, source: object) -> list[Sheet]:
    """By xlrd, since python-calamine cannot tell which rows are hidden or struck out."""
    require_library("xlrd", source)
    import xlrd  # type: ignore[import-untyped]

    try:
        book = xlrd.open_workbook(
            file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # it fails in many ways on a damaged file
        raise InputError(
            f"{source}: is an encrypted or damaged Excel file, or none at all. Save it as .xlsx"
        ) from error

    def row(sheet: Any, index: int) -> Row:
        texts, struck = [], set()
        for column, cell in enumerate(sheet.row(index)):
            style, value = book.xf_list[cell.xf_index], cell.value
            if cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code[value]
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            texts.append(_cell(value, book.format_map[style.format_key].format_str or ""))
            if texts[-1] and book.font_list[style.font_index].struck_out:
                struck.add(column)
        hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
        return Row(index + 1, texts, hidden, frozenset(struck))

    return [
        _sheet(
            source,
            sheet.name,
            (row(sheet, index) for index in range(sheet.nrows)),
            bool(sheet.visibility),
            (column for column, facts in sheet.colinfo_map.items() if facts.hidden),
            ((top + 1, end, left) for top, end, left, _ in sheet.merged_cells),
        )
        for sheet in book.sheets()
    ]


def _ods_sheets(raw: bytes, files: Mapping[str, bytes], source: object) -> list[Sheet]:
    require_library("python_calamine", source)
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    marks = list(_ods_marks(files["content.xml"], source))
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(raw)), []
    for facts, (marked, columns, merged) in zip(book.sheets_metadata, marks, strict=True):
        values = book.get_sheet_by_name(facts.name).to_python(skip_empty_area=False)
        rows = (
            Row(number, [_cell(value) for value in line[:MAX_COLUMNS]], *marked[number])
            for number, line in enumerate(values, 1)
            if number in marked
        )
        hidden = facts.visible != SheetVisibleEnum.Visible
        sheets.append(_sheet(source, facts.name, rows, hidden, columns, merged))
    return sheets


def _ods_marks(
    content: bytes, source: object
) -> Iterator[tuple[dict[int, tuple[bool, frozenset[int]]], set[int], list[Merge]]]:
    """For each sheet: whether each filled row is hidden and what it strikes out; its hidden
    columns; and its merged cells."""
    striking: set[str | None] = set()
    merged: list[Merge] = []
    rows: dict[int, tuple[bool, frozenset[int]]] = {}
    hidden_columns, number, column, width = set[int](), 1, 0, 0
    for tag, marks, element in _elements(content, "style", "table-column", "table-row", "table"):
        hidden = marks.get("visibility", "visible") != "visible"
        if tag == "style":
            if any(
                _attributes(e).get("text-line-through-style", "none") != "none" for e in element
            ):
                striking.add(marks["name"])
        elif tag == "table-column":
            first, column = column, column + int(marks.get("number-columns-repeated", 1))
            hidden_columns.update(range(first, min(column, MAX_COLUMNS)) if hidden else ())
        elif tag == "table-row":
            first, number = number, number + int(marks.get("number-rows-repeated", 1))
            end, struck, spans = _ods_cells(element, striking)
            merged += [(first, first + span - 1, at) for at, span in spans.items()]
            if end and (
                number > _LAST_ROW or number * (width := max(width, end)) > _MOST_ODS_CELLS
            ):
                raise InputError(
                    f"{source}: a sheet spans over {_MOST_ODS_CELLS:,} cells, the limit"
                )
            rows |= dict.fromkeys(range(first, number) if end else (), (hidden, struck))
        else:
            yield rows, hidden_columns, merged
            merged = []
            rows, hidden_columns, number, column, width = {}, set(), 1, 0, 0


def _ods_cells(
    row: Element, striking: set[str | None]
) -> tuple[int, frozenset[int], dict[int, int]]:
    """Where a row's values end, which are struck out, and how many rows each merged one spans."""
    spans = {}
    column, end, struck = 0, 0, set[int]()
    for cell in row:
        marks = _attributes(cell)
        first, column = column, column + int(marks.get("number-columns-repeated", 1))
        if "value-type" in marks or len(cell):
            end = column
            if "number-rows-spanned" in marks:
                spans[first] = int(marks["number-rows-spanned"])
            if marks.get("style-name") in striking:
                struck.update(range(first, min(column, MAX_COLUMNS)))
    return end, frozenset(struck), spans
