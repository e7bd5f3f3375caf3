"""Tables of cable types: what each carries, and its price."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.reading.drafts.draft import Draft
from instances.reading.meanings.columns import Column
from instances.reading.meanings.quantities import CABLE_POWER, COUNT, CURRENT, PRICE, is_blank
from instances.reading.meanings.units import Unit, same_currency
from instances.reading.meanings.vocabulary import CABLES
from instances.reading.tables.headers import Layout
from instances.reading.tables.records import Record
from instances.reading.tables.table import Table

_SIZES = {"capacity": COUNT, "rating_mw": CABLE_POWER, "rating_a": CURRENT}
_PRICES = ("cost", "supply_cost", "total_cost")
_PER_LENGTH = ("resistance", "reactance", "inductance", "capacitance")
_OTHER_DATA = ("withstand_ka", "voltage_kv", "frequency_hz")
_KEY_OF = {
    "count": "capacity",
    "power": "rating_mw",
    "apparent power": "rating_mva",
    "current": "rating_a",
}
# Without a unit, larger numbers than these are more likely amperes.
_MOST_UNSTATED = {"capacity": 99, "rating_mw": 250}
_USUAL_TURBINES = 20
_USUAL_PRICE = 5_000  # the most per metre, in euros or dollars


def _needs(found: Collection[str]) -> tuple[str, ...]:
    price, size = (next((key for key in keys if key in found), "") for keys in (_PRICES, _SIZES))
    return (price, size) if price and size else ()


# Our own schedule has amperes and costs too, once it holds a load flow.
CATALOGUE = Layout(CABLES, _needs, unless="loading_percent")


def read_cables(table: Table, first_number: int = 1) -> Draft:
    """Beside the fields of a `Cable`, each may have a `rating_mva`, an `inductance`, a
    `frequency_hz`, and a `voltage_kv` or the `named_kv` that only its name suggests."""
    prices = _price_columns(table)
    columns = table.columns(("name", *_size_meanings(table), *_PER_LENGTH, *_OTHER_DATA))
    stated = _of_the_headings(table, columns)
    draft = Draft()
    with table.reading() as faults:
        for number, record in enumerate(table.records, first_number):
            cells = {key: record.row.cell(column.index) for key, column in columns.items()}
            cable: dict[str, Any] = {"name": str(cells.get("name") or f"C{number}")}
            with faults.caught():
                cable["cost"] = _price(record, prices, draft.currencies)
            with faults.caught():
                cable |= _size(record, columns, cells)
            for key in (*_PER_LENGTH, *_OTHER_DATA):
                if not is_blank(cell := cells.get(key, "")):
                    with faults.caught():
                        cable[key] = _datum(key, columns[key], cell, record.place)
            cable = stated | cable
            if "voltage_kv" not in cable and (named := _named_voltage(record, table)):
                cable["named_kv"] = named
            draft.cables.append(cable)
    table.account()
    _say_doubts(table, draft, prices, columns)
    return draft


def _datum(key: str, column: Column, cell: str, place: str) -> float:
    if key in _PER_LENGTH and column.amount(cell, place)[0] == 0:  # to be neglected
        return 0.0
    value = column.value(_between_phases(cell) if key == "voltage_kv" else cell, place)
    if key == "withstand_ka" and (seconds := _seconds(f"{cell} {column.label}")):
        return float(f"{value * math.sqrt(seconds):.6g}")  # the same heat, I² t, in 1 s
    return value


def _seconds(text: str) -> float | None:
    said = re.search(r"(\d+(?:[.,]\d+)?)[ _-]?(ms|s|se[ck]\w*)(?![^\W_])", text[:400], re.I)
    return said and float(said[1].replace(",", ".")) / (1e3 if said[2].lower() == "ms" else 1)


def _of_the_headings(table: Table, columns: Mapping[str, Column]) -> dict[str, float]:
    """The frequency in a heading such as "Reactance at 60 Hz", or else in a title or note."""
    if not columns.keys() & {"reactance", "inductance", "capacitance"}:
        return {}
    labels = [columns[key].label for key in _PER_LENGTH if key in columns]
    own = [columns["reactance"].label] if "reactance" in columns else []
    for texts in (own, labels, table.remarks):
        text = " ".join(each[:500] for each in texts)
        found = re.findall(r"(?<![\d.,])(?:([56]0) ?/ ?)?([56]0)[ _]?Hz", text, re.I)
        if len(hertz := {each for pair in found for each in pair if each}) == 1:
            return {"frequency_hz": float(hertz.pop())}
    return {}


def _size_meanings(table: Table) -> list[str]:
    """The first of the sizes, and others only as far as it has gaps. The user's choice is first."""
    found = [key for key in _SIZES if key in table]
    found.sort(key=lambda key: (table.matches(key)[0].rank[0] >= 0, table.matches(key)[0].is_guess))
    for count, key in enumerate(found, 1):
        if not any(map(is_blank, table.cells(table.matches(key)[0].column))):
            return found[:count]
    return found


