"""Which of the points, circles and blocks in a DXF drawing are turbines and substations."""

from collections import Counter, defaultdict

import numpy as np
import shapely
from scipy.spatial import KDTree

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.dxf.entities import Content, Mark, is_cable_layer
from instances.formats.dxf.labels import labels_of
from instances.reading.drafts.draft import Hints, Node
from instances.reading.drafts.layers import require_one_layout
from instances.reading.meanings.kinds import Kind, kind_in

# In metres: marks this near are one thing, if they are drawn alike or differently.
_ALIKE, _DIFFERENT = 0.09, 2.0
_MOST_TELLING_FIRST = ("INSERT", "CIRCLE", "POINT", "OUTLINE")


def chosen_marks(content: Content, hints: Hints, source: object) -> list[Mark]:
    """A mark for each node. The user may choose among the layers of turbines, as among sheets."""
    marks = content.marks + _drawn_as_outlines(content)
    if hints.role == "site":
        _leave_out(set(marks), marks, content)
        return []
    if layers := hints.chosen_sheets([*dict.fromkeys(mark.layer for mark in marks)], source):
        marks = _with_turbines_of(layers, marks, content)
    marks = _one_a_place(marks, content)
    unnamed = [mark for mark in marks if mark.kind is None and not is_cable_layer(mark.layer)]
    if not any(mark.kind == "substation" for mark in marks):
        _find_substations(unnamed, marks, content, source)
    unnamed = [mark for mark in unnamed if mark.kind is None]

    wanted: Kind = "substation" if hints.role == "substations" else "turbine"
    if unnamed and not any(mark.kind == wanted for mark in marks):
        if len({mark.layer for mark in unnamed}) > 1:
            advice = "Choose with --sheet LAYER" if wanted == "turbine" else "Rename one of"
            raise InputError(
                f"{source}: no layer's name says that it holds the {wanted}s. {advice}: "
                f"{_by_layer(unnamed)}"
            )
        warn(source, f"read as {wanted}s, though no name says so: layer {_by_layer(unnamed)}")
        for mark in unnamed:
            mark.kind = wanted
    if wanted == "turbine" and not layers:
        _require_one_layout(marks, source)
    kept = [mark for mark in marks if mark.kind in ("turbine", "substation")]
    _leave_out(set(marks) - set(kept), marks, content)
    return kept


def _by_layer(marks: list[Mark]) -> str:
    counts = Counter(mark.layer for mark in marks)
    return listed([f'"{layer}" ({count})' for layer, count in counts.most_common()], 12)


def _leave_out(unused: set[Mark], marks: list[Mark], content: Content) -> None:
    content.left_out.update(f'marks on the layer "{m.layer}"' for m in marks if m in unused)


def _require_one_layout(marks: list[Mark], source: object) -> None:
    lists = defaultdict(list)
    for mark in (mark for mark in marks if mark.kind == "turbine"):
        node = Node(mark.place, mark.point[0], mark.point[1], kind="turbine")
        lists[f'{source}: layer "{mark.layer}"'].append(node)
    require_one_layout(lists)


def _with_turbines_of(layers: list[str], marks: list[Mark], content: Content) -> list[Mark]:
    chosen = {mark for mark in marks if mark.layer in layers}
    for mark in chosen:
        mark.kind = mark.kind if mark.kind in ("substation", "other") else "turbine"
    others = {mark for mark in marks if mark.kind == "turbine"} - chosen
    _leave_out(others, marks, content)
    return [mark for mark in marks if mark not in others]


def _drawn_as_outlines(content: Content) -> list[Mark]:
    """The centres of the outlines on the layers of turbines or substations that have no marks."""
    marks = []
    for kind in ("turbine", "substation"):
        lines = [line for line in content.lines if line.kind == kind and not line.is_cable]
        closed = [line for line in lines if line.is_closed]
        if any(mark.kind == kind for mark in content.marks):
            continue  # they are foundations, platforms and the like
        content.left_out.update(
            f'open lines on the layer "{line.layer}"' for line in lines if not line.is_closed
        )
        # A platform's outline may hold those of its buildings.
        areas = shapely.union_all([shapely.Polygon(line.points).buffer(0) for line in closed])
        tree = shapely.STRtree([shapely.LineString(line.points) for line in closed])
        for area in shapely.get_parts(areas):
            line, centre = closed[int(tree.nearest(area))], shapely.get_coordinates(area.centroid)
            marks.append(Mark(line.place, line.layer, "OUTLINE", centre[0], line.kind))
    return marks


def _one_a_place(marks: list[Mark], content: Content) -> list[Mark]:
    """A turbine may be drawn as a point, its tower and its rotor at once."""
    if not marks:
        return []
    points = np.array([mark.point for mark in marks]) * content.metres
    tree, covered = KDTree(points), set()
    ranks = [(not m.kind, not m.attributes, _MOST_TELLING_FIRST.index(m.shape)) for m in marks]
    for index in sorted(range(len(marks)), key=ranks.__getitem__):
        if (mark := marks[index]) in covered:
            continue
        for near in tree.query_ball_point(points[index], _DIFFERENT):
            other = marks[near]
            alike = (other.layer, other.shape) == (mark.layer, mark.shape)
            apart = alike and np.hypot(*(points[near] - points[index])) > _ALIKE
            if other is not mark and other.kind in (mark.kind, None) and not apart:
                covered.add(other)
                if alike and other.attributes and other.attributes != mark.attributes:
                    content.left_out[f'blocks on top of others on the layer "{mark.layer}"'] += 1
    return [mark for mark in marks if mark not in covered]


def _find_substations(
    unnamed: list[Mark], marks: list[Mark], content: Content, source: object
) -> None:
    """Where no layer or block is named for the substations, their labels may be."""
    candidates = unnamed + [mark for mark in marks if mark.kind == "turbine"]
    found = []
    for mark, label in zip(candidates, labels_of(candidates, content), strict=True):
        names = [*mark.attributes.values(), label or ""]
        found += [(mark, name) for name in names if kind_in(name) == "substation"][:1]
    if found and len(found) < len(candidates) / 2 + 1:
        names = [name for _, name in found]
        warn(source, f"read as substations, going by their labels: {listed(names)}")
        for mark, _ in found:
            mark.kind = "substation"
