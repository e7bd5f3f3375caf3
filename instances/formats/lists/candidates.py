"""Lists of candidate links: a row for each, with its length and what installing it costs."""

from collections.abc import Collection

from instances.formats.lists.schedules import route_points
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.shapes import Offer
from instances.reading.meanings.ground_words import CANDIDATES, LINK_NUMBERS
from instances.reading.meanings.quantities import is_blank
from instances.reading.tables.headers import Layout
from instances.reading.tables.table import Table


def _needs(found: Collection[str]) -> tuple[str, ...]:
    return ("from", "to") if {"from", "to", "length"} <= {*found} else ()


OFFERS = Layout(CANDIDATES, _needs, is_numeric=False)


def read_offers(table: Table, draft: Draft) -> None:
    columns = table.columns(CANDIDATES)
    if "installation_cost" in columns and (rate := columns.pop("installation_rate", None)):
        table.used.discard(rate.index)
    with table.reading() as faults:
        for record in table.records:
            cells = {key: record.row.cell(column.index) for key, column in columns.items()}
            values, path = {}, None
            for key, column in columns.items():
                with faults.caught():
                    if key == "route":
                        if cells[key]:
                            path = len(draft.paths)
                            draft.paths.append(route_points(cells[key], column.place(record.place)))
                    elif not cells[key] or (key in LINK_NUMBERS and is_blank(cells[key])):
                        faults.add(f"{column.place(record.place)}: is blank")
                    elif key in LINK_NUMBERS:
                        values[key] = column.value(cells[key], record.place)
                        draft.currencies |= column.currency(cells[key], record.place)
            ends = str(cells["from"]), str(cells["to"])
            draft.offers.append(Offer(record.place, ends, values, path))
    draft.is_in_plane = True
    table.account()
