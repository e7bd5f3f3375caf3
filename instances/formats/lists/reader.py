"""Reads the lists in a text file or a workbook: positions, cables, or a cable schedule."""

import re
from collections.abc import Sequence

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.lists.cables import CATALOGUE, read_cables
from instances.formats.lists.candidates import OFFERS, read_offers
from instances.formats.lists.nodes import POSITIONS, lists_turbines, read_nodes, title_of
from instances.formats.lists.schedules import LINKS, read_links
from instances.reading.drafts.draft import Draft, Hints, UnknownFormatError
from instances.reading.drafts.layers import require_one_layout
from instances.reading.meanings.kinds import is_outdated, kind_of_layer
from instances.reading.tables.headers import Layout
from instances.reading.tables.headless import headless_table
from instances.reading.tables.sheets import Sheet
from instances.reading.tables.table import Table, find_tables, find_text_tables, headings_seen

_LAYOUTS = (POSITIONS, CATALOGUE, LINKS)


def _layouts(hints: Hints) -> tuple[Layout, ...]:
    return (OFFERS,) if hints.role == "links" else _LAYOUTS


def read_text_list(splits: list[Sheet], hints: Hints) -> Draft:
    """`splits` are one text, split in several ways."""
    tables = find_text_tables(splits, _layouts(hints), hints)
    return _read_tables(tables or _headless(splits, splits[0].source, hints), hints)


def read_workbook(sheets: list[Sheet], source: object, hints: Hints) -> Draft:
    names = [sheet.name for sheet in sheets]
    chosen = hints.chosen_sheets(names, source) if hints.role == "farm" else []
    tables: list[Table] = []
    passed: dict[str, list[Sheet]] = {"are hidden": [], "have no known headings": []}
    for sheet in sheets:
        if sheet.hidden and sheet.name not in chosen:
            passed["are hidden"].append(sheet)
        elif found := find_tables(sheet, _layouts(hints), hints):
            tables += found
        elif sheet.name in chosen:
            tables += _headless([sheet], sheet.source, hints)
        elif next(sheet.rows(), None):
            passed["have no known headings"].append(sheet)
    if not tables:
        tables = _headless(passed.pop("have no known headings"), source, hints)
    for reason, each in passed.items():
        if others := [f'"{sheet.name}"' for sheet in each]:
            warn(source, f"sheets that are left out, as they {reason}: {listed(others, 12)}")
    return _read_tables(tables, hints, chosen)


def _headless(sheets: Sequence[Sheet], source: object, hints: Hints) -> list[Table]:
    layouts = (CATALOGUE,) if hints.role == "cables" else (POSITIONS, CATALOGUE)
    if hints.role != "links" and (table := headless_table(sheets, layouts, hints)):
        return [table]
    seen = headings_seen(sheets)
    saw = f"It has the headings {listed(seen, 15)}" if seen else "It has no row of headings"
    needs, example = "x and y, lon and lat, or capacity and cost", "x=HEADING --column y=HEADING"
    if hints.role == "cables":
        needs, example = "capacity and cost", "capacity=HEADING --column cost=HEADING"
    elif hints.role == "links":
        needs, example = "from, to and length", "from=HEADING --column to=HEADING"
    raise UnknownFormatError(
        f"{source}: is in no known format. {saw}, but a list needs some such as {needs}. "
        f"Name others with --column {example}{'' if seen else ', or give the columns by number'}"
    )


def _read_tables(tables: list[Table], hints: Hints, chosen: Sequence[str] = ()) -> Draft:
    """A file that is given for its cables or its design is not blamed for its other lists."""
    wanted = {"cables": (CATALOGUE,), "design": (LINKS, POSITIONS)}.get(hints.role, _LAYOUTS)
    draft = Draft()
    if hints.role == "links":
        for table in tables:
            read_offers(table, draft)
        return draft
    by_layout = {id(each): [t for t in tables if t.block.layout is each] for each in wanted}
    for table in by_layout.get(id(CATALOGUE), []):
        draft.absorb(read_cables(table, len(draft.cables) + 1), table.sheet.source)
    for table in by_layout.get(id(LINKS), []):
        draft.absorb(read_links(table), table.sheet.source)
    lists = _node_lists(by_layout.get(id(POSITIONS), []), hints, chosen)
    parts = [(table, read_nodes(table, title)) for table, title in lists]
    if hints.role == "farm" and not chosen:
        require_one_layout({table.sheet.source: part.nodes for table, part in parts})
    for table, part in parts:
        draft.absorb(part, table.sheet.source)
    return draft


def _node_lists(
    tables: list[Table], hints: Hints, chosen: Sequence[str]
) -> list[tuple[Table, str]]:
    """The tables of positions that belong to the farm, with their titles.

    Those of substations and outlines always do. Among the rest, the user chooses, or else those
    count that say that they hold turbines.
    """
    titled = [(t, title_of(t, sum(o.sheet is t.sheet for o in tables) == 1)) for t in tables]
    fixed = ("substation", "border", "obstacle")
    rest = [(table, title) for table, title in titled if kind_of_layer(title) not in fixed]
    if chosen:
        kept = [table for table, _ in rest if table.sheet.name in chosen]
    elif len(rest) < 2 or hints.role != "farm":
        return titled
    else:
        kept = _likely_layouts(rest)
    dropped = [table for table, _ in rest if not any(table is each for each in kept)]
    for table in dropped:
        cause = "--sheet names another" if chosen else "another is likelier to list the turbines"
        advice = "" if chosen or not table.sheet.name else ". If this one does, give --sheet"
        warn(table.place, f"this list of positions is left out: {cause}{advice}")
    return [(table, title) for table, title in titled if not any(table is d for d in dropped)]


def _likely_layouts(titled: list[tuple[Table, str]]) -> list[Table]:
    possible = [(table, title) for table, title in titled if kind_of_layer(title) != "other"]
    possible = [each for each in possible if not is_outdated(each[1])] or possible
    sure = [table for table, title in possible if lists_turbines(table, title)]
    sheets, ids = {table.sheet.name for table in sure}, {i for table in sure for i in _ids(table)}
    if sure:  # with the tables on their sheets, and other revisions of them
        return [
            table
            for table, _ in possible
            if table.sheet.name in sheets or 2 * len(ids & _ids(table)) > len(_ids(table))
        ]
    # Parts of one farm name their turbines alike: A01 and B01, but not P1.
    firsts = (min(_ids(table), default="") for table, _ in possible)
    series = {re.sub(r"\d|\b\w(?=\d)", "#", name) for name in firsts}
    if (
        len(names := [*dict.fromkeys(f'"{t.sheet.name}"' for t, _ in possible)]) > 1
        and len(series) > 1
    ):
        raise InputError(
            f"{possible[0][0].sheet.source}: the sheets {listed(names, 12)} all have positions. "
            "Say which hold the turbines with --sheet NAME, or --sheet NAME,NAME"
        )
    return [table for table, _ in possible]


def _ids(table: Table) -> set[str]:
    return {cell for match in table.matches("id")[:1] for cell in table.cells(match.column)}
