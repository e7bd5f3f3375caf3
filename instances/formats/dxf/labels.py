"""The ids of the nodes in a DXF drawing: from their blocks' attributes, or the text beside them."""

import re
from collections import Counter, defaultdict

import numpy as np
from scipy.spatial import KDTree

from instances.basics.messages import listed, warn
from instances.basics.projection import Points
from instances.formats.dxf.entities import Content, Mark, Text, is_cable_layer, spaced
from instances.formats.gis.properties import known_properties
from instances.reading.drafts.draft import Node
from instances.reading.drafts.nearness import nearest, usual_spacing
from instances.reading.meanings.kinds import kind_of_layer

_REACH = 0.4  # of the distance between turbines
_LONE_REACH = 300.0  # metres, where there is only one mark
_EXACT = 0.01  # metres
_LABEL_LAYER = re.compile(r"\b(ids?|names?|labels?|numbers?|nr|no|tags?)\b", re.IGNORECASE)
# A coordinate, a depth or a rating.
_MEASURE = re.compile(r"\d{5}|[=:]|^[+-]|\d[.,]\d+ ?m\b|\d ?(MW|kV|mm)|\d m\b")


def promote_id_attribute(marks: list[Mark], source: object) -> None:
    """Where no attribute has a known name for an id, take one that tells the blocks apart."""
    bare = [mark for mark in marks if "id" not in known_properties(mark.attributes)]
    if tag := _telling_tag(bare):
        warn(source, f'the attribute "{tag}" is read as the id. Name another with --column id=TAG')
        for mark in (mark for mark in bare if tag in mark.attributes):
            mark.attributes["id"] = mark.attributes.pop(tag)


def name_nodes(nodes: list[Node], marks: list[Mark], content: Content, source: object) -> None:
    """Give an id to each node that no attribute has named."""
    node_at = {node.place: node for node in nodes}
    exact = _at_one_offset(marks, content)
    guessed = []
    for index, (mark, label) in enumerate(zip(marks, labels_of(marks, content), strict=True)):
        if label and (node := node_at.get(mark.place)) and not node.id:
            node.id = label
            guessed += [label] * (index not in exact)
    if guessed:
        warn(source, f"ids taken from the nearest text: {listed(guessed)}")
    if 0 < (unnamed := sum(not node.id for node in nodes)) < len(nodes):
        warn(source, f"{unnamed} of its {len(nodes)} nodes have no label, so they are numbered")


def labels_of(marks: list[Mark], content: Content) -> list[str | None]:
    """Each mark's label. A text belongs to the mark nearest to it, and ids beat other notes."""
    texts, exact = _texts(content), _at_one_offset(marks, content)
    if not (marks and texts):
        return [None] * len(marks)
    points, taken = np.array([mark.point for mark in marks]), set(exact.values())
    distances, owners = nearest(KDTree(points), np.array([text.point for text in texts]))
    reach, uses = _reach(points, content), Counter(text.text for text in texts)
    offered = defaultdict(list)
    for text, distance, owner in zip(texts, distances, owners, strict=True):
        if distance <= reach and text not in taken and not _MEASURE.search(text.text):
            for_labels = _LABEL_LAYER.search(spaced(text.layer))
            offered[int(owner)].append((uses[text.text] > 1, not for_labels, distance, text.text))
    found = {index: min(options) for index, options in offered.items()}
    # A text beside more than two marks is their type.
    labels = {index: best[-1] for index, best in found.items() if uses[best[-1]] <= 2}
    labels |= {index: text.text for index, text in exact.items()}
    return [labels.get(index) for index in range(len(marks))]


def _texts(content: Content) -> list[Text]:
    """The texts that may be labels of nodes."""
    others = {
        layer
        for layer in {text.layer for text in content.texts}
        if is_cable_layer(layer)
        or layer == "NOTES"
        or kind_of_layer(spaced(layer)) in ("border", "obstacle", "other")
    }
    return [t for t in content.texts if t.layer not in others and np.isfinite(t.point).all()]


def _reach(points: Points, content: Content) -> float:
    return _REACH * usual_spacing(points) or _LONE_REACH / content.metres


def _at_one_offset(marks: list[Mark], content: Content) -> dict[int, Text]:
    """The labels that a program has put at one offset from most marks, which leaves no doubt."""
    texts = _texts(content)
    if len(marks) < 2 or not texts:
        return {}
    points, spots = (np.array([each.point for each in things]) for things in (marks, texts))
    tree, reach, fits = KDTree(spots), _reach(points, content), []
    for point in points[:: max(1, len(points) // 3)]:
        for offset in spots[tree.query_ball_point(point, reach)[:12]] - point:
            gaps, found = nearest(tree, points + offset)
            hits = np.flatnonzero(gaps * content.metres <= _EXACT)
            fit = {int(index): texts[found[index]] for index in hits}
            distinct = len({text.text for text in fit.values()}) == len(fit)
            if distinct and len(fit) > len(marks) / 2 and fit not in fits:
                fits.append(fit)
    if len(texts) > len(marks):  # some are no labels, such as coordinates below each id
        fits = [
            f for f in fits if sum(bool(_MEASURE.search(t.text)) for t in f.values()) < len(f) / 2
        ]
    return fits[0] if len(fits) == 1 else {}


def _telling_tag(marks: list[Mark]) -> str | None:
    """The first attribute that differs between all the blocks that have it, and is no measure."""
    values: dict[str, list[str]] = defaultdict(list)
    for mark in marks:
        for tag, text in mark.attributes.items() if mark.shape == "INSERT" else ():
            values[tag] += [text] * bool(text)
    for tag, texts in values.items():
        measured = any(_MEASURE.search(t) or re.fullmatch(r"\d+[.,]\d+", t) for t in texts)
        if len(set(texts)) == len(texts) > 1 and not measured:
            return tag
    return None
