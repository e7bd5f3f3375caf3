"""Settles the kind and the id of each node."""

import re
from collections import Counter
from itertools import count

from instances.basics.messages import listed, warn
from instances.reading.drafts.draft import Draft, Node
from instances.reading.files.faults import Faults
from instances.reading.meanings.kinds import Kind, is_station_code, kind_in, kind_of_layer


def settle_kinds(draft: Draft, source: object) -> None:
    """A node's type counts first, then a substation's layer, its name, and any other layer.

    What is neither turbine nor substation is left out.
    """
    for node in draft.nodes:
        if not node.kind and (kind := kind_of_layer(node.layer)) in ("substation", "other"):
            node.kind = kind
    has_station = any(node.kind == "substation" for node in draft.nodes)
    unsure = [node for node in draft.nodes if not node.kind]
    for kind in ("other", "substation"):
        guessed = [node for node in unsure if _kind_by_name(node) == kind]
        if kind == "substation" and has_station:
            guessed = [node for node in guessed if kind_of_layer(node.layer) != "turbine"]
        # Rows named SS1, SS2, … could also be a string of turbines.
        if guessed and len(guessed) < len(draft.nodes) / 2 + (kind == "substation"):
            for node in guessed:
                node.kind = "substation" if kind == "substation" else "other"
            if kind == "substation":
                warn(source, f"read as substations, going by their ids: {_names(guessed)}")
    if others := [node for node in draft.nodes if node.kind == "other"]:
        warn(source, f"left out, as they are neither turbine nor substation: {_names(others)}")
    draft.nodes = [node for node in draft.nodes if node.kind != "other"]
    _warn_of_odd_ids([node for node in draft.nodes if not node.kind and node.id], source)
    for node in draft.nodes:
        node.kind = node.kind or "turbine"


def _warn_of_odd_ids(nodes: list[Node], source: object) -> None:
    """Among A01, A02 and B01, "Site office" is a turbine only for want of a type."""
    shapes = [
        re.sub(r"\d+", "9", re.sub(r"(?<![^\W\d])[^\W\d](?![^\W\d])", "A", n.id or ""))
        for n in nodes
    ]
    for usual, times in Counter(shapes).most_common(1):
        if times >= 3 and "9" in usual and len(nodes) > times >= len(nodes) / 2:
            odd = [node for node, shape in zip(nodes, shapes, strict=True) if shape != usual]
            warn(source, f"read as turbines, though their ids are unlike the rest: {_names(odd)}")


def settle_ids(draft: Draft, source: object) -> None:
    taken = {node.id for node in draft.nodes}
    fresh = {"turbine": map("T{}".format, count(1)), "substation": map("S{}".format, count(1))}
    places: dict[str, str] = {}
    with Faults() as faults:
        for node in draft.nodes:
            node.id = str(
                node.id or next(n for n in fresh[node.kind or "turbine"] if n not in taken)
            )
            if node.id in places:
                faults.add(f'{node.place}: duplicate id "{node.id}", also in {places[node.id]}')
            places.setdefault(node.id, node.place.removeprefix(f"{source}: "))


def _kind_by_name(node: Node) -> Kind | None:
    if re.fullmatch(r"(mm|met)[\W_]?\d*", node.id or "", re.IGNORECASE):
        return "other"
    if is_station_code(node.id or ""):
        return "substation"
    kind = kind_in(node.id) or (kind_in(node.label) if len(node.label.split()) <= 4 else None)
    return "other" if kind == "obstacle" else kind


def _names(nodes: list[Node]) -> str:
    return listed([node.id or node.label or node.place for node in nodes], 10)
