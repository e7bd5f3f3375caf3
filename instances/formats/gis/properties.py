"""The properties of GIS features, read as the columns of a table are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.reading.drafts.draft import Hints
from instances.reading.meanings.columns import Column, make_column
from instances.reading.meanings.headings import Heading, Match, match_headings
from instances.reading.meanings.kinds import kind_of_type
from instances.reading.meanings.numbers import Exact, decimal_mark
from instances.reading.meanings.quantities import is_blank
from instances.reading.meanings.vocabulary import NODE_NUMBERS, NODES, SCHEDULE
from instances.reading.tables.records import is_removed, is_status
from instances.reading.tables.sheets import MAX_COLUMNS, clean

_NODE_WORDS = {key: NODES[key] for key in ("id", "kind", *NODE_NUMBERS)}
# Those of a feature's looks, and what we write beside a cable and work out again.
_EXPECTED = ("load", "length_m", "cost", "stroke", "fill", "marker-color", "styleUrl")


@dataclass(frozen=True)
class Feature:
    place: str
    geometry: BaseGeometry | None
    properties: Mapping[str, Any]
    layer: str = ""


class Properties:
    """What the properties of one file's features mean. Each feature may have others."""

    def __init__(self, features: Sequence[Feature], source: object, hints: Hints) -> None:
        self._source, self._hints = source, hints
        self._given = {id(feature): _filled(feature.properties) for feature in features}
        self._cells: dict[str, list[str]] = defaultdict(list)
        for given in self._given.values():
            for key, cell in given.items():
                self._cells[key].append(cell)
        self._matches: dict[tuple[bool, tuple[str, ...]], dict[str, Match]] = {}
        self._columns: dict[str, tuple[str, Column]] = {}

    def texts(self, feature: Feature) -> dict[str, str]:
        """The feature's properties that mean something, by their meaning."""
        given = self._given[id(feature)]
        return {key: given[match.heading.text] for key, match in self._match(feature).items()}

    def column(self, feature: Feature, meaning: str) -> Column:
        match = self._match(feature)[meaning]
        if match.unit_fault:
            raise InputError(f'{self._source}: property "{match.heading}": {match.unit_fault}')
        if (key := match.heading.text) not in self._columns:
            decimal = decimal_mark(self._cells[key]) or self._hints.decimal
            self._columns[key] = (
                meaning,
                make_column(match, NODES[meaning], self._cells[key], decimal),
            )
        return self._columns[key][1]

    def removal(self, feature: Feature) -> str | None:
        """The value that says that the feature is not to be built."""
        given, name = self._given[id(feature)], self.texts(feature).get("id")
        return next((v for k, v in given.items() if v != name and is_removed(k, v)), None)

    def account(self) -> None:
        used = {match.heading.text for each in self._matches.values() for match in each.values()}
        meanings = {meaning for each in self._matches.values() for meaning in each}
        self._hints.note_columns(map(Heading, self._cells), meanings)
        for meaning, column in self._columns.values():
            for assumption in column.assumptions(meaning):
                warn(self._source, assumption)
        for key, cells in self._cells.items():
            values = [*dict.fromkeys(cell for cell in cells if not is_removed(key, cell))]
            if is_status(key) and len(values) > 1:
                warn(
                    self._source,
                    f'the features differ in "{key}", and all are read: {listed(values)}',
                )
        if unused := [f'"{key[:40]}"' for key in self._cells if key not in (*used, *_EXPECTED)]:
            warn(self._source, f"properties that are not used: {listed(unused, 12)}")

    def _match(self, feature: Feature) -> dict[str, Match]:
        is_line = feature.geometry is not None and "Line" in feature.geometry.geom_type
        if (key := (is_line, tuple(self._given[id(feature)]))) not in self._matches:
            headings, named = [*map(Heading, key[1])], self._hints.columns
            found = match_headings(headings, _NODE_WORDS, named)
            best = {
                meaning: usable[0]
                for meaning, each in found.items()
                if (usable := [match for match in each if self._can_be(meaning, match)])
            }
            if len(found.get("id", [])) > 1:
                best["label"] = found["id"][1]
            if "kind" not in best or not any(
                map(kind_of_type, self._cells[best["kind"].heading.text])
            ):
                best |= self._kind_by_content(headings, best)
            if is_line:
                best |= {
                    k: each[0] for k, each in match_headings(headings, SCHEDULE, named).items()
                }
            self._matches[key] = best
        return self._matches[key]

    def _can_be(self, meaning: str, match: Match) -> bool:
        cells = self._cells[match.heading.text]
        return not NODES[meaning].quantity or match.may_hold_numbers(cells)

    def _kind_by_content(
        self, headings: list[Heading], taken: dict[str, Match]
    ) -> dict[str, Match]:
        """A property that holds nothing but words such as "turbine"."""
        for index, heading in enumerate(headings):
            cells = [*dict.fromkeys(self._cells[heading.text])][:99]
            is_free = all(match.heading != heading for match in taken.values())
            if is_free and all(c.replace(" ", "").isalpha() and len(c) > 1 for c in cells):
                kinds = {kind_of_type(cell) if len(cell.split()) <= 3 else None for cell in cells}
                if None not in kinds and {"turbine", "substation"} <= kinds:
                    return {"kind": Match(index, heading, ())}
        return {}


def known_properties(properties: Mapping[str, Any]) -> dict[str, str]:
    """The properties that mean something, as text."""
    given = [
        (Heading(str(k)), str(v).strip()) for k, v in properties.items() if v not in (None, "")
    ]
    matches = match_headings([heading for heading, _ in given], {**NODES, "open": SCHEDULE["open"]})
    return {key: given[each[0].column][1] for key, each in matches.items()}


def _filled(properties: Mapping[str, Any]) -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in list(properties.items())[:MAX_COLUMNS]:
        if isinstance(value, Real) and not isinstance(value, bool):
            if value == value:
                cells[str(key)] = Exact(f"{float(value):.15g}", float(value))
        elif (
            value is not None
            and (text := clean(str(value)))
            and (text == "NA" or not is_blank(text))
        ):
            cells[str(key)] = text
    return cells
