"""The two columns of a table that hold positions: their unit, hemisphere and system."""

import re
from dataclasses import dataclass

from instances.basics.errors import InputError
from instances.reading.drafts.draft import Point
from instances.reading.files.faults import Faults
from instances.reading.meanings.columns import Column
from instances.reading.meanings.numbers import (
    Exact,
    is_angle,
    is_angle_like,
    split_number,
    to_degrees,
    to_number,
)
from instances.reading.meanings.quantities import POSITION
from instances.reading.meanings.units import tokens
from instances.reading.tables.records import Record
from instances.reading.tables.table import Table

_NEGATIVE = {"EW": r"w|west|ouest|oeste|vest", "NS": r"s|south|sud|sur|syd|zuid"}
_SYSTEM_HEADING = re.compile(r"epsg( code)?|crs|srid|coordinate system|utm zone")
_DATUMS = {
    r"etrs ?89|euref ?89": "ETRS89",
    r"wgs ?(19)?84": "WGS 84",
    r"ed ?50": "ED50",
    r"nad ?83": "NAD83",
}


@dataclass(frozen=True)
class _Axis:
    column: Column
    hemispheres: str
    in_degrees: bool
    is_reversed: bool = False  # it counts towards the west or the south
    parts: tuple[int, ...] = ()  # the columns of its minutes, seconds or hemisphere


class Coordinates:
    def __init__(self, table: Table) -> None:
        self._table, self._units = table, set[str]()
        _prefer_metres(table)
        keys = _best_pair(table)
        columns = table.columns(keys)
        is_marked = any(map(is_angle, table.cells(columns[keys[1]].index)))
        self._axes = [
            self._axis(columns[key], hemispheres, key in ("lon", "lat") or is_marked)
            for key, hemispheres in zip(keys, ("EW", "NS"), strict=True)
        ]

    def of(self, record: Record, faults: Faults) -> Point:
        point = [0.0, 0.0]
        for index, axis in enumerate(self._axes):
            with faults.caught():
                point[index] = self._coordinate(axis, record)
        return point[0], point[1]

    def unit(self) -> str | None:
        """Of all that were read, if any says."""
        if len(self._units) > 1:
            units = " and ".join(sorted(self._units))
            raise InputError(
                f"{self._table.sheet.source}: the coordinates are in more than one unit: {units}"
            )
        return next(iter(self._units), None)

    def named_system(self) -> str | None:
        """The system that the headings name, or else the titles and notes, if they agree."""
        table = self._table
        stated = [
            f"{table.block.headings[column]} {table.uniform_value(column)}"
            for column in table.unused()
            if _SYSTEM_HEADING.fullmatch(" ".join(tokens(str(table.block.headings[column]))))
            and not self._axes[0].in_degrees
        ]
        for texts in ([*stated, *(axis.column.label for axis in self._axes)], table.remarks):
            if names := {name for text in texts for name in _systems_in(text)}:
                codes = {name for name in names if name.startswith("EPSG")} or names
                return codes.pop() if len(codes) == 1 else None
        return None

    def _axis(self, column: Column, hemispheres: str, is_angular: bool) -> _Axis:
        if not (column.unit.dimension == "angle" if column.unit else is_angular):
            return _Axis(column, hemispheres, False)
        words = tokens(column.label)
        is_reversed = any(re.fullmatch(_NEGATIVE[hemispheres], word) for word in words) and not any(
            letter in words for letter in hemispheres.lower() if letter not in "ws"
        )
        table, parts = self._table, list[int]()
        for index in range(column.index + 1, min(column.index + 4, len(table.block.headings))):
            is_part = re.search(
                r"\b(min|sec|sek)", " ".join(tokens(str(table.block.headings[index])))
            )
            letters = {cell.upper() for cell in table.cells(index)}
            if index in table.used or not (is_part or letters <= {*hemispheres}):
                break
            parts.append(index)
        table.used.update(parts)
        return _Axis(column, hemispheres, True, is_reversed, tuple(parts))

    def _coordinate(self, axis: _Axis, record: Record) -> float:
        cell, place = record.row.cell(axis.column.index), axis.column.place(record.place)
        # A decimal comma is all that a comma in an angle can be. Four digits are no angle at all.
        if axis.in_degrees and (
            isinstance(cell, Exact) or not re.search(r"[.,].*[.,]|^-?\d{4}", cell)
        ):
            self._units.add("deg")
            text = " ".join([cell, *map(record.row.cell, axis.parts)]) if axis.parts else cell
            if isinstance(cell, Exact) and re.search("[NSEW]", cell.unit) and not axis.parts:
                text = f"{cell}{cell.unit}"
            text = _with_english_letter(text, axis.column.label, place)
            angle = to_degrees(text, place, axis.hemispheres)
            if not axis.is_reversed or re.search("[NSEW]", text.upper()):
                return angle
            if angle < 0:
                side = "west" if axis.hemispheres == "EW" else "south"
                raise InputError(
                    f"{place}: is negative, but counts degrees {side}. Drop one of the two"
                )
            return -angle
        digits, around = split_number(cell)
        if around.lower() in ("me", "mn", "m e", "m n", "e", "n"):  # as surveyors write them
            return to_number(digits, place, axis.column.decimal)
        number, unit = axis.column.amount(cell, record.place)
        if unit and (not POSITION.accepts(unit) or unit.scale != 1 or not unit.name):
            place = axis.column.place(self._table.place) if unit == axis.column.unit else place
            raise InputError(f"{place}: has no unit of a coordinate. Use {POSITION.examples}")
        if unit or axis.in_degrees:
            self._units.add(unit.name if unit else "deg")
        return number


