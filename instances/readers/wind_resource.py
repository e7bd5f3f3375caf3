"""The wind, from a windIO resource or from a table."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from instances.errors import InputError
from instances.readers.draft import Hints
from instances.readers.entries import Entry
from instances.readers.headers import Layout
from instances.readers.intake import decode, read_bytes, warn
from instances.readers.quantities import is_blank
from instances.readers.sheets import text_sheets
from instances.readers.tables import Table, find_tables, find_text_tables
from instances.readers.vocabulary import WIND
from instances.readers.workbooks import workbook_sheets
from instances.wind import MAX_DIRECTIONS, MAX_SPEEDS, Floats, Wind, fitted_wind, weibull_wind

_RANGES = {
    "direction": (-360, 360),
    "speed": (0, 100),
    "probability": (0, 1e9),
    "scale": (0.1, 50),
    "shape": (0.3, 50),
}
_ROUNDING = 0.02  # of the probabilities' sum


def wind_of_resource(resource: Entry, sectors: int) -> Wind:
    """A windIO `wind_resource` that is the same all over the site."""
    wind = _distribution(resource, sectors)
    shear, height = resource["shear"], resource["reference_height"] or resource["height"]
    height = shear["h_ref"] or height
    if height and len(list(height)) > 1:
        raise height.error("must be one height")
    return replace(
        wind,
        height=next(iter(height)).within(1, 1_000) if height else None,
        shear=shear["alpha"].within(-1, 1) if shear else None,
    )


def _distribution(resource: Entry, sectors: int) -> Wind:
    directions = _values(resource["wind_direction"], "direction")
    if resource["weibull_a"]:
        keys = {"sector_probability": "probability", "weibull_a": "scale", "weibull_k": "shape"}
        parts = (_array(resource[k], meaning, len(directions)) for k, meaning in keys.items())
        share, scale, shape = (part[:, 0] for part in parts)
        return _weibull(directions, share, scale, shape, resource.place)
    speeds = _values(resource["wind_speed"], "speed")
    if not resource["probability"]:
        if not resource["time"]:
            raise resource.error('needs "probability", "weibull_a" and "weibull_k", or "time"')
        if len(speeds) != len(directions):
            raise resource.error(f"has {len(speeds)} speeds for {len(directions)} directions")
        return fitted_wind(directions, speeds, sectors)
    _require_few(directions, speeds, resource.place)
    chance = _array(resource["probability"], "probability", len(directions), len(speeds))
    if resource["sector_probability"] and abs(chance.sum() - 1) > _ROUNDING:  # so it is by sector
        chance = chance * _array(resource["sector_probability"], "probability", len(directions))
    return Wind(directions, speeds, _as_shares(chance, resource["probability"].place))


def _data(entry: Entry) -> Entry:
    """Values stand bare, or under "data" beside their "dims"."""
    return entry["data"] if isinstance(entry.value, dict) else entry


def _values(entry: Entry, meaning: str) -> Floats:
    entry = _data(entry)
    if not entry:
        raise entry.error("is missing")
    return np.array([item.within(*_RANGES[meaning]) for item in entry])


def _array(entry: Entry, meaning: str, directions: int, speeds: int = 1) -> Floats:
    """By direction and speed, whichever way round the file has it."""
    data = _data(entry)
    named = [name.text() for name in entry["dims"]] if "dims" in entry else None
    if other := set(named or ()) - {"wind_direction", "wind_speed"}:
        raise entry.error(f"varies by {min(map(str, other))}, but only direction and speed may")
    if not data:
        raise data.error("is missing")
    rows = [_values(row, meaning) for row in data]
    if len({len(row) for row in rows}) > 1:
        raise data.error("its rows differ in length")
    values = np.array(rows).T if named and named[0] == "wind_speed" else np.array(rows)
    if values.size == 1 and meaning != "probability":
        return np.full((directions, speeds), values.item())
    if values.shape != (directions, speeds):
        wanted = f"{directions} directions" + f" and {speeds} speeds" * (speeds > 1)
        raise data.error(f"has {values.shape[0]} × {values.shape[1]} values for {wanted}")
    return values


def read_wind_table(path: Path, hints: Hints, sectors: int) -> Wind:
    table = _find_table(path, hints)
    columns = _columns(table)
    directions, place = columns["direction"], table.sheet.source
    if "scale" in columns:
        share, scale, shape = (columns[m] for m in ("probability", "scale", "shape"))
        return _weibull(directions, share, scale, shape, place)
    if "probability" not in columns:
        return fitted_wind(directions, columns["speed"], sectors)
    (directions, row), (speeds, column) = (
        np.unique(values, return_inverse=True) for values in (directions, columns["speed"])
    )
    _require_few(directions, speeds, place)
    cells, first = np.unique(row * len(speeds) + column, return_index=True)
    if len(cells) < len(row):
        twin = table.records[np.setdiff1d(np.arange(len(row)), first)[0]].place
        raise InputError(f"{twin}: repeats a direction and speed")
    chance = np.zeros((len(directions), len(speeds)))
    chance[row, column] = columns["probability"]
    return Wind(directions, speeds, _as_shares(chance, place))


def _needs(found: Collection[str]) -> tuple[str, ...]:
    kinds = (("direction", "probability", "scale", "shape"), ("direction", "speed"))
    return next((meanings for meanings in kinds if {*meanings} <= {*found}), ())


def _find_table(path: Path, hints: Hints) -> Table:
    raw, layouts = read_bytes(path), [Layout(WIND, _needs)]
    if (sheets := workbook_sheets(raw, path)) is not None:
        tables = [
            t for sheet in sheets if not sheet.hidden for t in find_tables(sheet, layouts, hints)
        ]
    else:
        tables = find_text_tables(
            text_sheets(decode(raw, path, hints.encoding), path), layouts, hints
        )
    if not tables:
        raise InputError(
            f"{path}: holds no wind. It needs the headings direction and speed, for a time series; "
            "those and probability; or direction, probability, A and k, for Weibull sectors"
        )
    if not tables[0].records:
        raise InputError(f"{path}: has headings, but no rows")
    return tables[0]


def _columns(table: Table) -> dict[str, Floats]:
    columns = table.columns({*_needs(table.block.matches), "probability"})
    records = table.records
    if "probability" not in columns:  # a logger leaves gaps
        cells = ([record.row.cell(c.index) for c in columns.values()] for record in records)
        gaps = [any(is_blank(c) or c in ("-999", "-9999") for c in row) for row in cells]
        records = [record for record, gap in zip(records, gaps, strict=True) if not gap]
        if not records:
            raise InputError(f"{table.sheet.source}: no row has both a direction and a speed")
        if any(gaps):
            warn(table.sheet.source, f"left out {sum(gaps):,} rows without a direction or speed")
    values: dict[str, list[float]] = {meaning: [] for meaning in columns}
    with table.reading() as faults:
        for record in records:
            for meaning, column in columns.items():
                with faults.caught():
                    values[meaning].append(
                        column.value(record.row.cell(column.index), record.place)
                    )
    table.account()
    return {meaning: np.array(each) for meaning, each in values.items()}


def _weibull(directions: Floats, share: Floats, scale: Floats, shape: Floats, place: str) -> Wind:
    _require_few(directions, directions[:1], place)
    return weibull_wind(directions, _as_shares(share, place), scale, shape)


def _require_few(directions: Floats, speeds: Floats, place: str) -> None:
    if len(directions) > MAX_DIRECTIONS or len(speeds) > MAX_SPEEDS:
        limits = f"{MAX_DIRECTIONS} directions or {MAX_SPEEDS:,} speeds"
        raise InputError(f"{place}: has more than the limit of {limits}")
    bearings, counts = np.unique(directions % 360, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{place}: has the direction {bearings[counts.argmax()]:g}° twice")
    if len(directions) > 3 and np.ptp(directions) < len(directions) < 90:
        raise InputError(
            f"{place}: the directions look like sector numbers or radians, not degrees"
        )


def _as_shares(chance: Floats, place: str) -> Floats:
    total = chance.sum()
    chance = chance / 100 if 50 < total <= 100 * (1 + _ROUNDING) else chance
    if not 0.5 <= chance.sum() <= 1 + _ROUNDING:
        raise InputError(f"{place}: the probabilities add up to {total:.4g}, not to 1 or 100")
    if chance.sum() < 1 - _ROUNDING:
        warn(place, f"the probabilities add up to {total:.4g}; the rest counts as calm")
    return chance
