"""Rows of cells, and how delimited text is split into them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from instances.basics.errors import InputError

MAX_ROWS = 100_000
MAX_COLUMNS = 500
WIDE_GAPS = "  "
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
# Between spaces, a unit in brackets belongs to the heading before it.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^()\[\]]{0,40}[)\]](?!\S))?)')


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # in the file
    cells: list[str]
    hidden: bool = False
    struck: frozenset[int] = frozenset()  # the columns whose text is struck out

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    source: str
    name: str
    rows: Callable[[], Iterator[Row]]  # those that are not empty
    delimiter: str | None = None  # a workbook has none
    hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()


def text_sheets(text: str, source: object) -> list[Sheet]:
    """The text as each delimiter would split it. The one that finds a table is right."""

    def delimited(delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if any(cell.count("\n") > 2 for cell in cells):
                    raise csv.Error("a quotation mark above is never closed")
                yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(f"{source}: line {reader.line_num}: {error}") from error

    def spaced(delimiter: str) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(io.StringIO(text), 1):
            if delimiter == WIDE_GAPS:
                yield number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
            else:
                yield number, ["".join(cell) for cell in _SPACED_CELL.findall(line[:20_000])]

    def sheet(delimiter: str) -> Sheet:
        def rows() -> Iterator[Row]:
            split = spaced if " " in delimiter else delimited
            for number, cells in split(delimiter):
                if any(cleaned := [clean(cell) for cell in cells]):
                    yield Row(number, cleaned)

        return Sheet(str(source), "", rows, delimiter)

    return [sheet(each) for each in (*"\t;,|", " ", WIDE_GAPS) if each in text or each == " "]


def clean(cell: str) -> str:
    """Without odd spaces, and without what keeps a spreadsheet from taking it for a formula."""
    cell = " ".join(cell.translate(_INVISIBLE).split())
    if not cell.startswith(("'", "=")):
        return cell
    return re.sub(r"""^'(?=[=+\-@])|^="(.*)"$""", lambda match: match[1] or "", cell)
