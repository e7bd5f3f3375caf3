"""The curves and hatches of a DXF drawing that may be zones and lines."""

from collections import defaultdict
from functools import reduce

import shapely
from shapely.geometry.base import BaseGeometry

from instances.formats.dxf.entities import Content, Line
from instances.formats.gis.properties import Feature
from instances.reading.drafts.draft import Hints
from instances.reading.meanings.ground_words import GROUND
from instances.reading.meanings.headings import plain
from instances.reading.meanings.numbers import to_number

_JOINT = 0.001  # metres: ends that round to the same place meet
_ON_EDGE = 1.0  # metres: a curve this near to a hatch's edge is its outline


def take_ground(content: Content, hints: Hints) -> list[Feature]:
    """Take them out of the content, as features whose layer says what they are."""
    groups: dict[tuple[str, str], list[Line]] = defaultdict(list)
    rest = []
    for line in content.lines:
        if _is_ground(line, hints):
            groups[line.layer, line.place if line.facts else ""].append(line)
        else:
            rest.append(line)
    content.lines = rest
    return [
        Feature(place, shape, typed_facts(lines[0]), layer, is_drawn=True)
        for (layer, _), lines in groups.items()
        for place, shape in _shapes(lines, content.metres)
    ]


def typed_facts(line: Line) -> dict[str, object]:
    """Our own numbers have decimal points, so none is in doubt."""
    return {k: to_number(v, line.place) if k in GROUND else v for k, v in line.facts.items()}


def _is_ground(line: Line, hints: Hints) -> bool:
    if line.is_link or hints.role == "substations":
        return False
    is_named = plain(line.layer) in hints.names
    if line.facts.get("kind") in ("zone", "line"):
        return True
    if hints.role == "ground":
        return is_named or line.kind not in ("turbine", "substation", "border", "obstacle")
    is_usual = plain(line.layer) in ("zones", "lines")
    return is_named and (is_usual or hints.holds_ground)


def _shapes(lines: list[Line], metres: float) -> list[tuple[str, BaseGeometry]]:
    """Hatches less their islands; then the curves, joined, but for the hatches' own outlines."""
    loops: dict[str, list[BaseGeometry]] = defaultdict(list)
    for line in (line for line in lines if line.is_fill and line.is_closed):
        loops[line.place].append(shapely.Polygon(line.points).buffer(0))
    fills = {
        place: reduce(BaseGeometry.symmetric_difference, each) for place, each in loops.items()
    }
    edges = shapely.union_all([fill.boundary.buffer(_ON_EDGE / metres) for fill in fills.values()])
    drawn = [line for line in lines if not line.is_fill]
    curves = [(k.place, shapely.LinearRing(k.points)) for k in drawn if k.is_closed]
    if pieces := [line for line in drawn if not line.is_closed]:
        step = _JOINT / metres if len(pieces) > 1 else 0
        loose = [(k.points / step).round() * step if step else k.points for k in pieces]
        joined = shapely.line_merge(shapely.MultiLineString(loose))
        curves += [(pieces[0].place, part) for part in shapely.get_parts(joined)]
    return [*fills.items(), *((at, curve) for at, curve in curves if not edges.covers(curve))]
