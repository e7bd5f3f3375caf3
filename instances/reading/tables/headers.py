"""Finds the tables on a sheet: their heading rows, which may be two or three, and their extent."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from instances.reading.meanings.headings import Heading, Match, Vocabulary, match_headings
from instances.reading.meanings.quantities import is_blank, is_numeric
from instances.reading.meanings.units import named_unit
from instances.reading.tables.sheets import MAX_COLUMNS, Row, Sheet

TITLE_ROWS = 50  # that may stand above the headings
_ROWS_TO_DATA = 5  # within which a table must show a number
_MOST_SEARCHED = 200  # rows of words below the first table, that might head another


@dataclass(frozen=True)
class Layout:
    """A kind of table."""

    vocabulary: Vocabulary
    # Of the meanings that a row has, those that make it such a table; or none.
    needs: Callable[[Collection[str]], Sequence[str]]
    is_numeric: bool = True  # what they hold
    unless: str | None = None  # a heading that shows another kind of table


@dataclass
class Block:
    """A table as it stands on its sheet."""

    layout: Layout
    number: int  # of its heading row
    headings: list[Heading]
    matches: dict[str, list[Match]]
    titles: list[str] = field(default_factory=list)  # the text above it
    rows: list[Row] = field(default_factory=list)

    @property
    def needed_columns(self) -> list[int]:
        return [self.matches[meaning][0].column for meaning in self.layout.needs(self.matches)]

    def holds_data(self, row: Row) -> bool:
        test = is_numeric if self.layout.is_numeric else bool
        return any(test(row.cell(column)) for column in self.needed_columns)


def find_blocks(
    sheet: Sheet, rows: Sequence[Row], layouts: Sequence[Layout], named: Mapping[str, str]
) -> list[Block]:
    """The tables below one another, and those that stand side by side under one heading row."""
    blocks: list[Block] = []
    current: list[tuple[Block, slice]] = []
    pending: list[Row] = []  # rows of words, which are titles if headings follow
    index = searched = 0

    def take(row: Row) -> None:
        for block, part in current:
            if any((piece := row if len(current) == 1 else _cut(row, part)).cells):
                block.rows.append(piece)

    while index < len(rows) and (blocks or index < TITLE_ROWS):
        row = rows[index]
        is_data = any(b.layout.is_numeric and b.holds_data(_cut(row, part)) for b, part in current)
        found: list[tuple[Block, slice]] = []
        used = 1
        if not is_data and searched < _MOST_SEARCHED and not _repeats(row, current):
            searched += 1
            above = pending[-1] if pending and pending[-1].number == row.number - 1 else None
            found, used = _headed_by(
                sheet, above, rows[index : index + 3 + _ROWS_TO_DATA], layouts, named
            )
        if found and (
            not blocks or any(b.holds_data(r) for b, _ in found for r in rows[index + used :][:1])
        ):
            # Under a table, only the last row before the next one is that one's title.
            for earlier in pending[:-1] if current else ():
                take(earlier)
            for block, _ in found:
                block.titles = [
                    " ".join(filter(None, r.cells)) for r in pending[-1 if current else 0 :]
                ]
            current, pending = found, []
            blocks += [block for block, _ in found]
        elif is_data:
            for each in (*pending, row):
                take(each)
            pending, used = [], 1
        else:
            pending.append(row)
            used = 1
        index += used
    for row in pending:
        take(row)
    return blocks


def _cut(row: Row, part: slice) -> Row:
    if part == slice(0, None):
        return row
    struck = frozenset(column - part.start for column in row.struck)
    return replace(row, cells=row.cells[part], struck=struck)


def _repeats(row: Row, current: list[tuple[Block, slice]]) -> bool:
    return len(current) == 1 and not current[0][0].rows and repeats_headings(row, current[0][0])


def repeats_headings(row: Row, block: Block) -> bool:
    return all(block.headings[i].text.startswith(row.cell(i) or "\0") for i in block.needed_columns)


def _headed_by(
    sheet: Sheet,
    above: Row | None,
    rows: Sequence[Row],
    layouts: Sequence[Layout],
    named: Mapping[str, str],
) -> tuple[list[tuple[Block, slice]], int]:
    """The tables that the first row heads, and how many rows their headings take."""
    row, *below = rows
    cells = row.cells
    if sheet.delimiter and " " in sheet.delimiter and cells[0] == "#" and below:
        cells = cells[len(cells) > len(below[0].cells) :]  # a comment sign, not a column
    if sum(map(bool, cells)) < 2 or len(cells) > MAX_COLUMNS or re.match(r"#.{12}", cells[0]):
        return [], 1

    def block(headings: list[Heading], start: int = 0) -> Block | None:
        hidden = sheet.hidden_columns
        headings = [replace(h, hidden=i in hidden) for i, h in enumerate(headings, start)]
        for layout in layouts:
            matches = match_headings(headings, layout.vocabulary, named)
            if layout.needs(matches) and all(each.text != layout.unless for each in headings):
                return Block(layout, row.number, headings, matches)
        return None

    headings = [Heading(cell) for cell in cells]
    if above and _is_upper_row(above, row):
        headings = _stacked([Heading(cell) for cell in above.cells], cells)
    if (whole := block(headings)) is None:
        return [], 1
    if any(is_numeric(headings[column].text) for column in whole.needed_columns):
        return [], 1
    used = 1
    for lower in below[:2] if whole.layout.is_numeric else ():
        if any(map(is_numeric, lower.cells)) or repeats_headings(lower, whole):
            break
        if block([Heading(cell) for cell in lower.cells]):  # so this row is its title or its twin
            return [], 1
        if not _is_lower_row(lower, whole):
            break
        headings, used = _stacked(headings, lower.cells, as_units=True), used + 1
    whole = block(headings) or whole
    is_guess = any(whole.matches[key][0].is_guess for key in whole.layout.needs(whole.matches))
    if is_guess and not any(map(whole.holds_data, below[used - 1 :])):
        return [], 1

    starts = [
        next(run)[0]
        for filled, run in groupby(enumerate(headings), lambda e: bool(e[1].text))
        if filled
    ]
    parts = [slice(*ends) for ends in zip(starts, [*starts[1:], None], strict=True)]
    apart = [
        (b, part) for part in parts[:20] if parts[1:] and (b := block(headings[part], part.start))
    ]
    # Degrees beside metres are the same nodes again.
    if len(apart) > 1 and all({"id", "name"} & each.matches.keys() for each, _ in apart):
        return apart, used
    return [(whole, slice(0, None))], used


def _is_upper_row(upper: Row, row: Row) -> bool:
    """Whether it holds headings too. A title stands alone at the left, or is long."""
    filled = [i for i, cell in enumerate(upper.cells) if cell]
    is_title = len(filled) == 1 and not any(row.cells[: filled[0]])
    has_facts = any(
        is_numeric(cell) or cell.endswith(":") or len(cell) > 60 for cell in upper.cells
    )
    return not is_title and not has_facts and not upper.cells[0].startswith(("#", "sep="))


def _is_lower_row(lower: Row, block: Block) -> bool:
    """Whether it holds units or sub-headings, rather than a node that lacks its numbers."""
    texts: list[str] = []
    units: list[str] = []
    for meaning, (match, *_) in block.matches.items():
        is_text = block.layout.vocabulary[meaning].quantity is None
        if (cell := lower.cell(match.column)) != match.heading.text:  # or they are merged
            (texts if is_text else units).append(cell)
    if any(re.search(r"(?<!\d)(?!1[,. ]?000)\d{4}|\d[.,]\d\d?\b", cell) for cell in units):
        return False
    unnamed = all(
        re.fullmatch(r"[(\[].*|-*|units?:?|text|einheit", t, re.IGNORECASE) for t in texts
    )
    return any(map(named_unit, units)) or (unnamed and not all(map(is_blank, units)))


def _stacked(upper: list[Heading], lower: list[str], as_units: bool = False) -> list[Heading]:
    """Two rows as one. An upper heading spans the blanks to its right, as merged cells do."""
    width = max(len(upper), len(lower))
    upper = upper + [Heading("")] * (width + 1 - len(upper))
    lower = lower + [""] * (width + 1 - len(lower))

    def joined() -> Iterator[Heading]:
        span = ""
        for column, (top, text) in enumerate(zip(upper[:width], lower, strict=False)):
            spans = not upper[column + 1].text and bool(lower[column + 1])
            span = "" if not text else str(top) or span
            text = {"'": "min", '"': "sec", "''": "sec"}.get(text, text)
            if is_blank(text) or text == top.text:
                yield top
            elif as_units and top.text and (not spans or named_unit(text)):
                unit = text if re.search(r"[(\[]", text) else f"({text})"
                yield replace(top, text=f"{top.text} {unit}")
            else:
                yield Heading(text, span)

    return list(joined())