def _size(
    record: Record, columns: Mapping[str, Column], cells: Mapping[str, str]
) -> dict[str, float]:
    """The unit decides what a size is, whatever its heading's name."""
    meaning = next((key for key in columns if key in _SIZES and not is_blank(cells[key])), None)
    if meaning is None:
        raise InputError(f"{record.place}: the cable has no capacity or rating")
    column, cell = columns[meaning], cells[meaning]
    number, unit = column.amount(cell, record.place)
    key = _KEY_OF.get(unit.dimension, meaning) if unit else meaning
    if not unit and number > _MOST_UNSTATED.get(key, math.inf):
        raise InputError(
            f"{column.place(record.place)}: {cell} has no unit, and is too large for "
            f"{_SIZES[key].base}. Put the unit in the heading: (A), (MW), (MVA) or (turbines)"
        )
    value = column.value(cell, record.place, _SIZES.get(key, CABLE_POWER))
    if key == "capacity" and (value < 1 or not value.is_integer()):
        raise InputError(
            f"{column.place(record.place)}: {cell} is no number of turbines. If it is a rating, "
            "put its unit in the heading, such as (MVA)"
        )
    return {key: value}


def _named_voltage(record: Record, table: Table) -> float | None:
    for text in (*record.row.cells, record.note_above, table.sheet.name):
        if said := re.search(
            r"(\d{1,3}(?:[.,]\d)?)(?: ?\([\d.,]+\))?[ _]?kV(?!A)", text[:200], re.I
        ):
            return float(said[1].replace(",", "."))
    return None


def _between_phases(cell: str) -> str:
    """A data sheet's 38/66 (72.5) kV is a cable for 66 kV."""
    triple = re.fullmatch(r"[\d.,]+ ?/ ?([\d.,]+) ?(?:\([\d.,]+\)|/ ?[\d.,]+)? ?(k?V)?", cell, re.I)
    return f"{triple[1]} {triple[2] or ''}".strip() if triple else cell


def _price_columns(table: Table) -> list[Column]:
    """The columns that add up to the price of a laid metre."""
    found = {key: table.matches(key) for key in (*_PRICES, "laying_cost") if key in table}
    if named := [key for key in found if found[key][0].rank[0] < 0]:
        return list(table.columns(named).values())

    def is_per_length(key: str) -> bool:
        return bool((unit := found[key][0].unit) and unit.per)

    parts = [key for key in ("cost", "supply_cost") if key in found]
    parts.sort(key=lambda key: (found[key][0].is_guess, not is_per_length(key)))
    # A total that is not per length may be that of a whole order.
    if "total_cost" in found and (not parts or is_per_length("total_cost")):
        return [table.column("total_cost")]
    if len(parts) > 1 and parts[0] == "cost" and "laying_cost" in found:
        return [table.column("cost")]
    supply = table.column(parts[0])
    laying = [table.claim("laying_cost", match) for match in found.get("laying_cost", [])]
    if any(column.unit and column.unit.per for column in (supply, *laying)):
        for column in (supply, *laying) if laying else ():
            if not (column.unit and column.unit.per):
                raise InputError(
                    f"{column.place(table.place)}: does not say per what length it is, as the "
                    f"other part of the price does. Use {PRICE.examples}"
                )
    return [supply, *laying]


def _price(record: Record, columns: list[Column], currencies: set[str]) -> float:
    total = 0.0
    for column in columns:
        cell, place = record.row.cell(column.index), column.place(record.place)
        total += column.value(cell, record.place)
        unit = column.amount(cell, record.place)[1] or Unit()
        if unit.scale != 1 and not unit.per:
            raise InputError(f"{place}: does not say per what length. Use {PRICE.examples}")
        if others := [
            name for name in currencies if unit.name and not same_currency(name, unit.name)
        ]:
            raise InputError(f"{place}: is in {unit.name}, but other prices are in {others[0]}")
        currencies.update([unit.name] if unit.name else [])
    if total <= 0:
        raise InputError(f"{columns[0].place(record.place)}: must be greater than 0")
    return total


def _say_doubts(
    table: Table, draft: Draft, prices: list[Column], columns: Mapping[str, Column]
) -> None:
    source = table.sheet.source
    if len(prices) > 1:
        names = " and ".join(f'"{column.label}"' for column in prices)
        warn(source, f"a cable's price is supply plus installation: the sum of {names}")
    dearest = max((cable["cost"] for cable in draft.cables), default=0)
    is_stated = bool(prices[0].unit and prices[0].unit.per)
    is_usual_currency = bool(draft.currencies & {"EUR", "USD", "GBP", "$"})
    most = _USUAL_PRICE if is_usual_currency else math.inf if is_stated else 4 * _USUAL_PRICE
    if dearest > most or (0 < dearest < 1 and is_stated):
        warn(
            source,
            f'"{prices[0].label}" gives {dearest:,.6g} per metre, which is unusual. Check its '
            "unit, such as per km, and its thousands mark",
        )
    largest = max((cable.get("capacity", 0) for cable in draft.cables), default=0)
    if largest > _USUAL_TURBINES and "capacity" in columns and not columns["capacity"].unit:
        warn(
            source,
            f'"{columns["capacity"].label}" has no unit, so {largest:g} is read as a number of '
            "turbines. If it is in MW or MVA, say so in the heading",
        )
    if "rating_mw" in columns and not columns["rating_mw"].unit and "rating_mw" in draft.cables[0]:
        cell = table.records[0].row.cell(columns["rating_mw"].index)
        if not columns["rating_mw"].amount(cell, source)[1]:
            warn(source, f'"{columns["rating_mw"].label}" has no unit, so it is read in MW')
    for column in (columns[key] for key in _PER_LENGTH if key in columns):
        if column.unit and not column.unit.per:
            warn(source, f'"{column.label}" does not say per what length: read per km')
    short = columns.get("withstand_ka")
    label = short.label if short else "withstand_ka"  # our own key is for 1 s
    if short and label != "withstand_ka" and not _seconds(f"{label} {table.cells(short.index)[0]}"):
        warn(source, f'"{label}" does not say for how long: read for 1 s')