def _with_english_letter(angle: str, heading: str, place: str) -> str:
    if not (letter := re.search(r"(?<![A-Za-z])[OØVZ]$", angle)):
        return angle
    english = {"Ø": "E", "V": "W", "Z": "S"}.get(letter[0])
    if not english and not re.search(r"la?e?ng(e|te)|longitud\b", " ".join(tokens(heading))):
        raise InputError(f"{place}: O is east in some languages and west in others. Write E or W")
    return angle[:-1] + (english or ("W" if "longitud" in tokens(heading) else "E"))


def _prefer_metres(table: Table) -> None:
    """Of two pairs headed x and y, one may be the same positions in degrees."""
    for key in ("x", "y"):
        matches = table.block.matches.get(key, [])
        large = [
            m for m in matches if any(re.match(r"-?\d{5}", c) for c in table.cells(m.column)[:9])
        ]
        if (
            large
            and matches[0].rank[0] >= 0
            and all(map(is_angle_like, table.cells(matches[0].column)[:9]))
        ):
            table.block.matches[key] = large


def _best_pair(table: Table) -> tuple[str, str]:
    """Planar coordinates win over degrees, unless the user names those, or they are a guess."""

    def doubt(keys: tuple[str, str]) -> tuple[bool, ...]:
        best = [table.block.matches[key][0] for key in keys]
        is_empty = not any(table.cells(best[0].column))
        is_named = all(match.rank[0] < 0 for match in best)
        return not is_named, is_empty, any(m.is_guess or m.heading.hidden for m in best)

    pairs = (("x", "y"), ("lon", "lat"))
    return min((keys for keys in pairs if {*keys} <= table.block.matches.keys()), key=doubt)


def _systems_in(text: str) -> list[str]:
    text = text[:500].lower().replace("_", " ")
    if codes := re.findall(r"epsg\W{0,3}(?:code\W{0,3})?(\d{4,5})\b", text):
        return [f"EPSG:{code}" for code in codes]
    datum = next((name for pattern, name in _DATUMS.items() if re.search(pattern, text)), "WGS 84")
    zone = r"(?:utm\W{0,3}(?:zone\W{0,3})?|huso |utm.{0,30}zone\W{0,3})(\d{1,2})"
    zones = re.findall(rf"{zone} ?([ns])(?:orth|outh)?\b", text)
    if not zones and datum != "WGS 84":  # the others are all in the north
        zones = [(number, "n") for number in re.findall(rf"{zone}\b", text)]
    return [f"{datum} / UTM zone {int(zone)}{side.upper()}" for zone, side in zones]
