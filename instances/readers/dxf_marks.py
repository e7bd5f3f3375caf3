"""Which of the points, circles and blocks in a DXF drawing are turbines and substations."""

from collections import Counter

import numpy as np
import shapely
from scipy.spatial import KDTree

from instances.errors import InputError
from instances.readers.draft import kind_in
from instances.readers.dxf_entities import Content, Mark, is_cable_layer
from instances.readers.dxf_labels import labels_of
from instances.readers.intake import listed, warn

# In metres: marks this near are one thing, if they are drawn alike or differently.
_ALIKE, _DIFFERENT = 0.09, 2.0
_MOST_TELLING_FIRST = ("INSERT", "CIRCLE", "POINT", "OUTLINE")


def chosen_marks(content: Content, layer: str | None, source: object) -> list[Mark]:
    """A mark for each node. `layer` is the user's choice among the layers of turbines."""
    marks = content.marks + _drawn_as_outlines(content)
    if layer:
        marks = _with_turbines_of(layer, marks, content, source)
    marks = _one_a_place(marks, content)
    unnamed = [mark for mark in marks if mark.kind is None and not is_cable_layer(mark.layer)]
    if not any(mark.kind == "substation" for mark in marks):
        _find_substations(unnamed, marks, content, source)
    unnamed = [mark for mark in unnamed if mark.kind is None]

    turbines = [mark for mark in marks if mark.kind == "turbine"]
    if len({mark.layer for mark in turbines}) > 1:
        warn(
            source,
            f"the turbines of these layers are read together: {_by_layer(turbines)}. "
            "If they are alternatives, choose one with --sheet LAYER",
        )
    if unnamed and not turbines:
        if len({mark.layer for mark in unnamed}) > 1:
            raise InputError(
                f"{source}: no layer's name says that it holds the turbines. Choose one with "
                f"--sheet LAYER: {_by_layer(unnamed)}"
            )
        warn(source, f"read as turbines, though no name says so: layer {_by_layer(unnamed)}")
        for mark in unnamed:
            mark.kind = "turbine"
    kept = [mark for mark in marks if mark.kind in ("turbine", "substation")]
    _leave_out(set(marks) - set(kept), marks, content)
    return kept


def _by_layer(marks: list[Mark]) -> str:
    counts = Counter(mark.layer for mark in marks)
    return listed([f'"{layer}" ({count})' for layer, count in counts.most_common()], 12)


def _leave_out(unused: set[Mark], marks: list[Mark], content: Content) -> None:
    content.left_out.update(f'marks on the layer "{m.layer}"' for m in marks if m in unused)


def _with_turbines_of(
    layer: str, marks: list[Mark], content: Content, source: object
) -> list[Mark]:
    if not (chosen := {mark for mark in marks if mark.layer.casefold() == layer.casefold()}):
        raise InputError(f'{source}: has no marks on a layer "{layer}", only on {_by_layer(marks)}')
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
