"""Cable schedules: a row for each link of a design."""

from collections.abc import Collection

from instances.readers.draft import Draft, Edge
from instances.readers.headers import Layout
from instances.readers.tables import Table
from instances.readers.vocabulary import SCHEDULE

# What our own schedule derives from its links. It is worked out again, not read.
_DERIVED = (
    *("substation", "feeder", "load", "length_m", "cost"),
    *(f"{end}_{axis}" for end in ("from", "to") for axis in ("x", "y", "lon", "lat")),
)
_YES = ("true", "1", "yes", "y", "x", "wahr", "vrai", "verdadero", "sand", "waar", "ja", "oui")
_NO = ("", "false", "0", "no", "n", "falsch", "faux", "falso", "falsk", "onwaar", "nein", "non")


def _needs(found: Collection[str]) -> tuple[str, ...]:
    return ("from", "to") if "from" in found and "to" in found else ()


LINKS = Layout(SCHEDULE, _needs, is_numeric=False)


def is_yes(cell: str) -> bool | None:
    """A truth value in the words of any spreadsheet's language, or None if it is neither."""
    return True if cell.lower() in _YES else False if cell.lower() in _NO else None


def read_links(table: Table) -> Draft:
    columns, draft = table.columns(SCHEDULE), Draft()
    with table.reading() as faults:
        for record in table.records:
            cells = {key: str(record.row.cell(column.index)) for key, column in columns.items()}
            for end in (end for end in ("from", "to") if not cells[end]):
                faults.add(f"{columns[end].place(record.place)}: is blank")
            if (is_open := is_yes(cells.get("open", ""))) is None:
                place = columns["open"].place(record.place)
                faults.add(f"{place}: must be true or false, not {cells['open'][:40]!r}")
            cable = cells.get("cable") or None
            draft.edges.append(Edge(cells["from"], cells["to"], cable, (), bool(is_open)))
    table.account(_DERIVED)
    return draft
